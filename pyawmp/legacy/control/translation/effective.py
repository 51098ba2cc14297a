"""What a trial amounts to, so that two ways of writing it can be compared."""

from typing import Any

import numpy as np

from pyawmp.models.awmp.age_sex.biology.removals import reported_removals, true_removals
from pyawmp.models.awmp.age_sex.conditioning.likelihood import estimates_of
from pyawmp.models.awmp.age_sex.conditioning.saved import read_draws
from pyawmp.models.awmp.age_sex.draws import parameters_of
from pyawmp.models.awmp.age_sex.hunts.hunts import need_of
from pyawmp.models.awmp.age_sex.settings.priors import is_known, quantiles
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial, StockTables
from pyawmp.models.awmp.schedules import planned_survey_years
from pyawmp.models.awmp.spec import along
from pyawmp.procedures.average import Gup
from pyawmp.procedures.interim import Interim, InterimWeighted
from pyawmp.settings import as_plain, flattened, validate
from pyawmp.trials.differences import effective_settings, is_within

_ROUNDING = 1e-11
_TIMETABLE = "years of surveys (surveys.first_year, interval and extra_years)"
_NOT_IN_A_DECK = ("seed", "procedures", "conditioning", "control_program", "legacy")
# These are given in another form. Each may also be a second stock's.
_RESTATED = (
    *("name", "stock.name", "data", "shared_grounds", "hunt.need"),
    *("hunt.other_catches", "hunt.other_male_share", "hunt.matching.ground"),
    *("hunt.matching.false_match_chance", "bycatch.past_share", "surveys.bias"),
    *("surveys.first_year", "surveys.extra_years", "conditions.capacity"),
    *(
        "conditions.mortality",
        "conditions.resilience",
        "conditions.youngest_first_from",
    ),
    *("conditions.drawn_die_offs.killed", "stock.chance.correlation"),
    "surveys.random_bias.chance",
)


def differences(trial: AgeSexTrial, other: AgeSexTrial) -> list[str]:
    """The keys of the settings in which they differ."""
    ours = _effective(trial)
    theirs = _effective(other)
    return [key for key in ours | theirs if not _agree(ours.get(key), theirs.get(key))]


def _agree(first: Any, second: Any) -> bool:
    if not (
        isinstance(first, np.ndarray | float) and isinstance(second, np.ndarray | float)
    ):
        return type(first) is type(second) and bool(first == second)
    if np.shape(first) != np.shape(second):
        return False
    return np.allclose(first, second, _ROUNDING, _ROUNDING, equal_nan=True)


def _effective(trial: AgeSexTrial) -> dict[str, Any]:
    priors = [f"stock.{name}" for name in trial.stock.ranges]
    priors += [f"second_stock.{name}" for name in trial.stock.ranges]
    settings = {
        key: value
        for key, value in effective_settings(as_plain(trial)).items()
        if not is_within(key, *_NOT_IN_A_DECK, *priors)
        if not is_within(key.removeprefix("second_stock."), *_RESTATED)
        if not (is_within(key, "delay") and not value)  # 0 is the same as none
    }
    settings |= _parameters(trial) | _removals(trial) | _shared_grounds(trial)
    for tables in trial.each_stock:
        own = _of_a_stock(trial, tables)
        settings |= {tables.key + key: value for key, value in own.items()}
    program = trial.control_program
    if program and program.seeds:
        settings["control_program.seeds"] = program.seeds[: trial.replicates]
    if trial.second_stock:
        gup = validate(trial.procedures.get("gup", {}), Gup, "procedures.gup")
        settings |= dict(flattened(as_plain(gup), "procedures.gup."))
    else:
        settings |= _interim_slas(trial)
    if program and "constant" in trial.procedures:
        settings["procedures.constant"] = trial.procedures["constant"]
    return settings


def _interim_slas(trial: AgeSexTrial) -> dict[str, Any]:
    """The program's own, whose constants are in single precision."""
    settings = {}
    for kind in (Interim, InterimWeighted):
        key = f"procedures.{kind.name}"
        sla = validate(trial.procedures.get(kind.name, {}), kind, key)
        for name, value in as_plain(sla).items():
            if name != "zero_is_final":
                is_real = isinstance(value, float)
                settings[f"{key}.{name}"] = (
                    float(np.float32(value)) if is_real else value
                )
    return settings


