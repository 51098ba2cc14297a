"""How an age-structured RMP stock starts, and is projected."""

from typing import Any

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    AgeSchedule,
    AgeState,
    BirthsAboveCapacity,
    Component,
    Drivers,
    Floats,
    Projection,
)
from pyawmp.models.parts.arrays import selected
from pyawmp.models.rmp.conventions import Conventions
from pyawmp.models.rmp.equilibrium import Equilibria
from pyawmp.models.rmp.life_history import (
    COMPONENTS,
    LifeHistory,
    PristineSizes,
    Productivity,
)
from pyawmp.models.rmp.spec import AgeStructuredStock, StepSurvival

# With a 2% chance of epidemics, this fall in the rate of natural mortality keeps the
# base case's mean productivity.
_EPIDEMIC_RELIEF = 0.017

# A yield curve's harvest rates.
_RATES_PER_MSYR = 20
_GREATEST_RATE_IN_MSYRS = 12

_BIRTHS_ABOVE_CAPACITY = {
    "pella-tomlinson": BirthsAboveCapacity.PELLA_TOMLINSON,
    "exponential": BirthsAboveCapacity.EXPONENTIAL,
    "tangent-exponential": BirthsAboveCapacity.TANGENT_EXPONENTIAL,
}


class AgeDynamics:
    """`capacity` is always K in mature animals.

    Attributes
    ----------
    lead : int
        1 if the births that end a year respond to the next year's K and MSYR.
    leaks : bool
        Whether each pass through the past begins with the last one's final mortality.
    """

    def __init__(self, stock: AgeStructuredStock, conventions: Conventions) -> None:
        life = LifeHistory(stock)
        self.life = life
        self.equilibria = Equilibria(stock, life, conventions)

        is_lagged = stock.form != "general"
        recruits_breed = stock.form == "lagged-recruits"
        on_mortality = stock.density_acts_on == "mortality"
        self.lead = 0 if is_lagged else 1
        self.leaks = False
        self._ignores_density = False
        if on_mortality and is_lagged:
            self._ignores_density = conventions.lagged_mortality_is_constant
        elif on_mortality:
            self.leaks = conventions.mortality_leaks_between_passes

        breeders = Component.EXPLOITABLE if recruits_breed else Component.MATURE
        self._breeders_per_calf = life.unfished[breeders]
        if is_lagged:
            density_component = Component.MATURE  # the kernel's name for the breeders
            self._density_per_calf = self._breeders_per_calf
        else:
            density_component = COMPONENTS[stock.density_component]
            self._density_per_calf = life.unfished[density_component]

        self._schedule = AgeSchedule(
            mortality=life.mortality,
            recruiting=life.recruiting,
            maturity=life.maturity,
            birth_rate=1 / self._breeders_per_calf,
            density_component=density_component,
            recruits_breed=recruits_breed,
            lagged_births=is_lagged,
            density_on_mortality=on_mortality,
            births_above_capacity=_BIRTHS_ABOVE_CAPACITY[stock.births_above_capacity],
        )
        self._past_schedule = self._schedule
        self._managed_schedule = self._schedule
        self._resets_pressure = False
        if stock.epidemic_probability > 0:
            relieved = _relieved_mortality(stock, life, conventions)
            self._managed_schedule = self._schedule._replace(mortality=relieved)
            if conventions.relieves_past_mortality and not is_lagged:
                # MANTST 14 gives it before management, and so before any epidemic.
                self._past_schedule = self._managed_schedule
                self._resets_pressure = True

    def productivity(self, msyr: float) -> Productivity:
        return self.equilibria.productivity(msyr)

    def pristine(self, capacity: float) -> PristineSizes:
        calves = capacity / self.life.unfished.mature
        return PristineSizes(
            mature=calves * self._breeders_per_calf,
            one_plus=calves * self.life.unfished.one_plus,
            density=calves * self._density_per_calf,
        )

    def unfished_state(self, capacity: float, last_pass: AgeState | None) -> AgeState:
        """One replicate at K."""
        life = self.life
        numbers = life.unfished_ages()[None] * capacity / life.unfished.mature
        pressure = last_pass.pressure if last_pass and self.leaks else np.ones(1)
        return AgeState(
            recruited=numbers * life.recruited,
            unrecruited=numbers * (1 - life.recruited),
            pressure=pressure,
        )

    def begin_management(self, state: AgeState) -> None:
        if self._resets_pressure:
            state.pressure[:] = 1

    def project(
        self,
        core: Kernels,
        state: Any,
        catches: Floats,
        drivers: Drivers,
        managed: bool,
    ) -> Projection:
        """Advance `state` in place. `catches` are animals, by replicate and year."""
        if self._ignores_density:
            drivers = drivers._replace(resilience=np.zeros_like(catches))
        schedule = self._managed_schedule if managed else self._past_schedule
        return core.project_ages(schedule, state, catches, drivers)

    def is_undefined(
        self, projection: Projection, sought: Floats, exponent: Floats
    ) -> bool:
        """Whether the bare equations meet 0 / 0 or 0 to a negative power.

        MANTST's do. Ours are guarded.
        """
        no_adults = projection.mature == 0
        no_animals = projection.one_plus == 0
        on_one_plus = self._schedule.density_component == Component.ONE_PLUS
        no_density = no_animals if on_one_plus else no_adults
        if (no_density & (exponent < 0)).any():
            return True

        recruits_are_adults = (self.life.recruited <= self.life.maturity).all()
        no_recruits = no_adults if recruits_are_adults else no_animals
        no_catch_next_year = sought[:, 1:] == 0
        return bool((no_recruits[:, :-1] & no_catch_next_year).any())

    def first_pass(
        self, core: Kernels, capacity: float, catches: Floats, drivers: Drivers
    ) -> AgeState:
        """Year 0 as MANTST first reaches it, with nothing left over from a pass before.

        Only the first year differs from other passes: it has no relief for epidemics.
        """
        state = self.unfished_state(capacity, None)
        first = np.s_[:, :1]
        core.project_ages(
            self._schedule, state, catches[first], selected(drivers, first)
        )
        later = np.s_[:, 1:]
        core.project_ages(
            self._past_schedule, state, catches[later], selected(drivers, later)
        )
        return state

    def yield_curve(
        self, msyr: float, resilience: float, exponent: float
    ) -> tuple[Floats, Floats]:
        """Mature depletions, rising from 0, and the yield of recruits over K there."""
        greatest_rate = min(1, _GREATEST_RATE_IN_MSYRS * msyr)
        depletions = []
        catches = []
        for rate in np.arange(0, greatest_rate, msyr / _RATES_PER_MSYR):
            sustained = self.equilibria.sustained(
                rate, Component.EXPLOITABLE, resilience, exponent
            )
            depletions.append(sustained.depletions[Component.MATURE])
            catches.append(sustained.catch)
            if depletions[-1] <= 0:
                break
        return np.append(0.0, depletions[::-1]), np.append(0.0, catches[::-1])


def _relieved_mortality(
    stock: AgeStructuredStock, life: LifeHistory, conventions: Conventions
) -> Floats:
    """Natural mortality by age, lowered to make up for epidemics."""
    relieved = life.mortality - _EPIDEMIC_RELIEF
    if not conventions.misapplies_epidemics:
        return np.maximum(relieved, 0.0)
    if isinstance(stock.mortality, StepSurvival):
        # MANTST takes the relief from the number in the deck, though it is a survival.
        survival = np.exp(-life.mortality) - _EPIDEMIC_RELIEF
        return -np.log(np.maximum(survival, 1e-100))
    return relieved  # MANTST lets survival pass 1
