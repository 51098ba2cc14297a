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


class Fit(NamedTuple):
    """The procedure's own view of the stock at the start of each year, with a 90% band if it has one."""

    years: np.ndarray
    sizes: Floats
    band: tuple[Floats, Floats] | None = None

    @classmethod
    def of(cls, first_year: int, sizes: list[Floats], weights: list[Floats]) -> "Fit":
        spreads = [Distribution.of(*pair) for pair in zip(sizes, weights, strict=True)]
        low, middle, high = (
            np.array([spread.quantile(p) for spread in spreads])
            for p in (0.05, 0.5, 0.95)
        )
        return cls(first_year + np.arange(len(sizes)), middle, (low, high))


@dataclass(frozen=True)
class Assessment:
    """`posteriors` may hold `size`, `depletion`, `msyr` and `limit`. `facts` are single figures."""

    limit: float
    block_limit: float
    block_years: int
    facts: dict[str, float] = field(default_factory=dict)
    posteriors: dict[str, Distribution] = field(default_factory=dict)
    fit: Fit | None = None
