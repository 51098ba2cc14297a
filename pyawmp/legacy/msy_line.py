"""The nine figures of a replicate's `MSYL Outputs` line.

They are each component's depletion at MSY (1+, exploitable, mature), and then the MSYR in per
cent and the MSYL that would be found if that component were the one harvested.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import Polynomial

from pyawmp.kernels import Numerics
from pyawmp.kernels.roots import brent, widen
from pyawmp.kernels.types import Component
from pyawmp.models.rmp.calibration import dynamics_of
from pyawmp.models.rmp.dynamics import AgeDynamics
from pyawmp.models.rmp.equilibrium import Equilibria
from pyawmp.models.rmp.life_history import COMPONENTS
from pyawmp.models.rmp.millennium import after_a_millennium
from pyawmp.models.rmp.spec import RmpStock

_TRIAL_LEFT_OVER = (0.005 * math.exp(0.2), 0.08)  # the resilience and exponent of a forgotten experiment
_ORDER = (Component.ONE_PLUS, Component.EXPLOITABLE, Component.MATURE)


@lru_cache(maxsize=2048)
@np.errstate(all="ignore")  # where no peak exists, the line shows NaN
def msy_figures(stock: RmpStock, msyr: float, resilience: float, exponent: float, numerics: Numerics) -> list[float]:
    dynamics = dynamics_of(stock, numerics)
    if not isinstance(dynamics, AgeDynamics):
        return [stock.msyl] * 3 + [100 * msyr, stock.msyl] * 3
    equilibria = dynamics.equilibria
    rate, _, levels = equilibria.at_msy(msyr)
    if numerics == "legacy" and equilibria.on_mortality:
        # The first three are never set, the rates are not in per cent, and the last two are leftovers.
        peaks = [_projected_peak(equilibria, rate, harvested, resilience, exponent) for harvested in _ORDER[:2]]
        leftovers = _projected_peak(equilibria, 1.3e-3, COMPONENTS[equilibria.stock.msyr_component], *_TRIAL_LEFT_OVER)
        return [0.0, 0.0, 0.0, *peaks[0], *peaks[1], *leftovers]
    if equilibria.on_mortality:
        levels = equilibria.sustained(rate, COMPONENTS[equilibria.stock.msyr_component], resilience, exponent)[1]
    find_peak = _loose_peak if numerics == "legacy" else _peak
    peaks = [find_peak(equilibria, rate, harvested, resilience, exponent) for harvested in _ORDER]
    return [*levels[list(_ORDER)], *(figure for best, level in peaks for figure in (100 * best, level))]


def _peak(
    equilibria: Equilibria, near: float, harvested: Component, resilience: float, exponent: float
) -> tuple[float, float]:
    def yield_slope(rate: float) -> float:
        less, more = (
            equilibria.sustained(rate * side, harvested, resilience, exponent)[0] for side in (0.9999, 1.0001)
        )
        return (more - less) / more if more > 0 else -1.0

    low, high = ((rate, yield_slope(rate)) for rate in (near / 100, 0.99))
    best = brent(yield_slope, low, high, 1e-10, 1e-10) if low[1] > 0 > high[1] else math.nan
    return best, float(equilibria.sustained(best, harvested, resilience, exponent)[1][harvested])


def _loose_peak(
    equilibria: Equilibria, near: float, harvested: Component, resilience: float, exponent: float
) -> tuple[float, float]:
    """MANTST's search for the same peak. The level is that of the last rate tried, not the best."""
    level, unfished = math.nan, np.array(equilibria.life.unfished)

    def yield_slope(rate: float) -> float:
        nonlocal level
        rate = max(rate, 0.0)
        balance = equilibria.around(rate, harvested, 1e-6)
        density = equilibria.density_at(balance.compensation, resilience, exponent) or 0.01
        shares, drift = balance.sizes / unfished, balance.size_slopes / (balance.sizes + 1e-5)
        level = density * shares[harvested] / shares[equilibria.density]
        bend = balance.compensation_slope / balance.compensation * (density**-exponent - 1) / exponent
        return float(1 + rate * (drift[harvested] - drift[equilibria.density] - bend))

    try:
        bracket = widen(yield_slope, near / 2, 1.5 * near)
        return brent(yield_slope, *bracket, 1e-7, float(np.float32(3e-5))) if bracket else math.nan, level
    except ArithmeticError:
        return math.nan, math.nan


def _projected_peak(
    equilibria: Equilibria, near: float, harvested: Component, resilience: float, exponent: float
) -> tuple[float, float]:
    """The peak of the catch after 1,000 years, from a polynomial through the best of a grid of rates."""
    log_rates = np.linspace(math.log(near / 3), math.log(min(3 * near, 0.9)), 64)
    catches, levels = after_a_millennium(
        equilibria.life, harvested, equilibria.density, np.exp(log_rates), np.array(resilience), np.array(exponent)
    )
    if not np.isfinite(catches).all():
        return math.nan, math.nan
    middle = int(np.clip(catches.argmax(), 3, len(catches) - 4))
    best = slice(middle - 3, middle + 4)
    fine = np.linspace(log_rates[middle - 1], log_rates[middle + 1], 20_001)
    catch, level = (Polynomial.fit(log_rates[best], each[best], 6)(fine) for each in (catches, levels[harvested]))
    return math.exp(fine[catch.argmax()]), float(level[catch.argmax()])
