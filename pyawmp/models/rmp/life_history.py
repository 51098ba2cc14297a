"""An age-structured stock's rates by age, and its equilibria per calf."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Component, Floats
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.spec import (
    AgeStructuredStock,
    ComponentName,
    LinearMortality,
    Ogive,
)

COMPONENTS: dict[ComponentName, Component] = {
    "exploitable": Component.EXPLOITABLE,
    "1+": Component.ONE_PLUS,
    "mature": Component.MATURE,
}


class PerCalf(NamedTuple):
    """Equilibrium numbers for each calf born, in the order of `Component`."""

    exploitable: float
    one_plus: float
    mature: float


class LifeHistory:
    def __init__(self, stock: AgeStructuredStock) -> None:
        ages = np.arange(stock.plus_group_age + 1)
        self.maturity = np.where(
            ages > stock.last_immature_age, _ogive(stock.maturity, ages), 0.0
        )
        self.recruited = _ogive(stock.recruitment, ages)
        # The share of the unrecruited that recruit on reaching each age.
        waiting = 1 - np.append(0.0, self.recruited[:-1])
        self.recruiting = 1 - np.divide(
            1 - self.recruited, waiting, out=np.zeros(len(ages)), where=waiting > 0
        )

        rates = stock.mortality
        if isinstance(rates, LinearMortality):
            self.mortality = (
                rates.young + (rates.old - rates.young) * np.maximum(ages - 4, 0) / 16
            )
        else:
            self.mortality = -np.log(
                np.where(ages <= rates.last_young_age, rates.young, rates.old)
            )
        if self.mortality[-1] <= 0:
            raise SetupError(
                f"mortality falls to {self.mortality[-1]:.3g} by the plus group; it must stay positive",
                "mortality",
            )
        self.unfished = self.per_calf(0.0, Component.EXPLOITABLE)
        if not self.unfished.mature > 1e-12:
            raise SetupError(
                "mortality is so high that almost no calf lives to maturity",
                "mortality",
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LifeHistory) and self._rates == other._rates

    def __hash__(self) -> int:
        return hash(self._rates)

    @property
    def _rates(self) -> bytes:
        return np.concatenate([self.mortality, self.recruited, self.maturity]).tobytes()

    def unfished_ages(self) -> Floats:
        numbers = np.exp(-np.append(0.0, np.cumsum(self.mortality[:-1])))
        numbers[-1] /= -np.expm1(-self.mortality[-1])
        return numbers

    def per_calf(
        self, rate: float, harvested: Component, pressure: float = 1.0
    ) -> PerCalf:
        """With the share `rate` of one component taken each year, and mortality times `pressure`."""
        exposure = (
            np.ones_like(self.maturity),
            np.sign(np.arange(len(self.maturity))),
            self.maturity,
        )[harvested]
        survival = np.exp(-pressure * self.mortality)
        fished = (survival * (1 - rate * exposure)).tolist()
        young = survival.tolist() if harvested == Component.EXPLOITABLE else fished
        recruiting, maturity = self.recruiting.tolist(), self.maturity.tolist()

        recruits, others = 0.0, 1.0
        exploitable = one_plus = mature = 0.0
        for age in range(1, len(fished)):
            others *= young[age - 1]
            recruits = recruits * fished[age - 1] + others * recruiting[age]
            others *= 1 - recruiting[age]
            if age == len(fished) - 1:
                recruits /= 1 - fished[age]
            exploitable += recruits
            one_plus += recruits + others
            mature += (recruits + others) * maturity[age]
        return PerCalf(exploitable, one_plus, mature)


def _ogive(curve: Ogive, ages: np.ndarray) -> Floats:
    """The logistic is cut off ten spreads out. Calves are never in, and the last two ages always are."""
    if curve.spread > 0:
        scores = (ages - curve.age) / max(curve.spread, 1e-100)
        shares = np.where(
            np.abs(scores) > 10, scores > 0, 1 / (1 + np.exp(-np.clip(scores, -10, 10)))
        )
    else:
        shares = (ages >= curve.age).astype(float)
    shares[0], shares[-2:] = 0, 1
    return np.asarray(shares)
