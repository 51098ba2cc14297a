"""Density dependence in an age-structured stock: resilience and exponent from MSYR and MSYL.

To balance a harvest rate F, births must rise or mortality fall by a share g(F), the
compensation. At density x the stock supplies g = g_max (1 - x^z). Yield is F times the
harvested numbers, and it peaks where

    1 + F [ dln(harvested per calf) - dln(density component per calf) - (g' / g) (x^-z - 1) / z ] = 0.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np

from pyawmp.errors import AccuracyWarning
from pyawmp.kernels.roots import brent, widen
from pyawmp.kernels.types import Component, Floats
from pyawmp.models.rmp.conventions import Conventions
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.life_history import COMPONENTS, LifeHistory, PerCalf
from pyawmp.models.rmp.long_projection import MortalityFit, fit_mortality
from pyawmp.models.rmp.spec import AgeStructuredStock

_MOST_MORTALITY_RESILIENCE = (
    1000.0  # mortality may fall to a thousandth, which is as good as to nothing
)
_LEVEL_ENOUGH = (
    0.05  # the elasticity of catch to harvest rate that still counts as a peak
)
MSYL_SLACK = 1e-3  # a smaller miss is not worth a warning


class Balance(NamedTuple):
    """An equilibrium at one harvest rate, and its derivatives by that rate."""

    sizes: Floats
    size_slopes: Floats
    compensation: float
    compensation_slope: float


class Equilibria:
    def __init__(
        self, stock: AgeStructuredStock, life: LifeHistory, conventions: Conventions
    ) -> None:
        self.stock, self.life, self.conventions = stock, life, conventions
        self.on_mortality = stock.density_acts_on == "mortality"
        self.density = COMPONENTS[stock.density_component]

    def at(
        self, rate: float, harvested: Component, recruits_breed: bool = False
    ) -> tuple[PerCalf, float]:
        """Numbers per calf, and the compensation that balances the harvest."""
        pressure = (
            self._balancing_pressure(rate, harvested) if self.on_mortality else 1.0
        )
        sizes = self.life.per_calf(rate, harvested, pressure)
        if (
            harvested == Component.ONE_PLUS
            and self.conventions.one_plus_counts_as_exploitable
        ):
            sizes = sizes._replace(exploitable=sizes.one_plus)
        if recruits_breed:
            sizes = sizes._replace(mature=sizes.exploitable)
        return (
            sizes,
            1 - pressure
            if self.on_mortality
            else self.life.unfished.mature / sizes.mature - 1,
        )

    def _balancing_pressure(self, rate: float, harvested: Component) -> float:
        def shortfall(pressure: float) -> float:
            return (
                self.life.unfished.mature
                / self.life.per_calf(rate, harvested, pressure).mature
                - 1
            )

        low, high = (1e-3, shortfall(1e-3)), (1.5, shortfall(1.5))
        return (
            brent(shortfall, low, high, 1e-15, 1e-15)
            if low[1] < 0 < high[1]
            else math.nan
        )

    def around(
        self,
        rate: float,
        harvested: Component,
        step: float,
        recruits_breed: bool = False,
    ) -> Balance:
        (less, less_g), (more, more_g) = (
            self.at(rate + side * step / 2, harvested, recruits_breed)
            for side in (-1, 1)
        )
        return Balance(
            np.add(more, less) / 2,
            np.subtract(more, less) / step,
            (more_g + less_g) / 2,
            (more_g - less_g) / step,
        )

    def at_msy(self, msyr: float) -> tuple[float, Balance, Floats]:
        """The harvest rate, the balance, and each component's depletion."""
        rate = (
            self._rate_on_recruits(msyr) if self.stock.form == "lagged-mature" else msyr
        )
        harvested = COMPONENTS[self.stock.msyr_component]
        balance = self.around(
            rate,
            harvested,
            self.conventions.harvest_step,
            self.stock.form == "lagged-recruits",
        )
        shares = balance.sizes / self.life.unfished
        return (
            rate,
            balance,
            self.stock.msyl * shares / shares[COMPONENTS[self.stock.msyl_component]],
        )

    def _rate_on_recruits(self, msyr: float) -> float:
        """In this form, MSYR is the catch of recruits over the 1+ stock."""

        def shortfall(escape: float) -> float:
            sizes = self.at(1 - escape, Component.EXPLOITABLE)[0]
            return (
                -1.0
                if math.isnan(sizes.one_plus)
                else msyr - (1 - escape) * sizes.exploitable / sizes.one_plus
            )

        escape = self.conventions.settle(shortfall, 0.8, 1 - msyr, 1e-5)
        if escape is None:
            raise SetupError(
                f"no harvest rate up to 20% of the recruits gives an MSYR of {msyr:g}",
                "harvest-rate",
            )
        return 1 - escape

    def productivity(self, msyr: float) -> tuple[float, float]:
        """Resilience and exponent."""
        impossible = SetupError(
            f"no resilience and exponent give this life history an MSYR of {msyr:g} at an MSYL of {self.stock.msyl:g}"
        )
        if self.on_mortality and self.conventions.projects_to_equilibrium:
            fit = self.projected_fit(msyr) if msyr > 0 else None
            if fit is None or not abs(fit.elasticity) < _LEVEL_ENOUGH:
                raise impossible
            if abs(fit.level - self.stock.msyl) > MSYL_SLACK:
                self._warn_of_msyl(msyr, fit.level)
            return fit.resilience, fit.exponent
        try:
            rate, balance, levels = self.at_msy(msyr)
            level = float(levels[self.density])
            if not (msyr > 0 and 0 < level < 1 and balance.compensation > 0):
                raise impossible
            drift = balance.size_slopes / balance.sizes
            shift = float(
                drift[COMPONENTS[self.stock.msyr_component]] - drift[self.density]
            )

            def yield_slope(exponent: float) -> float:
                bend = (
                    (level**-exponent - 1) / exponent if exponent else -math.log(level)
                )
                return 1 + rate * (
                    shift - balance.compensation_slope / balance.compensation * bend
                )

            if (bracket := widen(yield_slope, -5.0, 5.0)) is None:
                raise impossible
            if self.on_mortality:
                exponent = brent(yield_slope, *bracket, 1e-14, 1e-15)
            else:
                exponent = self.conventions.refine_exponent(yield_slope, *bracket)
            greatest = balance.compensation / (1 - level**exponent)
        except ArithmeticError:
            raise impossible from None
        if not self.on_mortality:
            return greatest, exponent
        most = _MOST_MORTALITY_RESILIENCE / (1 + _MOST_MORTALITY_RESILIENCE)
        if 0 < greatest <= most:
            return greatest / (1 - greatest), exponent

        # Mortality cannot fall far enough. As in MANTST, MSYR is kept and MSYL comes as near as it can.
        power = 1 - balance.compensation / most
        if not (power > 0 and 1 + rate * shift > 0):
            raise impossible
        exponent = (
            rate
            * balance.compensation_slope
            / balance.compensation
            * (1 / power - 1)
            / (1 + rate * shift)
        )
        self._warn_of_msyl(msyr, self.stock.msyl * power ** (1 / exponent) / level)
        return _MOST_MORTALITY_RESILIENCE, exponent

    def projected_fit(self, msyr: float) -> MortalityFit:
        """Where MANTST's search ends, when density acts on mortality."""
        harvested = COMPONENTS[self.stock.msyr_component]
        measured = COMPONENTS[self.stock.msyl_component]
        return fit_mortality(
            self.life, (harvested, measured, self.density), msyr, self.stock.msyl
        )

    def _warn_of_msyl(self, msyr: float, nearest: float) -> None:
        warnings.warn(
            f"with density acting on mortality and an MSYR of {msyr:.3g}, an MSYL of {self.stock.msyl:g} "
            f"cannot be met; the nearest is {nearest:.3f}",
            AccuracyWarning,
            stacklevel=1,
        )

    def density_at(
        self, compensation: float, resilience: float, exponent: float
    ) -> float:
        """The density that supplies this compensation; 0 if none can."""
        greatest = resilience / (1 + resilience) if self.on_mortality else resilience
        power = 1 - compensation / greatest
        return float(power ** (1 / exponent)) if power > 0 else 0.0

    def sustained(
        self, rate: float, harvested: Component, resilience: float, exponent: float
    ) -> tuple[float, Floats]:
        """Yield over pristine mature numbers, and each component's depletion, at one harvest rate."""
        sizes, compensation = self.at(rate, harvested)
        if not (density := self.density_at(compensation, resilience, exponent)):
            return 0.0, np.zeros(3)
        unfished = self.life.unfished
        calves = density * unfished[self.density] / sizes[self.density]
        return rate * calves * sizes[harvested] / unfished.mature, calves * np.divide(
            sizes, unfished
        )
