"""Random numbers for the trials that have no legacy streams to follow."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from pyawmp.kernels.types import Floats


def replicate_uniforms(
    seed: int, purpose: int, replicates: Sequence[int], count: int
) -> Floats:
    """By replicate, strictly between 0 and 1. A larger count begins with the same numbers."""
    uniforms = np.array(
        [
            np.random.default_rng([seed, purpose, each]).random(count)
            for each in replicates
        ]
    )
    return np.maximum(uniforms, 2.0**-54)


def normals(uniforms: Floats) -> Floats:
    from scipy.special import ndtri

    return ndtri(uniforms)


def correlated_normals(uniforms: Floats, correlation: float) -> Floats:
    """A stationary autoregression along the last axis, with unit variance."""
    series = normals(uniforms)
    for step in range(1, series.shape[-1]):
        series[..., step] = (
            correlation * series[..., step - 1]
            + np.sqrt(1 - correlation**2) * series[..., step]
        )
    return series


@cache
def normal_quadrature() -> tuple[Floats, Floats]:
    """Nodes and weights for an expectation over a standard normal deviate."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    return nodes, weights / weights.sum()
