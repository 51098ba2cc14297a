"""Whether a published figure is one that a run of the paper's size might have given."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from pyawmp.kernels.types import Floats
from pyawmp.statistics.summaries import summarise

COVERAGE = 0.95


class Agreement(NamedTuple):
    """A published figure, ours, and the range that allows for Monte Carlo error."""

    trial: str
    procedure: str
    statistic: str
    summary: str
    published: str  # as printed
    ours: float
    low: float
    high: float

    @property
    def agrees(self) -> bool:
        """Whether any number that would be printed so is within the range."""
        decimals = len(self.published.partition(".")[2])
        rounding = 0.5 * 10.0**-decimals + 1e-12
        return self.low - rounding <= float(self.published) <= self.high + rounding


def likely_range(values: Floats, summary: str, size: int) -> tuple[float, float]:
    """Where 95% of runs of `size` replicates would put this percentile.

    `values` stand for the true distribution, so they should be many more. The share of
    it that lies below the rth smallest of n has the beta distribution (r, n + 1 - r).
    """
    tail = max(size // 20, 1)
    rank = {"p5": tail, "median": (size + 1) / 2, "p95": size + 1 - tail}[summary]
    chances = np.array([1 - COVERAGE, 1 + COVERAGE]) / 2
    low, high = np.quantile(values, betaincinv(rank, size + 1 - rank, chances))
    return float(low), float(high)


def compared(
    labels: tuple[str, str, str], summary: str, printed: str, values: Floats, size: int
) -> Agreement:
    """`labels` are the trial, the procedure and the statistic."""
    ours = float(summarise(values)[summary])
    return Agreement(
        *labels, summary, printed, ours, *likely_range(values, summary, size)
    )


def tally(agreements: Sequence[Agreement]) -> str:
    count = sum(each.agrees for each in agreements)
    return f"{count} of {len(agreements)} ({count / len(agreements):.0%})"
