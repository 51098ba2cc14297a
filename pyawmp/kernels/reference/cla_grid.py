"""The CLA of 1994: a percentile of the limits on its grid."""

import numpy as np

from pyawmp.kernels.equations.cla_grid import grid_posterior
from pyawmp.kernels.equations.cla_model import gather_evidence
from pyawmp.kernels.types import Floats, GridParameters, Integers, Status


@np.errstate(all="ignore")
def grid_limits(
    grid: GridParameters,
    catches: Floats,
    estimates: Floats,
    cvs: Floats,
    information: Floats | None,
) -> tuple[Floats, Integers]:
    """Each replicate's nominal limit, which is 0 if it has no positive estimate.

    Parameters
    ----------
    grid : GridParameters
    catches, estimates, cvs, information
        As for `cla_outcomes`.

    Returns
    -------
    limits : array, shape (replicates,)
        Animals a year.
    statuses : array, shape (replicates,)
        Values of `Status`.
    """
    limits = np.zeros(len(catches))
    statuses = np.zeros(len(catches), dtype=np.int32)
    for row in np.flatnonzero((estimates > 0).any(axis=1)):
        evidence = gather_evidence(catches[row], estimates[row], cvs[row], information)
        points = grid_posterior(grid, evidence)
        if not len(points.limits):
            statuses[row] = Status.NO_POSTERIOR
            continue
        order = _heapsort_order(points.limits.tolist())
        limits[row] = _percentile(
            points.limits[order], points.probabilities[order], grid.probability
        )
    return limits, statuses


def _percentile(limits: Floats, weights: Floats, probability: float) -> float:
    """Each point's weight is spread evenly from its limit up to the next point's."""
    below = np.concatenate([[0.0], weights.cumsum()[:-1]])
    return float(np.interp(probability, below, limits))


def _heapsort_order(keys: list[float]) -> list[int]:
    """Zero limits tie, and the answer can depend on which of them comes last.

    So this is the IWC's sort: an item sinks only below a greater one, and prefers the
    left of equal children. No library's promises that.
    """
    order = list(range(len(keys)))

    def sift_down(parent: int, end: int) -> None:
        while (child := 2 * parent + 1) < end:
            if child + 1 < end and keys[order[child]] < keys[order[child + 1]]:
                child += 1
            if not keys[order[parent]] < keys[order[child]]:
                return
            order[parent], order[child] = order[child], order[parent]
            parent = child

    for place in reversed(range(len(keys) // 2)):
        sift_down(place, len(keys))
    for end in reversed(range(1, len(keys))):
        order[0], order[end] = order[end], order[0]
        sift_down(0, end)
    return order
