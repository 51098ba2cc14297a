"""Bisection for many roots at once.

SciPy's searches stop at other last digits. Saved draws and whole-animal runs are
repeated to the last bit, so the models keep to a fixed number of halvings.
"""

from collections.abc import Callable

import numpy as np

from pyawmp.kernels.types import Flags, Floats


def bisect(
    is_too_high: Callable[[Floats], Flags], low: Floats, high: Floats, halvings: int
) -> Floats:
    """The top of each last bracket. It stays at `high` if no value is too high."""
    for _ in range(halvings):
        middle = (low + high) / 2
        too_high = is_too_high(middle)
        low = np.where(too_high, low, middle)
        high = np.where(too_high, middle, high)
    return high
