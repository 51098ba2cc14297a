"""Where `legacy` and `converged` numerics differ, chosen here and nowhere else.

`docs/departures.md` describes each, with its measured effect.
"""

import dataclasses
import math
from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from pyawmp.kernels import Numerics
from pyawmp.kernels.roots import Point
from pyawmp.models.parts.constants import LEGACY_FULL_TURN
from pyawmp.models.rmp import searches
from pyawmp.models.rmp.searches import Function, single_precision
from pyawmp.models.rmp.spec import (
    MSYR_STEP_TOTAL,
    AgeStructuredStock,
    LinearChange,
    RmpStock,
    RmpSurveys,
)

# From (function, low, high) to the K at which a rising function is 0, if any.
CapacitySearch = Callable[[Function, float, float], float | None]
CAPACITY_TOLERANCE = 1e-7  # MANTST 14's, in depletion


@dataclasses.dataclass(frozen=True)
class Conventions:
    pi: float  # in the cycle of K
    full_turn: float  # in radians, for normal deviates
    msyr_step_total: float
    exact_survey_error: bool
    # From (function, low, high, tolerance) to the root of a rising function, if any.
    settle: Callable[[Function, float, float, float], float | None]
    refine_exponent: Callable[[Function, Point, Point], float]
    # The width of the difference that stands for a derivative by harvest rate.
    harvest_step: float
    greatest_capacity: float  # mature animals, at the top of the search for K
    meet_depletion: CapacitySearch
    keep_abundance: CapacitySearch  # the second search, when catches are misreported
    # From the settings as written to those that take effect.
    effective_stock: Callable[[RmpStock], RmpStock]
    effective_surveys: Callable[[RmpSurveys], RmpSurveys]
    # Slips, all false under converged numerics.
    one_plus_counts_as_exploitable: bool
    mixes_msyr_components: bool
    projects_to_equilibrium: bool
    mortality_leaks_between_passes: bool
    lagged_mortality_is_constant: bool
    misapplies_epidemics: bool
    relieves_past_mortality: bool


def _without_ignored_options(stock: RmpStock) -> RmpStock:
    """Version 14 alone also ignores an age-structured stock's trend in MSYR."""
    if isinstance(stock, AgeStructuredStock):
        if isinstance(stock.msyr_change, LinearChange) and stock.legacy_version != 12:
            stock = replace(stock, msyr_change=None)
        if stock.form != "general":
            stock = replace(stock, births_above_capacity="pella-tomlinson")
    elif stock.curve == "tent":
        stock = replace(stock, capacity_change=None, msyr_change=None)
    return stock


def _self_consistent(stock: RmpStock) -> RmpStock:
    """The lagged forms' density is the breeders', so resilience is solved for them."""
    if not isinstance(stock, AgeStructuredStock) or stock.form == "general":
        return stock
    if stock.form == "lagged-mature":
        return replace(stock, density_component="mature")
    return replace(
        stock,
        maturity=stock.recruitment,
        last_immature_age=0,
        density_component="exploitable",
    )


def _without_ignored_end(surveys: RmpSurveys) -> RmpSurveys:
    if isinstance(surveys.interval, int):
        return surveys
    return replace(surveys, last_year=None)


def _as_written(surveys: RmpSurveys) -> RmpSurveys:
    return surveys


CONVENTIONS: dict[Numerics, Conventions] = {
    "legacy": Conventions(
        pi=3.141593,
        full_turn=LEGACY_FULL_TURN,
        msyr_step_total=single_precision(MSYR_STEP_TOTAL),
        exact_survey_error=False,
        settle=searches.halve,
        refine_exponent=searches.solve_loosely,
        harvest_step=1e-4,
        greatest_capacity=2e5,
        meet_depletion=partial(searches.halve, tolerance=CAPACITY_TOLERANCE),
        keep_abundance=partial(searches.halve, tolerance=CAPACITY_TOLERANCE),
        effective_stock=_without_ignored_options,
        effective_surveys=_without_ignored_end,
        one_plus_counts_as_exploitable=True,
        mixes_msyr_components=True,
        projects_to_equilibrium=True,
        mortality_leaks_between_passes=True,
        lagged_mortality_is_constant=True,
        misapplies_epidemics=True,
        relieves_past_mortality=True,
    ),
    "converged": Conventions(
        pi=math.pi,
        full_turn=math.tau,
        msyr_step_total=MSYR_STEP_TOTAL,
        exact_survey_error=True,
        settle=searches.solve,
        refine_exponent=searches.solve_between,
        harvest_step=1e-6,
        greatest_capacity=1e10,
        meet_depletion=partial(searches.solve, tolerance=CAPACITY_TOLERANCE),
        keep_abundance=partial(searches.solve, tolerance=CAPACITY_TOLERANCE),
        effective_stock=_self_consistent,
        effective_surveys=_as_written,
        one_plus_counts_as_exploitable=False,
        mixes_msyr_components=False,
        projects_to_equilibrium=False,
        mortality_leaks_between_passes=False,
        lagged_mortality_is_constant=False,
        misapplies_epidemics=False,
        relieves_past_mortality=False,
    ),
}

_VERSION_12_AGES = dataclasses.replace(
    CONVENTIONS["legacy"],
    greatest_capacity=1e4,
    meet_depletion=partial(searches.halve_to_the_end, tolerance=1e-3),
    keep_abundance=partial(searches.halve_to_the_end, tolerance=1e-4),
    relieves_past_mortality=False,
)
_VERSION_12_DELAY = dataclasses.replace(
    _VERSION_12_AGES,
    meet_depletion=partial(searches.halve_to_the_end, tolerance=1e-4),
    keep_abundance=partial(searches.halve, tolerance=1e-4),
)


def conventions_of(stock: RmpStock, numerics: Numerics) -> Conventions:
    """`CONVENTIONS`, unless the stock asks for MANTST 12's."""
    if numerics != "legacy" or stock.legacy_version != 12:
        return CONVENTIONS[numerics]
    if isinstance(stock, AgeStructuredStock):
        return _VERSION_12_AGES
    return _VERSION_12_DELAY
