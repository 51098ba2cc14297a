"""From a value for each replicate to percentiles, by the IWC's rule."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.statistics.names import in_table_order

SUMMARIES = ("p5", "p10", "p25", "median", "p95", "mean")


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Zero where the denominator is."""
    zeros = np.zeros(np.shape(numerator))
    return np.divide(numerator, denominator, out=zeros, where=denominator > 0)


def summarise(values: Floats) -> dict[str, Floats]:
    """The `SUMMARIES` along the first axis.

    Nothing is interpolated: of n values, the 5% point is the (n / 20)th smallest, and
    the 95% point the (n / 20)th largest.
    """
    ordered = np.sort(values, axis=0)
    count = len(values)

    def rank(percent: int) -> int:
        """Counting from 1."""
        return max(count * percent // 100, 1)

    return {
        "p5": ordered[rank(5) - 1],
        "p10": ordered[rank(10) - 1],
        "p25": ordered[rank(25) - 1],
        "median": (ordered[(count - 1) // 2] + ordered[count // 2]) / 2,
        "p95": ordered[-rank(5)],
        "mean": values.mean(axis=0),
    }


def summary_table(values: dict[str, Floats]) -> dict[str, dict[str, float]]:
    """Each statistic's summary, over the replicates in which it is defined."""
    table = {}
    for name in in_table_order(values):
        defined = values[name][np.isfinite(values[name])]
        if len(defined) > 0:
            summary = summarise(defined)
            table[name] = {key: float(value) for key, value in summary.items()}

    # The IWC reports one AAV for a trial: all the changes in catch over all the catch.
    catches = values["aav_weight"]
    changes = values["aav"] * catches
    table["aav"]["pooled"] = float(ratio(changes.sum(), catches.sum()))
    return table
