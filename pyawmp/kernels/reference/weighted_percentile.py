"""The AKF-SLA's percentile, interpolated between the two values either side of it.

Where values tie, the adopted code's answer depends on the order in which its partial
sort leaves them: Hoare's (1961) selection on a median of three (Sedgewick 1978), then
Shell's (1959) sort of the last few.
"""

import numpy as np

from pyawmp.kernels.types import Floats

_FEW = 11  # selection stops when no more than this many items are left


def weighted_percentile(
    values: Floats, weights: Floats, probability: float, pools_ties: bool
) -> float:
    """The value below which lies the share `probability` of the weight.

    `values` and `weights` have the shape (items,), and the weights sum to one. With
    `pools_ties`, equal values count as one.
    """
    if pools_ties:
        values, groups = np.unique(values, return_inverse=True)
        weights = np.bincount(groups, weights).astype(float)
    else:
        order = _partial_order(values.tolist(), weights, probability)
        values = values[order]
        weights = weights[order]
    cumulative = np.cumsum(weights)
    place = int(np.searchsorted(cumulative, probability, side="right"))
    place = min(place, len(values) - 1)
    if place == 0 or weights[place] == 0:
        return float(values[place])
    lower = values[:place].max()
    fraction = min((probability - cumulative[place - 1]) / weights[place], 1)
    return float(lower + (values[place] - lower) * fraction)


def _partial_order(
    values: list[float], weights: Floats, probability: float
) -> list[int]:
    """Indices that sort the values, as far as the percentile needs."""
    order = list(range(len(values)))
    low = 0
    high = len(order) - 1
    while high - low >= _FEW:
        pivot = _partition(values, order, low, high)
        if weights[order[: pivot + 1]].sum() > probability:
            high = pivot
        else:
            low = pivot + 1

    for gap in (4, 1):
        for start in range(low + gap, high + 1):
            for place in range(start, low + gap - 1, -gap):
                if not values[order[place - gap]] > values[order[place]]:
                    break
                _swap(order, place - gap, place)
    return order


def _partition(values: list[float], order: list[int], low: int, high: int) -> int:
    """Put a pivot in its sorted place between `low` and `high`, and give that place."""
    _swap(order, low + 1, (low + high) // 2)
    for first, second in ((low, high), (low + 1, high), (low, low + 1)):
        if values[order[first]] > values[order[second]]:
            _swap(order, first, second)
    pivot = values[order[low + 1]]
    rising = low + 1
    falling = high
    while True:
        rising += 1
        while rising < high and values[order[rising]] < pivot:
            rising += 1
        falling -= 1
        while falling > low + 1 and values[order[falling]] > pivot:
            falling -= 1
        if falling < rising:
            break
        _swap(order, rising, falling)
    _swap(order, low + 1, falling)
    return falling


def _swap(order: list[int], first: int, second: int) -> None:
    order[first], order[second] = order[second], order[first]
