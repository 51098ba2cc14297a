"""Gauss-Legendre rules on [0, 1], and the Legendre series through values at their nodes."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_legendre

from pyawmp.kernels.types import Floats


class Rule(NamedTuple):
    nodes: Floats
    weights: Floats


@cache
def rule(points: int) -> Rule:
    nodes, weights = roots_legendre(points)
    return Rule((1 + nodes) / 2, weights / 2)


def series(values: Floats) -> Floats:
    """Legendre coefficients of the polynomial through `values`, along the first axis."""
    return _transform(len(values)) @ values


@cache
def _transform(points: int) -> Floats:
    nodes, weights = rule(points)
    polynomials = legendre.legvander(2 * nodes - 1, points - 1).T
    return np.asarray((2 * np.arange(points) + 1)[:, None] * polynomials * weights)


def integral_to(coefficients: Floats, ends: Floats) -> Floats:
    """The integral of each column's series from 0 to that column's end."""
    primitive = legendre.legint(coefficients, lbnd=-1, scl=0.5)
    return np.asarray(legendre.legval(2 * ends - 1, primitive, tensor=False))
