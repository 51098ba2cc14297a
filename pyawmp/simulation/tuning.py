"""Finding the value of a procedure's parameter at which a statistic meets a target.

Every run meets the same random numbers, so the statistic is a fixed function of the
parameter. The search is over *places*: a scale on which no step leaves the parameter's
range.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pyawmp.bounds import LARGEST_NUMBER
from pyawmp.errors import InputError
from pyawmp.procedures.base import Procedure
from pyawmp.simulation.results import Result
from pyawmp.statistics.measures import Measure

# Places to try on each side of the starting value. The last is a factor of about 1,000.
_STEPS = (0.3, 1.0, 2.0, 3.5, 7.0)
_PRECISION = 1e-3  # of a place
# A miss above this share of the statistic's change across the bracket is a jump.
_LARGEST_MISS = 0.02

_Bracket = tuple[float, float]


@dataclass(frozen=True)
class Tuning:
    """What `pyawmp.tune` found.

    Attributes
    ----------
    value : float or None
        The parameter's value at the target, or None if that was not reached.
    standard_error : float or None
        The Monte Carlo error of `value`, where it can be estimated.
    closest : float
        The value that came nearest to the target.
    achieved : float
        The statistic at `closest`.
    verdict : str
        The finding, in words.
    tried : list of (float, float)
        Each value that was run, and its statistic.
    result : Result
        The run at `closest`, without its trajectories.

    Examples
    --------
    >>> import pyawmp
    >>> found = pyawmp.tune(
    ...     "BE09", "constant", "catch", "average_catch.mean", 30,
    ...     between=(0, 20), replicates=2, years=10,
    ... )
    >>> found.value, found.closest, found.achieved
    (None, 20.0, 20.0)
    """

    value: float | None
    standard_error: float | None
    closest: float
    achieved: float
    verdict: str
    tried: list[tuple[float, float]] = field(repr=False)
    result: Result = field(repr=False)


class _Scale(NamedTuple):
    """The parameter's value at each place, and the sequences of places to try."""

    value_at: Callable[[float], float]
    sweeps: list[list[float]]


@dataclass
class _Search:
    """The runs so far, by place. None is made twice."""

    run: Callable[[float], Result]
    scale: _Scale
    measure: Measure
    target: float
    results: dict[float, Result] = field(default_factory=dict)

    def statistic(self, place: float) -> float:
        if place not in self.results:
            self.results[place] = self.run(self.scale.value_at(place))
        return self.measure.of(self.results[place].values)

    def miss(self, place: float) -> float:
        return self.statistic(place) - self.target

    def rise(self, low: float, high: float) -> float:
        """By how much the statistic changes between two places."""
        return abs(self.miss(high) - self.miss(low))

    def straddles(self, first: float, second: float) -> bool:
        return bool(np.sign(self.miss(first)) * np.sign(self.miss(second)) <= 0)

    def bracket(self) -> _Bracket | None:
        """Two places with the target between them."""
        sweeps = self.scale.sweeps
        first_step = sweeps[0][:2]
        start = first_step[0]
        end = first_step[-1]
        # A sweep whose first step leads away from the target is left till last.
        has_passed = self.straddles(start, end)
        if not has_passed and abs(self.miss(end)) > abs(self.miss(start)):
            sweeps = sweeps[::-1]
        for sweep in sweeps:
            for ends in pairwise(sweep):
                if self.straddles(*ends):
                    return ends
        return None

    def value_error(self, best: float, noise: float, ends: _Bracket) -> float | None:
        """The statistic's error over its slope.

        The slope is taken across a span of a few errors, so that it is smooth.
        """
        if noise == 0:
            return 0.0
        rough_slope = self.rise(*ends) / abs(ends[1] - ends[0])
        reach = max(3 * noise / max(rough_slope, 1e-300), 20 * _PRECISION)
        low = max(best - reach, min(ends))
        high = min(best + reach, max(ends))
        rise = self.rise(low, high)
        if rise == 0:
            return None
        return noise * abs(self.scale.value_at(high) - self.scale.value_at(low)) / rise


