"""MANTST's stand-in for equilibrium when density acts on mortality: a projection of 1,000 years.

A slow stock has not settled by then, which moves the exponent by up to 1%.
"""

import numpy as np

from pyawmp.kernels.types import Component, Floats
from pyawmp.models.rmp.life_history import LifeHistory

_RATE_STEP = 1e-4
_NUDGE = 1e-5


def after_a_millennium(
    life: LifeHistory, harvested: Component, density: Component, rates: Floats, resilience: Floats, exponent: Floats
) -> tuple[Floats, Floats]:
    """The catch at each harvest rate, and each component's depletion."""
    # The recruited, and then the unrecruited.
    numbers = np.stack([life.recruited, 1 - life.recruited])[:, None] * np.tile(life.unfished_ages(), (len(rates), 1))
    one_plus, recruiting = np.sign(np.arange(len(life.maturity))), life.recruiting[1:]
    if harvested == Component.ONE_PLUS:
        # MANTST loses the unrecruited in the first year, and then recruits every yearling.
        numbers[1, :, 1:], recruiting = 0, np.ones_like(recruiting)
    members = np.array([[one_plus, 0 * one_plus], [one_plus, one_plus], [life.maturity, life.maturity]])
    escape = 1 - rates[:, None] * members[harvested][:, None]
    sizes = unfished = np.array(life.unfished)[:, None]
    for _ in range(999):
        pressure = (1 + resilience * (sizes[density] / unfished[density]) ** exponent) / (1 + resilience)
        recruited, others = numbers * escape * np.exp(-pressure[:, None] * life.mortality)
        numbers[0, :, 1:] = recruited[:, :-1] + others[:, :-1] * recruiting
        numbers[0, :, -1] += recruited[:, -1]
        numbers[1, :, 1:] = others[:, :-1] * (1 - recruiting)
        sizes = np.einsum("cka,kra->cr", members, numbers)
        numbers[1, :, 0] = sizes[Component.MATURE] / life.unfished.mature
    return rates * sizes[harvested], sizes / unfished


@np.errstate(all="ignore")
def refit(
    life: LifeHistory,
    components: tuple[Component, Component, Component],
    msyr: float,
    msyl: float | None,
    start: tuple[float, float],
) -> tuple[float, float]:
    """The resilience and exponent at which the projected catch peaks at MSYR and MSYL.

    MANTST's simplex search aims at this point; Newton's method finds it from the true equilibrium's.
    `components` are those of MSYR, MSYL and density. Without `msyl`, resilience is held.
    """
    harvested, measured, density = components
    rates = np.tile(msyr + _RATE_STEP * np.array([-1, 0, 1]), 3)
    logs = np.log(start)
    free = slice(1 if msyl is None else 0, 2)
    for _ in range(8):
        trials = np.exp(logs + _NUDGE * np.eye(3, 2, -1)).repeat(3, axis=0)
        catches, levels = after_a_millennium(life, harvested, density, rates, *trials.T)
        misses = np.array([levels[measured, 1::3] - (msyl or 0), (catches[2::3] - catches[::3]) / catches[1::3]])
        slopes = (misses[:, 1:] - misses[:, :1]) / _NUDGE
        if not (np.isfinite(misses).all() and np.linalg.det(slopes[free, free])):
            break
        step = np.linalg.solve(slopes[free, free], misses[free, 0])
        logs[free] -= np.clip(step, -0.5, 0.5)
        if np.abs(step).max() < 1e-4:
            resilience, exponent = np.exp(logs).tolist()
            return resilience, exponent
    return start
