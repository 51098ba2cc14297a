"""The stocks' first ages.

A harvested start is the equilibrium under the steady harvest rate F that leaves the
first size. A stable start has the ages of a stock that grows by the factor 1 / (1 - F)
a year. Those are the same as if the harvest took calves too.
"""

import numpy as np

from pyawmp.kernels.types import AgeSexState, Floats
from pyawmp.models.awmp.age_sex.biology.equilibrium import Schedule
from pyawmp.models.awmp.age_sex.biology.life_history import Vitals
from pyawmp.models.awmp.age_sex.settings.stock import AgeSexStock
from pyawmp.models.parts.constants import SEX_COUNT
from pyawmp.models.parts.logits import logistic, logit

_NEWTON_STEPS = 8
_HALVINGS = 50
_LOOSE_MISS = 1e-7  # the share of the first size that the IWC's search may miss by


class Start:
    """It finds the first ages of these stocks, for any sizes."""

    def __init__(self, stock: AgeSexStock, vitals: Vitals) -> None:
        self._stock = stock
        self._vitals = vitals
        self.schedule: Schedule = vitals.schedule(stock)
        self._first_hunted = 0 if stock.start == "stable" else stock.recruitment_age

    @np.errstate(all="ignore")
    def numbers(self, depletion: Floats, capacity: Floats, loosely: bool) -> Floats:
        """Animals of both sexes, by draw, stock and age. No stock starts above K."""
        schedule = self.schedule
        if self._stock.start == "equilibrium":
            per_calf = schedule.unhunted
        elif loosely or self._stock.density_component == "mature":
            per_calf = self._per_calf(self._searched_rates(depletion, loosely))
            if loosely:
                depletion = self._depletion_left(per_calf)
        else:
            per_calf = self._per_calf(self._solved_rates(np.minimum(depletion, 1)))
        calves = np.minimum(depletion, 1) * capacity / schedule.count(per_calf, "1+")
        return per_calf * calves[..., None]

    def state(self, numbers: Floats, capacity: Floats, longest_lag: int) -> AgeSexState:
        """As if they had always been there. `capacity` is that which births feel."""
        crowd = self.schedule.count(numbers, self._stock.density_component)
        if self._stock.density_component == "mature":
            crowd = crowd / SEX_COUNT
        rests = max(self._stock.resting_years, 1)
        inherited = None
        if self._stock.inertia:
            inherited = self._vitals.birth_rate[..., None] * np.ones_like(numbers)
        return AgeSexState(
            numbers=np.stack([numbers / SEX_COUNT] * SEX_COUNT, axis=2),
            densities=(crowd / capacity)[..., None].repeat(longest_lag + 1, axis=2),
            recent_calves=numbers[..., :1].repeat(rests, axis=2),
            inherited=inherited,
        )

    def _per_calf(self, rates: Floats) -> Floats:
        return self.schedule.per_calf(rates, self._first_hunted)

    def _solved_rates(self, depletion: Floats) -> Floats:
        """Those at which mothers per calf have fallen as much as births have risen.

        The logarithm of mothers per calf is nearly linear in the logit of the share of
        adults that outlive a year, so Newton's method works in that.
        """
        vitals = self._vitals
        schedule = self.schedule
        compensation = vitals.resilience * (1 - depletion**vitals.exponent)
        mothers = 1 / (vitals.birth_rate * (1 + compensation))
        wanted = np.log(SEX_COUNT * (mothers + schedule.resting))

        # Mature animals per calf are a polynomial in 1 - F, but for the plus group.
        adult = vitals.survival[..., -1]
        mature = schedule.unhunted * (schedule.ages >= schedule.first_age("mature"))
        mature[..., -1] *= 1 - adult
        unhunted = mature[..., : self._first_hunted].sum(axis=-1)
        by_power = np.moveaxis(mature[..., self._first_hunted :], -1, 0).copy()

        escape = np.ones_like(adult)
        log_odds = logit(adult)
        for _ in range(_NEWTON_STEPS):
            dying = 1 - adult * escape
            total = by_power[-1] / dying
            slope = total * adult / dying
            for coefficient in by_power[-2::-1]:
                slope = slope * escape + total
                total = total * escape + coefficient
            total = total + unhunted
            log_odds = log_odds - (np.log(total) - wanted) * total / (
                slope * escape * dying
            )
            escape = logistic(log_odds) / adult
        return 1 - escape

    def _depletion_left(self, per_calf: Floats) -> Floats:
        """That of 1+ animals, at the equilibrium with these numbers per calf."""
        vitals = self._vitals
        schedule = self.schedule
        females = schedule.count(per_calf, "mature") / SEX_COUNT
        mothers = np.maximum(females - schedule.resting, 1e-200)
        compensation = 1 / (vitals.birth_rate * mothers) - 1
        crowding = 1 - compensation / vitals.resilience
        density = np.maximum(crowding, 1e-100) ** (1 / vitals.exponent) * (crowding > 0)
        if self._stock.density_component == "mature":
            density *= vitals.mature_share * schedule.count(per_calf, "1+") / females
        return np.asarray(density)

    def _searched_rates(self, depletion: Floats, loosely: bool) -> Floats:
        """By bisection, which the IWC's programs stop early."""
        allowed_miss = _LOOSE_MISS * depletion * loosely
        rates = np.zeros_like(depletion)
        low = np.zeros_like(rates)
        high = np.ones_like(rates)
        for _ in range(_HALVINGS):
            excess = self._depletion_left(self._per_calf(rates)) - depletion
            is_met = abs(excess) < allowed_miss
            if is_met.all():
                break
            low = np.where(excess > 0, rates, low)
            high = np.where(excess > 0, high, rates)
            rates = np.where(is_met, rates, (low + high) / 2)
        return rates
