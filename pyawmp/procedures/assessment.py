"""A limit, and what lies behind it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats


class Distribution(NamedTuple):
    """Values in rising order, and the probability of each."""

    values: Floats
    probabilities: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> "Distribution":
        distinct, groups = np.unique(np.ravel(values), return_inverse=True)
        return cls(distinct, np.bincount(groups, np.ravel(weights)) / np.sum(weights))

    def quantile(self, probability: float) -> float:
        return float(
            self.values[np.searchsorted(self.probabilities.cumsum()[:-1], probability)]
        )

    def summary(self) -> dict[str, float]:
        points = {"p5": 0.05, "median": 0.5, "p95": 0.95}
        return {
            **{name: self.quantile(p) for name, p in points.items()},
            "mean": float(self.values @ self.probabilities),
        }


def distributions(
    values: dict[str, Floats], weights: Floats
) -> dict[str, Distribution]:
    """Of several quantities, over the same weighted points."""
    return {name: Distribution.of(each, weights) for name, each in values.items()}


class Fit(NamedTuple):
    """A procedure's view of the stock at each year's start, and any 90% band."""

    years: np.ndarray
    sizes: Floats
    band: tuple[Floats, Floats] | None = None

    @classmethod
    def of(cls, first_year: int, sizes: list[Floats], weights: Floats) -> "Fit":
        """From each year's sizes on many trajectories, and their weights."""
        by_year = [Distribution.of(each, weights) for each in sizes]

        def points(probability: float) -> Floats:
            return np.array([each.quantile(probability) for each in by_year])

        years = first_year + np.arange(len(sizes))
        return cls(years, points(0.5), (points(0.05), points(0.95)))


@dataclass(frozen=True)
class Assessment:
    """A limit in animals a year, with what lies behind it.

    `posteriors` may hold `size`, `depletion`, `msyr` and `limit`. `facts` are single
    figures.
    """

    limit: float
    block_limit: float
    block_years: int
    facts: dict[str, float] = field(default_factory=dict)
    posteriors: dict[str, Distribution] = field(default_factory=dict)
    fit: Fit | None = None
