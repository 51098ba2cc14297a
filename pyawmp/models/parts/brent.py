"""The searches of `kernels/roots.py`, for many functions at once.

Each element visits the points that it would visit alone, so its digits do not depend on
the others. A function takes and gives arrays of one shape.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Flags, Floats

Function = Callable[[Floats], Floats]

_MOST_STEPS = 200
_MOST_WIDENINGS = 50
_WIDENING = 1.6  # each push, as a multiple of the interval's width
# The absolute and relative tolerances of the IWC's control programs, and ours.
_LOOSE = (1e-5, float(np.float32(3e-5)))
_TIGHT = (1e-14, 1e-15)


class Points(NamedTuple):
    x: Floats
    f: Floats

    def unless(self, flags: Flags, others: "Points") -> "Points":
        """These, with the others where flagged."""
        x = np.where(flags, others.x, self.x)
        return Points(x, np.where(flags, others.f, self.f))


class Roots(NamedTuple):
    """`x` is NaN where no change of sign was found."""

    x: Floats
    last_tried: Floats
    bracket: tuple[Floats, Floats]  # from which the search for each began


@np.errstate(all="ignore")
def roots_near(function: Function, low: Floats, high: Floats, loosely: bool) -> Roots:
    """Widen each interval until it holds a root, and then find that."""
    first, second = _widened(function, low, high)
    has_root = first.f * second.f < 0
    best, last_tried = _brent(
        function, first, second, has_root, _LOOSE if loosely else _TIGHT
    )
    return Roots(np.where(has_root, best, np.nan), last_tried, (first.x, second.x))


@np.errstate(all="ignore")
def rising_roots(
    function: Function, low: Floats, high: Floats, tolerance: float
) -> Floats:
    """Those of a rising function; or the nearer end, where it has none between them."""
    first = Points(low, function(low))
    second = Points(high, function(high))
    has_root = first.f * second.f < 0
    best, _ = _brent(function, first, second, has_root, (tolerance, 0.0))
    return np.where(has_root, best, np.where(first.f >= 0, low, high))


def _widened(function: Function, low: Floats, high: Floats) -> tuple[Points, Points]:
    """Whichever end is nearer a root is pushed out."""
    first = Points(low, function(low))
    second = Points(high, function(high))
    for _ in range(_MOST_WIDENINGS):
        is_narrow = first.f * second.f >= 0
        if not is_narrow.any():
            break
        first_is_nearer = abs(first.f) < abs(second.f)
        near = np.where(first_is_nearer, first.x, second.x)
        far = np.where(first_is_nearer, second.x, first.x)
        x = near + _WIDENING * (near - far)
        pushed = Points(x, function(x))
        first = first.unless(is_narrow & first_is_nearer, pushed)
        second = second.unless(is_narrow & ~first_is_nearer, pushed)
    return first, second


def _brent(
    function: Function,
    previous: Points,
    best: Points,
    is_open: Flags,
    tolerances: tuple[float, float],
) -> tuple[Floats, Floats]:
    """Brent (1973, chapter 4), whose a, b and c are previous, best and opposite."""
    absolute, relative = tolerances
    opposite = previous
    step = step_before = best.x - previous.x
    last_tried = best.x
    for _ in range(_MOST_STEPS):
        swaps = is_open & (abs(opposite.f) < abs(best.f))
        previous = previous.unless(swaps, best)
        best = best.unless(swaps, opposite)
        opposite = opposite.unless(swaps, previous)
        resolution = 2 * relative * abs(best.x) + absolute / 2
        to_middle = (opposite.x - best.x) / 2
        is_open = is_open & (abs(to_middle) > resolution) & (best.f != 0)
        if not is_open.any():
            break

        # Bisect unless the proposal stays well inside the bracket and the steps shrink.
        proposal = _interpolated_step(previous, best, opposite)
        reach = proposal / to_middle
        is_taken = (abs(step_before) >= resolution) & (abs(previous.f) > abs(best.f))
        is_taken &= (reach >= 0) & (reach < 1.5 - resolution / abs(2 * to_middle))
        is_taken &= abs(proposal) < abs(step_before) / 2
        step_before = np.where(is_taken, step, to_middle)
        step = np.where(is_taken, proposal, to_middle)

        least_step = np.copysign(resolution, to_middle)
        x = best.x + np.where(abs(step) > resolution, step, least_step)
        last_tried = np.where(is_open, x, last_tried)
        previous = previous.unless(is_open, best)
        best = best.unless(is_open, Points(last_tried, function(last_tried)))
        has_crossed = is_open & (best.f * opposite.f > 0)
        opposite = opposite.unless(has_crossed, previous)
        step = np.where(has_crossed, best.x - previous.x, step)
        step_before = np.where(has_crossed, step, step_before)
    return best.x, last_tried


def _interpolated_step(previous: Points, best: Points, opposite: Points) -> Floats:
    """The step from `best` to the root of x(f), through two or three points."""
    slope = (previous.x - best.x) / (previous.f - best.f)
    far_slope = (opposite.x - previous.x) / (opposite.f - previous.f)
    curvature = (far_slope - slope) / (opposite.f - best.f)
    curvature = np.where(previous.x == opposite.x, 0, curvature)
    return best.f * (previous.f * curvature - slope)
