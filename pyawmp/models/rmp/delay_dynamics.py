"""How a delay-difference RMP stock starts, and is projected.

With survival S, the adults P become S (P - C) plus those that mature. Each adult adds
(1 - S) [1 + A (1 - (P / K)^z)] of those, some years later.
"""

import math
from typing import Any

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    DelaySchedule,
    DelayState,
    Drivers,
    Floats,
    ProductionCurve,
    Projection,
)
from pyawmp.models.rmp.conventions import Conventions
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.life_history import PristineSizes, Productivity
from pyawmp.models.rmp.spec import DelayDifferenceStock

_LEAST_MSYL = 1 / math.e  # its limit as the exponent falls to 0
# MANTST's search for the exponent.
_GREATEST_EXPONENT = 90.0
_EXPONENT_TOLERANCE = 1e-5
_YIELD_CURVE_POINTS = 201

_CURVES = {
    "pella-tomlinson": ProductionCurve.PELLA_TOMLINSON,
    "capped": ProductionCurve.CAPPED,
    "tent": ProductionCurve.TENT,
}


class DelayDynamics:
    """It has the face of `AgeDynamics`. `capacity` is K in adults."""

    lead = 0
    leaks = False

    def __init__(self, stock: DelayDifferenceStock, conventions: Conventions) -> None:
        self.schedule = DelaySchedule(
            curve=_CURVES[stock.curve],
            survival=math.exp(-stock.mortality),
            msyl=stock.msyl,
            exponent=_exponent(stock, conventions),
        )
        self._maturity_age = stock.maturity_age
        self._lag_before_birth = max(stock.density_lag - stock.maturity_age, 0)

    def productivity(self, msyr: float) -> Productivity:
        survival = self.schedule.survival
        exponent = self.schedule.exponent
        # The share by which births must rise to balance a harvest at MSYR.
        compensation = msyr * survival / (1 - survival)
        if self.schedule.curve == ProductionCurve.TENT:
            return Productivity(compensation, exponent)
        # At MSYL, 1 - (P / K)^z is z / (z + 1).
        return Productivity(compensation * (1 + 1 / exponent), exponent)

    def pristine(self, capacity: float) -> PristineSizes:
        one_plus = capacity * self.schedule.survival**-self._maturity_age
        return PristineSizes(mature=capacity, one_plus=one_plus, density=capacity)

    def unfished_state(self, capacity: float, last_pass: Any) -> DelayState:
        """One replicate at K."""
        yearly_recruits = capacity * (1 - self.schedule.survival)
        return DelayState(
            adults=np.array([capacity]),
            cohorts=np.full((1, self._maturity_age + 1), yearly_recruits),
            densities=np.ones((1, self._lag_before_birth + 1)),
        )

    def begin_management(self, state: Any) -> None:
        """Nothing changes in year 0."""

    def project(
        self,
        core: Kernels,
        state: Any,
        catches: Floats,
        drivers: Drivers,
        managed: bool,
    ) -> Projection:
        """Advance `state` in place. `catches` are animals, by replicate and year."""
        return core.project_delay(self.schedule, state, catches, drivers)

    def yield_curve(
        self, msyr: float, resilience: float, exponent: float
    ) -> tuple[Floats, Floats]:
        """Depletions from 0 to MSYL, and the yield over K there."""
        depletions = np.linspace(0, self.schedule.msyl, _YIELD_CURVE_POINTS)
        if self.schedule.curve != ProductionCurve.PELLA_TOMLINSON:
            return depletions, msyr * depletions
        survival = self.schedule.survival
        greatest_rate = resilience * (1 - survival) / survival
        return depletions, greatest_rate * depletions * (1 - depletions**exponent)


def _exponent(stock: DelayDifferenceStock, conventions: Conventions) -> float:
    """Pella and Tomlinson's yield peaks where (z + 1) MSYL^z = 1."""

    def miss(exponent: float) -> float:
        return 1 - (exponent + 1) * stock.msyl**exponent

    exponent = conventions.settle(miss, 0.0, _GREATEST_EXPONENT, _EXPONENT_TOLERANCE)
    if stock.curve == "tent":
        return exponent or 1.0  # it is printed, but has no effect
    if exponent is None or stock.msyl <= _LEAST_MSYL:
        raise SetupError(
            f"this curve needs an MSYL above {_LEAST_MSYL:.3f}, not {stock.msyl:g}",
            "curve",
        )
    return exponent
