"""What procedures see of a batch of replicates: catches and surveys as yearly arrays."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats

NO_SURVEY = -1.0


@dataclass(frozen=True)
class Records:
    """Yearly series for a batch of replicates, by replicate and year, from `first_year`.

    An estimate of `NO_SURVEY` marks a year without one. `log_covariance` is over
    the earliest positive estimates, which all replicates share. Any later ones are
    independent, of those and of each other.
    """

    first_year: int
    catches: Floats
    estimates: Floats
    cvs: Floats
    log_covariance: Floats | None = None

    @classmethod
    def blank(cls, first_year: int, replicates: int, years: int) -> "Records":
        shape = (replicates, years)
        return cls(
            first_year,
            np.zeros(shape),
            np.full(shape, NO_SURVEY),
            np.full(shape, NO_SURVEY),
        )

    @property
    def year(self) -> int:
        """The year after the series end: the one that a limit is wanted for."""
        return self.first_year + int(self.catches.shape[1])

    def __len__(self) -> int:
        return len(self.catches)

    def before(self, year: int) -> "Records":
        end = year - self.first_year
        return replace(
            self,
            catches=self.catches[:, :end],
            estimates=self.estimates[:, :end],
            cvs=self.cvs[:, :end],
        )

    def rows(self, which: Any) -> "Records":
        return replace(
            self,
            catches=self.catches[which],
            estimates=self.estimates[which],
            cvs=self.cvs[which],
        )

    def covariance_of(self, row: int) -> Floats | None:
        """The covariance of one replicate's positive log estimates, as a new array.

        It is None if they are all independent.
        """
        if self.log_covariance is None:
            return None
        cvs = self.cvs[row, self.estimates[row] > 0]
        covariance = np.diag(cvs**2)
        shared = min(len(cvs), len(self.log_covariance))
        covariance[:shared, :shared] = self.log_covariance[:shared, :shared]
        return covariance
