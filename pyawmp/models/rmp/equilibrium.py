"""Density dependence in an age-structured stock: A and z from MSYR and MSYL.

To balance a harvest rate F, births must rise or mortality fall by a share g(F), the
compensation. At density x the stock supplies

    g = g_max (1 - x^z),                                                         (1)

where g_max is the resilience A for births, and A / (1 + A) for mortality. Yield is F
times the harvested animals. With h and d the harvested animals and those whose density
acts, each per calf, and primes for derivatives by F, yield peaks where

    1 + F [h' / h - d' / d - (g' / g) (x^-z - 1) / z] = 0.                       (2)

At F = MSYR, MSYL fixes x. Then (2) gives z, and (1) gives A.
"""

import math
from typing import NamedTuple

import numpy as np

from pyawmp.errors import AccuracyWarning
from pyawmp.kernels.roots import brent, widen
from pyawmp.kernels.types import Component, Floats
from pyawmp.models.rmp.conventions import Conventions
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.life_history import (
    COMPONENTS,
    LifeHistory,
    PerCalf,
    Productivity,
)
from pyawmp.models.rmp.mortality_fit import MortalityFit, fit_mortality
from pyawmp.models.rmp.searches import solve_between
from pyawmp.models.rmp.spec import AgeStructuredStock
from pyawmp.running import notify

MSYL_SLACK = 1e-3  # a smaller miss is not worth a warning

# Mortality may fall to a thousandth, which is as good as to nothing.
_MOST_MORTALITY_RESILIENCE = 1000.0
_MOST_MORTALITY_FALL = _MOST_MORTALITY_RESILIENCE / (1 + _MOST_MORTALITY_RESILIENCE)
# The multipliers of natural mortality between which a balance is sought.
_LEAST_PRESSURE = 1e-3
_GREATEST_PRESSURE = 1.5
_FIRST_EXPONENTS = (-5.0, 5.0)  # a bracket, which is widened as needed
_LEAST_ESCAPE = 0.8  # the share of recruits that a harvest at MSYR must leave
_ESCAPE_TOLERANCE = 1e-5  # MANTST's, in MSYR
_PEAK_ELASTICITY = 0.05  # of catch to harvest rate; up to this counts as a peak


class Equilibrium(NamedTuple):
    """A stock under one harvest rate, and the compensation g that keeps it level."""

    sizes: PerCalf
    compensation: float


class Balance(NamedTuple):
    """An equilibrium and its derivatives by harvest rate. Arrays are by component."""

    sizes: Floats  # animals per calf
    size_slopes: Floats
    compensation: float
    compensation_slope: float


class MsyPoint(NamedTuple):
    """The equilibrium that the stated MSYR and MSYL describe."""

    rate: float
    balance: Balance
    depletions: Floats  # by component


class SustainedYield(NamedTuple):
    catch: float  # a year, as a share of pristine mature animals
    depletions: Floats  # by component


