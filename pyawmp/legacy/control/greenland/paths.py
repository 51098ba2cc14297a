"""The values by year that a West Greenland deck's switches stand for."""

from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import trends
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.translation.series import path_from
from pyawmp.legacy.shared.sheet import Values

TENT = 5  # the switch for a trend that doubles up to management, and then falls back
CAPACITY_TRENDS = (*trends.SMOOTH_TRENDS, TENT)

_TENT_RISE = 50  # years


def trend(switch: int, values: Values) -> Floats:
    """A multiplier of K or resilience, from IYRPRJ to the year after management."""
    years = values["NYEAR"]
    past = values["IYRMAN"] - values["IYRPRJ"]
    if switch == TENT:
        corners = (-_TENT_RISE, 0, years // 2)
        return np.interp(np.arange(-past, years + 1), corners, (1, 2, 1))
    return np.concatenate([np.ones(past), trends.trend(switch, years)])


def mortality_trend(values: Values) -> Floats:
    """For the same years."""
    past = np.ones(values["IYRMAN"] - values["IYRPRJ"])
    future = trends.mortality_trend(values["OPTM"], values["NYEAR"] + 1)
    return np.concatenate([past, future])


def survey_biases(values: Values) -> dict[int, float]:
    """By calendar year, from the one before management."""
    biases = trends.survey_biases(values, "")
    if values["ISUR1"] == values["IYRMAN"] - 1:
        biases[values["ISUR1"]] = values["BIASH1"]
    return biases


def block_starts(values: Values) -> range:
    """Counted from the start of management."""
    return range(0, values["NYEAR"], values["IQUOTA"])


def block_need(deck: GreenlandDeck) -> Floats:
    """The total in each block. The last counts in full, though the trial may cut it."""
    yearly = deck.need[f"NEED{deck.values['NEEDI']}"].tolist()
    years = deck.values["IQUOTA"]
    starts = block_starts(deck.values)
    return np.array([sum(yearly[start : start + years]) for start in starts])


def need_path(deck: GreenlandDeck) -> Any:
    """To the end of the last block."""
    values = deck.values
    years = block_starts(values)[-1] + values["IQUOTA"]
    yearly = deck.need[f"NEED{values['NEEDI']}"][:years]
    # To the last bit, so that halves of a hundredth print as the program's do.
    return path_from(values["IYRMAN"], yearly, exactly=True)
