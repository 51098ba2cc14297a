"""The nine figures of a replicate's `MSYL Outputs` line.

They are each component's depletion at MSY (1+, exploitable, mature), and then the MSYR
in per cent and the MSYL that would be found if that component were the one harvested.
"""

import math
from functools import lru_cache

import numpy as np

from pyawmp.kernels import Numerics
from pyawmp.kernels.roots import brent, widen
from pyawmp.kernels.types import Component, Floats
from pyawmp.models.rmp.age_dynamics import AgeDynamics
from pyawmp.models.rmp.dynamics import dynamics_of
from pyawmp.models.rmp.equilibrium import Equilibria
from pyawmp.models.rmp.life_history import COMPONENTS
from pyawmp.models.rmp.long_projection import LongProjection
from pyawmp.models.rmp.spec import RmpStock

# The resilience and exponent that an earlier search leaves behind.
_LEFT_OVER = (0.005 * math.exp(0.2), 0.08)
_ORDER = (Component.ONE_PLUS, Component.EXPLOITABLE, Component.MATURE)


def nominal_figures(msyr: float, msyl: float) -> list[float]:
    """The figures of a stock whose components are all alike."""
    return [msyl] * 3 + [100 * msyr, msyl] * 3


@lru_cache(maxsize=2048)
@np.errstate(all="ignore")  # where no peak exists, the line shows NaN
def msy_figures(
    stock: RmpStock, msyr: float, resilience: float, exponent: float, numerics: Numerics
) -> list[float]:
    dynamics = dynamics_of(stock, numerics)
    if not isinstance(dynamics, AgeDynamics):
        return nominal_figures(msyr, stock.msyl)
    equilibria = dynamics.equilibria
    if numerics == "legacy" and equilibria.on_mortality:
        return _projected_figures(equilibria, msyr, resilience, exponent)
    rate, _, levels = equilibria.at_msy(msyr)
    if equilibria.on_mortality:
        harvested = COMPONENTS[equilibria.stock.msyr_component]
        _, levels = equilibria.sustained(rate, harvested, resilience, exponent)

    find_peak = _loose_peak if numerics == "legacy" else _peak
    figures = list(levels[list(_ORDER)])
    for harvested in _ORDER:
        best, level = find_peak(equilibria, rate, harvested, resilience, exponent)
        figures += [100 * best, level]
    return figures


def _peak(
    equilibria: Equilibria,
    near: float,
    harvested: Component,
    resilience: float,
    exponent: float,
) -> tuple[float, float]:
    """The harvest rate that gives the most yield, and the depletion there."""

    def sustained(rate: float) -> tuple[float, Floats]:
        return equilibria.sustained(rate, harvested, resilience, exponent)

    def yield_slope(rate: float) -> float:
        less, _ = sustained(rate * 0.9999)
        more, _ = sustained(rate * 1.0001)
        return (more - less) / more if more > 0 else -1.0

    low = (near / 100, yield_slope(near / 100))
    high = (0.99, yield_slope(0.99))
    best = math.nan
    if low[1] > 0 > high[1]:
        best = brent(yield_slope, low, high, 1e-10, 1e-10)
    _, levels = sustained(best)
    return best, float(levels[harvested])


def _loose_peak(
    equilibria: Equilibria,
    near: float,
    harvested: Component,
    resilience: float,
    exponent: float,
) -> tuple[float, float]:
    """MANTST's search for the same peak.

    The level is that of the last rate tried, not the best. Where no peak is found, the
    rate is the last tried too.
    """
    level = math.nan
    last_rate = math.nan
    unfished = np.array(equilibria.life.unfished)

    def yield_slope(rate: float) -> float:
        nonlocal level, last_rate
        last_rate = rate
        rate = np.float64(max(rate, 0.0))  # which overflows without an exception
        balance = equilibria.around(rate, harvested, 1e-6)
        compensation = balance.compensation
        density = np.float64(
            equilibria.density_at(compensation, resilience, exponent) or 0.01
        )
        shares = balance.sizes / unfished
        drift = balance.size_slopes / (balance.sizes + 1e-5)
        level = density
        if harvested != equilibria.density:
            level *= shares[harvested] / shares[equilibria.density]
        growth = balance.compensation_slope / compensation
        bend = growth * (density**-exponent - 1) / exponent
        return float(1 + rate * (drift[harvested] - drift[equilibria.density] - bend))

    try:
        bracket = widen(yield_slope, near / 2, 1.5 * near)
        if bracket is None:
            return last_rate, level
        best = brent(yield_slope, *bracket, 1e-7, float(np.float32(3e-5)))
        return best, level
    except ArithmeticError:
        return math.nan, math.nan


def _projected_figures(
    equilibria: Equilibria, msyr: float, resilience: float, exponent: float
) -> list[float]:
    """Three are never set, rates are not in per cent, and two are leftovers."""
    figures = [0.0, 0.0, 0.0]
    for harvested in _ORDER[:2]:
        projection = LongProjection(equilibria.life, harvested, equilibria.density)
        figures += projection.peak(msyr, resilience, exponent)
    harvested = COMPONENTS[equilibria.stock.msyr_component]
    projection = LongProjection(equilibria.life, harvested, equilibria.density)
    return [*figures, *projection.peak(0.01, *_LEFT_OVER)]
