"""Random numbers, for the trials that have no legacy streams to follow.

Each replicate has its own for each purpose, so none depends on its batch.
"""

import zlib
from collections.abc import Sequence
from functools import cache

import numpy as np

from pyawmp.kernels.types import Flags, Floats

_LEAST_UNIFORM = 2.0**-54
_FIRST_NAMED_PURPOSE = 2**31  # above all that are numbered


class RandomStream:
    """One purpose's random numbers, for a batch of replicates.

    Parameters
    ----------
    seed : int
        The trial's.
    purpose : str
        Streams of different names are independent. So a part that draws more or less,
        as a hunt does with each strike, leaves the others' numbers as they were.
    replicates : range
        The batch.

    Examples
    --------
    >>> import numpy as np
    >>> from pyawmp.modelling import RandomStream
    >>> strikes = RandomStream(1, "strikes", range(3))
    >>> strikes.next_uniform(np.array([True, False, True])).shape
    (2,)
    """

    def __init__(self, seed: int, purpose: str, replicates: range) -> None:
        number = _FIRST_NAMED_PURPOSE | zlib.crc32(purpose.encode())
        self._generators = _generators(seed, number, replicates)

    def uniforms(self, count: int) -> Floats:
        """The next so many, by replicate. They are strictly between 0 and 1."""
        return _drawn(self._generators, count)

    def normals(self, count: int) -> Floats:
        """The next so many standard normal deviates, by replicate."""
        return normals(self.uniforms(count))

    def next_uniform(self, wanted: Flags) -> Floats:
        """One for each replicate that is `wanted`. The others draw nothing."""
        generators = [self._generators[row] for row in np.flatnonzero(wanted)]
        return _drawn(generators, 1)[:, 0]


def _generators(
    seed: int, purpose: int, replicates: Sequence[int]
) -> list[np.random.Generator]:
    return [np.random.default_rng([seed, purpose, each]) for each in replicates]


def _drawn(generators: list[np.random.Generator], count: int) -> Floats:
    uniforms = np.array([generator.random(count) for generator in generators])
    return np.maximum(uniforms.reshape(len(generators), count), _LEAST_UNIFORM)


def replicate_uniforms(
    seed: int, purpose: int, replicates: Sequence[int], count: int
) -> Floats:
    """By replicate, within (0, 1). A larger count begins with the same numbers."""
    return _drawn(_generators(seed, purpose, replicates), count)


def normals(uniforms: Floats) -> Floats:
    from scipy.special import ndtri

    return ndtri(uniforms)


def correlated_normals(uniforms: Floats, correlation: float) -> Floats:
    """A stationary autoregression along the last axis, with unit variance."""
    return autoregression(normals(uniforms), correlation)


def autoregression(shocks: Floats, correlation: float) -> Floats:
    """The same, from standard normal deviates."""
    series = shocks.copy()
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
