"""The settings that an age-sex trial leaves idle, or without their stated effect."""

from collections.abc import Iterator

import numpy as np

from pyawmp.account import counted
from pyawmp.kernels import Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp import idle
from pyawmp.models.awmp.age_sex.biology.episodes import long_run_interval, quiet_years
from pyawmp.models.awmp.age_sex.hunts.strikes import whole_strikes
from pyawmp.models.awmp.age_sex.settings.conditions import (
    Episodes,
    OffsetRandomEpisodes,
)
from pyawmp.models.awmp.age_sex.settings.hunts import Matching, SecondHunt
from pyawmp.models.awmp.age_sex.settings.second_stock import SecondStock
from pyawmp.models.awmp.age_sex.settings.surveys import LogNormalBias
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial, StockTables
from pyawmp.models.awmp.schedules import yearly_need
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT

_WHOLE_PARAMETERS = ("age_at_first_birth", "last_juvenile_age", "density_lag")
_ROUNDING = 1 + 1e-9


def idle_in_age_sex(trial: AgeSexTrial, numerics: Numerics) -> Iterator[str]:
    yield from idle.idle_in_tables(trial)
    for name in _WHOLE_PARAMETERS:
        value = getattr(trial.stock, name)
        if isinstance(value, int | float) and value != round(value):
            yield f"stock.{name} is rounded to {round(value)}"
    yield from _drawn_die_offs(trial)
    yield from _of_bycatch(trial)
    yield from _of_chance(trial)
    for tables in trial.each_stock:
        for sentence in _of_a_stock(trial, tables):
            yield tables.key + sentence

    if trial.second_stock:
        for sentence in _of_the_second(trial, trial.second_stock):
            yield f"second_stock.{sentence}"
    else:
        yield from _without_a_second(trial)

    program = trial.control_program
    if program and program.seeds and trial.seed != 1:
        yield "seed does not set the model's errors, since control_program.seeds do"
    if trial.hunt.other_male_share is not None and not trial.hunt.other_catches:
        yield "hunt.other_male_share has no effect, because other_catches is 0"


def _drawn_die_offs(trial: AgeSexTrial) -> Iterator[str]:
    die_offs = trial.conditions.drawn_die_offs
    first = trial.stock.start_year + 1
    last = trial.managed_years.stop
    for year in die_offs.years if die_offs else ():
        if not first <= year <= last:
            yield (
                f"conditions.drawn_die_offs of {year} has no effect, because it is "
                f"outside the calendar years {first} to {last}"
            )


def _of_bycatch(trial: AgeSexTrial) -> Iterator[str]:
    bycatch = trial.bycatch
    second = trial.second_stock
    if bycatch is None or (second and second.shared_grounds):
        return
    first, last = bycatch.reference_years
    rows = [row for each in trial.each_stock for row in each.data.bycatch]
    has_past = any(sum(caught) for year, *caught in rows if first <= year <= last)
    if bycatch.animals is None and not has_past and not trial.control_program:
        yield f"bycatch is none, since data.bycatch has none from {first} to {last}"
    if not bycatch.continues and bycatch.past_share is None and bycatch.animals:
        yield "bycatch.animals has no effect, with no past_share and no future"


def _of_chance(trial: AgeSexTrial) -> Iterator[str]:
    chance = trial.stock.chance
    if chance and (chance.first_year or -1e9) >= trial.managed_years.stop:
        yield "stock.chance has no effect, because its first_year is after the trial"
    if chance and chance.correlation and not chance.environment_sd:
        yield "stock.chance.correlation has no effect, because environment_sd is 0"

    first = trial.conditions.youngest_first_from
    every = [tables.conditions for tables in trial.each_stock]
    years = [year for conditions in every for year, _ in conditions.die_offs]
    if drawn := trial.conditions.drawn_die_offs:
        years += drawn.years
    if any(conditions.episodes for conditions in every):
        years.append(trial.managed_years.stop)
    is_used = any(year >= (first or 0) for year in years)
    if first is not None and not (is_used or trial.control_program):
        yield "conditions.youngest_first_from has no effect, as no die-off follows it"


def _of_a_stock(trial: AgeSexTrial, tables: StockTables) -> Iterator[str]:
    data = tables.data
    paths = {"conditions.resilience": tables.conditions.resilience}
    yield from idle.idle_in_paths(trial, paths, trial.stock.start_year)

    first = min(trial.first_reported_year, trial.stock.start_year)
    past = range(first, trial.hunt.first_year)
    others = {"data.bycatch": data.bycatch, "data.other_catches": data.other_catches}
    if data.misreporting:
        others["data.misreporting.catches"] = data.misreporting.catches or ()
        others["data.misreporting.other_catches"] = (
            data.misreporting.other_catches or ()
        )
        if (data.misreporting.last_year or 1e9) < trial.stock.start_year:
            yield "data.misreporting.factor has no effect: its last_year is too early"
    episodes = tables.conditions.episodes
    if (
        episodes
        and episodes.offset
        and episodes.killed <= 0
        and not trial.control_program
    ):
        yield "conditions.episodes.offset has no effect, since only losses are offset"
    yield from _overdone_offset(episodes, trial.years)
    for key, rows in others.items():
        yield from _rows_outside(key, rows, past)
    every = [row for each in (data.catches, *others.values()) for row in each]
    used = [caught for year, *caught in every if int(year) in past]
    are_sexed = used and all(len(caught) == SEX_COUNT for caught in used)
    if data.male_share != EVEN_SEXES and are_sexed:
        yield "data.male_share has no effect, because every past catch has its sexes"
    if any(year >= past.stop for year, _, _ in data.reported_surveys or ()):
        yield f"data.reported_surveys from {past.stop} on are left out"

    surveys = tables.surveys
    if surveys is None:
        return
    for year in surveys.extra_years:
        if not past.stop - 1 <= year < trial.managed_years.stop:
            yield f"surveys.extra_years: {year} is outside those that are simulated"
    if not surveys.noise and isinstance(surveys.random_bias, LogNormalBias):
        yield "surveys.random_bias has no effect, because noise is false"


