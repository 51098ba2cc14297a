"""Probabilities whose logits are normal (Punt and Breiwick, eq. A.3 and B.4).

A spread is the standard deviation of such a logit, over the years.
"""

import numpy as np

from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.parts.bisection import bisect
from pyawmp.models.parts.streams import normal_quadrature

GREATEST_SPREAD = 6.0
_SPREAD_HALVINGS = 30
_GREATEST_LOGIT = 60.0
_LOGIT_HALVINGS = 50


def logistic(logits: Floats) -> Floats:
    return 1 / (1 + np.exp(-logits))


def logit(probabilities: Floats) -> Floats:
    return np.log(probabilities / (1 - probabilities))


def mean_logits(means: Floats, spreads: Floats | float) -> Floats:
    """The mean of the logit that gives each mean probability."""
    nodes, weights = normal_quadrature()
    shifts = np.multiply.outer(spreads, nodes)

    def is_too_high(logits: Floats) -> Flags:
        return logistic(logits[:, None] + shifts) @ weights > means

    high = np.full(len(means), _GREATEST_LOGIT)
    return bisect(is_too_high, -high, high, _LOGIT_HALVINGS)


def logit_spreads(means: Floats, cv: float) -> Floats:
    """The spread that gives each mean probability this CV, or else the greatest."""
    nodes, weights = normal_quadrature()

    def varies_too_much(spreads: Floats) -> Flags:
        logits = mean_logits(means, spreads)[:, None] + spreads[:, None] * nodes
        mean_squares = logistic(logits) ** 2 @ weights
        return mean_squares > (1 + cv**2) * means**2

    low = np.zeros(len(means))
    high = np.full(len(means), GREATEST_SPREAD)
    return bisect(varies_too_much, low, high, _SPREAD_HALVINGS)