def _parameters(trial: AgeSexTrial) -> dict[str, Any]:
    """The draws if there are any, and otherwise the priors."""
    if saved := trial.conditioning.posterior:
        columns = read_draws(trial, saved).columns()
        return {
            f"conditioning.posterior ({name})": values[: trial.replicates]
            for name, values in columns.items()
        }
    priors = {}
    for name, (prior, allowed) in parameters_of(trial).items():
        shares = np.full(1, 0.5) if is_known(prior) else np.linspace(0.01, 0.99, 99)
        priors[f"the prior of {name}"] = quantiles(prior, shares, allowed.is_whole)
    return priors


def _removals(trial: AgeSexTrial) -> dict[str, Any]:
    years = trial.managed_years
    truth = trial.data.misreporting
    has_factor = truth is not None and truth.factor != 1
    others = np.outer(along(trial.hunt.other_catches, years), trial.hunt.other_sexes)
    reported = range(trial.first_reported_year, years.start)
    true = true_removals(trial)
    hunted, bycatch, other_catches = reported_removals(trial, reported)
    is_seen = trial.bycatch is None or trial.bycatch.reported
    return {
        "hunt.need": need_of(trial),
        "hunt.other_catches": others,
        "data.catches": hunted,
        "data.bycatch": bycatch * is_seen,
        "data.other_catches": other_catches,
        "data.misreporting": np.stack([true.hunted, true.bycatch + true.others]),
        "data.misreporting.last_year": truth.last_year
        if truth and has_factor
        else None,
    }


def _shared_grounds(trial: AgeSexTrial) -> dict[str, Any]:
    second = trial.second_stock
    if second is None:
        return {}
    grounds = second.shared_grounds
    with_bycatch = [
        (each.share, each.bycatch) for each in grounds.values() if each.bycatch
    ]
    settings: dict[str, Any] = {"shared_grounds": np.array(sorted(with_bycatch))}
    if matching := second.hunt.matching if second.hunt else None:
        chances = along(matching.false_match_chance, trial.managed_years)
        settings["hunt.matching.ground"] = grounds[matching.ground].share
        settings["hunt.matching.false_match_chance"] = chances
    return {f"second_stock.{key}": value for key, value in settings.items()}


def _of_a_stock(trial: AgeSexTrial, tables: StockTables) -> dict[str, Any]:
    managed = trial.managed_years
    years = range(trial.stock.start_year, managed.stop)
    conditions = tables.conditions
    seen = [row for row in tables.data.seen_surveys if row[0] < managed.start]
    settings: dict[str, Any] = {
        "data.surveys": np.array(seen),
        "conditions.capacity": along(conditions.capacity, [*years, years.stop]),
        "conditions.resilience": along(conditions.resilience, [*years, years.stop]),
        "conditions.mortality": along(conditions.mortality, years),
        "conditions.youngest_first_from": _youngest_first(trial),
    }
    if tables.data.reported_surveys is None and tables.data.log_covariance is not None:
        settings["data.log_covariance"] = "seen by procedures"
    if surveys := tables.surveys:
        planned = planned_survey_years(surveys, [row[0] for row in seen], managed)
        settings[_TIMETABLE] = planned - {managed[-1]} | {*surveys.extra_years}
        settings["surveys.bias"] = along(surveys.bias, [managed.start - 1, *managed])
    if trial.conditioning.posterior is None:
        fitted = estimates_of(trial, tables)
        covariance = fitted.covariance
        bias = along(surveys.bias if surveys else 1.0, trial.stock.reference_year)
        settings["data.surveys (fitted)"] = np.stack(fitted[:3])
        settings["data.log_covariance (fitted)"] = (
            np.diag(fitted.variances) if covariance is None else covariance
        )
        settings["surveys.bias (in the reference year)"] = float(bias)
    return settings


def _youngest_first(trial: AgeSexTrial) -> tuple[bool, ...]:
    """Whether it is so for each listed die-off, and for any episodes."""
    first = trial.conditions.youngest_first_from
    years = [year for each in trial.each_stock for year, _ in each.conditions.die_offs]
    if drawn := trial.conditions.drawn_die_offs:
        years += drawn.years
    if any(each.conditions.episodes for each in trial.each_stock):
        years += [trial.hunt.first_year + 1, trial.managed_years.stop]
    return tuple(first is not None and year >= first for year in years)
