"""The two families of RMP stock behind one face: age-structured, and delay-difference."""

import math
from typing import Any, NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    AgeSchedule,
    AgeState,
    BirthsAboveCapacity,
    Component,
    DelaySchedule,
    DelayState,
    Drivers,
    Floats,
    ProductionCurve,
    Projection,
)
from pyawmp.models.rmp.conventions import Conventions
from pyawmp.models.rmp.equilibrium import Equilibria
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.life_history import COMPONENTS, LifeHistory
from pyawmp.models.rmp.spec import (
    AgeStructuredStock,
    DelayDifferenceStock,
    StepSurvival,
)

# With a 2% chance of epidemics, this fall in mortality keeps the base case's mean productivity.
_EPIDEMIC_RELIEF = 0.017


class PristineSizes(NamedTuple):
    """Unfished numbers. `density` is that of the component on which density dependence acts."""

    mature: float
    one_plus: float
    density: float


class AgeDynamics:
    def __init__(self, stock: AgeStructuredStock, conventions: Conventions) -> None:
        self.life = life = LifeHistory(stock)
        self.equilibria = Equilibria(stock, life, conventions)
        self.productivity = self.equilibria.productivity
        lagged, recruits_breed = (
            stock.form != "general",
            stock.form == "lagged-recruits",
        )
        on_mortality = stock.density_acts_on == "mortality"
        self.lead = (
            0 if lagged else 1
        )  # births in year t + 1 respond to that year's drivers
        self._breeders = (
            life.unfished.exploitable if recruits_breed else life.unfished.mature
        )
        self._density = (
            self._breeders
            if lagged
            else life.unfished[COMPONENTS[stock.density_component]]
        )
        self._constant = (
            lagged and on_mortality and conventions.lagged_mortality_is_constant
        )
        self.leaks = (
            on_mortality and not lagged and conventions.mortality_leaks_between_passes
        )

        schedule = AgeSchedule(
            life.mortality,
            life.recruiting,
            life.maturity,
            birth_rate=1 / self._breeders,
            density_component=Component.MATURE
            if lagged
            else COMPONENTS[stock.density_component],
            recruits_breed=recruits_breed,
            lagged_births=lagged,
            density_on_mortality=on_mortality,
            births_above_capacity=BirthsAboveCapacity[
                stock.births_above_capacity.upper().replace("-", "_")
            ],
        )
        self._schedules = [schedule, schedule]  # before and under management
        self._unrelieved = schedule
        self._resets_pressure = False
        if stock.epidemic_probability > 0:
            relieved = life.mortality - _EPIDEMIC_RELIEF
            if not conventions.misapplies_epidemics:
                relieved = np.maximum(relieved, 0.0)  # MANTST lets survival pass 1
            elif isinstance(stock.mortality, StepSurvival):
                relieved = -np.log(
                    np.maximum(np.exp(-life.mortality) - _EPIDEMIC_RELIEF, 1e-100)
                )
            self._schedules[1] = schedule._replace(mortality=relieved)
            if conventions.misapplies_epidemics and not lagged:
                self._schedules[0], self._resets_pressure = self._schedules[1], True

    def pristine(self, capacity: float) -> PristineSizes:
        calves = capacity / self.life.unfished.mature
        return PristineSizes(
            calves * self._breeders,
            calves * self.life.unfished.one_plus,
            calves * self._density,
        )

    def unfished_state(self, capacity: float, last_pass: AgeState | None) -> AgeState:
        numbers = self.life.unfished_ages()[None] * capacity / self.life.unfished.mature
        pressure = last_pass.pressure if last_pass and self.leaks else np.ones(1)
        return AgeState(
            numbers * self.life.recruited, numbers * (1 - self.life.recruited), pressure
        )

    def begin_management(self, state: AgeState) -> None:
        if self._resets_pressure:
            state.pressure[:] = 1

    def project(
        self,
        kernels: Kernels,
        state: Any,
        catches: Floats,
        drivers: Drivers,
        managed: bool,
    ) -> Projection:
        if self._constant:
            drivers = drivers._replace(resilience=np.zeros_like(catches))
        projection: Projection = kernels.project_ages(
            self._schedules[managed], state, catches, drivers
        )
        return projection

    def is_undefined(
        self, projection: Projection, sought: Floats, exponent: Floats
    ) -> bool:
        """Whether the bare equations meet 0 / 0 or 0 to a negative power, as ours do not."""
        no_adults = projection.mature == 0
        on_one_plus = self._schedules[0].density_component == Component.ONE_PLUS
        no_density = projection.one_plus == 0 if on_one_plus else no_adults
        if (no_density & (exponent < 0)).any():
            return True
        recruits_are_adults = (self.life.recruited <= self.life.maturity).all()
        no_recruits = no_adults if recruits_are_adults else projection.one_plus == 0
        return bool((no_recruits[:, :-1] & (sought[:, 1:] == 0)).any())

    def first_pass(
        self, kernels: Kernels, capacity: float, catches: Floats, drivers: Drivers
    ) -> AgeState:
        """Year 0 as MANTST first reaches it, with nothing left over from a pass before.

        Only the first year differs from other passes: it has no relief for epidemics.
        """
        state = self.unfished_state(capacity, None)
        for schedule, years in (
            (self._unrelieved, slice(1)),
            (self._schedules[0], slice(1, None)),
        ):
            part = Drivers(*(driver[:, years] for driver in drivers))
            kernels.project_ages(schedule, state, catches[:, years], part)
        return state

    def yield_curve(
        self, msyr: float, resilience: float, exponent: float
    ) -> tuple[Floats, Floats]:
        """Mature depletion, rising, and the yield of recruits there over pristine mature numbers."""
        points = []
        for rate in np.arange(0, min(1, 12 * msyr), msyr / 20):
            catch, levels = self.equilibria.sustained(
                rate, Component.EXPLOITABLE, resilience, exponent
            )
            points.append((levels[Component.MATURE], catch))
            if levels[Component.MATURE] <= 0:
                break
        depletion, catches = np.array([*points, (0.0, 0.0)][::-1]).T
        return depletion, catches


