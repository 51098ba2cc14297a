"""A stock's equilibrium under a steady harvest, and the parameters that give its MSY.

At depletion D, a mature female has f [1 + A (1 - D^z)] calves a year. A harvest rate F
lowers the mature females per calf, so births must exceed those at K by a share g(F).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.roots import Point, brent, widen
from pyawmp.models.awmp.linked.spec import Component, Components
from pyawmp.models.parts.constants import SEX_COUNT

_HARVEST_STEP = 1e-5  # the width of the difference that stands for a derivative by F
_FIRST_EXPONENTS = (-5.0, 5.0)
_GREATEST_EXPONENT = 1000.0
_LEAST_CROWDING = 1e-4


class Harvested(NamedTuple):
    """The equilibrium at one harvest rate."""

    compensation: float  # g
    compensation_slope: float  # dg / dF
    thinning: dict[Component, float]  # animals per calf, as a share of those at K
    thinning_slope: dict[Component, float]  # of its logarithm, by F


@dataclass(frozen=True)
class Schedule:
    """One stock's survival and maturity."""

    survival: tuple[float, ...]  # by age, from calves to the plus group
    maturity_age: int
    recruitment_age: int = 1
    calving_interval: int = 0  # years that a mother rests

    def per_calf(self, rate: float, hunted: Component) -> dict[Component, float]:
        """Animals of both sexes."""
        first_ages: dict[Component, int] = {
            "one_plus": 1,
            "mature": self.maturity_age,
            "recruited": self.recruitment_age,
        }
        first_hunted = first_ages[hunted]
        numbers = [1.0]
        for age, survival in enumerate(self.survival[:-1]):
            escape = 1 - rate if age >= first_hunted else 1
            numbers.append(numbers[-1] * survival * escape)
        numbers[-1] /= 1 - self.survival[-1] * (1 - rate)
        return {name: sum(numbers[age:]) for name, age in first_ages.items()}

    @cached_property
    def pristine(self) -> dict[Component, float]:
        return self.per_calf(0.0, "one_plus")

    @property
    def resting(self) -> float:
        """Females per calf that are still resting after an earlier one."""
        years_ago = range(1, self.calving_interval + 1)
        return sum(self.survival[-1] ** years for years in years_ago)

    @property
    def birth_rate(self) -> float:
        """f, which keeps an unhunted stock level."""
        return SEX_COUNT / (self.pristine["mature"] - SEX_COUNT * self.resting)

    def harvested(self, rate: float, hunted: Component) -> Harvested:
        """From the two equilibria on either side of the rate."""
        below = self.per_calf(rate - _HARVEST_STEP / 2, hunted)
        above = self.per_calf(rate + _HARVEST_STEP / 2, hunted)
        births_below = self.pristine["mature"] / below["mature"]
        births_above = self.pristine["mature"] / above["mature"]
        means = {name: (below[name] + above[name]) / 2 for name in below}
        births = (births_below + births_above) / 2
        births_slope = (births_above - births_below) / _HARVEST_STEP
        # More births leave fewer females free to bear them.
        rested = SEX_COUNT * self.resting / self.pristine["mature"]
        free = 1 - births * rested
        return Harvested(
            compensation=births * (1 - rested) / free - 1,
            compensation_slope=births_slope * (1 - rested) / free**2,
            thinning={name: means[name] / self.pristine[name] for name in means},
            thinning_slope={
                name: (above[name] - below[name]) / _HARVEST_STEP / means[name]
                for name in means
            },
        )


@dataclass(frozen=True)
class Compensation:
    """A stock's density dependence."""

    schedule: Schedule
    density: Component
    resilience: float  # A
    exponent: float  # z

    def yield_slope(self, rate: float, hunted: Component) -> float:
        """d ln(yield) / d ln(F), which is zero at MSYR."""
        state = self.schedule.harvested(rate, hunted)
        room = (1 / self._crowding(state) - 1) / self.exponent
        return _yield_slope(state, rate, hunted, self.density, room)

    def depletion(self, rate: float, hunted: Component) -> float:
        """Of the hunted animals."""
        state = self.schedule.harvested(rate, hunted)
        acting = self._crowding(state) ** (1 / self.exponent)
        return float(acting * state.thinning[hunted] / state.thinning[self.density])

    def _crowding(self, state: Harvested) -> float:
        """D^z."""
        return max(1 - state.compensation / self.resilience, _LEAST_CROWDING)


def _yield_slope(
    state: Harvested, rate: float, hunted: Component, density: Component, room: float
) -> float:
    """`room` is (D^-z - 1) / z."""
    lead = state.thinning_slope[hunted] - state.thinning_slope[density]
    fall = room * state.compensation_slope / state.compensation
    return 1 + rate * (lead - fall)


@lru_cache(maxsize=1024)
def compensation_for(
    schedule: Schedule, components: Components, msyr: float, msyl: float, loosely: bool
) -> Compensation:
    """The resilience and exponent at which yield peaks at this MSYR and MSYL."""
    state = schedule.harvested(msyr, components.msyr)
    if schedule.birth_rate <= 0 or state.compensation < -1:
        raise InputError(
            "with this calving interval, too few females are free to calve"
        )
    thinning = state.thinning
    depletion = msyl * thinning[components.density] / thinning[components.msyl]

    def slope_at_msyr(exponent: float) -> float:
        exponent = min(exponent, _GREATEST_EXPONENT)
        room = -math.log(depletion)
        if exponent != 0:
            room = math.expm1(min(exponent * room, 600)) / exponent
        return _yield_slope(state, msyr, components.msyr, components.density, room)

    ends = widen(slope_at_msyr, *_FIRST_EXPONENTS) if 0 < depletion < 1 else None
    exponent = root_between(slope_at_msyr, ends, loosely) if ends else math.nan
    if not abs(exponent) < _GREATEST_EXPONENT or exponent == 0:
        raise InputError(
            f"no resilience and exponent give this life history an MSYR of {msyr:g} "
            f"at an MSYL of {msyl:g}"
        )
    resilience = state.compensation / (1 - depletion**exponent)
    return Compensation(schedule, components.density, resilience, exponent)


def root_between(
    function: Callable[[float], float], ends: tuple[Point, Point], loosely: bool
) -> float:
    """If `loosely`, the search stops where the IWC's does."""
    if loosely:
        return brent(function, *ends, absolute=1e-5, relative=float(np.float32(3e-5)))
    return brent(function, *ends, absolute=1e-14, relative=1e-15)
