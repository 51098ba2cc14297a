"""Stocks at equilibrium under a steady harvest, and the parameters that give their MSY.

At depletion D, a mother has f [1 + A (1 - D^z)] calves a year. A harvest rate F lowers
the mothers per calf, so births must exceed those at K by a share g(F) = A (1 - D^z).

Arrays are by draw and stock. Searches take a fixed number of steps, or stop element by
element, so that no draw's last digits depend on the others in its batch.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats, Integers
from pyawmp.models.parts.brent import roots_near
from pyawmp.models.parts.constants import SEX_COUNT

Part = Literal["1+", "mature", "recruited"]

_HARVEST_STEP = 1e-5  # the width of the IWC's difference for a derivative by F
_FIRST_EXPONENT = 5.0  # its search starts from either side of zero
_NEWTON_STEPS = 12
GREATEST_EXPONENT = 1000.0


class Components(NamedTuple):
    """The animals that MSYR's harvest takes, MSYL counts, and whose density acts."""

    msyr: Part
    msyl: Part
    density: Part


class Harvested(NamedTuple):
    """The equilibrium at one harvest rate."""

    compensation: Floats  # g
    compensation_slope: Floats  # dg / dF
    thinning: dict[Part, Floats]  # animals per calf, as a share of those at K
    thinning_slope: dict[Part, Floats]  # of its logarithm, by F

    def density(self, components: Components, level: Floats) -> Floats:
        """The depletion that acts, when that which MSYL counts is at this level."""
        return (
            level * self.thinning[components.density] / self.thinning[components.msyl]
        )

    def yield_slope(
        self, rate: Floats, hunted: Part, density: Part, room: Floats
    ) -> Floats:
        """d ln(yield) / d ln(F), which is zero at MSYR. `room` is (D^-z - 1) / z."""
        lead = self.thinning_slope[hunted] - self.thinning_slope[density]
        return 1 + rate * (lead - room * self.compensation_slope / self.compensation)


@dataclass(frozen=True)
class Schedule:
    """Survival and maturity, from which all equilibria follow."""

    survival: Floats  # by draw, stock and age, from calves to the plus group
    maturity_age: Integers  # by draw
    recruitment_age: int = 1
    resting_years: int = 0

    @cached_property
    def ages(self) -> Integers:
        return np.arange(self.survival.shape[-1], dtype=np.int32)

    def first_age(self, part: Part) -> Integers | int:
        """Shaped to be compared with `ages`."""
        if part == "mature":
            return self.maturity_age[:, None, None]
        return self.recruitment_age if part == "recruited" else 1

    def count(self, numbers: Floats, part: Part) -> Floats:
        """From numbers by age."""
        return np.einsum(
            "...a,...a", numbers, 1.0 * (self.ages >= self.first_age(part))
        )

    def per_calf(self, rate: Floats, first_hunted: Integers | int) -> Floats:
        """Animals of both sexes, by age."""
        escape = np.where(self.ages >= first_hunted, 1 - rate[..., None], 1)
        spared = self.survival * escape
        numbers = np.ones_like(spared)
        np.cumprod(spared[..., :-1], axis=-1, out=numbers[..., 1:])
        numbers[..., -1] /= 1 - spared[..., -1]
        return numbers

    @cached_property
    def unhunted(self) -> Floats:
        """Animals per calf, by age."""
        return self.per_calf(np.zeros(1), 0)

    def pristine(self, part: Part) -> Floats:
        """Animals of both sexes, per calf."""
        return self.count(self.unhunted, part)

    @cached_property
    def resting(self) -> Floats:
        """Females per calf that are still resting after an earlier one."""
        years_ago = np.arange(1, self.resting_years + 1)
        return np.asarray((self.survival[..., -1:] ** years_ago).sum(axis=-1))

    @cached_property
    def birth_rate(self) -> Floats:
        """f, which keeps an unhunted stock level."""
        return SEX_COUNT / (self.pristine("mature") - SEX_COUNT * self.resting)

    def harvested(
        self, rate: Floats, hunted: Part, counted: set[Part], by_differences: bool
    ) -> Harvested:
        """The IWC's programs work `by_differences`, from either side of the rate."""
        parts: set[Part] = {"mature", hunted, *counted}
        pristine = {part: self.pristine(part) for part in parts}
        first_hunted = self.first_age(hunted)
        if by_differences:
            below = self.per_calf(rate - _HARVEST_STEP / 2, first_hunted)
            above = self.per_calf(rate + _HARVEST_STEP / 2, first_hunted)
            numbers = (below + above) / 2
            slopes = (above - below) / _HARVEST_STEP
            fewer = pristine["mature"] / self.count(below, "mature")
            more = pristine["mature"] / self.count(above, "mature")
            births = (fewer + more) / 2
            births_slope = (more - fewer) / _HARVEST_STEP
        else:
            numbers = self.per_calf(rate, first_hunted)
            slopes = self._slopes(numbers, rate, first_hunted)
            mature = self.count(numbers, "mature")
            births = pristine["mature"] / mature
            births_slope = -births * self.count(slopes, "mature") / mature

        # More births leave fewer females free to bear them.
        rested = SEX_COUNT * self.resting / pristine["mature"]
        free = 1 - births * rested
        totals = {part: self.count(numbers, part) for part in parts}
        return Harvested(
            compensation=births * (1 - rested) / free - 1,
            compensation_slope=births_slope * (1 - rested) / free**2,
            thinning={part: totals[part] / pristine[part] for part in parts},
            thinning_slope={
                part: self.count(slopes, part) / totals[part] for part in parts
            },
        )

    def _slopes(
        self, numbers: Floats, rate: Floats, first_hunted: Integers | int
    ) -> Floats:
        """The derivatives by F of the numbers per calf."""
        years_hunted = np.maximum(self.ages - first_hunted, 0)
        losses = years_hunted / (1 - rate[..., None])
        oldest = self.survival[..., -1]
        losses[..., -1] += oldest / (1 - oldest * (1 - rate))
        return np.asarray(-numbers * losses)


