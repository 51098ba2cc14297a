"""From a value for each replicate to percentiles, by the IWC's rule."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.simulation.statistics.names import STATISTICS


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Zero where the denominator is."""
    return np.divide(numerator, denominator, out=np.zeros(np.shape(numerator)), where=denominator > 0)


def summarise(values: Floats) -> dict[str, Floats]:
    """The IWC's percentiles along the first axis: the 5% point is the (n / 20)th smallest value."""
    ordered, count = np.sort(values, axis=0), len(values)
    lower = {f"p{percent}": max(count * percent // 100, 1) - 1 for percent in (5, 10, 25)}
    return {
        **{name: ordered[place] for name, place in lower.items()},
        "median": (ordered[(count - 1) // 2] + ordered[count // 2]) / 2,
        "p95": ordered[count - 1 - lower["p5"]],
        "mean": values.mean(axis=0),
    }


def summary_table(values: dict[str, Floats]) -> dict[str, dict[str, float]]:
    """Each statistic's summary, over the replicates in which it is defined."""
    table = {}
    for name in STATISTICS:
        if name in values and len(defined := values[name][np.isfinite(values[name])]):
            table[name] = {key: float(value) for key, value in summarise(defined).items()}
    # The IWC reports one AAV for a trial: all the changes in catch over all the catch.
    weights = values["aav_weight"]
    table["aav"]["pooled"] = float(ratio((values["aav"] * weights).sum(), weights.sum()))
    return table
