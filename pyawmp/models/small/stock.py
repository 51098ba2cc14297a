"""The individuals of a batch of small-population replicates."""

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Anomalies, Floats
from pyawmp.models.parts.arrays import selected
from pyawmp.models.small.conditioning import StartingStocks
from pyawmp.models.small.life_history import IndividualParameters
from pyawmp.models.small.pristine import mature_females

_ROUNDING = 1e-9  # so that a limit of 3, less rounding error, takes three animals


class Individuals:
    """Management begins in year 0, and only whole animals are taken.

    The counts and streams of `starts` are advanced in place.
    """

    names = ()

    def __init__(
        self,
        parameters: IndividualParameters,
        capacity: float,
        starts: StartingStocks,
        anomalies: Anomalies,
        years: int,
        core: Kernels,
    ) -> None:
        self._parameters = parameters
        self._starts = starts
        self._anomalies = anomalies
        self._core = core
        replicates = len(starts.counts)
        self.pristine_sizes = np.full((replicates, 1), capacity)
        self._one_plus = np.empty((replicates, years + 1))
        self._one_plus[:, 0] = starts.counts.sum(axis=(1, 2, 3))
        self._mature_females = np.empty((replicates, years + 1))
        self._mature_females[:, 0] = mature_females(starts.counts).sum(axis=(1, 2, 3))

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        run = self._core.project_individuals(
            self._parameters.life,
            by_rate=False,
            counts=self._starts.counts,
            streams=self._starts.streams,
            harvests=np.floor(sought + _ROUNDING),
            anomalies=selected(self._anomalies, np.s_[:, year : year + 1]),
        )
        self._one_plus[:, year + 1] = run.one_plus[:, 0]
        self._mature_females[:, year + 1] = run.mature[:, 0]
        return run.catches

    def surveyed(self, year: int) -> Floats:
        sizes = self._starts.sizes[:, -1] if year < 0 else self._one_plus[:, year]
        return sizes[:, None]

    def trajectories(self) -> dict[str, Floats | None]:
        replicates = len(self._one_plus)
        return {
            "one_plus": self._one_plus,
            "mature": self._mature_females,
            "past_one_plus": self._starts.sizes,
            "past_catches": self._starts.catches,
            "earlier_catch": self._starts.catches[:, -1].astype(float),
            "pristine_one_plus": self.pristine_sizes[:, 0],
            "pristine_mature": np.full(replicates, self._parameters.pristine.mature),
        }
