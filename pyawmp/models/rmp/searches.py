"""The root searches that set an RMP stock up: MANTST's, and those run to rounding.

The converged ones could be SciPy's, but importing `scipy.optimize` takes a fifth of a
second, which is as long as a whole trial. So they share the Brent's method that the
legacy digits need in any case.
"""

from collections.abc import Callable

import numpy as np

from pyawmp.kernels.roots import Point, brent

Function = Callable[[float], float]

_MOST_HALVINGS = 120
_SET_HALVINGS = 500


def single_precision(value: float) -> float:
    """The value that a constant has in MANTST, which holds some in 32 bits."""
    return float(np.float32(value))


def halve(rising: Function, low: float, high: float, tolerance: float) -> float | None:
    """Bisection: the first midpoint whose value is within the tolerance of zero."""
    for _ in range(_MOST_HALVINGS):
        middle = (low + high) / 2
        value = rising(middle)
        if abs(value) < tolerance:
            return middle
        if value > 0:
            high = middle
        else:
            low = middle
    return None


def halve_to_the_end(
    rising: Function, low: float, high: float, tolerance: float
) -> float | None:
    """Bisection to rounding. The tolerance only says whether its end is accepted."""
    for _ in range(_SET_HALVINGS):
        middle = (low + high) / 2
        value = rising(middle)
        if middle in (low, high):
            break
        if value > 0:
            high = middle
        else:
            low = middle
    return middle if abs(value) < tolerance else None


def solve(rising: Function, low: float, high: float, tolerance: float) -> float | None:
    """The root, to rounding. A jump across zero wider than the tolerance is no root."""
    low += 1e-14 * (high - low)  # the lower end itself is often singular
    at_low = rising(low)
    at_high = rising(high)
    if not at_low <= 0 <= at_high:
        return None
    root = solve_between(rising, (low, at_low), (high, at_high))
    return root if abs(rising(root)) < tolerance else None


def solve_between(function: Function, first: Point, second: Point) -> float:
    """The root between two points of opposite sign, to rounding."""
    return brent(function, first, second, absolute=1e-14, relative=1e-15)


def solve_loosely(function: Function, first: Point, second: Point) -> float:
    """The same, stopped where MANTST stops."""
    relative = single_precision(3e-5)
    return brent(function, first, second, absolute=1e-4, relative=relative)
