"""The adaptive Kalman filter SLA's bank of filters, and taking the data through it."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyawmp.kernels.types import LANES, FilterBank, FilterFindings, FilterState, Floats
from pyawmp.procedures.control_laws import AKF_EXPONENT, AKF_MSYL
from pyawmp.procedures.surveys import log_surveys
from pyawmp.records import Series

if TYPE_CHECKING:
    from pyawmp.procedures.akf import Akf


class FilterGrid(NamedTuple):
    """The filters, with the number of each one's path of bias, and its first size.

    The arrays are padded to a whole number of the kernel's lanes.
    """

    bank: FilterBank
    bias_paths: np.ndarray
    first_sizes: Floats


class Filtered(NamedTuple):
    """A batch's filters, once they have taken in the survey of `year`."""

    grid: FilterGrid
    state: FilterState
    year: int
    findings: FilterFindings  # with limits before any constraint

    @property
    def sizes(self) -> Floats:
        """At the start of `year`, by replicate and filter."""
        return self.state.sizes[:, : self.grid.bank.filters]

    @property
    def weights(self) -> Floats:
        return np.exp(self.state.log_weights[:, : self.grid.bank.filters])

    @property
    def msyr(self) -> Floats:
        return self.grid.bank.msyr[: self.grid.bank.filters]


def grid_length(least: float, greatest: float, step: float) -> int:
    return int((greatest - least) / step + 1e-6) + 1


def _steps(least: float, greatest: float, step: float) -> Floats:
    return least + step * np.arange(grid_length(least, greatest, step), dtype=float)


@lru_cache(maxsize=16)
def filter_grid(akf: "Akf") -> FilterGrid:
    axes: Any = np.meshgrid(
        np.arange(len(akf.bias_paths())),
        _steps(*akf.starts),
        _steps(akf.msyr_min, akf.msyr_max, akf.msyr_step),
        _steps(akf.grid_min, akf.grid_max, akf.grid_step),
        indexing="ij",
    )
    filters = axes[0].size
    padding = (0, -filters % LANES)
    padded = [np.pad(axis.ravel(), padding, "edge") for axis in axes]
    bias_paths, start, msyr, scale = padded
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
        msyr,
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
    return FilterGrid(bank, bias_paths, start if akf.start_size else start * capacity)


def filtered(
    akf: "Akf",
    series: Series,
    earlier: Filtered | None = None,
    enough: Floats | float = np.inf,
) -> Filtered:
    """The filters after these data. They go on from a copy of `earlier`.

    Of a limit above `enough` animals a year, no more is found than that it is above.
    """
    grid = filter_grid(akf)
    if earlier is not None:
        series = series.since(earlier.year)
    surveys = log_surveys(series)
    variances = np.log(1 + surveys.cvs**2 + akf.added_cv**2)
    variances = np.where(surveys.made, variances, 0.0)  # 0 marks a year with no survey
    data = [series.catches, surveys.log_estimates, variances]
    enough = np.full(len(series), enough)
    if earlier is None:
        # Replicates often begin with one shared history, which is filtered only once.
        if all((each == each[0]).all() for each in data):
            data = [each[:1] for each in data]
            enough = enough.max(keepdims=True)
        state = _first_state(akf, grid, replicates=len(data[0]))
    else:
        variances[:, 0] = 0  # that year's survey has been taken in
        state = FilterState(*np.array(earlier.state))

    years = np.arange(series.first_year, series.year)
    log_biases = _log_biases(akf, years).T.take(grid.bias_paths, axis=1)
    findings = akf.kernels.kalman_limits(
        grid.bank, state, *data, log_biases, akf.years_in_block, enough
    )
    if len(enough) < len(series):
        state = FilterState(*(part.repeat(len(series), axis=0) for part in state))
        findings = FilterFindings(*(part.repeat(len(series)) for part in findings))
    return Filtered(grid, state, series.year - 1, findings)


def _first_state(akf: "Akf", grid: FilterGrid, replicates: int) -> FilterState:
    shape = (replicates, len(grid.bias_paths))
    sizes = np.full(shape, grid.first_sizes)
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
