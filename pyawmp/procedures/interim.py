"""The interim SLA, and Brandão and Butterworth's variants of it (SLA1 to SLA4)."""

from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import Flags, Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Step
from pyawmp.procedures.surveys import log_surveys, require_surveys
from pyawmp.records import Series
from pyawmp.settings import Proportion

_Multiple = Annotated[float, Meta(ge=0, le=100)]
_Caution = Annotated[float, Meta(ge=-100, le=100)]
_Slope = Annotated[float, Meta(ge=-1, le=1)]
_Width = Annotated[float, Meta(ge=1e-9, le=1)]
_FEWEST_FOR_A_TREND = 4
_GREATEST_EXPONENT = 700  # beyond which exp overflows


class Interim(Procedure, frozen=True, kw_only=True):
    """SLA1: 2% of the lower 5% point of the latest estimate.

    Attributes
    ----------
    multiplier : float [per year]
        The limit, as a share of the lower bound on the stock's size.
    deviate : float [standard deviations]
        The lower bound is the estimate times exp(-`deviate` x CV).
    """

    multiplier: Proportion = 0.02
    deviate: _Multiple = 1.645

    name: ClassVar[str] = "interim"
    is_capped_by_need: ClassVar[bool] = True

    def step(self, state: None, series: Series, need: Floats | None) -> Step:
        require_surveys(series, self.name)
        size, cv = self._estimate(series)
        share = self.multiplier * self._trend_factor(series)
        limits = share * size * np.exp(-self.deviate * cv)
        limits = np.minimum(limits, self.required(need))
        return Step(limits, estimates={"size": size})

    def _estimate(self, series: Series) -> tuple[Floats, Floats]:
        return series.latest_survey()

    def _trend_factor(self, series: Series) -> Floats:
        return np.ones(len(series))

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        size, cv = self._estimate(series)
        factor = self._trend_factor(series)
        return {"facts": {"size": size[0], "cv": cv[0], "trend_factor": factor[0]}}


class InterimWeighted(Interim, frozen=True, kw_only=True):
    """SLA2: the interim SLA on a weighted mean of all the estimates.

    Attributes
    ----------
    downweighting : float [ratio]
        An estimate's weight is multiplied by this for each year of its age.
    zero_is_final : bool, optional
        Whether one estimate of zero makes the mean zero for good, as in the West
        Greenland control program. By default it does not.
    """

    downweighting: Annotated[float, Meta(gt=0, le=1)] = 0.95
    zero_is_final: bool | None = None

    name: ClassVar[str] = "interim-weighted"

    def _estimate(self, series: Series) -> tuple[Floats, Floats]:
        """Eq. 1 and 2."""
        made, log_estimates, cvs = log_surveys(series)
        # Only the differences in age matter, so ages count from the latest survey.
        years_back = np.arange(made.shape[1])[::-1]
        latest = made[:, ::-1].argmax(axis=1)[:, None]
        ages = np.maximum(years_back - latest, 0)
        discounts = made * self.downweighting**ages
        weights = discounts / cvs**2
        total = weights.sum(axis=1)
        size = np.exp((weights * log_estimates).sum(axis=1) / total)
        if self.zero_is_final:
            size *= ~(series.estimates == 0).any(axis=1)
        cv = np.sqrt((discounts * weights).sum(axis=1)) / total
        return size, cv


class InterimTrend(InterimWeighted, frozen=True, kw_only=True):
    """SLA3: the weighted SLA, cut back when the estimates show a decline.

    Attributes
    ----------
    least_share : float [share]
        The paper's alpha: what is left of the limit in a steep decline. There is no cut
        with fewer than four estimates.
    threshold : float [per year]
        The paper's mean beta: the rate of decline at which half of the cut is made.
    width : float [per year]
        The paper's delta: the scale of the logistic curve by which the cut sets in.
    caution : float [standard errors]
        The paper's lambda: how much is taken off the estimated decline. If it is
        negative, an uncertain trend counts against the hunt.
    """

    least_share: Proportion = 0.2
    threshold: _Slope = 0.005
    width: _Width = 0.005 / 3
    caution: _Caution = 2.0

    name: ClassVar[str] = "interim-trend"

    def _trend_factor(self, series: Series) -> Floats:
        made, log_estimates, _ = log_surveys(series)
        slope, error = _regression(made, log_estimates)
        score = (-slope - self.caution * error - self.threshold) / self.width
        odds = np.exp(np.minimum(score, _GREATEST_EXPONENT))
        factor = self.least_share + (1 - self.least_share) / (1 + odds)
        return np.where(made.sum(axis=1) >= _FEWEST_FOR_A_TREND, factor, 1.0)


class InterimTrendMild(InterimTrend, frozen=True, kw_only=True):
    """SLA4: as SLA3, with a milder cut."""

    least_share: Proportion = 0.3
    threshold: _Slope = 0.02
    width: _Width = 0.02 / 5
    caution: _Caution = 1.0

    name: ClassVar[str] = "interim-trend-mild"


class InterimTrendWary(InterimTrend, frozen=True, kw_only=True):
    """SLA3 as its paper's table implies: cut back unless a decline is ruled out."""

    caution: _Caution = -2.0

    name: ClassVar[str] = "interim-trend-wary"


class InterimTrendMildWary(InterimTrendMild, frozen=True, kw_only=True):
    """SLA4 as its paper's table implies, with the standard error added."""

    caution: _Caution = -1.0

    name: ClassVar[str] = "interim-trend-mild-wary"


def _regression(made: Flags, log_estimates: Floats) -> tuple[Floats, Floats]:
    """The least-squares slope of the log estimates by year, and its standard error."""
    count = made.sum(axis=1)

    def centred(values: np.ndarray) -> Floats:
        mean = (made * values).sum(axis=1, keepdims=True) / count[:, None]
        return made * (values - mean)

    times = centred(np.arange(made.shape[1]))
    sizes = centred(log_estimates)
    spread = np.maximum((times**2).sum(axis=1), 1.0)
    slope = (times * sizes).sum(axis=1) / spread
    residuals = sizes - slope[:, None] * times
    variance = (residuals**2).sum(axis=1) / np.maximum(count - 2, 1)
    return slope, np.sqrt(variance / spread)