class Compensation(NamedTuple):
    """Both are NaN where no curve has the MSYR and MSYL that were asked for."""

    resilience: Floats  # A
    exponent: Floats  # z


@np.errstate(all="ignore")
def compensation_for(
    schedule: Schedule,
    components: Components,
    msyr: Floats,
    msyl: Floats,
    loosely: bool,
) -> Compensation:
    """Those at which yield peaks at this MSYR and MSYL."""
    hunted = components.msyr
    state = schedule.harvested(msyr, hunted, set(components), by_differences=loosely)
    depletion = state.density(components, msyl)
    depth = np.where(depletion < 1, -np.log(depletion), np.nan)

    def slope_at_msyr(exponent: Floats) -> Floats:
        exponent = np.minimum(exponent, GREATEST_EXPONENT)
        room = np.expm1(np.minimum(exponent * depth, 600)) / exponent
        room = np.where(exponent == 0, depth, room)
        return state.yield_slope(msyr, hunted, components.density, room)

    if loosely:
        high = np.full_like(depth, _FIRST_EXPONENT)
        exponent = roots_near(slope_at_msyr, -high, high, loosely=True).x
    else:
        # The slope is linear in the room, which is expm1(u) / z with u = z depth.
        without_room = state.yield_slope(msyr, hunted, components.density, 0 * depth)
        fall = msyr * state.compensation_slope / state.compensation
        exponent = _solve_for_u(depth * fall / without_room) / depth

    is_sound = (abs(exponent) < GREATEST_EXPONENT) & (exponent != 0)
    is_sound &= (schedule.birth_rate > 0) & (state.compensation >= -1)
    exponent = np.where(is_sound, exponent, np.nan)
    return Compensation(state.compensation / -np.expm1(-exponent * depth), exponent)


def density_at_msy(
    schedule: Schedule, components: Components, msyr: Floats, msyl: Floats
) -> Floats:
    state = schedule.harvested(msyr, components.msyr, set(components), False)
    return state.density(components, msyl)


def _solve_for_u(target: Floats) -> Floats:
    """The root of log(u / (exp(u) - 1)) = log(target), by Newton's method."""
    u = -2 * np.log(target)  # exact as the target nears 1
    for _ in range(_NEWTON_STEPS):
        miss = np.log(u / np.expm1(u) / target)
        slope = 1 / u + 1 / np.expm1(-u)
        u -= miss / slope
    return u
