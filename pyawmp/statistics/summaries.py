"""From a value for each replicate to percentiles, by the IWC's rule."""

from typing import Any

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
    summaries = {}
    for name in SUMMARIES[:-1]:
        lower, upper = _places(name, len(values))
        summaries[name] = (ordered[lower] + ordered[upper]) / 2
    return summaries | {"mean": values.mean(axis=0)}


def summary_by_row(samples: Floats, summary: str) -> Floats:
    """One of the `SUMMARIES` of each row's defined values. NaN if it has none."""
    is_defined = np.isfinite(samples)
    counts = is_defined.sum(axis=1)
    if summary == "mean":
        sums = samples.sum(axis=1, where=is_defined)
        return sums / np.where(counts > 0, counts, np.nan)
    ordered = np.sort(np.where(is_defined, samples, np.nan), axis=1)  # NaN comes last
    rows = np.arange(len(samples))
    lower, upper = _places(summary, counts)
    return (ordered[rows, lower] + ordered[rows, upper]) / 2


def _places(summary: str, count: Any) -> tuple[Any, Any]:
    """Among so many sorted values, the two whose mean is this percentile."""
    if summary == "median":
        return (count - 1) // 2, count // 2
    percent = int(summary.removeprefix("p"))
    rank = np.maximum(count * min(percent, 100 - percent) // 100, 1)
    place = rank - 1 if percent < 50 else count - rank
    return place, place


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