def find_tuning(
    run: Callable[[float], Result],
    procedure: Procedure,
    parameter: str,
    measure: Measure,
    target: float,
    between: tuple[float, float] | None,
) -> Tuning:
    """`run` gives the result for one value of the parameter."""
    from scipy.optimize import brentq

    if between:
        low, high = between
        scale = _scale_between(procedure, parameter, low, high)
    else:
        scale = _scale_from_start(procedure, parameter)
    search = _Search(run, scale, measure, target)
    ends = search.bracket()
    if ends:
        # The statistic may jump, so the nearest run is taken and not Brent's last.
        brentq(search.miss, *ends, xtol=_PRECISION, disp=False)
    best = min(search.results, key=lambda place: abs(search.miss(place)))
    closest = scale.value_at(best)
    achieved = search.statistic(best)
    noise = measure.standard_error(search.results[best].values)
    allowed_miss = max(noise, _LARGEST_MISS * search.rise(*ends)) if ends else 0.0

    value = None
    standard_error = None
    if abs(achieved - target) <= allowed_miss:
        value = closest
        verdict = f"{parameter} = {closest:.4g} gives {measure} = {achieved:.4g}"
        if ends:
            standard_error = search.value_error(best, noise, ends)
    else:
        values = sorted(map(scale.value_at, search.results))
        span = f"{parameter} was tried from {values[0]:.4g} to {values[-1]:.4g}"
        cause = "the statistic jumps past it" if ends else span
        verdict = (
            f"{measure} = {target:g} cannot be reached: {cause}, "
            f"and the closest was {achieved:.4g} at {parameter} = {closest:.4g}"
        )
    tried = [(scale.value_at(each), search.statistic(each)) for each in search.results]
    return Tuning(
        value=value,
        standard_error=standard_error,
        closest=closest,
        achieved=achieved,
        verdict=verdict,
        tried=sorted(tried),
        result=search.results[best],
    )


def _scale_between(
    procedure: Procedure, parameter: str, low: float, high: float
) -> _Scale:
    """Places run from 0 at `low` to 1 at `high`."""
    if not -LARGEST_NUMBER < low < high < LARGEST_NUMBER:
        raise InputError(
            "the range to search must rise from its low end, "
            f"not go from {low:g} to {high:g}"
        )

    def value_at(place: float) -> float:
        return low + (high - low) * place

    # The last refuses a parameter that takes only whole numbers.
    for value in (low, high, value_at(1 / math.pi)):
        procedure.changed({parameter: value})
    return _Scale(value_at, [[0.0, 1.0], [0.0, 0.25, 0.5, 0.75, 1.0]])


def _scale_from_start(procedure: Procedure, parameter: str) -> _Scale:
    """Place 0 is the setting's value. The scale is of logs, or of log odds."""

    def allows(value: float) -> bool:
        try:
            procedure.changed({parameter: value})
        except InputError:
            return False
        return True

    start = procedure.setting(parameter)
    if not isinstance(start, int | float) or isinstance(start, bool):
        # If there is no such setting, that is the better thing to say.
        procedure.changed({parameter: 0.5})
        raise InputError(
            f"{parameter} has no value to start from; "
            "give the range to search (--between LOW HIGH)"
        )
    if not (allows(start + 1e-4) or allows(start - 1e-4)):
        raise InputError(
            f"{parameter} takes only whole numbers, so it cannot be tuned; use a sweep"
        )
    is_proportion = 0 < start < 1 and allows(0.99) and not allows(1.5)

    def value_at(place: float) -> float:
        if is_proportion:
            return start / (start + (1 - start) * math.exp(-place))
        if start == 0:
            return math.sinh(place) / 10
        return start * math.exp(place)

    upwards = [step for step in _STEPS if allows(value_at(step))]
    downwards = [-step for step in _STEPS if allows(value_at(-step))]
    return _Scale(value_at, [[0.0, *upwards], [0.0, *downwards]])
