"""Gauss-Legendre quadrature on [0, 1]."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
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


class PartialIntegrals:
    """Integrals of functions that are known only at the nodes of a rule.

    Each is replaced by the polynomial through its values, as the rule itself does.

    Parameters
    ----------
    values : array, shape (nodes, functions)
    """

    def __init__(self, values: Floats) -> None:
        self._antiderivatives = _antiderivative_matrix(len(values)) @ values

    def up_to(self, ends: Floats) -> Floats:
        """Each function's integral from 0 to its own end, which is at most 1."""
        integrals = legendre.legval(2 * ends - 1, self._antiderivatives, tensor=False)
        return np.asarray(integrals)


@cache
def _antiderivative_matrix(points: int) -> Floats:
    """Takes values at the nodes to the Legendre series of their integral from 0."""
    nodes, weights = gauss_rule(points)
    polynomials = legendre.legvander(2 * nodes - 1, points - 1).T
    degrees = np.arange(points)[:, None]
    to_series = (2 * degrees + 1) * polynomials * weights
    return np.asarray(legendre.legint(to_series, lbnd=-1, scl=0.5))
