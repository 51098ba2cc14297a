"""The interim SLA, and Brandão and Butterworth's variants of it (their SLA1 to SLA4)."""

from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.surveys import latest_survey, log_surveys, require_surveys
from pyawmp.records import Records
from pyawmp.settings import Proportion

_Multiple = Annotated[float, Meta(ge=0, le=100)]
_Caution = Annotated[float, Meta(ge=-100, le=100)]
_Slope = Annotated[float, Meta(ge=-1, le=1)]
_Width = Annotated[float, Meta(ge=1e-9, le=1)]
_FEWEST_FOR_A_TREND = 4


class Interim(Procedure, frozen=True, kw_only=True):
    """SLA1: 2% of the lower 5% point of the latest estimate."""

    multiplier: Proportion = 0.02
    deviate: _Multiple = 1.645

    name: ClassVar[str] = "interim"
    is_capped_by_need: ClassVar[bool] = True

    def limits(self, records: Records, need: Floats | None) -> Floats:
        require_surveys(records, self.name)
        size, cv = self._estimate(records)
        limits = (
            self.multiplier
            * self._trend_factor(records)
            * size
            * np.exp(-self.deviate * cv)
        )
        return np.minimum(limits, self.required(need))

    def _estimate(self, records: Records) -> tuple[Floats, Floats]:
        return latest_survey(records)

    def _trend_factor(self, records: Records) -> Floats:
        return np.ones(len(records))

    def reasons(self, records: Records, need: Floats | None) -> dict[str, Any]:
        size, cv = self._estimate(records)
        return {
            "facts": {
                "size": size[0],
                "cv": cv[0],
                "trend_factor": self._trend_factor(records)[0],
            }
        }


class InterimWeighted(Interim, frozen=True, kw_only=True):
    """SLA2: the interim SLA on a weighted mean of all the estimates."""

    downweighting: Annotated[float, Meta(gt=0, le=1)] = 0.95

    name: ClassVar[str] = "interim-weighted"

    def _estimate(self, records: Records) -> tuple[Floats, Floats]:
        """Eq. 1 and 2. Only the differences in age matter, so they are counted from the latest survey."""
        made, log_estimates, cvs = log_surveys(records)
        ages = np.maximum(
            np.arange(made.shape[1])[::-1] - made[:, ::-1].argmax(axis=1)[:, None], 0
        )
        discounts = made * self.downweighting**ages
        weights = discounts / cvs**2
        total = weights.sum(axis=1)
        return np.exp((weights * log_estimates).sum(axis=1) / total), np.sqrt(
            (discounts * weights).sum(axis=1)
        ) / total


class InterimTrend(InterimWeighted, frozen=True, kw_only=True):
    """SLA3: the weighted SLA, cut back when the estimates show a decline."""

    least_share: Proportion = 0.2
    threshold: _Slope = 0.005
    width: _Width = 0.005 / 3
    caution: _Caution = 2.0

    name: ClassVar[str] = "interim-trend"

    def _trend_factor(self, records: Records) -> Floats:
        made, log_estimates, _ = log_surveys(records)
        count = made.sum(axis=1)
        times, sizes = (
            made
            * (series - (made * series).sum(axis=1, keepdims=True) / count[:, None])
            for series in (np.arange(made.shape[1]), log_estimates)
        )
        spread = np.maximum((times**2).sum(axis=1), 1.0)
        slope = (times * sizes).sum(axis=1) / spread
        error = np.sqrt(
            ((sizes - slope[:, None] * times) ** 2).sum(axis=1)
            / np.maximum(count - 2, 1)
            / spread
        )
        score = np.minimum(
            (-slope - self.caution * error - self.threshold) / self.width, 700
        )
        factor = self.least_share + (1 - self.least_share) / (1 + np.exp(score))
        return np.where(count >= _FEWEST_FOR_A_TREND, factor, 1.0)


class InterimTrendMild(InterimTrend, frozen=True, kw_only=True):
    """SLA4: as SLA3, with a milder cut."""

    least_share: Proportion = 0.3
    threshold: _Slope = 0.02
    width: _Width = 0.02 / 5
    caution: _Caution = 1.0

    name: ClassVar[str] = "interim-trend-mild"
