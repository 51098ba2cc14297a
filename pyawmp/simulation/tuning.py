"""Finding the value of a procedure's parameter at which a statistic meets a target.

Every run meets the same random numbers, so the statistic is a fixed function of the parameter.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.roots import Point, brent
from pyawmp.procedures.base import Procedure
from pyawmp.simulation.results import Result
from pyawmp.statistics.summaries import Measure

# Steps from the starting value, on a scale without ends. The last is a factor of about 1,000.
_STEPS = (0.3, 1.0, 2.0, 3.5, 7.0)
_PRECISION = 1e-3  # on that scale


@dataclass(frozen=True)
class Tuning:
    """`value` is None if the target was not reached; `closest` and `achieved` then say how near it came.

    `standard_error` is the Monte Carlo error of the value. `tried` holds each (value, statistic).
    """

    value: float | None
    standard_error: float | None
    closest: float
    achieved: float
    verdict: str
    tried: list[tuple[float, float]] = field(repr=False)
    result: Result = field(repr=False)


def find_tuning(
    run: Callable[[float], Result],
    procedure: Procedure,
    parameter: str,
    measure: Measure,
    target: float,
    between: tuple[float, float] | None,
) -> Tuning:
    to_value, sweeps = _search_plan(procedure, parameter, between)
    runs: dict[float, Result] = {}

    def miss(place: float) -> float:
        if place not in runs:
            runs[place] = run(to_value(place))
        return measure.of(runs[place].values) - target

    bracket = _bracket(miss, sweeps)
    if bracket:
        brent(miss, *bracket, absolute=_PRECISION, relative=0)
    best = min(runs, key=lambda place: abs(miss(place)))
    noise, achieved = measure.standard_error(runs[best].values), miss(best) + target
    reached = miss(best) == 0 or bool(
        bracket
        and abs(miss(best)) <= max(noise, 0.02 * abs(bracket[0][1] - bracket[1][1]))
    )
    error = None
    if reached:
        verdict = f"{parameter} = {to_value(best):.4g} gives {measure} = {achieved:.4g}"
        error = (
            _value_error(miss, to_value, best, noise, (bracket[0][0], bracket[1][0]))
            if bracket
            else None
        )
    else:
        values = sorted(map(to_value, runs))
        cause = (
            "the statistic jumps past it"
            if bracket
            else f"{parameter} was tried from {values[0]:.4g} to {values[-1]:.4g}"
        )
        verdict = (
            f"{measure} = {target:g} cannot be reached: {cause}, "
            f"and the closest was {achieved:.4g} at {parameter} = {to_value(best):.4g}"
        )
    tried = sorted((to_value(place), miss(place) + target) for place in runs)
    return Tuning(
        to_value(best) if reached else None,
        error,
        to_value(best),
        achieved,
        verdict,
        tried,
        runs[best],
    )


def _search_plan(
    procedure: Procedure, parameter: str, between: tuple[float, float] | None
) -> tuple[Callable[[float], float], list[list[float]]]:
    """From places on the search's scale to values, and the sequences of places to try."""

    def allows(value: float) -> bool:
        try:
            procedure.changed({parameter: value})
        except InputError:
            return False
        return True

    if between:
        low, high = between
        if not -1e300 < low < high < 1e300:
            raise InputError(
                f"the range to search must rise from its low end, not go from {low:g} to {high:g}"
            )
        for value in (low, high, low + (high - low) / math.pi):
            procedure.changed({parameter: value})
        return lambda place: low + (high - low) * place, [
            [0, 1],
            [0, 0.25, 0.5, 0.75, 1],
        ]

    start = procedure.setting(parameter)
    if not isinstance(start, int | float) or isinstance(start, bool):
        procedure.changed({parameter: 0.5})
        raise InputError(
            f"{parameter} has no value to start from; give the range to search (--between LOW HIGH)"
        )
    if not (allows(start + 1e-4) or allows(start - 1e-4)):
        raise InputError(
            f"{parameter} takes only whole numbers, so it cannot be tuned; use a sweep"
        )

    is_proportion = 0 < start < 1 and allows(0.99) and not allows(1.5)

    def to_value(place: float) -> float:
        if is_proportion:
            return start / (start + (1 - start) * math.exp(-place))
        return start * math.exp(place) if start else math.sinh(place) / 10

    return to_value, [
        [0, *(sign * step for step in _STEPS if allows(to_value(sign * step)))]
        for sign in (1, -1)
    ]


def _bracket(
    miss: Callable[[float], float], sweeps: list[list[float]]
) -> tuple[Point, Point] | None:
    def steps() -> Iterator[tuple[float, float]]:
        """A sweep whose first step leads away from the target is left till last."""
        first = sweeps[0][:2]
        leads_away = miss(first[0]) * miss(first[-1]) > 0 and abs(
            miss(first[-1])
        ) > abs(miss(first[0]))
        for sweep in sweeps[::-1] if leads_away else sweeps:
            yield from pairwise(sweep)

    return next(
        (((a, miss(a)), (b, miss(b))) for a, b in steps() if miss(a) * miss(b) <= 0),
        None,
    )


def _value_error(
    miss: Callable[[float], float],
    to_value: Callable[[float], float],
    best: float,
    noise: float,
    ends: tuple[float, float],
) -> float | None:
    """The statistic's error over its slope, taken across a span of a few errors so that it is smooth."""
    if noise == 0:
        return 0.0
    rough_slope = abs((miss(ends[1]) - miss(ends[0])) / (ends[1] - ends[0]))
    reach = max(3 * noise / max(rough_slope, 1e-300), 20 * _PRECISION)
    low, high = np.clip([best - reach, best + reach], min(ends), max(ends)).tolist()
    rise = abs(miss(high) - miss(low))
    return noise * abs(to_value(high) - to_value(low)) / rise if rise else None
