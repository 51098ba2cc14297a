"""MANTST's stand-in for equilibrium when density acts on mortality: 1,000 years.

A slow stock has not settled by then, which moves its exponent by up to 1%.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.kernels.simplex import descend
from pyawmp.kernels.types import Component, Floats, SteadyStock
from pyawmp.models.rmp.life_history import LifeHistory
from pyawmp.models.rmp.searches import single_precision

_YEARS = 999  # before the last year's catch

# MANTST's settings for its simplex searches.
_FIRST_STRETCH = single_precision(1.2)
_RELATIVE_TOLERANCE = 1e-8
_MOST_MOVES = 500
_CATCH_WEIGHT = 1000
_PEAK_SEARCHES = 2


class LastYear(NamedTuple):
    """The end of one projection for each harvest rate."""

    catches: Floats  # animals, for one calf a year at K; by rate
    depletions: Floats  # by component and rate


class _TriedRate(NamedTuple):
    loss: float
    log_rate: float
    depletion: float


class LongProjection:
    """Projections of one life history from K, with the harvest on one component."""

    def __init__(
        self, life: LifeHistory, harvested: Component, density: Component
    ) -> None:
        numbers = life.unfished_ages()
        unrecruited = numbers * (1 - life.recruited)
        recruiting = life.recruiting
        if harvested == Component.ONE_PLUS:
            # MANTST loses the unrecruited at once, and then recruits every yearling.
            unrecruited[1:] = 0
            recruiting = np.ones_like(recruiting)

        if harvested == Component.MATURE:
            recruited_exposure = life.maturity
            unrecruited_exposure = life.maturity
        else:
            recruited_exposure = np.ones_like(numbers)
            unrecruited_exposure = np.zeros_like(numbers)

        self._harvested = harvested
        self._stock = SteadyStock(
            mortality=life.mortality,
            recruiting=recruiting,
            maturity=life.maturity,
            recruited=numbers * life.recruited,
            unrecruited=unrecruited,
            recruited_exposure=recruited_exposure,
            unrecruited_exposure=unrecruited_exposure,
            unfished=np.array(life.unfished),
            density_component=density,
        )

    def project(self, rates: Floats, resilience: Floats, exponent: Floats) -> LastYear:
        """Each harvest rate has its own resilience and exponent."""
        # A search makes thousands of these in turn, so it takes the fastest back end.
        core = kernels.load()
        sizes = core.harvest_steadily(self._stock, _YEARS, rates, resilience, exponent)
        return LastYear(
            catches=rates * sizes[self._harvested],
            depletions=sizes / self._stock.unfished[:, None],
        )

    @np.errstate(all="ignore")
    def peak(
        self, near: float, resilience: float, exponent: float
    ) -> tuple[float, float]:
        """The rate with the greatest catch, and the harvested component's depletion."""
        resiliences = np.array([resilience])
        exponents = np.array([exponent])
        tried: list[_TriedRate] = []

        def loss_at(log_rates: Floats) -> float:
            last = self.project(np.exp(log_rates), resiliences, exponents)
            loss = -_CATCH_WEIGHT * float(last.catches[0])
            if not math.isnan(loss):
                depletion = float(last.depletions[self._harvested, 0])
                tried.append(_TriedRate(loss, float(log_rates[0]), depletion))
            return loss

        none_found = _TriedRate(math.nan, math.nan, math.nan)
        log_rate = math.log(near)
        for _ in range(_PEAK_SEARCHES):
            simplex_search(loss_at, np.array([log_rate]))
            best = min(tried, default=none_found)
            log_rate = best.log_rate
        return float(np.exp(log_rate)), best.depletion


def simplex_search(
    loss_at: Callable[[Floats], float], start: Floats
) -> tuple[Floats, float]:
    """Nelder and Mead's (1965) search, begun and ended as MANTST does.

    It gives the simplex's first vertex, which need not be the best, and the loss there.
    """

    def objective(point: Floats) -> tuple[Floats, float]:
        loss = loss_at(point)
        return point, math.inf if math.isnan(loss) else loss

    def is_level(low: float, high: float) -> bool:
        scale = abs(high) + abs(low) + 1e-10
        # Written so that NaN, from two infinite losses, ends the search too.
        return not 2 * (high - low) >= _RELATIVE_TOLERANCE * scale

    # The start, and then the start stretched along each axis in turn.
    vertices = np.tile(start, (len(start) + 1, 1))
    np.fill_diagonal(vertices[1:], _FIRST_STRETCH * start)
    vertices, losses = descend(objective, vertices, is_level, most_moves=_MOST_MOVES)
    return vertices[0], losses[0]
