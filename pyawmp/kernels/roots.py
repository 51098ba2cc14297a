"""Root finding that visits the same points as the IWC programs.

They stop Brent's method early, so their results depend on its iterates. SciPy's
`brentq` accepts steps on slightly different terms and so stops elsewhere.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

Point = tuple[float, float]  # x and f(x)

_MOST_STEPS = 200
_MOST_WIDENINGS = 50
_WIDENING = 1.6  # each push, as a multiple of the interval's width


class Sample(NamedTuple):
    """A `Point` whose parts have names."""

    x: float
    f: float


def brent(
    function: Callable[[float], float],
    first: Point,
    second: Point,
    absolute: float,
    relative: float,
) -> float:
    """The root between two points of opposite sign (Brent 1973, chapter 4).

    It is found to within `absolute`, in the units of x, plus four times the share
    `relative` of x. Brent's a, b and c are `previous`, `best` and `opposite`.
    """
    previous = Sample(*first)
    best = Sample(*second)
    opposite = previous
    step = step_before = best.x - previous.x
    for _ in range(_MOST_STEPS):
        if abs(opposite.f) < abs(best.f):
            previous = best
            best = opposite
            opposite = previous
        resolution = 2 * relative * abs(best.x) + absolute / 2
        to_middle = (opposite.x - best.x) / 2
        if abs(to_middle) <= resolution or best.f == 0:
            break

        proposal = math.inf
        if abs(step_before) >= resolution and abs(previous.f) > abs(best.f):
            proposal = _interpolated_step(previous, best, opposite)
        # Bisect unless the proposal stays well inside the bracket and the steps shrink.
        inside = 0 <= proposal / to_middle < 1.5 - resolution / abs(2 * to_middle)
        if inside and abs(proposal) < abs(step_before) / 2:
            step_before = step
            step = proposal
        else:
            step_before = step = to_middle

        least_step = math.copysign(resolution, to_middle)
        x = best.x + (step if abs(step) > resolution else least_step)
        previous = best
        best = Sample(x, function(x))
        if best.f * opposite.f > 0:
            opposite = previous
            step = step_before = best.x - previous.x
    return best.x


def _interpolated_step(previous: Sample, best: Sample, opposite: Sample) -> float:
    """The step from `best` to the root of x(f), through two or three points."""
    slope = (previous.x - best.x) / (previous.f - best.f)
    if previous.x == opposite.x:
        return -best.f * slope
    if previous.f == opposite.f:
        return math.inf
    far_slope = (opposite.x - previous.x) / (opposite.f - previous.f)
    curvature = (far_slope - slope) / (opposite.f - best.f)
    return best.f * (previous.f * curvature - slope)


def widen(
    function: Callable[[float], float], low: float, high: float
) -> tuple[Point, Point] | None:
    """Two points of opposite sign, or None if there seem to be none.

    Whichever end is nearer a root is pushed out, as in Press et al. (Numerical Recipes,
    section 9.1).
    """

    def pushed(end: Sample, other: Sample) -> Sample:
        x = end.x + _WIDENING * (end.x - other.x)
        return Sample(x, function(x))

    first = Sample(low, function(low))
    second = Sample(high, function(high))
    for _ in range(_MOST_WIDENINGS):
        if first.f * second.f < 0:
            return first, second
        if abs(first.f) < abs(second.f):
            first = pushed(first, second)
        else:
            second = pushed(second, first)
    return None
