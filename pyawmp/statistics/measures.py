"""One figure of a result, named as a user names it, and its Monte Carlo error."""

import operator
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.settings import did_you_mean
from pyawmp.statistics.names import STATISTICS, described, is_usual
from pyawmp.statistics.summaries import SUMMARIES, ratio, summary_by_row

Values = Mapping[str, Floats]  # each statistic's, by replicate

COMPARISONS = {
    ">=": (operator.ge, "at least"),
    "<=": (operator.le, "at most"),
    ">": (operator.gt, "above"),
    "<": (operator.lt, "below"),
}
TAIL = 0.025  # on each side of a 95% interval
FEWEST_REPLICATES = 40  # to resample; with fewer, a 5% point is only the least value
_RESAMPLES = 500
_LARGEST_RESAMPLE = 2000  # replicates


class Measure(NamedTuple):
    """A summary of a statistic, written as in `final_depletion.median`."""

    statistic: str
    summary: str

    @classmethod
    def named(cls, text: str, own_statistics: Collection[str] = ()) -> "Measure":
        """`own_statistics` are those that the trial's model adds."""
        statistic, _, summary = text.strip().partition(".")
        require_statistic(statistic, own_statistics)
        is_pooled_aav = statistic == "aav" and summary == "pooled"
        if not (summary in SUMMARIES or is_pooled_aav):
            choices = ", ".join(f".{each}" for each in SUMMARIES)
            raise InputError(f"{text!r}: follow the statistic with one of {choices}")
        return cls(statistic, summary)

    def __str__(self) -> str:
        return f"{self.statistic}.{self.summary}"

    @property
    def words(self) -> str:
        summary = self.summary
        if summary[1:].isdigit():
            summary = f"{summary[1:]}% point"
        return f"{described(self.statistic).label}: {summary}"

    def of(self, values: Values) -> float:
        if not is_defined(self.statistic, values):
            raise InputError(
                f"the statistic {self.statistic} is not defined for this trial and "
                "procedure"
            )
        return value_of(self, values)

    def by_row(self, values: Values, rows: np.ndarray) -> Floats:
        """For each row of replicates' places."""
        samples = values[self.statistic][rows]
        if self.summary == "pooled":
            catches = values["aav_weight"][rows]
            return ratio((samples * catches).sum(axis=1), catches.sum(axis=1))
        return summary_by_row(samples, self.summary)

    def standard_error(self, values: Values) -> float:
        figures = resampled(self, values)
        figures = figures[np.isfinite(figures)]
        are_all_equal = np.ptp(figures) == 0  # when rounding would give them a spread
        return 0.0 if are_all_equal else float(np.std(figures))


class Probability(NamedTuple):
    """The share of replicates that reach a level, as in `P(final_depletion>=0.6)`."""

    statistic: str
    comparison: str
    level: float

    def __str__(self) -> str:
        return f"P({self.statistic}{self.comparison}{self.level:.12g})"

    @property
    def words(self) -> str:
        _, relation = COMPARISONS[self.comparison]
        label = described(self.statistic).label
        return f"Probability of ({label} {relation} {self.level:.12g})"

    def by_row(self, values: Values, rows: np.ndarray) -> Floats:
        """Among the replicates in which the statistic is defined."""
        samples = values[self.statistic][rows]
        compare, _ = COMPARISONS[self.comparison]
        reached = np.where(np.isfinite(samples), compare(samples, self.level), np.nan)
        return summary_by_row(reached, "mean")


def require_statistic(name: str, own_statistics: Collection[str] = ()) -> None:
    if not (is_usual(name) or name in own_statistics):
        hint = did_you_mean(name, [*STATISTICS, *own_statistics])
        raise InputError(f"there is no statistic {name!r}{hint}")


def is_defined(statistic: str, values: Values) -> bool:
    """Whether any replicate has it."""
    return statistic in values and bool(np.isfinite(values[statistic]).any())


def value_of(measure: Measure | Probability, values: Values) -> float:
    every_replicate = np.arange(len(values[measure.statistic]))
    return float(measure.by_row(values, every_replicate[None])[0])


def resampled(measure: Measure | Probability, values: Values) -> Floats:
    """The figure in each of the bootstrap's resamples of replicates (Efron 1979).

    All runs of one size get the same resamples. So the difference between two
    procedures' figures keeps the benefit of their common random numbers.
    """
    replicates = len(values[measure.statistic])
    rows = _resamples(replicates)
    figures = measure.by_row(values, rows)
    if rows.shape[1] == replicates:
        return figures
    # The error of a smaller resample is scaled by the root of its size.
    whole = value_of(measure, values)
    return whole + (figures - whole) * np.sqrt(rows.shape[1] / replicates)


@lru_cache(maxsize=4)
def _resamples(replicates: int) -> np.ndarray:
    shape = (_RESAMPLES, min(replicates, _LARGEST_RESAMPLE))
    return np.random.default_rng(0).integers(replicates, size=shape)
