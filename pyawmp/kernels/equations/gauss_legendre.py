"""Gauss-Legendre quadrature on [0, 1]."""

from functools import cache
from typing import NamedTuple

from scipy.special import roots_legendre

from pyawmp.kernels.types import Floats


class GaussRule(NamedTuple):
    """The integral of f over [0, 1] is about `weights @ f(nodes)`."""

    nodes: Floats
    weights: Floats


@cache
def gauss_rule(points: int) -> GaussRule:
    """The rule with this many nodes, in rising order."""
    nodes, weights = roots_legendre(points)
    return GaussRule((1 + nodes) / 2, weights / 2)
