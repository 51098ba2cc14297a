"""The values by year that both programs' switches stand for."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.shared.sheet import Values

STEPS = 4  # the switch for a trend that falls for the middle third of a century
SMOOTH_TRENDS = (0, 1, 2, 3)  # none, doubling, halving and a cycle
RESILIENCE_TRENDS = (*SMOOTH_TRENDS, STEPS)
MORTALITY_TRENDS = (0, 1, 2, STEPS, 5, 6)

_CYCLE = 3
_RADIANS_A_YEAR = 3.141593 / 80
_LOW_YEARS = range(33, 66)
_LOW_RESILIENCE = 1 / 2.5
_BIAS_KNEE = 25  # the year
# By switch, the change over the trial in K or resilience, and over a century in M.
_CHANGES = {0: 0.0, 1: 1.0, 2: -1 / 2}
_MORTALITY_CHANGES = _CHANGES | {5: 1 / 2, 6: -1 / 3}


def trend(switch: int, years: int) -> Floats:
    """A multiplier of K or resilience, from year 0 to the year after management."""
    steps = np.arange(years + 1)
    if switch == _CYCLE:
        return 1 + np.sin(_RADIANS_A_YEAR * steps) / 2
    if switch == STEPS:
        return np.where(np.isin(steps, _LOW_YEARS), _LOW_RESILIENCE, 1.0)
    return 1 + _CHANGES[switch] * steps / years


def mortality_trend(switch: int, years: int) -> Floats:
    """A multiplier for each year of management. It is that of the year's end."""
    ends = np.arange(1, years + 1)
    if switch == STEPS:
        return np.where(np.isin(ends, _LOW_YEARS), 0.5, 1.0)
    return 1 + _MORTALITY_CHANGES[switch] * ends / 100


def survey_biases(values: Values, stock: str) -> dict[int, float]:
    """By calendar year, from the one before management.

    `stock` is whatever ends the names of its settings.
    """
    steps = np.arange(values["NYEAR"])
    first = values[f"BIASH2{stock}"]
    points = {0: first}
    if values[f"BIAS25{stock}"] != first:
        points[_BIAS_KNEE] = values[f"BIAS25{stock}"]
    points[int(steps[-1])] = values[f"BIASF{stock}"]
    biases = np.interp(steps, list(points), list(points.values()))
    if values["OPTB"]:
        biases = first * trend(_CYCLE, len(steps) - 1)
    return dict(enumerate([first, *biases.tolist()], values["IYRMAN"] - 1))
