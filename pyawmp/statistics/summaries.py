"""From a value for each replicate to percentiles, by the IWC's rule."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.settings import did_you_mean
from pyawmp.statistics.names import STATISTICS, in_table_order, is_usual

SUMMARIES = ("p5", "p10", "p25", "median", "p95", "mean")
_BOOTSTRAPS = 200


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Zero where the denominator is."""
    return np.divide(
        numerator, denominator, out=np.zeros(np.shape(numerator)), where=denominator > 0
    )


def summarise(values: Floats) -> dict[str, Floats]:
    """The IWC's percentiles along the first axis: the 5% point is the (n / 20)th smallest value."""
    ordered, count = np.sort(values, axis=0), len(values)
    lower = {
        f"p{percent}": max(count * percent // 100, 1) - 1 for percent in (5, 10, 25)
    }
    return {
        **{name: ordered[place] for name, place in lower.items()},
        "median": (ordered[(count - 1) // 2] + ordered[count // 2]) / 2,
        "p95": ordered[count - 1 - lower["p5"]],
        "mean": values.mean(axis=0),
    }


def summary_table(values: dict[str, Floats]) -> dict[str, dict[str, float]]:
    """Each statistic's summary, over the replicates in which it is defined."""
    table = {}
    for name in in_table_order(values):
        defined = values[name][np.isfinite(values[name])]
        if len(defined):
            table[name] = {
                key: float(value) for key, value in summarise(defined).items()
            }
    # The IWC reports one AAV for a trial: all the changes in catch over all the catch.
    weights = values["aav_weight"]
    table["aav"]["pooled"] = float(
        ratio((values["aav"] * weights).sum(), weights.sum())
    )
    return table


class Measure(NamedTuple):
    """One figure of a result, written as in `final_depletion.median`."""

    statistic: str
    summary: str

    @classmethod
    def named(cls, text: str, own_statistics: Collection[str] = ()) -> "Measure":
        """`own_statistics` are those that the trial's model adds."""
        statistic, _, summary = text.strip().partition(".")
        if not (is_usual(statistic) or statistic in own_statistics):
            raise InputError(
                f"there is no statistic {statistic!r}{did_you_mean(statistic, [*STATISTICS, *own_statistics])}"
            )
        if summary not in (*SUMMARIES, *["pooled"] * (statistic == "aav")):
            raise InputError(
                f"{text!r}: follow the statistic with one of {', '.join(f'.{each}' for each in SUMMARIES)}"
            )
        return cls(statistic, summary)

    def __str__(self) -> str:
        return f"{self.statistic}.{self.summary}"

    def of(self, values: dict[str, Floats]) -> float:
        if self.statistic not in (table := summary_table(self._needed(values))):
            raise InputError(
                f"the statistic {self.statistic} is not defined for this trial and procedure"
            )
        return table[self.statistic][self.summary]

    def standard_error(self, values: dict[str, Floats]) -> float:
        """By the bootstrap over replicates."""
        generator, needed, count = (
            np.random.default_rng(0),
            self._needed(values),
            len(values["aav"]),
        )
        figures = []
        for _ in range(_BOOTSTRAPS):
            rows = generator.integers(count, size=count)
            table = summary_table({name: each[rows] for name, each in needed.items()})
            figures += (
                [table[self.statistic][self.summary]] if self.statistic in table else []
            )
        return float(np.std(figures)) if np.ptp(figures) else 0.0

    def _needed(self, values: dict[str, Floats]) -> dict[str, Floats]:
        return {
            name: values[name]
            for name in (self.statistic, "aav", "aav_weight")
            if name in values
        }
