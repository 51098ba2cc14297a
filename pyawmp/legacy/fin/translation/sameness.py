"""Whether two multi-stock trials would give the same projections."""

from typing import Any

import numpy as np

from pyawmp.legacy.fin.translation.to_deck import cla_of
from pyawmp.legacy.fin.translation.to_variant import rmp_of, schemes_of
from pyawmp.models.multistock.conventions import Conventions
from pyawmp.models.multistock.course import Course
from pyawmp.models.multistock.parameters import Parameters
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.procedures.rmp.areas import Scheme
from pyawmp.settings import as_plain, flattened

_ROUNDING = 1e-11
# These are compared as the arrays that they make.
_RESTATED = (
    *("stocks", "factors", "mixing_path", "dispersal"),
    *("selection", "later_selection", "later_selection_year"),
)
_OF_RMP = (
    *("blend_years", "halves_round_towards", "block_years"),
    *("phase_out", "sex_ratio", "other_deaths"),
)


def differences(trial: MultiStockTrial, other: MultiStockTrial) -> list[str]:
    """The names of the settings that differ in their effect."""
    ours, theirs = _effective(trial), _effective(other)
    keys = dict.fromkeys([*ours, *theirs])
    return [key for key in keys if not _are_alike(ours.get(key), theirs.get(key))]


def _are_alike(first: Any, second: Any) -> bool:
    if isinstance(first, float | np.ndarray) and isinstance(second, float | np.ndarray):
        is_shaped = np.shape(first) == np.shape(second)
        return is_shaped and np.allclose(first, second, rtol=_ROUNDING, atol=0)
    return type(first) is type(second) and bool(first == second)


def _effective(trial: MultiStockTrial) -> dict[str, Any]:
    hunt = trial.hunt
    return {
        "years": trial.years,
        "delay, which must be {surveys = 1}": trial.delay,
        "hunt.female_share": hunt.female_share,
        "hunt.other_catches, which can only be 19 in one sub-area": hunt.other_catches,
        **_of_the_stock(trial),
        **_of_the_surveys(trial),
        **_of_the_procedure(trial),
    }


def _of_the_stock(trial: MultiStockTrial) -> dict[str, Any]:
    stock = trial.stock
    plain = {key: x for key, x in as_plain(stock).items() if key not in _RESTATED}
    draws = trial.draws[: trial.replicates]
    parameters = Parameters.of(stock, draws)
    legacy = Conventions.of("legacy")
    course = Course.of(stock, trial.data.catches, trial.hunt.first_year, legacy)
    years = range(stock.start_year, trial.managed_years.stop + 1)
    drivers = course.drivers(years, course.past_catches)
    changes = any(own.later_mixing for own in stock.stocks.values())

    reported: dict[tuple[int, str], float] = {}
    for year, name, males, females in trial.data.seen_catches:
        if year < trial.hunt.first_year and males + females:
            reported[year, name] = round(males + females, 9)
    return {
        **dict(flattened(plain, "stock.")),
        "MSYR": np.array([own.msyr for own in stock.stocks.values()]),
        "sizes": np.array([parameters.capacity, parameters.start_depletion]),
        "mixing or its factors": parameters.mixing,
        "stock.mixing_path": drivers.later_mixing * changes,
        "stock.dispersal": course.traits(parameters).dispersal,
        "stock.selection": parameters.selection[:, drivers.later_selection],
        "data.catches": course.past_catches,
        "data.reported_catches": reported,
        "seeds": [(draw.seeds or ())[:3] for draw in draws],
    }


def _of_the_surveys(trial: MultiStockTrial) -> dict[str, Any]:
    managed = trial.managed_years
    surveys = as_plain(trial.surveys)
    for name, own in trial.surveys.areas.items():
        plain = surveys["areas"].pop(name)
        years = [year for year in own.timetable(managed) if year in managed]
        if years:
            timetable = {"years": years, "interval": None, "first_year": None}
            surveys["areas"][name] = plain | timetable
    seen = [row for row in trial.data.seen_surveys if row[0] < managed.start]
    return {
        **dict(flattened(surveys, "surveys.")),
        "data.surveys": sorted(trial.past_surveys),
        "data.reported_surveys": sorted(seen),
    }


def _of_the_procedure(trial: MultiStockTrial) -> dict[str, Any]:
    rmp = rmp_of(trial)
    if rmp is None:
        return {}
    _, cla = cla_of(trial)
    assert cla
    years = {trial.hunt.first_year, *rmp.assessment_years} & set(trial.managed_years)
    return {
        **dict(flattened(as_plain(cla), f"procedures.{cla.name}.")),
        **{f"procedures.rmp.{name}": getattr(rmp, name) for name in _OF_RMP},
        "procedures.rmp.assessment_years": years if rmp.assessment_years else None,
        "procedures.rmp.areas": [_unnamed(scheme) for scheme in schemes_of(trial)],
    }


def _unnamed(scheme: Scheme) -> tuple[object, ...]:
    """Only the larger areas' order has an effect."""
    places = {area.name: frozenset(area.sub_areas) for area in scheme.areas}
    small, larger = set(), []
    for area in scheme.areas:
        shared = (places[area.name], frozenset(area.pools or ()))
        if area.role != "small":
            larger.append((area.role, *shared, {places[x] for x in area.members}))
        elif area.taken_in or scheme.combination_of(area.name):
            small.add((*shared, frozenset(area.taken_in or ())))
    return small, larger
