"""The nine figures of a replicate's `MSYL Outputs` line.

They are each component's depletion at MSY (1+, exploitable, mature), and then the MSYR in per
cent and the MSYL that would be found if that component were the one harvested.
"""

import math
from functools import lru_cache

import numpy as np

from pyawmp.kernels import Numerics
from pyawmp.kernels.roots import brent, widen
from pyawmp.kernels.types import Component
from pyawmp.models.rmp.age_dynamics import AgeDynamics
from pyawmp.models.rmp.dynamics import dynamics_of
from pyawmp.models.rmp.equilibrium import Equilibria
from pyawmp.models.rmp.life_history import COMPONENTS
from pyawmp.models.rmp.long_projection import LongProjection
from pyawmp.models.rmp.spec import RmpStock

_TRIAL_LEFT_OVER = (
    0.005 * math.exp(0.2),
    0.08,
)  # the resilience and exponent of a forgotten experiment
_ORDER = (Component.ONE_PLUS, Component.EXPLOITABLE, Component.MATURE)


@lru_cache(maxsize=2048)
@np.errstate(all="ignore")  # where no peak exists, the line shows NaN
def msy_figures(
    stock: RmpStock, msyr: float, resilience: float, exponent: float, numerics: Numerics
) -> list[float]:
    dynamics = dynamics_of(stock, numerics)
    if not isinstance(dynamics, AgeDynamics):
        return [stock.msyl] * 3 + [100 * msyr, stock.msyl] * 3
    equilibria = dynamics.equilibria
    if numerics == "legacy" and equilibria.on_mortality:
        return _projected_figures(equilibria, msyr, resilience, exponent)
    rate, _, levels = equilibria.at_msy(msyr)
    if equilibria.on_mortality:
        levels = equilibria.sustained(
            rate, COMPONENTS[equilibria.stock.msyr_component], resilience, exponent
        )[1]
    find_peak = _loose_peak if numerics == "legacy" else _peak
    peaks = [
        find_peak(equilibria, rate, harvested, resilience, exponent)
        for harvested in _ORDER
    ]
    return [
        *levels[list(_ORDER)],
        *(figure for best, level in peaks for figure in (100 * best, level)),
    ]


def _peak(
    equilibria: Equilibria,
    near: float,
    harvested: Component,
    resilience: float,
    exponent: float,
) -> tuple[float, float]:
    def yield_slope(rate: float) -> float:
        less, more = (
            equilibria.sustained(rate * side, harvested, resilience, exponent)[0]
            for side in (0.9999, 1.0001)
        )
        return (more - less) / more if more > 0 else -1.0

    low, high = ((rate, yield_slope(rate)) for rate in (near / 100, 0.99))
    best = (
        brent(yield_slope, low, high, 1e-10, 1e-10)
        if low[1] > 0 > high[1]
        else math.nan
    )
    return best, float(
        equilibria.sustained(best, harvested, resilience, exponent)[1][harvested]
    )


def _loose_peak(
    equilibria: Equilibria,
    near: float,
    harvested: Component,
    resilience: float,
    exponent: float,
) -> tuple[float, float]:
    """MANTST's search for the same peak. The level is that of the last rate tried, not the best.

    Where no peak is found, the rate is the last tried too.
    """
    level = last_rate = math.nan
    unfished = np.array(equilibria.life.unfished)

    def yield_slope(rate: float) -> float:
        nonlocal level, last_rate
        last_rate = rate
        rate = np.float64(max(rate, 0.0))  # which overflows without an exception
        balance = equilibria.around(rate, harvested, 1e-6)
        density = np.float64(
            equilibria.density_at(balance.compensation, resilience, exponent) or 0.01
        )
        shares, drift = (
            balance.sizes / unfished,
            balance.size_slopes / (balance.sizes + 1e-5),
        )
        level = density
        if harvested != equilibria.density:
            level *= shares[harvested] / shares[equilibria.density]
        bend = (
            balance.compensation_slope
            / balance.compensation
            * (density**-exponent - 1)
            / exponent
        )
        return float(1 + rate * (drift[harvested] - drift[equilibria.density] - bend))

    try:
        bracket = widen(yield_slope, near / 2, 1.5 * near)
        return brent(
            yield_slope, *bracket, 1e-7, float(np.float32(3e-5))
        ) if bracket else last_rate, level
    except ArithmeticError:
        return math.nan, math.nan


def _projected_figures(
    equilibria: Equilibria, msyr: float, resilience: float, exponent: float
) -> list[float]:
    """The first three are never set, rates are not in per cent, and two are leftovers."""
    figures = [0.0, 0.0, 0.0]
    for harvested in _ORDER[:2]:
        projection = LongProjection(equilibria.life, harvested, equilibria.density)
        figures += projection.peak(msyr, resilience, exponent)
    harvested = COMPONENTS[equilibria.stock.msyr_component]
    projection = LongProjection(equilibria.life, harvested, equilibria.density)
    return [*figures, *projection.peak(0.01, *_TRIAL_LEFT_OVER)]
