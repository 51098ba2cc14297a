"""Root finding that visits the same points as the IWC programs.

They stop Brent's method early, so their results depend on its iterates. SciPy's `brentq`
accepts steps on slightly different terms and so stops elsewhere.
"""

import math
from collections.abc import Callable

Point = tuple[float, float]

_MOST_STEPS = 200


def brent(
    function: Callable[[float], float],
    first: Point,
    second: Point,
    absolute: float,
    relative: float,
) -> float:
    """The root between two points (x, f(x)) of opposite sign (Brent 1973, chapter 4)."""
    previous, best = first, second
    opposite = previous
    step = step_before = best[0] - previous[0]
    for _ in range(_MOST_STEPS):
        if abs(opposite[1]) < abs(best[1]):
            previous, best, opposite = best, opposite, best
        resolution = 2 * relative * abs(best[0]) + absolute / 2
        to_middle = (opposite[0] - best[0]) / 2
        if abs(to_middle) <= resolution or best[1] == 0:
            break

        proposal = math.inf
        if abs(step_before) >= resolution and abs(previous[1]) > abs(best[1]):
            proposal = _interpolated_step(previous, best, opposite)
        inside = 0 <= proposal / to_middle < 1.5 - resolution / abs(2 * to_middle)
        if inside and abs(proposal) < abs(step_before) / 2:
            step_before, step = step, proposal
        else:
            step_before = step = to_middle

        x = best[0] + (
            step if abs(step) > resolution else math.copysign(resolution, to_middle)
        )
        previous, best = best, (x, function(x))
        if best[1] * opposite[1] > 0:
            opposite = previous
            step = step_before = best[0] - previous[0]
    return best[0]


def _interpolated_step(previous: Point, best: Point, opposite: Point) -> float:
    """The step from `best` to the root of x(f), in Newton's form through two or three points."""
    slope = (previous[0] - best[0]) / (previous[1] - best[1])
    if previous[0] == opposite[0]:
        return -best[1] * slope
    if previous[1] == opposite[1]:
        return math.inf
    far_slope = (opposite[0] - previous[0]) / (opposite[1] - previous[1])
    curvature = (far_slope - slope) / (opposite[1] - best[1])
    return best[1] * (previous[1] * curvature - slope)


def widen(
    function: Callable[[float], float], low: float, high: float
) -> tuple[Point, Point] | None:
    """Two points of opposite sign, found by pushing out whichever end is nearer a root."""
    ends = [(low, function(low)), (high, function(high))]
    for _ in range(50):
        if ends[0][1] * ends[1][1] < 0:
            return ends[0], ends[1]
        near = 0 if abs(ends[0][1]) < abs(ends[1][1]) else 1
        x = ends[near][0] + 1.6 * (ends[near][0] - ends[1 - near][0])
        ends[near] = (x, function(x))
    return None
