"""Potential Biological Removals (Wade 1998; Punt and Breiwick, appendix D)."""

from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Step
from pyawmp.procedures.surveys import require_surveys
from pyawmp.records import Series
from pyawmp.settings import OpenProportion, Proportion


class Pbr(Procedure, frozen=True, kw_only=True):
    """Potential Biological Removals, from the latest estimate.

    Attributes
    ----------
    recovery_factor : float [ratio]
        The limit is this, times half of `greatest_growth`, times the minimum size.
    greatest_growth : float [per year]
        The growth rate of a very small stock.
    percentile : float [probability]
        The minimum size is this quantile of the latest estimate, taken as lognormal.
    """

    recovery_factor: Proportion = 0.5
    greatest_growth: Proportion = 0.04
    percentile: OpenProportion = 0.2

    name: ClassVar[str] = "pbr"

    def step(self, state: None, series: Series, need: Floats | None) -> Step:
        require_surveys(series, self.name)
        minimum_size = self._minimum_size(series)
        limits = self.recovery_factor * self.greatest_growth / 2 * minimum_size
        return Step(limits, estimates={"minimum_size": minimum_size})

    def _minimum_size(self, series: Series) -> Floats:
        """A lower percentile of the latest estimate, taken as lognormal."""
        size, cv = series.latest_survey()
        deviate = NormalDist().inv_cdf(self.percentile)
        return size * np.exp(deviate * np.sqrt(np.log1p(cv**2)))

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        size, _ = series.latest_survey()
        minimum_size = self._minimum_size(series)
        return {"facts": {"size": size[0], "minimum_size": minimum_size[0]}}