class Equilibria:
    """One stock's equilibria under constant harvest rates."""

    def __init__(
        self, stock: AgeStructuredStock, life: LifeHistory, conventions: Conventions
    ) -> None:
        self.stock = stock
        self.life = life
        self.conventions = conventions
        self.on_mortality = stock.density_acts_on == "mortality"
        self.density = COMPONENTS[stock.density_component]
        self._msyr_component = COMPONENTS[stock.msyr_component]
        self._msyl_component = COMPONENTS[stock.msyl_component]
        # Those that MSY is taken from, and those that it is divided by for MSYR.
        self._harvested = self._msyr_component
        self._yield_base = self._msyr_component
        if stock.form == "lagged-mature" and conventions.mixes_msyr_components:
            self._yield_base = Component.ONE_PLUS
        elif stock.form == "lagged-mature":
            self._harvested = Component.EXPLOITABLE

    def at(
        self, rate: float, harvested: Component, recruits_breed: bool = False
    ) -> Equilibrium:
        pressure = 1.0
        if self.on_mortality:
            pressure = self._balancing_pressure(rate, harvested, recruits_breed)
        sizes = self.life.per_calf(rate, harvested, pressure)

        takes_one_plus = harvested == Component.ONE_PLUS
        if takes_one_plus and self.conventions.one_plus_counts_as_exploitable:
            sizes = sizes._replace(exploitable=sizes.one_plus)
        if recruits_breed:
            sizes = sizes._replace(mature=sizes.exploitable)

        if self.on_mortality:
            return Equilibrium(sizes, compensation=1 - pressure)
        return Equilibrium(sizes, compensation=self._births_lacking(sizes))

    def _births_lacking(self, sizes: PerCalf) -> float:
        """The share by which the birth rate must rise for a calf to replace itself."""
        return self.life.unfished.mature / sizes.mature - 1

    def _balancing_pressure(
        self, rate: float, harvested: Component, recruits_breed: bool
    ) -> float:
        """The multiplier of natural mortality that makes up for the harvest, or NaN."""

        def shortfall(pressure: float) -> float:
            sizes = self.life.per_calf(rate, harvested, pressure)
            if recruits_breed:
                sizes = sizes._replace(mature=sizes.exploitable)
            return self._births_lacking(sizes)

        at_least = shortfall(_LEAST_PRESSURE)
        at_greatest = shortfall(_GREATEST_PRESSURE)
        if not at_least < 0 < at_greatest:
            return math.nan
        low = (_LEAST_PRESSURE, at_least)
        high = (_GREATEST_PRESSURE, at_greatest)
        return brent(shortfall, low, high, absolute=1e-15, relative=1e-15)

    def around(
        self,
        rate: float,
        harvested: Component,
        step: float,
        recruits_breed: bool = False,
    ) -> Balance:
        """By central differences, from two rates that are `step` apart."""
        below = self.at(rate - step / 2, harvested, recruits_breed)
        above = self.at(rate + step / 2, harvested, recruits_breed)
        return Balance(
            sizes=np.add(above.sizes, below.sizes) / 2,
            size_slopes=np.subtract(above.sizes, below.sizes) / step,
            compensation=(above.compensation + below.compensation) / 2,
            compensation_slope=(above.compensation - below.compensation) / step,
        )

    def at_msy(self, msyr: float) -> MsyPoint:
        rate = msyr
        if self.stock.form == "lagged-mature":
            rate = self._rate_on_recruits(msyr)
        balance = self.around(
            rate,
            self._harvested,
            step=self.conventions.harvest_step,
            recruits_breed=self.stock.form == "lagged-recruits",
        )
        thinning = balance.sizes / self.life.unfished
        depletions = self.stock.msyl * thinning / thinning[self._msyl_component]
        return MsyPoint(rate, balance, depletions)

    def _rate_on_recruits(self, msyr: float) -> float:
        """In this form, only recruits are harvested, whatever MSYR is stated on."""

        def shortfall(escape: float) -> float:
            rate = 1 - escape
            sizes = self.at(rate, Component.EXPLOITABLE).sizes
            if math.isnan(sizes.one_plus):
                return -1.0  # no mortality balances so high a rate
            return msyr - rate * sizes.exploitable / sizes[self._yield_base]

        # The recruits are among the 1+ animals, but may outnumber the mature.
        greatest = 1 - msyr if self._yield_base == Component.ONE_PLUS else 1.0
        escape = self.conventions.settle(
            shortfall, _LEAST_ESCAPE, greatest, _ESCAPE_TOLERANCE
        )
        if escape is None:
            raise SetupError(
                f"no harvest rate up to {1 - _LEAST_ESCAPE:.0%} of the recruits gives "
                f"an MSYR of {msyr:g}",
                "harvest-rate",
            )
        return 1 - escape

    def productivity(self, msyr: float) -> Productivity:
        """The resilience and exponent that make yield peak at MSYR and MSYL."""
        if self.on_mortality and self.conventions.projects_to_equilibrium:
            return self._projected_productivity(msyr)
        try:
            msy = self.at_msy(msyr)
            density = float(msy.depletions[self.density])
            if not (msyr > 0 and 0 < density < 1 and msy.balance.compensation > 0):
                raise self._impossible(msyr)
            exponent = self._exponent(msy)
            if exponent is None:
                raise self._impossible(msyr)
            most_compensation = msy.balance.compensation / (1 - density**exponent)
        except ArithmeticError:
            raise self._impossible(msyr) from None

        if not self.on_mortality:
            return Productivity(most_compensation, exponent)
        if 0 < most_compensation <= _MOST_MORTALITY_FALL:
            return Productivity(most_compensation / (1 - most_compensation), exponent)
        return self._nearest_productivity(msyr, msy)

    def _composition_slope(self, balance: Balance) -> float:
        """h' / h - d' / d in eq. 2: how the harvest changes the stock's make-up."""
        log_slopes = balance.size_slopes / balance.sizes
        return float(log_slopes[self._harvested] - log_slopes[self.density])

    def _exponent(self, msy: MsyPoint) -> float | None:
        """The root of eq. 2, if it has one."""
        density = float(msy.depletions[self.density])
        composition_slope = self._composition_slope(msy.balance)
        log_slope = msy.balance.compensation_slope / msy.balance.compensation

        def yield_slope(exponent: float) -> float:
            thinning = -math.log(density)  # the limit as the exponent nears 0
            if exponent != 0:
                thinning = (density**-exponent - 1) / exponent
            return 1 + msy.rate * (composition_slope - log_slope * thinning)

        bracket = widen(yield_slope, *_FIRST_EXPONENTS)
        if bracket is None:
            return None
        if self.on_mortality:
            return solve_between(yield_slope, *bracket)
        return self.conventions.refine_exponent(yield_slope, *bracket)

    def _nearest_productivity(self, msyr: float, msy: MsyPoint) -> Productivity:
        """For when mortality cannot fall far enough to meet both MSYR and MSYL.

        As in MANTST, MSYR is kept and MSYL comes as near as it can. With g_max at its
        limit, eq. 1 gives x^z, and then eq. 2 gives z.
        """
        balance = msy.balance
        crowding = 1 - balance.compensation / _MOST_MORTALITY_FALL  # x^z
        catch_elasticity = 1 + msy.rate * self._composition_slope(balance)
        if not (crowding > 0 and catch_elasticity > 0):
            raise self._impossible(msyr)
        elasticity = msy.rate * balance.compensation_slope / balance.compensation
        exponent = elasticity * (1 / crowding - 1) / catch_elasticity

        density = crowding ** (1 / exponent)
        stated_density = float(msy.depletions[self.density])
        self._warn_of_msyl(msyr, self.stock.msyl * density / stated_density)
        return Productivity(_MOST_MORTALITY_RESILIENCE, exponent)

    def _projected_productivity(self, msyr: float) -> Productivity:
        if not msyr > 0:
            raise self._impossible(msyr)
        fit = self.projected_fit(msyr)
        if not abs(fit.elasticity) < _PEAK_ELASTICITY:
            raise self._impossible(msyr)
        if abs(fit.level - self.stock.msyl) > MSYL_SLACK:
            self._warn_of_msyl(msyr, fit.level)
        return Productivity(fit.resilience, fit.exponent)

    def projected_fit(self, msyr: float) -> MortalityFit:
        """Where MANTST's search ends, when density acts on mortality."""
        return fit_mortality(
            self.life,
            msyr=msyr,
            msyl=self.stock.msyl,
            msyr_component=self._msyr_component,
            msyl_component=self._msyl_component,
            density_component=self.density,
        )

    def _impossible(self, msyr: float) -> SetupError:
        return SetupError(
            f"no resilience and exponent give this life history an MSYR of {msyr:g} "
            f"at an MSYL of {self.stock.msyl:g}"
        )

    def _warn_of_msyl(self, msyr: float, nearest: float) -> None:
        notify(
            f"with density acting on mortality and an MSYR of {msyr:.3g}, an MSYL of "
            f"{self.stock.msyl:g} cannot be met; the nearest is {nearest:.3f}",
            AccuracyWarning,
        )

    def density_at(
        self, compensation: float, resilience: float, exponent: float
    ) -> float:
        """The density that supplies this compensation (eq. 1), or 0 if none can."""
        most_compensation = resilience
        if self.on_mortality:
            most_compensation = resilience / (1 + resilience)
        crowding = 1 - compensation / most_compensation  # x^z
        return float(crowding ** (1 / exponent)) if crowding > 0 else 0.0

    def sustained(
        self, rate: float, harvested: Component, resilience: float, exponent: float
    ) -> SustainedYield:
        """Where a constant harvest rate brings the stock."""
        sizes, compensation = self.at(rate, harvested)
        density = self.density_at(compensation, resilience, exponent)
        if density == 0:
            return SustainedYield(0.0, np.zeros(len(Component)))
        unfished = self.life.unfished
        # As a share of those born at K.
        calves = density * unfished[self.density] / sizes[self.density]
        return SustainedYield(
            catch=rate * calves * sizes[harvested] / unfished.mature,
            depletions=calves * np.divide(sizes, unfished),
        )
