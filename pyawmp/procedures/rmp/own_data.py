"""One assessment by areas, of a user's own data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pyawmp.errors import InputError
from pyawmp.history import History
from pyawmp.procedures.protocol import Context
from pyawmp.procedures.rmp.areas import Area, Scheme
from pyawmp.procedures.rmp.pooling import PoolingRules, series_of, unpooled
from pyawmp.procedures.rmp.steps import Findings, Limits
from pyawmp.records import NO_SURVEY, HuntPlan, Records
from pyawmp.settings import did_you_mean

# The fields of `Limits` that are limits, in the order in which they are reached.
STEPS = (
    "nominal",
    "cascaded",
    "phased_out",
    "sex_adjusted",
    "less_other_deaths",
    "final",
)


@dataclass(frozen=True)
class AreaOutcome:
    """One area's part in an assessment.

    Attributes
    ----------
    role, sub_areas
        As in its `Area`.
    limits : dict
        In animals a year, after each step that reaches it: `nominal`, `cascaded`,
        `phased_out`, `sex_adjusted`, `less_other_deaths` and `final`.
    surveys : dict
        Its estimate and CV by year, after any pooling.
    unpooled : list of (sub-area, year)
        The surveys that are in none of its estimates.
    female_share : float or None
        That of the recent catch, or None if none of it was sexed.
    other_deaths : float
        Those that are expected, in animals a year.
    is_binding : bool
        Whether it is a Medium Area that capped its members.
    """

    role: str
    sub_areas: tuple[str, ...]
    limits: dict[str, float]
    surveys: dict[int, tuple[float, float]]
    unpooled: list[tuple[str, int]]
    female_share: float | None
    other_deaths: float
    is_binding: bool


@dataclass(frozen=True)
class AreaAssessment:
    """The outcomes by area, and the catches allowed by sub-area, in animals a year.

    `catches` are the first year's. `block` has every year's, as any phase-out goes on.
    """

    areas: dict[str, AreaOutcome]
    later_areas: dict[str, AreaOutcome]
    catches: dict[str, float]
    block: dict[int, dict[str, float]]


def records_of(
    histories: Mapping[str, History], year: int, sub_areas: tuple[str, ...]
) -> Records:
    """Any of the `sub_areas` that has no history has no catches and no surveys."""
    is_mapping = isinstance(histories, Mapping) and bool(histories)
    if not (is_mapping and all(isinstance(x, History) for x in histories.values())):
        raise InputError("give a pyawmp.History for each sub-area, by its name")
    for name in histories:
        if not isinstance(name, str) or (sub_areas and name not in sub_areas):
            raise InputError(
                f"there is a history for {name!r}, which is not one of the sub-areas"
                + did_you_mean(str(name), sub_areas)
            )
    by_name = {name: history.series(year) for name, history in histories.items()}
    first_year = min(series.first_year for series in by_name.values())
    names = sub_areas or tuple(histories)
    records = Records.blank(first_year, 1, year - first_year, names)
    for name, series in by_name.items():
        whole = series.since(first_year)
        own = records.series(name)
        for array in ("catches", "catch_parts", "estimates", "cvs"):
            getattr(own, array)[:] = getattr(whole, array)
    covariances = [
        by_name[name].log_covariance if name in by_name else None for name in names
    ]
    return replace(records, log_covariances=tuple(covariances))


def extended(records: Records, year: int) -> Records:
    """With no further data up to this year."""

    def padded(array: np.ndarray, blank: float) -> np.ndarray:
        widths = [(0, 0)] * (array.ndim - 1) + [(0, year - records.year)]
        return np.pad(array, widths, constant_values=blank)

    return replace(
        records,
        catches=padded(records.catches, 0),
        catch_parts=padded(records.catch_parts, 0),
        estimates=padded(records.estimates, NO_SURVEY),
        cvs=padded(records.cvs, NO_SURVEY),
    )


def context_of(records: Records) -> Context:
    """Each sub-area has a hunt, and its largest estimate stands for its size."""
    sizes = np.maximum(records.estimates.max(axis=2), 0)
    return Context(
        replicates=range(1),
        first_year=records.year,
        hunts=tuple(HuntPlan(name, name) for name in records.areas),
        pristine_sizes=dict(zip(records.areas, sizes.T, strict=True)),
        is_trial=False,
    )


def outcomes_of(
    scheme: Scheme,
    findings: Findings,
    limits: Limits,
    records: Records,
    rules: PoolingRules,
) -> dict[str, AreaOutcome]:
    outcomes = {}
    for place, area in enumerate(scheme.areas):
        by_step = {step: float(getattr(limits, step)[0, place]) for step in STEPS}
        female_share = float(findings.female_shares[0, place])
        outcomes[area.name] = AreaOutcome(
            role=area.role,
            sub_areas=area.sub_areas,
            limits={step: by_step[step] for step in _steps_of(area, scheme)},
            surveys=History._from_series(series_of(area, records, rules), 0).surveys,
            unpooled=unpooled(area, records, rules),
            female_share=None if np.isnan(female_share) else female_share,
            other_deaths=float(findings.other_deaths[0, place]),
            is_binding=bool(limits.is_binding[0, place]),
        )
    return outcomes


def _steps_of(area: Area, scheme: Scheme) -> tuple[str, ...]:
    if area.role == "combination":
        return ("nominal",)
    if area.role == "medium":
        return ("nominal", "less_other_deaths")
    skipped = "nominal" if scheme.combination_of(area.name) else "cascaded"
    return tuple(step for step in STEPS if step != skipped)
