"""Noise in births, and the curve of births that makes up for it.

With no noise, births are the share s = 1 - a D^z of their ceiling, where a is
A / (1 + A). Noise is normal on the logit of s. It lowers the mean of a high share, and
so lowers K and productivity, unless the curve is solved again with the noise on.
"""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.awmp.spec import BirthVariation
from pyawmp.models.parts.bisection import bisect
from pyawmp.models.parts.logits import logistic, logit
from pyawmp.models.parts.streams import normal_quadrature

_GREATEST_SPREAD = 10.0  # in logits
_SPREAD_HALVINGS = 30
# A normal deviate's values and weights. Even steps suit a steep logistic.
_DEVIATES = np.linspace(-5, 5, 41)
_WEIGHTS = np.exp(-(_DEVIATES**2) / 2) / np.exp(-(_DEVIATES**2) / 2).sum()
_NEWTON_STEPS = 30
_LONGEST_STEP = 0.5
_DIFFERENCE = 1e-6
_SOLVED = 1e-9


class NoisyBirths(NamedTuple):
    """By draw. All are NaN where no curve will do."""

    ceiling: Floats  # as a multiple of the birth rate that holds the stock at K
    resilience: Floats  # A
    exponent: Floats  # z
    spread: Floats  # the standard deviation of the logit


def birth_spread(
    variation: BirthVariation, resilience: Floats, exponent: Floats
) -> Floats:
    """By draw, the standard deviation of the noise about a given curve.

    That which gives a stated CV stops at 10, if the CV is out of reach.
    """
    cv = variation.cv
    if cv is None or variation.at_depletion is None:
        return np.full_like(resilience, variation.sd)
    nodes, weights = normal_quadrature()
    crowding = variation.at_depletion**exponent
    share = (1 - resilience / (1 + resilience) * crowding)[:, None]

    def varies_too_much(spread: Floats) -> Flags:
        odds_ratios = np.exp(spread[:, None] * nodes)
        shifted = share * odds_ratios / (1 - share + share * odds_ratios)
        mean = (shifted * weights).sum(axis=1)
        mean_square = (shifted**2 * weights).sum(axis=1)
        return mean_square > (1 + cv**2) * mean**2

    low = np.zeros(len(share))
    high = np.full(len(share), _GREATEST_SPREAD)
    return bisect(varies_too_much, low, high, _SPREAD_HALVINGS)


@np.errstate(all="ignore")
def offset_births(
    variation: BirthVariation, resilience: Floats, exponent: Floats, at_msy: Floats
) -> NoisyBirths:
    """The curve whose mean, with noise, has the K, MSYR and MSYL of the given one.

    For that the two must meet at K, and touch at `at_msy`, the density that gives MSY.
    """
    given = np.column_stack([resilience, exponent, at_msy])
    unknowns = np.log(np.column_stack([resilience, exponent, np.ones_like(at_msy)]))
    is_solved = np.zeros(len(given), dtype=bool)
    rows = np.flatnonzero(np.isfinite(unknowns).all(axis=1))
    for _ in range(_NEWTON_STEPS):
        misses = _misses(variation, unknowns[rows], given[rows])
        worst = abs(misses).max(axis=1)
        is_solved[rows] = worst < _SOLVED
        misses = misses[worst >= _SOLVED]
        rows = rows[worst >= _SOLVED]
        nudged = [
            _misses(variation, unknowns[rows] + nudge, given[rows])
            for nudge in _DIFFERENCE * np.identity(3)
        ]
        slopes = (np.stack(nudged, axis=2) - misses[..., None]) / _DIFFERENCE
        is_regular = abs(np.linalg.det(slopes)) > 1e-300
        rows = rows[is_regular]
        if not len(rows):
            break
        moves = np.linalg.solve(slopes[is_regular], misses[is_regular, :, None])[..., 0]
        excess = abs(moves).max(axis=1, keepdims=True) / _LONGEST_STEP
        unknowns[rows] -= moves / np.maximum(excess, 1)

    curve = np.exp(np.where(is_solved[:, None], unknowns, np.nan))
    return NoisyBirths(1 / _mean(_shares(curve, 1.0)[0]), *curve.T)


def _shares(curve: Floats, density: Floats | float) -> tuple[Floats, Floats]:
    """The noisy shares of the ceiling, by draw and deviate; and the steady share."""
    resilience, exponent, spread = curve.T
    steady = 1 - resilience / (1 + resilience) * density**exponent
    return logistic(logit(steady)[:, None] + spread[:, None] * _DEVIATES), steady


def _mean(values: Floats) -> Floats:
    return np.asarray((values * _WEIGHTS).sum(axis=1))


def _misses(variation: BirthVariation, unknowns: Floats, given: Floats) -> Floats:
    """Logarithms of ratios: of the rise in births at MSY, its slope, and the noise."""
    curve = np.exp(unknowns)
    _, exponent, spread = curve.T
    given_resilience, given_exponent, at_msy = given.T
    given_crowding = at_msy**given_exponent

    at_k = _mean(_shares(curve, 1.0)[0])
    shares, steady = _shares(curve, at_msy)
    rise = _mean(shares) / at_k - 1
    # Both slopes are by the logarithm of density, and without their sign.
    slope = _mean(shares * (1 - shares)) * exponent / steady / at_k
    if variation.cv is None or variation.at_depletion is None:
        noise = spread / variation.sd
    else:
        shares, _ = _shares(curve, variation.at_depletion)
        noise = np.sqrt(_mean(shares**2) / _mean(shares) ** 2 - 1) / variation.cv
    ratios = [
        rise / (given_resilience * (1 - given_crowding)),
        slope / (given_resilience * given_exponent * given_crowding),
        noise,
    ]
    return np.log(np.column_stack(ratios))
