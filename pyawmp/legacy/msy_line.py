"""The nine figures of a replicate's `MSYL Outputs` line.

They are each component's depletion at MSY (1+, exploitable, mature), and then the MSYR in per
cent and the MSYL that would be found if that component were the one harvested.
"""

import math
from functools import lru_cache

import numpy as np

from pyawmp.kernels import Numerics
from pyawmp.kernels.roots import brent, widen
from pyawmp.kernels.types import Component, Floats
from pyawmp.models.rmp.calibration import dynamics_of
from pyawmp.models.rmp.dynamics import AgeDynamics
from pyawmp.models.rmp.equilibrium import Equilibria
from pyawmp.models.rmp.life_history import COMPONENTS
from pyawmp.models.rmp.spec import RmpStock

_ORDER = (Component.ONE_PLUS, Component.EXPLOITABLE, Component.MATURE)


@lru_cache(maxsize=2048)
def msy_figures(stock: RmpStock, msyr: float, resilience: float, exponent: float, numerics: Numerics) -> list[float]:
    dynamics = dynamics_of(stock, numerics)
    if not isinstance(dynamics, AgeDynamics):
        return [stock.msyl] * 3 + [100 * msyr, stock.msyl] * 3
    equilibria = dynamics.equilibria
    rate, _, levels = equilibria.at_msy(msyr)
    if numerics == "legacy" and equilibria.on_mortality:
        # The first three are never set, the rates are not in per cent, and the last two are leftovers.
        peaks = [_peak(equilibria, rate, harvested, resilience, exponent) for harvested in _ORDER[:2]]
        return [0.0, 0.0, 0.0, *peaks[0], *peaks[1], *_leftovers(equilibria)]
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


def _leftovers(equilibria: Equilibria) -> tuple[float, float]:
    """The best harvest rate after 1,000 years, for a trial resilience that MANTST leaves behind."""
    log_rates = np.linspace(math.log(1e-4), math.log(1e-2), 48)
    catches, levels = _after_a_millennium(equilibria, np.exp(log_rates), 0.005 * math.exp(0.2), 0.08)
    middle = int(np.clip(catches.argmax(), 3, len(catches) - 4))
    near = slice(middle - 3, middle + 4)
    fine = np.linspace(log_rates[middle - 1], log_rates[middle + 1], 20_001)
    curves = [np.polynomial.Polynomial.fit(log_rates[near], values[near], 6)(fine) for values in (catches, levels)]
    return math.exp(fine[curves[0].argmax()]), float(curves[1][curves[0].argmax()])


def _after_a_millennium(
    equilibria: Equilibria, rates: Floats, resilience: float, exponent: float
) -> tuple[Floats, Floats]:
    """Catch and depletion of the component on which MSYR is stated, at each harvest rate."""
    life, harvested = equilibria.life, COMPONENTS[equilibria.stock.msyr_component]
    # The recruited, and then the unrecruited.
    numbers = np.stack([life.recruited, 1 - life.recruited])[:, None] * np.tile(life.unfished_ages(), (len(rates), 1))
    one_plus = np.sign(np.arange(len(life.maturity)))
    members = np.array([[one_plus, 0 * one_plus], [one_plus, one_plus], [life.maturity, life.maturity]])
    escape = 1 - rates[:, None] * members[harvested][:, None]
    if harvested == Component.ONE_PLUS:
        numbers[1, :, 1:] = 0  # MANTST loses the unrecruited in the first year
    sizes = np.array(life.unfished)[:, None]
    for _ in range(999):
        density = sizes[equilibria.density] / life.unfished[equilibria.density]
        pressure = (1 + resilience * density**exponent) / (1 + resilience)
        recruited, others = numbers * escape * np.exp(-pressure[:, None] * life.mortality)
        numbers[0, :, 1:] = recruited[:, :-1] + others[:, :-1] * life.recruiting[1:]
        numbers[0, :, -1] += recruited[:, -1]
        numbers[1, :, 1:] = others[:, :-1] * (1 - life.recruiting[1:])
        sizes = np.einsum("cka,kra->cr", members, numbers)
        numbers[1, :, 0] = sizes[Component.MATURE] / life.unfished.mature
    return rates * sizes[harvested], sizes[harvested] / life.unfished[harvested]
