"""MANTST's stand-in for equilibrium when density acts on mortality: 1,000 years.

It seeks the resilience A and exponent z at which the last year's catch peaks at MSYR
and MSYL, by minimising

    weight * |d catch / d rate| + (depletion - MSYL)^2

over log A and log z. A slow stock has not settled by then, which moves z by up to 1%.
The search may also stall, or drive A towards infinity. So we follow the same path.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.kernels.simplex import descend
from pyawmp.kernels.types import Component, Floats, SteadyStock
from pyawmp.models.rmp.life_history import LifeHistory

_YEARS = 999  # before the last year's catch
_RATE_STEP = 1e-4
_SIDES = np.array([-1.0, 0.0, 1.0])
_MOST_RESTARTS = 6  # one is usual; where z has no bound, MANTST creeps on for hundreds
# MANTST holds these in single precision.
_LOW_WEIGHT = float(np.float32(0.01))
_STRETCH = float(np.float32(1.2))


class MortalityFit(NamedTuple):
    """Where the search ends."""

    resilience: float
    exponent: float
    level: float  # the depletion that a harvest at MSYR leaves
    elasticity: float  # of the catch to the rate there, which is 0 at a peak
    settled: bool  # or else MANTST would go on searching


class LongProjection:
    """Projections of one life history, with the harvest on one component."""

    def __init__(
        self, life: LifeHistory, harvested: Component, density: Component
    ) -> None:
        self._harvested = harvested
        numbers = life.unfished_ages()
        unrecruited = numbers * (1 - life.recruited)
        recruiting = life.recruiting
        if harvested == Component.ONE_PLUS:
            # MANTST loses the unrecruited at once, and then recruits every yearling.
            unrecruited[1:] = 0
            recruiting = np.ones_like(recruiting)
        by_maturity = harvested == Component.MATURE
        self._stock = SteadyStock(
            life.mortality,
            recruiting,
            life.maturity,
            recruited=numbers * life.recruited,
            unrecruited=unrecruited,
            recruited_exposure=life.maturity if by_maturity else np.ones_like(numbers),
            unrecruited_exposure=life.maturity
            if by_maturity
            else np.zeros_like(numbers),
            unfished=np.array(life.unfished),
            density_component=density,
        )

    def project(
        self, rates: Floats, resilience: Floats, exponent: Floats
    ) -> tuple[Floats, Floats]:
        """The last catch at each rate, per pristine calf, and the three depletions."""
        # A search makes thousands of these in turn, so it takes the fastest back end.
        sizes = kernels.load().harvest_steadily(
            self._stock, _YEARS, rates, resilience, exponent
        )
        return rates * sizes[self._harvested], sizes / self._stock.unfished[:, None]

    @np.errstate(all="ignore")
    def peak(
        self, near: float, resilience: float, exponent: float
    ) -> tuple[float, float]:
        """The rate with the greatest catch, and the harvested component's depletion."""
        curve = (np.array([resilience]), np.array([exponent]))
        tried: list[tuple[float, float, float]] = []

        def loss(log_rate: Floats) -> float:
            catches, levels = self.project(np.exp(log_rate), *curve)
            height = -1000 * float(catches[0])
            if not math.isnan(height):
                tried.append(
                    (height, float(log_rate[0]), float(levels[self._harvested, 0]))
                )
            return height

        log_rate = math.log(near)
        for _ in range(2):
            _search(loss, np.array([log_rate]))
            _, log_rate, level = min(tried, default=(math.nan,) * 3)
        return float(np.exp(log_rate)), level


@lru_cache(maxsize=2048)
@np.errstate(all="ignore")
def fit_mortality(
    life: LifeHistory,
    components: tuple[Component, Component, Component],
    msyr: float,
    msyl: float,
) -> MortalityFit:
    """MANTST's resilience and exponent. `components` are of MSYR, MSYL and density."""
    harvested, measured, density = components
    projection = LongProjection(life, harvested, density)

    def at_msyr(logs: Floats) -> tuple[Floats, Floats, Floats]:
        """The catch, its slope and the depletion, for each row of log A and log z."""
        rates = np.tile(msyr + _RATE_STEP * _SIDES, len(logs))
        catches, levels = projection.project(rates, *np.exp(logs).repeat(3, axis=0).T)
        slopes = (catches[2::3] - catches[::3]) / (2 * _RATE_STEP)
        return catches[1::3], slopes, levels[measured, 1::3]

    def misfits(logs: Floats, weight: float) -> Floats:
        _, slopes, levels = at_msyr(logs)
        return np.nan_to_num(weight * np.abs(slopes) + (levels - msyl) ** 2, nan=np.inf)

    def search(start: Floats, weight: float) -> tuple[Floats, float]:
        return _search(lambda logs: float(misfits(logs[None], weight)[0]), start)

    guesses = _first_guesses()
    logs = guesses[misfits(guesses, _LOW_WEIGHT).argmin()]
    for weight in (_LOW_WEIGHT, 100.0, 100.0):
        logs, _ = search(logs, weight)
    misfit = float(misfits(logs[None], 1.0)[0])
    for _ in range(_MOST_RESTARTS):
        before = misfit
        logs, misfit = search(logs, 1.0)
        settled = not abs(misfit - before) > 1e-7
        if settled:
            break

    catch, slope, level = np.ravel(at_msyr(logs[None]))
    resilience, exponent = np.exp(logs).tolist()
    elasticity = float(slope * msyr / catch)
    return MortalityFit(resilience, exponent, float(level), elasticity, settled)


def _first_guesses() -> Floats:
    """Log A and log z: the usual pair, and then a grid."""
    single = np.float32
    resilience = float(single(0.02)) * np.exp(0.4 * np.arange(1, 26))
    exponent = single(0.1) + single(0.1) * np.arange(1, 51, dtype=single)
    grid = np.stack(
        np.meshgrid(resilience, exponent.astype(float), indexing="ij"), axis=-1
    )
    usual = np.log(np.array([1.1, 2.39], dtype=single).astype(float)).astype(single)
    return np.vstack([usual, np.log(grid.reshape(-1, 2))])


def _search(height: Callable[[Floats], float], start: Floats) -> tuple[Floats, float]:
    """The first vertex and its height. The simplex starts by stretching each axis."""

    def objective(point: Floats) -> tuple[Floats, float]:
        value = height(point)
        return point, math.inf if math.isnan(value) else value

    def is_level(low: float, high: float) -> bool:
        return not 2 * (high - low) >= 1e-8 * (abs(high) + abs(low) + 1e-10)

    stretched = np.where(
        np.eye(len(start) + 1, len(start), -1), _STRETCH * start, start
    )
    vertices, heights = descend(objective, stretched, is_level, most_moves=500)
    return vertices[0], heights[0]
