"""An age-structured stock's rates by age, and its equilibria per calf."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Component, Floats
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.spec import (
    OLD_RATE_AGE,
    YOUNG_RATE_AGE,
    AgeStructuredStock,
    ComponentName,
    LinearMortality,
    Ogive,
    StepSurvival,
)

COMPONENTS: dict[ComponentName, Component] = {
    "exploitable": Component.EXPLOITABLE,
    "1+": Component.ONE_PLUS,
    "mature": Component.MATURE,
}

_OGIVE_REACH = 10  # in spreads; beyond it a share is exactly 0 or 1
_FEWEST_MATURE_PER_CALF = 1e-12


class Productivity(NamedTuple):
    """A and z. At density x, births are 1 + A (1 - x^z) times those at K.

    Where density acts on mortality, that is multiplied by (1 + A x^z) / (1 + A).
    """

    resilience: float
    exponent: float


class PristineSizes(NamedTuple):
    """Animals before any catch."""

    mature: float
    one_plus: float
    density: float  # in the component whose density acts


class PerCalf(NamedTuple):
    """Animals at equilibrium for one calf a year, in the order of `Component`."""

    exploitable: float
    one_plus: float
    mature: float


class LifeHistory:
    """Arrays are by age, from calves to the plus group.

    Attributes
    ----------
    maturity, recruited : array
        The shares that are mature, and that are open to the hunt.
    recruiting : array
        The share of the unrecruited that recruit on reaching each age.
    mortality : array
        The instantaneous rate of natural deaths, per year.
    unfished : PerCalf
    """

    def __init__(self, stock: AgeStructuredStock) -> None:
        ages = np.arange(stock.plus_group_age + 1)
        may_be_mature = ages > stock.last_immature_age
        self.maturity = np.where(may_be_mature, _ogive(stock.maturity, ages), 0.0)
        self.recruited = _ogive(stock.recruitment, ages)
        self.recruiting = _recruiting(self.recruited)

        self.mortality = _mortality(stock.mortality, ages)
        if self.mortality[-1] <= 0:
            raise SetupError(
                f"mortality falls to {self.mortality[-1]:.3g} by the plus group; it "
                "must stay positive",
                "mortality",
            )
        self.unfished = self.per_calf(0.0, Component.EXPLOITABLE)
        if not self.unfished.mature > _FEWEST_MATURE_PER_CALF:
            raise SetupError(
                "mortality is so high that almost no calf lives to maturity",
                "mortality",
            )

    # Equal life histories share the result of a slow search, which is cached.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, LifeHistory) and self._rates == other._rates

    def __hash__(self) -> int:
        return hash(self._rates)

    @property
    def _rates(self) -> bytes:
        return np.concatenate([self.mortality, self.recruited, self.maturity]).tobytes()

    def unfished_ages(self) -> Floats:
        """Animals at each age, for one calf a year."""
        mortality_so_far = np.append(0.0, np.cumsum(self.mortality[:-1]))
        numbers = np.exp(-mortality_so_far)
        numbers[-1] /= -np.expm1(-self.mortality[-1])  # the plus group's 1 - S
        return numbers

    def per_calf(
        self, rate: float, harvested: Component, pressure: float = 1.0
    ) -> PerCalf:
        """The equilibrium when the share `rate` of one component is taken each year.

        Natural mortality is multiplied by `pressure`.
        """
        survival = np.exp(-pressure * self.mortality)
        hunted_survival = survival * (1 - rate * self._exposure(harvested))

        # Searches call this often, and plain floats are quicker in a loop.
        recruit_survival = hunted_survival.tolist()
        unrecruited_survival = recruit_survival
        if harvested == Component.EXPLOITABLE:
            unrecruited_survival = survival.tolist()
        recruiting = self.recruiting.tolist()
        maturity = self.maturity.tolist()
        plus_group_age = len(maturity) - 1

        # Follow one calf through its ages, and sum what is left of it.
        recruited = 0.0
        unrecruited = 1.0
        exploitable = 0.0
        one_plus = 0.0
        mature = 0.0
        for age in range(1, plus_group_age + 1):
            recruited *= recruit_survival[age - 1]
            unrecruited *= unrecruited_survival[age - 1]
            recruited += unrecruited * recruiting[age]
            unrecruited *= 1 - recruiting[age]
            if age == plus_group_age:
                recruited /= 1 - recruit_survival[age]
            alive = recruited + unrecruited
            exploitable += recruited
            one_plus += alive
            mature += alive * maturity[age]
        return PerCalf(exploitable, one_plus, mature)

    def _exposure(self, harvested: Component) -> Floats:
        """The share of the recruited at each age to which a harvest rate applies."""
        if harvested == Component.MATURE:
            return self.maturity
        exposure = np.ones_like(self.maturity)
        if harvested == Component.ONE_PLUS:
            exposure[0] = 0
        return exposure


def _ogive(curve: Ogive, ages: np.ndarray) -> Floats:
    """The share at each age. Calves are never in, and the last two ages always are."""
    if curve.spread > 0:
        scores = (ages - curve.age) / max(curve.spread, 1e-100)
        logistic = 1 / (1 + np.exp(-np.clip(scores, -_OGIVE_REACH, _OGIVE_REACH)))
        shares = np.where(np.abs(scores) > _OGIVE_REACH, scores > 0, logistic)
    else:
        shares = (ages >= curve.age).astype(float)
    shares[0] = 0
    shares[-2:] = 1
    return np.asarray(shares)


def _recruiting(recruited: Floats) -> Floats:
    unrecruited = 1 - recruited
    unrecruited_a_year_younger = 1 - np.append(0.0, recruited[:-1])
    staying_out = np.divide(
        unrecruited,
        unrecruited_a_year_younger,
        out=np.zeros(len(recruited)),
        where=unrecruited_a_year_younger > 0,
    )
    return 1 - staying_out


def _mortality(rates: LinearMortality | StepSurvival, ages: np.ndarray) -> Floats:
    if isinstance(rates, StepSurvival):
        survival = np.where(ages <= rates.last_young_age, rates.young, rates.old)
        return -np.log(survival)
    years_past_young = np.maximum(ages - YOUNG_RATE_AGE, 0)
    rise = rates.old - rates.young
    return rates.young + rise * years_past_young / (OLD_RATE_AGE - YOUNG_RATE_AGE)
