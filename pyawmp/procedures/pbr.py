"""Potential Biological Removals (Wade 1998; Punt and Breiwick, appendix D)."""

from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.surveys import latest_survey, require_surveys
from pyawmp.records import Records
from pyawmp.settings import OpenProportion, Proportion


class Pbr(Procedure, frozen=True, kw_only=True):
    """Potential Biological Removals, from the latest estimate."""

    recovery_factor: Proportion = 0.5
    greatest_growth: Proportion = 0.04
    percentile: OpenProportion = 0.2

    name: ClassVar[str] = "pbr"

    def limits(self, records: Records, need: Floats | None) -> Floats:
        require_surveys(records, self.name)
        return (
            self.recovery_factor
            * self.greatest_growth
            / 2
            * self._minimum_size(records)
        )

    def _minimum_size(self, records: Records) -> Floats:
        size, cv = latest_survey(records)
        return size * np.exp(
            NormalDist().inv_cdf(self.percentile) * np.sqrt(np.log1p(cv**2))
        )

    def reasons(self, records: Records, need: Floats | None) -> dict[str, Any]:
        return {
            "facts": {
                "size": latest_survey(records)[0][0],
                "minimum_size": self._minimum_size(records)[0],
            }
        }