def _overdone_offset(episodes: Episodes | None, years: int) -> Iterator[str]:
    """Where the trial has at most half as many die-offs as the offset makes up for."""
    if not isinstance(episodes, OffsetRandomEpisodes):
        return
    if not (episodes.offset and episodes.killed > 0 and episodes.within_years):
        return
    span = max(episodes.within_years)
    quiet = quiet_years(episodes, years)
    if quiet >= span:
        yield (
            "conditions.episodes.offset makes up for a die-off every "
            f"{long_run_interval(episodes)} years, but the trial has only "
            f"{len(episodes.within_years)} in {span + quiet} years, so an unhunted "
            "stock grows past K; lengthen within_years, or use regular episodes"
        )


def _rows_outside(
    key: str, rows: tuple[tuple[float, ...], ...], past: range
) -> Iterator[str]:
    outside = sum(sum(caught) for year, *caught in rows if int(year) not in past)
    if outside:
        yield (
            f"{key}: {outside:,.4g} animals are left out, because their years are "
            f"not from {past.start} to {past.stop - 1}"
        )


def _of_the_second(trial: AgeSexTrial, second: SecondStock) -> Iterator[str]:
    yield from idle.idle_in_data(trial, second.data)
    yield from idle.idle_in_conditions(trial, second.conditions)
    if second.surveys:
        yield from idle.idle_in_surveys(trial, second.surveys)
    if second.hunt:
        paths = {"hunt.need": second.hunt.need}
        yield from idle.idle_in_paths(trial, paths, trial.hunt.first_year)
        yield from _of_matching(trial, second.hunt)
    first = min(trial.first_reported_year, trial.stock.start_year)
    past = range(first, trial.hunt.first_year)
    for name, ground in second.shared_grounds.items():
        yield from _rows_outside(f"shared_grounds.{name}.catches", ground.catches, past)
    yield from _overfull_grounds(second)
    if second.mixing_sizes and not second.shared_grounds:
        yield "mixing_sizes has no effect, because no ground is shared"
    projected = range(trial.stock.start_year, trial.managed_years.stop)
    if second.migration:
        yield from _rows_outside("migration.pulses", second.migration.pulses, projected)


def _overfull_grounds(second: SecondStock) -> Iterator[str]:
    for name, ground in second.shared_grounds.items():
        assert second.mixing_sizes
        presence = second.presence_in(ground)
        if presence > _ROUNDING:
            least = second.mixing_sizes[1] / sum(second.mixing_sizes)
            yield (
                f"shared_grounds.{name}.share of {ground.share:g} puts {presence:.3g} "
                "times the whole first stock there; at these mixing_sizes it cannot be "
                f"below {least:.3g}"
            )


def _of_matching(trial: AgeSexTrial, hunt: SecondHunt) -> Iterator[str]:
    matching = hunt.matching
    if matching is None:
        return
    years = trial.managed_years
    stated = yearly_need(hunt.need, hunt.block_years, years)
    need = whole_strikes(stated)
    is_lost = (stated > 0) & (need == 0)
    if is_lost.any():
        step = int(is_lost.argmax())
        yield (
            f"hunt.need of {stated[step]:.3g} in {years[step]} is rounded to no "
            "strikes, since a hunt with matching takes whole animals"
        )
    if trial.control_program and trial.control_program.seeds:
        return  # it is a converted deck, whose caps are the program's
    for step in range(0, len(years), matching.period_years):
        needed = need[step : step + matching.period_years]
        most = _most_strikes(matching, needed)
        if most < needed.sum():
            yield (
                f"hunt.need cannot be met: it is {needed.sum():g} strikes in the "
                f"{counted(len(needed), 'year')} from {years[step]}, and the caps "
                "in hunt.matching (most_landed, most_landed_in_period and most_lost) "
                f"allow at most {most:g}"
            )
            return


def _most_strikes(matching: Matching, need: Floats) -> float:
    """A bound on those of one period, with the best of luck. `need` is by year."""
    lost = matching.most_lost if matching.loss_chance > 0 else 0
    landed = matching.most_landed if matching.loss_chance < 1 else 0
    # A season ends at the first cap that it meets, so it cannot meet both.
    in_a_year = lost + landed - 1 if lost and landed else lost + landed
    in_the_period = matching.most_landed_in_period + lost * len(need)
    return float(min(np.minimum(need, in_a_year).sum(), in_the_period))


def _without_a_second(trial: AgeSexTrial) -> Iterator[str]:
    are_given = {
        "stock.name": trial.stock.name != "first",
        "hunt.counts_both_areas": trial.hunt.counts_both_areas,
        "surveys.other_stock_share": trial.surveys.other_stock_share > 0,
    }
    for key, is_given in are_given.items():
        if is_given:
            yield f"{key} has no effect, because there is no second_stock"
