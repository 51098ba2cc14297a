"""The AKF-SLA's percentile, interpolated between the two values either side of it.

Where values tie, the adopted code's answer depends on the order in which its partial sort
leaves them: Hoare's selection on a median of three, then Shell's sort of the last few.
"""

import numpy as np

from pyawmp.kernels.types import Floats

_FEW = 11


def weighted_percentile(
    values: Floats, weights: Floats, probability: float, pools_ties: bool
) -> float:
    """The weights sum to one. With `pools_ties`, equal values count as one."""
    if pools_ties:
        values, groups = np.unique(values, return_inverse=True)
        weights = np.bincount(groups, weights).astype(float)
    else:
        order = _partial_order(values.tolist(), weights, probability)
        values, weights = values[order], weights[order]
    cumulative = np.cumsum(weights)
    place = min(
        int(np.searchsorted(cumulative, probability, side="right")), len(values) - 1
    )
    if place == 0 or weights[place] == 0:
        return float(values[place])
    lower = values[:place].max()
    return float(
        lower
        + (values[place] - lower)
        * min((probability - cumulative[place - 1]) / weights[place], 1)
    )


def _partial_order(
    values: list[float], weights: Floats, probability: float
) -> list[int]:
    order = list(range(len(values)))

    def swap(i: int, j: int) -> None:
        order[i], order[j] = order[j], order[i]

    def sort_pair(i: int, j: int) -> bool:
        if misplaced := values[order[i]] > values[order[j]]:
            swap(i, j)
        return misplaced

    low, high = 0, len(order) - 1
    while high - low >= _FEW:
        swap(low + 1, (low + high) // 2)
        for pair in ((low, high), (low + 1, high), (low, low + 1)):
            sort_pair(*pair)
        pivot, rising, falling = values[order[low + 1]], low + 1, high
        while True:
            rising = next(
                (i for i in range(rising + 1, high) if not values[order[i]] < pivot),
                high,
            )
            falling = next(
                (
                    i
                    for i in range(falling - 1, low + 1, -1)
                    if not values[order[i]] > pivot
                ),
                low + 1,
            )
            if falling < rising:
                break
            swap(rising, falling)
        swap(low + 1, falling)
        low, high = (
            (low, falling)
            if weights[order[: falling + 1]].sum() > probability
            else (falling + 1, high)
        )

    for gap in (4, 1):
        for start in range(low + gap, high + 1):
            for place in range(start, low + gap - 1, -gap):
                if not sort_pair(place - gap, place):
                    break
    return order
