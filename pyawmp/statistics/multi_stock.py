"""The statistics by which each of several stocks is judged."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.trajectories import Trajectories


def multi_stock_statistics(run: Trajectories) -> dict[str, Floats]:
    """Sizes as shares of those that the same replicate would have with no hunt."""
    values = {}
    for suffix, part in run.population_parts().items():
        assert part.unexploited is not None
        shares = rescaled_sizes(part.sizes, part.unexploited)
        values[f"rescaled_final_size{suffix}"] = shares[:, -1].copy()
        values[f"lowest_rescaled_size{suffix}"] = shares.min(axis=1)
    return values


def rescaled_sizes(sizes: Floats, unexploited: Floats) -> Floats:
    """A stock that would have died out anyway has lost nothing to the hunt."""
    ones = np.ones_like(sizes)
    return np.divide(sizes, unexploited, out=ones, where=unexploited > 0)
