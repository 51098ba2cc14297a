"""The adaptive Kalman filter SLA (Dereksdóttir and Magnússon 2005), as the IWC adopted it."""

from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import LANES, FilterBank, FilterState, Floats
from pyawmp.procedures.assessment import Distribution, Fit
from pyawmp.procedures.base import BLOCK_YEARS, Manager, Procedure, Setting
from pyawmp.procedures.control_laws import AKF_EXPONENT, AKF_MSYL, akf_control_law
from pyawmp.procedures.surveys import from_start, log_surveys, require_surveys
from pyawmp.records import Records
from pyawmp.settings import (
    Animals,
    CalendarYear,
    Factor,
    Interval,
    OpenProportion,
    Proportion,
)

_MOST_FILTERS = 20_000
_SNAP = 0.95
_Msyr = Annotated[float, Meta(ge=1e-4, le=0.2)]
_Size = Annotated[float, Meta(ge=1e-3, le=1e9)]
_Variance = Annotated[float, Meta(ge=0, le=100)]


class Akf(Procedure, frozen=True, kw_only=True):
    """The adaptive Kalman filter SLA for gray whales, with the D-M2 tuning."""

    breakpoint: Proportion = 0.7
    percentile: OpenProportion = 0.8
    start_year: CalendarYear = 1930
    start_depletion: Annotated[float, Meta(gt=0, le=2)] = 0.25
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

    def __post_init__(self) -> None:
        if self.msyr_min > self.msyr_max or self.grid_min > self.grid_max:
            raise ValueError("each grid's minimum must not be above its maximum")
        if self.bias_start_year >= self.management_year:
            raise ValueError("bias_start_year must be before management_year")
        count = _count(self.msyr_min, self.msyr_max, self.msyr_step) * _count(
            self.grid_min, self.grid_max, self.grid_step
        )
        if count * len(self._bias_paths()) > _MOST_FILTERS:
            raise ValueError(
                f"this grid has more than the limit of {_MOST_FILTERS:,} filters"
            )

    @property
    def largest_batch(self) -> int:
        return 200

    def _bias_paths(self) -> list[tuple[float, float]]:
        """Each set of filters' bias at the first survey, and in the long run. The first is unbiased."""
        futures = [1.0, *filter(None, (self.future_bias_low, self.future_bias_high))]
        return [
            (past, future)
            for past in (1.0, *filter(None, [self.past_bias]))
            for future in futures
        ]

    def warn_of_idle_bias_settings(self) -> None:
        has_future_bias = self.future_bias_low or self.future_bias_high
        if not self.past_bias:
            self.warn_if_idle(["bias_start_year"], "without past_bias")
        if not has_future_bias:
            self.warn_if_idle(
                ["future_bias_years"], "without future_bias_low or future_bias_high"
            )
        if not (self.past_bias or has_future_bias):
            self.warn_if_idle(["management_year"], "without a past or future bias")

    def limits(self, records: Records, need: Floats | None) -> Floats:
        return _Filters(self, self.block_years or BLOCK_YEARS).limits(records, need)

    def manager(self, setting: Setting) -> Manager:
        return _Filtering(self, setting)

    def msyr_posterior(self, records: Records) -> Distribution:
        filters, (bank, msyr, _) = (
            _Filters(self, self.block_years or BLOCK_YEARS),
            _grid(self),
        )
        filters.advance(from_start(records, self.start_year, self.name), remember=True)
        assert filters.state is not None
        return Distribution.of(
            msyr[: bank.filters], np.exp(filters.state.log_weights[0, : bank.filters])
        )

    def reasons(self, records: Records, need: Floats | None) -> dict[str, Any]:
        records = from_start(records, self.start_year, self.name)
        filters, (bank, msyr, _) = (
            _Filters(self, self.block_years or BLOCK_YEARS),
            _grid(self),
        )
        sizes, weights = [], []
        for year in range(records.first_year + 1, records.year + 1):
            total = filters.advance(records.before(year), remember=True)
            assert filters.state is not None
            sizes.append(filters.state.sizes[0, : bank.filters].copy())
            weights.append(np.exp(filters.state.log_weights[0, : bank.filters]))
        capacity, msyr = bank.capacity[: bank.filters], msyr[: bank.filters]
        growth = (
            msyr
            * (1 + 1 / AKF_EXPONENT)
            * (1 - (sizes[-1] / capacity) ** AKF_EXPONENT)
            * sizes[-1]
        )
        now = np.maximum(
            sizes[-1] + self.survival * (growth - records.catches[0, -1]), 0.0
        )
        limits = akf_control_law(
            now, capacity, msyr, breakpoint=self.breakpoint, least_size=self.least_size
        )
        values = {
            "size": now,
            "depletion": now / capacity,
            "msyr": msyr,
            "limit": limits,
        }
        return {
            "facts": {
                "limit_before_constraints": float(total[0]) / filters.block_years
            },
            "posteriors": {
                name: Distribution.of(each, weights[-1])
                for name, each in values.items()
            },
            "fit": Fit.of(
                records.first_year, [*sizes, now], [weights[-1]] * (len(sizes) + 1)
            ),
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


def _count(least: float, greatest: float, step: float) -> int:
    return int((greatest - least) / step + 1e-6) + 1


@lru_cache(maxsize=16)
def _grid(akf: Akf) -> tuple[FilterBank, Floats, np.ndarray]:
    """The filters, and each one's MSYR and bias path."""
    msyrs = akf.msyr_min + akf.msyr_step * np.arange(
        _count(akf.msyr_min, akf.msyr_max, akf.msyr_step)
    )
    scales = akf.grid_min + akf.grid_step * np.arange(
        _count(akf.grid_min, akf.grid_max, akf.grid_step)
    )
    axes = np.meshgrid(np.arange(len(akf._bias_paths())), msyrs, scales, indexing="ij")
    path, msyr, scale = (
        np.pad(axis.ravel(), (0, -axis.size % LANES), mode="edge") for axis in axes
    )
    # Rounding lets filters with the same MSY be seen to tie.
    capacity, msy = (
        (scale, AKF_MSYL * np.round(msyr * scale, 9))
        if akf.grid == "k"
        else (scale / msyr, AKF_MSYL * scale)
    )
    resilience = msyr * akf.survival / (1 - akf.survival) * (1 + 1 / AKF_EXPONENT)
    rules = (
        akf.survival,
        AKF_EXPONENT,
        akf.process_variance,
        akf.breakpoint,
        akf.least_size,
        akf.percentile,
    )
    return (
        FilterBank(
            axes[0].size, capacity, resilience, msy, *rules, akf.numerics != "legacy"
        ),
        msyr,
        path,
    )


class _Filters:
    """A batch's filters, which take in only the years that they have not yet seen."""

    def __init__(self, akf: Akf, block_years: int) -> None:
        self._akf, self.block_years = akf, block_years
        self.state: FilterState | None = None
        self._year = 0  # the last one taken in

    def advance(self, records: Records, remember: bool) -> Floats:
        """The next block's total limit, before any constraint."""
        akf, (bank, _, paths) = self._akf, _grid(self._akf)
        surveys = log_surveys(records)
        noise = np.where(
            surveys.made, np.log(1 + surveys.cvs**2 + akf.added_cv**2), 0.0
        )
        first, rows = 0, slice(None)
        if self.state is None:
            # Replicates often begin with one shared history, which need be filtered only once.
            shared = all(
                (series == series[0]).all()
                for series in (records.catches, surveys.log_estimates, noise)
            )
            rows = slice(1) if shared else rows
            starts = (akf.start_depletion * bank.capacity, akf.start_variance, 0.0)
            state = FilterState(
                *(np.full((len(noise[rows]), len(paths)), start) for start in starts)
            )
        else:
            first = self._year - records.first_year
            noise[:, first] = 0
            state = (
                self.state
                if remember
                else FilterState(*(part.copy() for part in self.state))
            )

        turns = [
            akf.bias_start_year,
            akf.management_year,
            akf.management_year + akf.future_bias_years,
        ]
        years = np.arange(records.first_year + first, records.year)
        log_biases = np.log(
            [
                np.interp(years, turns, [past, 1, future])
                for past, future in akf._bias_paths()
            ]
        )
        series = (
            each[rows, first:]
            for each in (records.catches, surveys.log_estimates, noise)
        )
        totals = akf.kernels.kalman_limits(
            bank, state, *series, log_biases[paths].T, self.block_years
        )
        if remember:
            copies = len(records) // len(totals)
            self.state = (
                FilterState(*(part.repeat(copies, axis=0) for part in state))
                if copies > 1
                else state
            )
            self._year = records.year - 1
        return np.broadcast_to(totals, len(records))

    def limits(
        self, records: Records, need: Floats | None, remember: bool = False
    ) -> Floats:
        akf, need = self._akf, self._akf.required(need)
        require_surveys(records, akf.name)
        akf.warn_of_idle_bias_settings()
        records = from_start(records, akf.start_year, akf.name)
        wanted = self.advance(records, remember) / self.block_years
        recent = records.catches[:, -self.block_years :].sum(axis=1) / self.block_years
        held = np.clip(
            wanted,
            (1 - akf.greatest_change) * recent,
            (1 + akf.greatest_change) * recent,
        )
        snaps = wanted > (_SNAP if akf.snap_to_need else 1.0) * need
        # When need falls, the adopted code lets the recent catch hold the limit above it.
        return np.where(
            snaps, need, held if akf.numerics == "legacy" else np.minimum(held, need)
        )


class _Filtering(Manager):
    def __init__(self, akf: Akf, setting: Setting) -> None:
        super().__init__(akf, setting)
        self._filters = _Filters(akf, self.block_years)

    def fresh_limits(
        self, records: Records, need: Floats | None, trial_only: bool
    ) -> Floats:
        return self._filters.limits(records, need, remember=not trial_only)
