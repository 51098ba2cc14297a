"""The settings that an RMP trial leaves idle."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from msgspec.structs import fields

from pyawmp.kernels import Numerics
from pyawmp.models.parts.constants import FIRST_SURVEY_YEAR
from pyawmp.models.rmp.conventions import conventions_of
from pyawmp.models.rmp.spec import (
    YOUNG_RATE_AGE,
    AgeStructuredStock,
    LinearChange,
    RmpStock,
    StepSurvival,
)
from pyawmp.settings import Settings

if TYPE_CHECKING:
    from pyawmp.models.rmp.trial import RmpTrial

# The catalogue's trials with such a trend say this themselves.
_TREND_NOTE = "MANTST ignores the trend in MSYR"


def idle_in_rmp(trial: "RmpTrial", numerics: Numerics) -> Iterator[str]:
    yield from _seeds(trial)
    yield from _stock(trial.stock, trial.years)
    if isinstance(trial.stock, AgeStructuredStock):
        yield from _ages(trial.stock)
    yield from _surveys(trial)
    yield from _left_out_by(numerics, trial)


def _is_given(table: Settings, name: str) -> bool:
    defaults: dict[str, Any] = {field.name: field.default for field in fields(table)}
    return bool(getattr(table, name) != defaults[name])


def _seeds(trial: "RmpTrial") -> Iterator[str]:
    seeding = trial.seeding
    has_chance = (
        trial.surveys.noise
        or trial.surveys.interval == "random"
        or trial.stock.random_parameters
        or getattr(trial.stock, "epidemic_probability", 0.0) > 0
    )
    if not has_chance:
        # Rows are passed over, since a deck must hold them even if it uses none.
        choices = {
            "seed": _is_given(trial, "seed"),
            "seeding.mode": _is_given(seeding, "mode"),
            "seeding.first_row": _is_given(seeding, "first_row"),
        }
        for key, is_given in choices.items():
            if is_given:
                yield f"{key} has no effect, because nothing in this trial is random"
        return
    if _is_given(trial, "seed") and seeding.rows is not None:
        yield "seed has no effect, because seeding.rows or --seeds gives the seeds"
    if _is_given(seeding, "first_row") and seeding.mode == "reseed":
        yield "seeding.first_row has no effect unless the mode is continue or chain"


def _stock(stock: RmpStock, years: int) -> Iterator[str]:
    if stock.random_parameters:
        drawn = "has no effect, because stock.random_parameters draws it"
        if isinstance(stock.depletion, tuple):
            yield f"stock.depletion {drawn}"
        if _is_given(stock, "catch_years"):
            yield f"stock.catch_years {drawn}"
    for name in ("capacity_change", "msyr_change"):
        change = getattr(stock, name)
        if isinstance(change, LinearChange) and change.start_year >= years - 1:
            yield (
                f"stock.{name} has no effect, because its start_year is not before "
                f"the last year of management, {years - 1}"
            )
    is_tent = not isinstance(stock, AgeStructuredStock) and stock.curve == "tent"
    if is_tent and _is_given(stock, "density_lag"):
        yield "stock.density_lag has no effect on a tent curve"


def _ages(stock: AgeStructuredStock) -> Iterator[str]:
    on_mortality = stock.density_acts_on == "mortality"
    if on_mortality and _is_given(stock, "births_above_capacity"):
        yield "stock.births_above_capacity has no effect when density acts on mortality"
    complete_at = stock.plus_group_age - 1
    for name in ("maturity", "recruitment"):
        if getattr(stock, name).age > complete_at:
            yield (
                f"stock.{name}.age is not met, because the curve is complete at age "
                f"{complete_at}; raise stock.plus_group_age"
            )
    rates = stock.mortality
    last_young_age = YOUNG_RATE_AGE
    if isinstance(rates, StepSurvival):
        last_young_age = rates.last_young_age
    if last_young_age >= stock.plus_group_age and _is_given(rates, "old"):
        yield "stock.mortality.old has no effect, because even the plus group is young"


def _surveys(trial: "RmpTrial") -> Iterator[str]:
    surveys = trial.surveys
    if not surveys.noise:
        for name in ("process_error", "least_degrees_of_freedom"):
            if _is_given(surveys, name):
                yield f"surveys.{name} has no effect, because surveys.noise is false"

    if surveys.last_year is not None and surveys.last_year >= trial.years:
        yield f"surveys.last_year has no effect: the run ends in year {trial.years - 1}"

    last = _last_possible_survey(trial)
    too_late = f"has no effect, because there is no survey after year {last}"
    change = surveys.cv_change
    if change and change.year > last:
        yield f"surveys.cv_change {too_late}"
    if change and change.year == FIRST_SURVEY_YEAR and _is_given(surveys, "cv"):
        yield (
            "surveys.cv has no effect: surveys.cv_change applies from the first survey"
        )
    if _is_given(surveys, "final_bias_factor") and last <= 0:
        yield f"surveys.final_bias_factor {too_late}"
    if trial.delay and trial.delay.surveys and surveys.last_year == FIRST_SURVEY_YEAR:
        yield "delay.surveys has no effect: the only survey comes before management"
    if _is_given(surveys, "interval") and surveys.last_year == FIRST_SURVEY_YEAR:
        yield f"surveys.interval {too_late}"


def _last_possible_survey(trial: "RmpTrial") -> int:
    surveys = trial.surveys
    last = trial.years - 1
    if isinstance(surveys.interval, int):
        last -= 1  # a regular survey is not made when it is too late to be used
    if surveys.last_year is not None:
        last = min(last, surveys.last_year)
    if isinstance(surveys.interval, int):
        last -= (last - FIRST_SURVEY_YEAR) % surveys.interval
    return last


def _left_out_by(numerics: Numerics, trial: "RmpTrial") -> Iterator[str]:
    conventions = conventions_of(trial.stock, numerics)
    if numerics == "legacy":
        # A trial with a deck's seeds is meant to run as MANTST runs it.
        if trial.seeding.rows is not None:
            return
        cause = "under legacy numerics, because MANTST ignores it in such a trial"
    else:
        cause = "in this stock.form, where the breeders decide it"
    tables = {
        "stock": (trial.stock, conventions.effective_stock(trial.stock)),
        "surveys": (trial.surveys, conventions.effective_surveys(trial.surveys)),
    }
    for table, (written, effective) in tables.items():
        for field in fields(written):
            is_replaced = getattr(written, field.name) != getattr(effective, field.name)
            is_noted = field.name == "msyr_change" and _TREND_NOTE in trial.notes
            if is_replaced and not is_noted and _is_given(written, field.name):
                yield f"{table}.{field.name} has no effect {cause}"
