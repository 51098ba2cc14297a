"""MANTST's search for resilience and exponent when density acts on mortality.

It seeks the A and z at which the last catch of a long projection peaks at MSYR and
MSYL, by minimising

    weight * |d catch / d rate| + (depletion - MSYL)^2

over log A and log z. The search may stall, or drive A towards infinity, so its result
depends on its path. We follow the same one.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Component, Floats
from pyawmp.models.parts.constants import USUAL_EXPONENT
from pyawmp.models.rmp.life_history import LifeHistory
from pyawmp.models.rmp.long_projection import LongProjection, simplex_search
from pyawmp.models.rmp.searches import single_precision

_RATE_STEP = 1e-4
_RATE_OFFSETS = _RATE_STEP * np.array([-1.0, 0.0, 1.0])

# The weights on the slope: in the first three searches, and in all that follow.
_OPENING_WEIGHTS = (single_precision(0.01), 100.0, 100.0)
_CLOSING_WEIGHT = 1.0
_SETTLED_CHANGE = 1e-7  # in the misfit, from one search to the next
_MOST_RESTARTS = 6  # one is usual; where z has no bound, MANTST creeps on for hundreds
_USUAL_RESILIENCE = 1.1


class MortalityFit(NamedTuple):
    """Where the search ends."""

    resilience: float
    exponent: float
    level: float  # the depletion that a harvest at MSYR leaves
    elasticity: float  # of the catch to the rate there, which is 0 at a peak
    settled: bool  # or else MANTST would go on searching


class _AtMsyr(NamedTuple):
    """What a harvest at MSYR leaves, by candidate."""

    catches: Floats
    slopes: Floats  # of the catch, by harvest rate
    depletions: Floats


@lru_cache(maxsize=2048)
@np.errstate(all="ignore")
def fit_mortality(
    life: LifeHistory,
    *,
    msyr: float,
    msyl: float,
    msyr_component: Component,
    msyl_component: Component,
    density_component: Component,
) -> MortalityFit:
    """A candidate is a row of log A and log z."""
    projection = LongProjection(life, msyr_component, density_component)

    def at_msyr(candidates: Floats) -> _AtMsyr:
        # Each is projected at a rate just below MSYR, at MSYR, and just above.
        shape = (len(candidates), len(_RATE_OFFSETS))
        rates = np.tile(msyr + _RATE_OFFSETS, len(candidates))
        resilience, exponent = np.exp(candidates).repeat(len(_RATE_OFFSETS), axis=0).T
        last = projection.project(rates, resilience, exponent)
        below, catches, above = last.catches.reshape(shape).T
        _, depletions, _ = last.depletions[msyl_component].reshape(shape).T
        return _AtMsyr(catches, (above - below) / (2 * _RATE_STEP), depletions)

    def misfits_of(candidates: Floats, weight: float) -> Floats:
        found = at_msyr(candidates)
        misfits = weight * np.abs(found.slopes) + (found.depletions - msyl) ** 2
        return np.nan_to_num(misfits, nan=np.inf)

    def misfit_of(candidate: Floats, weight: float) -> float:
        return float(misfits_of(candidate[None], weight)[0])

    guesses = _first_guesses()
    best = guesses[misfits_of(guesses, _OPENING_WEIGHTS[0]).argmin()]
    for weight in _OPENING_WEIGHTS:
        best, _ = simplex_search(partial(misfit_of, weight=weight), best)

    closing_misfit = partial(misfit_of, weight=_CLOSING_WEIGHT)
    misfit = closing_misfit(best)
    for _ in range(_MOST_RESTARTS):
        misfit_before = misfit
        best, misfit = simplex_search(closing_misfit, best)
        settled = not abs(misfit - misfit_before) > _SETTLED_CHANGE
        if settled:
            break

    found = at_msyr(best[None])
    resilience, exponent = np.exp(best).tolist()
    return MortalityFit(
        resilience=resilience,
        exponent=exponent,
        level=float(found.depletions[0]),
        elasticity=float(found.slopes[0] * msyr / found.catches[0]),
        settled=settled,
    )


def _first_guesses() -> Floats:
    """MANTST's candidates, with its roundings: the usual pair, and then a grid."""
    usual = [single_precision(_USUAL_RESILIENCE), single_precision(USUAL_EXPONENT)]
    usual_logs = np.log(usual).astype(np.float32)

    # A from 0.03 to 440 by equal ratios, and z from 0.2 to 5.1 by tenths.
    resiliences = single_precision(0.02) * np.exp(0.4 * np.arange(1, 26))
    tenth = np.float32(0.1)
    exponents = (tenth + tenth * np.arange(1, 51, dtype=np.float32)).astype(float)
    grid = np.stack(np.meshgrid(resiliences, exponents, indexing="ij"), axis=-1)
    return np.vstack([usual_logs, np.log(grid.reshape(-1, 2))])
