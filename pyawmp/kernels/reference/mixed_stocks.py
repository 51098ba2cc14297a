"""Stocks that share the catch where they mix (Punt, AWMP-Lite, eq. 1 and 2)."""

import numpy as np

from pyawmp.kernels.types import Floats, Mixing


def project_mixed(
    mixing: Mixing, start: Floats, capacity: Floats, spared: Floats, catches: Floats
) -> tuple[Floats, Floats]:
    """Each year: growth, the catch and any die-off.

    Each stratum's catch falls on the stocks in proportion to their numbers there.

    Parameters
    ----------
    mixing : Mixing
    start : array, shape (replicates, stocks)
        Animals.
    capacity : array, shape (replicates, years, stocks)
        K, in animals.
    spared : array, shape (replicates, years)
        The share that a die-off leaves.
    catches : array, shape (replicates, years)
        Animals sought, over all strata. No more are taken than are there.

    Returns
    -------
    sizes, taken : arrays, shape (replicates, years, stocks)
        Animals at the end of each year, and those caught in it.
    """
    sizes, taken = np.empty((2, *capacity.shape))
    rate = mixing.growth_rate / mixing.exponent
    animals = start
    for year, exposure in enumerate(mixing.exposure):
        available = exposure * animals[:, :, None]
        shares = available / np.maximum(available.sum(axis=1, keepdims=True), 1e-300)
        sought = (shares * mixing.allocation[year]).sum(axis=2) * catches[:, year, None]

        crowding = (animals / capacity[:, year]) ** mixing.exponent
        grown = np.maximum(animals + rate * animals * (1 - crowding), 0)
        taken[:, year] = np.minimum(sought, grown)
        animals = spared[:, year, None] * (grown - taken[:, year])
        sizes[:, year] = animals
    return sizes, taken