class DelayDynamics:
    lead = 0
    leaks = False

    def __init__(self, stock: DelayDifferenceStock, conventions: Conventions) -> None:
        curve = ProductionCurve[stock.curve.upper().replace("-", "_")]
        # Pella and Tomlinson's yield peaks where (z + 1) MSYL^z = 1, at a positive z only above 1 / e.
        exponent = conventions.settle(
            lambda z: 1 - (z + 1) * stock.msyl**z, 0.0, 90.0, 1e-5
        )
        if curve == ProductionCurve.TENT:
            exponent = exponent or 1.0
        elif exponent is None or stock.msyl <= 1 / math.e:
            raise SetupError(
                f"this curve needs an MSYL above 0.368, not {stock.msyl:g}", "curve"
            )
        self.schedule = DelaySchedule(
            curve, math.exp(-stock.mortality), stock.msyl, exponent
        )
        self._delay, self._lag = (
            stock.maturity_age,
            max(stock.density_lag - stock.maturity_age, 0),
        )

    def productivity(self, msyr: float) -> tuple[float, float]:
        curve, survival, _, exponent = self.schedule
        at_msyl = msyr * survival / (1 - survival)
        return at_msyl if curve == ProductionCurve.TENT else at_msyl * (
            1 + 1 / exponent
        ), exponent

    def pristine(self, capacity: float) -> PristineSizes:
        return PristineSizes(
            capacity, capacity * self.schedule.survival**-self._delay, capacity
        )

    def unfished_state(self, capacity: float, last_pass: Any) -> DelayState:
        cohorts = np.full((1, self._delay + 1), capacity * (1 - self.schedule.survival))
        return DelayState(np.array([capacity]), cohorts, np.ones((1, self._lag + 1)))

    def begin_management(self, state: Any) -> None:
        """Nothing changes in year 0."""

    def project(
        self,
        kernels: Kernels,
        state: Any,
        catches: Floats,
        drivers: Drivers,
        managed: bool,
    ) -> Projection:
        projection: Projection = kernels.project_delay(
            self.schedule, state, catches, drivers
        )
        return projection

    def yield_curve(
        self, msyr: float, resilience: float, exponent: float
    ) -> tuple[Floats, Floats]:
        """Depletion up to MSYL, and the yield there over K."""
        curve, survival, msyl, _ = self.schedule
        depletion = np.linspace(0, msyl, 201)
        if curve != ProductionCurve.PELLA_TOMLINSON:
            return depletion, msyr * depletion
        return depletion, resilience * (1 - survival) / survival * depletion * (
            1 - depletion**exponent
        )


Dynamics = AgeDynamics | DelayDynamics
