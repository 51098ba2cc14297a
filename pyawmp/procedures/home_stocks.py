"""The stocks that some procedures were tuned for, known by their past surveys."""

from typing import NamedTuple

import numpy as np

from pyawmp.records import Series
from pyawmp.running import notify

_LIKENESS = 1.5  # the factor within which a mean estimate is taken for the stock's


class HomeStock(NamedTuple):
    procedures: str
    name: str
    years: range  # of the surveys on which they were tuned
    mean_estimate: float  # geometric

    def warn_if_other(self, series: Series) -> None:
        """The past is the same in every replicate, or nearly, so the first is read."""
        years = np.arange(series.first_year, series.year)
        is_within = (years >= self.years.start) & (years < self.years.stop)
        estimates = series.estimates[0, is_within & (series.estimates[0] > 0)]
        if len(estimates):
            ratio = np.exp(np.log(estimates).mean()) / self.mean_estimate
            if 1 / _LIKENESS < ratio < _LIKENESS:
                return
        notify(
            f"{self.procedures} tuned for {self.name}, whose surveys of "
            f"{self.years[0]}-{self.years[-1]} average about "
            f"{self.mean_estimate:,.0f}. These surveys are unlike those, and limits "
            "for another stock are untested"
        )


GRAY_WHALES = HomeStock(
    "gup and its halves, akf and jb, were",
    "eastern North Pacific gray whales",
    range(1967, 2003),
    16_000,
)
BOWHEADS = HomeStock(
    "akf-bowhead was", "Bering-Chukchi-Beaufort bowheads", range(1978, 2002), 6_300
)
