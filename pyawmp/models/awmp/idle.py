"""The settings and data that an aboriginal whaling trial leaves idle."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from pyawmp.models.awmp.age_sex.spec import AgeSexStock
from pyawmp.models.awmp.lite.spec import LiteStock
from pyawmp.models.awmp.spec import AnimalsPath, RandomEpisodes, RegularEpisodes
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT

if TYPE_CHECKING:
    from pyawmp.models.awmp.trial import AwmpTrial

_MOST_YEARS_LISTED = 10
_GRAY_WHALE_FIRST_YEAR = 2003  # of management, in the catalogue's trials


def idle_in_awmp(trial: "AwmpTrial") -> Iterator[str]:
    managed = range(trial.hunt.first_year, trial.hunt.first_year + trial.years)
    yield from _data(trial)
    yield from _sexes(trial)
    yield from _paths(trial, managed)
    yield from _events(trial, managed)
    yield from _surveys(trial, managed)
    if isinstance(trial.stock, LiteStock):
        yield from _mixing(trial.stock, managed)
    if isinstance(trial.stock, AgeSexStock):
        age = trial.stock.age_at_first_birth
        if isinstance(age, int | float) and age != round(age):
            yield f"stock.age_at_first_birth is rounded to {round(age)}"


def _span(years: Sequence[float]) -> str:
    first = min(years)
    last = max(years)
    return f"{first:g}" if first == last else f"{first:g} to {last:g}"


def _data(trial: "AwmpTrial") -> Iterator[str]:
    start = trial.stock.start_year
    first_managed = trial.hunt.first_year
    before = f"before stock.start_year ({start})"
    after = f"not before hunt.first_year ({first_managed})"

    totals = trial.data.total_catches()
    caught = {year: total for year, total in totals.items() if total > 0}
    early = [year for year in caught if year < start]
    late = [year for year in caught if year >= first_managed]
    # The example series runs on into management, as the gray whale trials' notes say.
    account = (trial.data.read or {}).get("catches")
    is_example = account is not None and account.source == "example:gray_catches"
    if is_example and first_managed == _GRAY_WHALE_FIRST_YEAR:
        late = []
    for years, cause in ((early, before), (late, after)):
        if years:
            total = sum(caught[year] for year in years)
            yield (
                f"data.catches of {_span(years)}, {total:,.0f} animals in all, are "
                f"left out, because they are {cause}"
            )
    surveyed = [year for year in trial.data.survey_years if year >= first_managed]
    if surveyed:
        yield (
            f"data.surveys of {_span(surveyed)} are left out, because they are {after}"
        )


def _sexes(trial: "AwmpTrial") -> Iterator[str]:
    shares = {"data": trial.data.male_share, "hunt": trial.hunt.male_share}
    given = [table for table, share in shares.items() if share != EVEN_SEXES]
    if isinstance(trial.stock, LiteStock):
        for table in given:
            yield f"{table}.male_share has no effect, because AWMP-Lite has no sexes"
    elif "data" in given:
        past = range(trial.stock.start_year, trial.hunt.first_year)
        used = [caught for year, *caught in trial.data.catches if int(year) in past]
        if used and all(len(caught) == SEX_COUNT for caught in used):
            yield (
                "data.male_share has no effect, because every past catch has its sexes"
            )


def _paths(trial: "AwmpTrial", managed: range) -> Iterator[str]:
    """Those whose every change is outside the years to which they apply."""
    start = trial.stock.start_year
    paths = {
        "hunt.need": (trial.hunt.need, managed.start),
        "hunt.other_catches": (trial.hunt.other_catches, managed.start),
        "surveys.bias": (trial.surveys.bias, start),
        "conditions.capacity": (trial.conditions.capacity, start),
        "conditions.mortality": (trial.conditions.mortality, start),
    }
    # Need is averaged over whole blocks.
    end = managed.stop + trial.hunt.block_years
    for key, (path, first) in paths.items():
        changes = _changing_spans(path)
        if changes and all(stop <= first or begin >= end for begin, stop in changes):
            yield (
                f"{key} stays level, because it changes only outside the calendar "
                f"years {first} to {managed.stop}"
            )


def _changing_spans(path: AnimalsPath) -> list[tuple[int, int]]:
    """The first and last year of each line that is not level."""
    if not isinstance(path, tuple):
        return []
    spans = []
    for (begin, first_value), (stop, last_value) in pairwise(path):
        if first_value != last_value:
            spans.append((begin, stop))
    return spans


def _events(trial: "AwmpTrial", managed: range) -> Iterator[str]:
    first = trial.stock.start_year + 1
    die_offs = trial.conditions.die_offs
    outside = [str(year) for year, _ in die_offs if not first <= year <= managed.stop]
    if outside:
        listed = ", ".join(outside[:_MOST_YEARS_LISTED])
        yield (
            f"conditions.die_offs of {listed} have no effect, because "
            f"they are outside the calendar years {first} to {managed.stop}"
        )
    episodes = trial.conditions.episodes
    if isinstance(episodes, RegularEpisodes) and episodes.interval > trial.years:
        yield "conditions.episodes has no effect: its interval is longer than the run"
    if isinstance(episodes, RandomEpisodes) and not episodes.within_years:
        yield "conditions.episodes has no effect, because within_years is empty"


def _surveys(trial: "AwmpTrial", managed: range) -> Iterator[str]:
    first = trial.surveys.first_year
    interval = trial.surveys.interval
    if first is not None and first < managed.start:
        made = managed.start + (first - managed.start) % interval
        yield (
            f"surveys.first_year is before hunt.first_year ({managed.start}), so the "
            f"first simulated survey is in {made}"
        )
    # A run shorter than the interval is expected to miss its first survey.
    if first is not None and first >= managed.stop and trial.years >= interval:
        yield (
            f"surveys.first_year is after the last year ({managed[-1]}), so no "
            "regular survey is simulated"
        )
    is_yearly = interval == 1 and (first is None or first <= managed.start)
    if trial.surveys.strategic and is_yearly:
        yield "surveys.strategic has no effect, because every year has a survey"


def _mixing(stock: LiteStock, managed: range) -> Iterator[str]:
    for name in ("exposure", "allocation"):
        starts = [era.from_year for era in getattr(stock, name)]
        for start, stop in pairwise([*starts, np.inf]):
            if stop <= stock.start_year or start >= managed.stop:
                yield (
                    f"stock.{name} from {start} has no effect, because it holds in "
                    f"none of the years {stock.start_year} to {managed[-1]}"
                )
    if stock.second_stock and stock.second_stock.surveyed:
        coverage = stock.coverage_in(np.arange(stock.start_year, managed.stop))
        if not coverage[:, 1].any():
            yield (
                "stock.second_stock.surveyed has no effect, because stock.exposure "
                "puts none of that stock in the survey's area and season"
            )
