"""The parts in which `legacy` and `converged` numerics differ, chosen here and nowhere else.

`docs/departures.md` describes each, with its measured effect.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from pyawmp.kernels import Numerics
from pyawmp.kernels.roots import Point, brent
from pyawmp.models.rmp.spec import (
    AgeStructuredStock,
    ComponentName,
    LinearChange,
    RmpStock,
    RmpSurveys,
)

Rising = Callable[[float], float]


@dataclass(frozen=True)
class Conventions:
    pi: float
    full_turn: float
    msyr_step_total: float
    exact_survey_error: bool
    # (function, low, high, MANTST's tolerance) to the root of a rising function, if there is one.
    settle: Callable[[Rising, float, float, float], float | None]
    refine_exponent: Callable[[Rising, Point, Point], float]
    harvest_step: (
        float  # of the difference that stands for a derivative by harvest rate
    )
    greatest_capacity: float
    effective_stock: Callable[[RmpStock], RmpStock]
    effective_surveys: Callable[[RmpSurveys], RmpSurveys]
    # Slips, all false under converged numerics.
    one_plus_counts_as_exploitable: bool
    projects_to_equilibrium: bool
    mortality_leaks_between_passes: bool
    lagged_mortality_is_constant: bool
    misapplies_epidemics: bool


def _halve(function: Rising, low: float, high: float, tolerance: float) -> float | None:
    """The first midpoint at which the function is within the tolerance of zero."""
    for _ in range(120):
        middle = (low + high) / 2
        if abs(value := function(middle)) < tolerance:
            return middle
        low, high = (low, middle) if value > 0 else (middle, high)
    return None


def _solve(function: Rising, low: float, high: float, tolerance: float) -> float | None:
    low += 1e-14 * (high - low)  # the lower end itself is often singular
    first, second = (low, function(low)), (high, function(high))
    if not first[1] <= 0 <= second[1]:
        return None
    root = _solve_between(function, first, second)
    return root if abs(function(root)) < tolerance else None


def _solve_between(function: Rising, first: Point, second: Point) -> float:
    return brent(function, first, second, absolute=1e-14, relative=1e-15)


def _solve_loosely(function: Rising, first: Point, second: Point) -> float:
    return brent(
        function, first, second, absolute=1e-4, relative=float(np.float32(3e-5))
    )


def _without_ignored_options(stock: RmpStock) -> RmpStock:
    if not isinstance(stock, AgeStructuredStock):
        return (
            replace(stock, capacity_change=None, msyr_change=None)
            if stock.curve == "tent"
            else stock
        )
    if isinstance(stock.msyr_change, LinearChange):
        stock = replace(stock, msyr_change=None)
    return (
        stock
        if stock.form == "general"
        else replace(stock, births_above_capacity="pella-tomlinson")
    )


def _self_consistent(stock: RmpStock) -> RmpStock:
    """In the lagged forms density is that of the breeders, so resilience must be solved for them."""
    if not isinstance(stock, AgeStructuredStock) or stock.form == "general":
        return stock
    breeders: ComponentName = "mature"
    if stock.form == "lagged-recruits":
        stock, breeders = (
            replace(stock, maturity=stock.recruitment, last_immature_age=0),
            "exploitable",
        )
    return replace(stock, density_component=breeders)


def _without_ignored_end(surveys: RmpSurveys) -> RmpSurveys:
    return (
        surveys
        if isinstance(surveys.interval, int)
        else replace(surveys, last_year=None)
    )


def _as_written(surveys: RmpSurveys) -> RmpSurveys:
    return surveys


CONVENTIONS: dict[Numerics, Conventions] = {
    "legacy": Conventions(
        pi=3.141593,
        full_turn=6.238319,
        msyr_step_total=float(np.float32(0.05)),
        exact_survey_error=False,
        settle=_halve,
        refine_exponent=_solve_loosely,
        harvest_step=1e-4,
        greatest_capacity=2e5,
        effective_stock=_without_ignored_options,
        effective_surveys=_without_ignored_end,
        one_plus_counts_as_exploitable=True,
        projects_to_equilibrium=True,
        mortality_leaks_between_passes=True,
        lagged_mortality_is_constant=True,
        misapplies_epidemics=True,
    ),
    "converged": Conventions(
        pi=math.pi,
        full_turn=math.tau,
        msyr_step_total=0.05,
        exact_survey_error=True,
        settle=_solve,
        refine_exponent=_solve_between,
        harvest_step=1e-6,
        greatest_capacity=1e10,
        effective_stock=_self_consistent,
        effective_surveys=_as_written,
        one_plus_counts_as_exploitable=False,
        projects_to_equilibrium=False,
        mortality_leaks_between_passes=False,
        lagged_mortality_is_constant=False,
        misapplies_epidemics=False,
    ),
}
