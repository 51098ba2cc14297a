"""The adaptive Kalman filter SLA's bank of filters, and taking the data through it."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyawmp.kernels.types import LANES, FilterBank, FilterState, Floats
from pyawmp.procedures.control_laws import AKF_EXPONENT, AKF_MSYL
from pyawmp.procedures.surveys import log_surveys
from pyawmp.records import Series

if TYPE_CHECKING:
    from pyawmp.procedures.akf import Akf


class FilterGrid(NamedTuple):
    """The filters, with each one's MSYR and the number of its path of bias.

    The arrays are padded to a whole number of the kernel's lanes.
    """

    bank: FilterBank
    msyr: Floats
    bias_paths: np.ndarray


class Filtered(NamedTuple):
    """A batch's filters, once they have taken in the survey of `year`."""

    grid: FilterGrid
    state: FilterState
    year: int
    block_limits: Floats  # the next block's total, before any constraint

    @property
    def sizes(self) -> Floats:
        """At the start of `year`, by replicate and filter."""
        return self.state.sizes[:, : self.grid.bank.filters]

    @property
    def weights(self) -> Floats:
        return np.exp(self.state.log_weights[:, : self.grid.bank.filters])

    @property
    def msyr(self) -> Floats:
        return self.grid.msyr[: self.grid.bank.filters]


def grid_length(least: float, greatest: float, step: float) -> int:
    return int((greatest - least) / step + 1e-6) + 1


def _steps(least: float, greatest: float, step: float) -> Floats:
    return least + step * np.arange(grid_length(least, greatest, step), dtype=float)


@lru_cache(maxsize=16)
def filter_grid(akf: "Akf") -> FilterGrid:
    axes: Any = np.meshgrid(
        np.arange(len(akf.bias_paths())),
        _steps(akf.msyr_min, akf.msyr_max, akf.msyr_step),
        _steps(akf.grid_min, akf.grid_max, akf.grid_step),
        indexing="ij",
    )
    filters = axes[0].size
    padding = (0, -filters % LANES)
    bias_paths, msyr, scale = (np.pad(axis.ravel(), padding, "edge") for axis in axes)
    if akf.grid == "k":
        capacity = scale
        # Rounding lets filters with the same MSY be seen to tie.
        msy = AKF_MSYL * np.round(msyr * scale, 9)
    else:
        capacity = scale / msyr
        msy = AKF_MSYL * scale
    resilience = msyr * akf.survival / (1 - akf.survival) * (1 + 1 / AKF_EXPONENT)
    pools_ties = akf.numerics != "legacy"
    bank = FilterBank(
        filters,
        capacity,
        resilience,
        msy,
        akf.survival,
        AKF_EXPONENT,
        akf.process_variance,
        akf.breakpoint,
        akf.least_size,
        akf.percentile,
        pools_ties,
    )
    return FilterGrid(bank, msyr, bias_paths)


def filtered(akf: "Akf", series: Series, earlier: Filtered | None = None) -> Filtered:
    """The filters after these data. They go on from a copy of `earlier`."""
    grid = filter_grid(akf)
    surveys = log_surveys(series)
    variances = np.log(1 + surveys.cvs**2 + akf.added_cv**2)
    variances = np.where(surveys.made, variances, 0.0)  # 0 marks a year with no survey
    data = [series.catches, surveys.log_estimates, variances]
    if earlier is None:
        first_year = series.first_year
        # Replicates often begin with one shared history, which is filtered only once.
        if all((each == each[0]).all() for each in data):
            data = [each[:1] for each in data]
        state = _first_state(akf, grid, replicates=len(data[0]))
    else:
        first_year = earlier.year
        data = [each[:, first_year - series.first_year :] for each in data]
        data[2][:, 0] = 0  # that year's survey has been taken in
        state = FilterState(*(part.copy() for part in earlier.state))

    log_biases = _log_biases(akf, np.arange(first_year, series.year))[grid.bias_paths]
    block_limits = akf.kernels.kalman_limits(
        grid.bank, state, *data, log_biases.T, akf.years_in_block
    )
    if len(block_limits) < len(series):
        state = FilterState(*(part.repeat(len(series), axis=0) for part in state))
        block_limits = block_limits.repeat(len(series))
    return Filtered(grid, state, series.year - 1, block_limits)


def _first_state(akf: "Akf", grid: FilterGrid, replicates: int) -> FilterState:
    shape = (replicates, len(grid.msyr))
    sizes = np.full(shape, akf.start_depletion * grid.bank.capacity)
    variances = np.full(shape, akf.start_variance)
    return FilterState(sizes, variances, np.zeros(shape))


def _log_biases(akf: "Akf", years: np.ndarray) -> Floats:
    """By path and year. Every path passes through 1 when management begins."""
    end = akf.management_year + akf.future_bias_years
    turns = [akf.bias_start_year, akf.management_year, end]
    paths = akf.bias_paths()
    return np.log(
        [np.interp(years, turns, [past, 1, future]) for past, future in paths]
    )
