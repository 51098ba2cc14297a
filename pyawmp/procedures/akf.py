"""The adaptive Kalman filter SLA (Dereksdóttir and Magnússon 2005), as adopted."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import Floats
from pyawmp.procedures.assessment import Distribution, Fit, distributions
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.control_laws import AKF_EXPONENT, akf_control_law
from pyawmp.procedures.home_stocks import BOWHEADS, GRAY_WHALES, HomeStock
from pyawmp.procedures.kalman_filters import Filtered, filtered, grid_length
from pyawmp.procedures.protocol import Step
from pyawmp.procedures.surveys import from_start, require_surveys
from pyawmp.records import Series
from pyawmp.settings import (
    Animals,
    CalendarYear,
    Factor,
    Interval,
    OpenProportion,
    Proportion,
)

SNAP_TO_NEED = 0.95  # a limit above this share of need may be raised to it
_MOST_FILTERS = 20_000
_Msyr = Annotated[float, Meta(ge=1e-4, le=0.2)]
_Size = Annotated[float, Meta(ge=1e-3, le=1e9)]
_Variance = Annotated[float, Meta(ge=0, le=100)]


class Akf(Procedure, frozen=True, kw_only=True):
    """The adaptive Kalman filter SLA for gray whales, with the D-M2 tuning.

    Attributes
    ----------
    breakpoint : float [share]
        The paper's beta: the part of the replacement yield that is taken at half of
        MSYL.
    percentile : float [probability]
        The paper's gamma. The limit is this quantile of the filters' limits.
    start_year : int [calendar year]
        The year in which the filters start.
    start_depletion : float [share of K]
        The paper's alpha: the size in `start_year`. The filters have no ages, so it
        counts the animals that the surveys do.
    start_size : float, optional [animals]
        The size in `start_year`, in place of `start_depletion`.
    start_max : float, optional [as the start]
        Filters are added for starts up to this, in animals if `start_size` is given,
        and else as a share of K. That makes the grid three-way.
    start_step : float, optional [as the start]
        The step between those starts.
    start_variance : float [no unit]
        The paper's P0: the variance of the log size in `start_year`.
    added_cv : float [CV]
        The paper's CV_add. A log estimate's variance is taken as ln(1 + CV^2 +
        `added_cv`^2).
    process_variance : float [per year]
        The variance of the noise in the log size.
    survival : float [share]
        The animals that live through a year, in the filters' model.
    least_size : float [animals]
        A filter that is below this size, and below MSYL, gives no catch.
    greatest_change : float [share]
        A limit short of need is held within this share of the last block's catch.
    snap_to_need : bool
        Whether a limit above 95% of need is raised to need.
    msyr_min : float [per year]
        The least MSYR among the filters.
    msyr_max : float [per year]
        The greatest MSYR among the filters.
    msyr_step : float [per year]
        The step between the filters' MSYRs.
    grid : str
        What the filters' other axis is: MSYR times K, or K.
    grid_min : float [animals, or animals a year]
        The least value on the axis that `grid` names.
    grid_max : float [animals, or animals a year]
        The greatest value on the axis that `grid` names.
    grid_step : float [animals, or animals a year]
        The step on the axis that `grid` names.
    past_bias : float, optional [ratio]
        It adds filters whose survey bias goes from this in `bias_start_year` to 1 in
        `management_year`.
    future_bias_low : float, optional [ratio]
        It adds filters whose survey bias goes from 1 to this over `future_bias_years`.
    future_bias_high : float, optional [ratio]
        It adds another such set of filters, for a second bias.
    bias_start_year : int [calendar year]
        The year up to which the bias is `past_bias`.
    management_year : int [calendar year]
        The year in which every filter's bias is 1.
    future_bias_years : int [years]
        The time from `management_year` until a future bias is reached.
    """

    breakpoint: Proportion = 0.7
    percentile: OpenProportion = 0.8
    start_year: CalendarYear = 1930
    start_depletion: Annotated[float, Meta(gt=0, le=2)] = 0.25
    start_size: _Size | None = None
    start_max: _Size | None = None
    start_step: _Size | None = None
    start_variance: _Variance = 0.0
    added_cv: _Variance = 0.11
    process_variance: _Variance = 0.001
    survival: Annotated[float, Meta(ge=0.5, lt=1)] = 0.97
    least_size: Animals = 2000.0
    greatest_change: Proportion = 0.2
    snap_to_need: bool = False
    msyr_min: _Msyr = 0.01
    msyr_max: _Msyr = 0.06
    msyr_step: _Msyr = 0.01
    grid: Literal["msyr_times_k", "k"] = "msyr_times_k"
    grid_min: _Size = 100.0
    grid_max: _Size = 2176.0
    grid_step: _Size = 12.0
    past_bias: Factor | None = None
    future_bias_low: Factor | None = None
    future_bias_high: Factor | None = None
    bias_start_year: CalendarYear = 1968
    management_year: CalendarYear = 2003
    future_bias_years: Interval = 25

    name: ClassVar[str] = "akf"
    is_capped_by_need: ClassVar[bool] = True
    home_stock: ClassVar[HomeStock] = GRAY_WHALES

    def __post_init__(self) -> None:
        if self.msyr_min > self.msyr_max or self.grid_min > self.grid_max:
            raise ValueError("each grid's minimum must not be above its maximum")
        if self.bias_start_year >= self.management_year:
            raise ValueError("bias_start_year must be before management_year")
        if (self.start_max is None) != (self.start_step is None):
            raise ValueError("start_max and start_step must be given together")
        if self.start_size is not None and self.start_size <= 2:
            raise ValueError(
                "start_size is in animals; give a share as start_depletion"
            )
        first, last, _ = self.starts
        if last < first or (self.start_size is None and last > 2):
            raise ValueError(
                "start_max must be from start_depletion up to 2, or else be a number "
                "of animals from start_size up"
            )
        starts = grid_length(*self.starts)
        msyrs = grid_length(self.msyr_min, self.msyr_max, self.msyr_step)
        scales = grid_length(self.grid_min, self.grid_max, self.grid_step)
        if starts * msyrs * scales * len(self.bias_paths()) > _MOST_FILTERS:
            limit = f"the limit of {_MOST_FILTERS:,} filters"
            raise ValueError(f"this grid has more than {limit}")

    @property
    def largest_batch(self) -> int:
        return 200

    @property
    def starts(self) -> tuple[float, float, float]:
        """The least, the greatest and the step: in animals, or else as shares of K."""
        first = self.start_size or self.start_depletion
        return first, self.start_max or first, self.start_step or 1.0

    def bias_paths(self) -> list[tuple[float, float]]:
        """Each set of filters' bias at the first survey, and in the long run."""
        pasts = [1.0, self.past_bias]
        futures = [1.0, self.future_bias_low, self.future_bias_high]
        return [
            (past, future) for past in pasts for future in futures if past and future
        ]

    def step(self, state: Filtered | None, series: Series, need: Floats | None) -> Step:
        """Its state is the filters, which need then take in only the new years."""
        need = self.required(need)
        require_surveys(series, self.name)
        if state is None:
            self._warn_of_idle_settings()
            if self.keeps_defaults("start_year", "grid", "grid_min", "grid_max"):
                self.home_stock.warn_if_other(series)
        series = from_start(series, self.start_year, self.name)
        if series.unsettled_years:
            # Years whose data may yet change are filtered again at the next step.
            settled = series.before(series.year - series.unsettled_years)
            state = filtered(self, settled, state, enough=-np.inf)
            findings = filtered(self, series, state, enough=need).findings
        else:
            state = filtered(self, series, state, enough=need)
            findings = state.findings
        wanted = findings.block_limits / self.years_in_block
        estimates = {"size": findings.size, "msyr": findings.msyr}
        return Step(self._constrained(wanted, series, need), state, estimates)

    def _constrained(self, wanted: Floats, series: Series, need: Floats) -> Floats:
        """Need if it is within reach, and otherwise near the last block's catch."""
        block = self.years_in_block
        recent_catch = series.catches[:, -block:].sum(axis=1) / block
        least = (1 - self.greatest_change) * recent_catch
        greatest = (1 + self.greatest_change) * recent_catch
        held = np.clip(wanted, least, greatest)
        # When need falls, the adopted code lets the recent catch hold the limit above.
        if self.numerics != "legacy":
            held = np.minimum(held, need)
        enough = (SNAP_TO_NEED if self.snap_to_need else 1.0) * need
        return np.where(wanted > enough, need, held)

    def _warn_of_idle_settings(self) -> None:
        if self.start_size:
            self.warn_if_idle(["start_depletion"], "while start_size is given")
        has_future_bias = self.future_bias_low or self.future_bias_high
        if not self.past_bias:
            self.warn_if_idle(["bias_start_year"], "without past_bias")
        if not has_future_bias:
            reason = "without future_bias_low or future_bias_high"
            self.warn_if_idle(["future_bias_years"], reason)
        if not (self.past_bias or has_future_bias):
            self.warn_if_idle(["management_year"], "without a past or future bias")

    def msyr_posterior(self, series: Series) -> Distribution:
        filters = filtered(self, from_start(series, self.start_year, self.name))
        return Distribution.of(filters.msyr, filters.weights[0])

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        series = from_start(series, self.start_year, self.name)
        filters = filtered(self, series.before(series.first_year + 1))
        sizes = [filters.sizes[0]]
        for year in range(series.first_year + 2, series.year + 1):
            filters = filtered(self, series.before(year), filters)
            sizes.append(filters.sizes[0])

        # One more year's growth and catch bring each filter to the year of the limit.
        msyr = filters.msyr
        capacity = filters.grid.bank.capacity[: len(msyr)]
        crowding = (sizes[-1] / capacity) ** AKF_EXPONENT
        growth = msyr * (1 + 1 / AKF_EXPONENT) * (1 - crowding) * sizes[-1]
        change = self.survival * (growth - series.catches[0, -1])
        size = np.maximum(sizes[-1] + change, 0.0)
        sizes.append(size)
        limits = akf_control_law(
            size, capacity, msyr, breakpoint=self.breakpoint, least_size=self.least_size
        )

        weights = filters.weights[0]
        values = {
            "size": size,
            "depletion": size / capacity,
            "msyr": msyr,
            "limit": limits,
        }
        wanted = float(filters.findings.block_limits[0]) / self.years_in_block
        return {
            "facts": {"limit_before_constraints": wanted},
            "posteriors": distributions(values, weights),
            "fit": Fit.of(series.first_year, sizes, weights),
        }


class AkfBowhead(Akf, frozen=True, kw_only=True):
    """The bowhead variant of the AKF-SLA. Its two tuning values are our own."""

    percentile: OpenProportion = 0.5
    start_year: CalendarYear = 1848
    start_depletion: Annotated[float, Meta(gt=0, le=2)] = 1.0
    added_cv: _Variance = 0.0
    msyr_max: _Msyr = 0.04
    msyr_step: _Msyr = 0.005
    grid: Literal["msyr_times_k", "k"] = "k"
    grid_min: _Size = 10_000.0
    grid_max: _Size = 23_000.0
    grid_step: _Size = 100.0
    bias_start_year: CalendarYear = 1978

    name: ClassVar[str] = "akf-bowhead"
    home_stock: ClassVar[HomeStock] = BOWHEADS
