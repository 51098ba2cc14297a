"""The AKF-SLA's bank of extended Kalman filters (Dereksdóttir and Magnússon 2005)."""

import numpy as np

from pyawmp.kernels.equations.control_laws import SLA_MSYL, akf_conditional_limit
from pyawmp.kernels.reference.weighted_percentile import weighted_percentile
from pyawmp.kernels.types import FilterBank, FilterFindings, FilterState, Floats


def kalman_limits(
    bank: FilterBank,
    state: FilterState,
    catches: Floats,
    log_estimates: Floats,
    noise: Floats,
    log_biases: Floats,
    block_years: int,
    enough: Floats,
) -> FilterFindings:
    """Bring the filters from the first of these years to the last, and set a limit.

    Parameters
    ----------
    bank : FilterBank
    state : FilterState
        As it was before the first year's survey. Updated in place.
    catches : array, shape (replicates, years)
        Animals.
    log_estimates : array, shape (replicates, years)
        Log animals.
    noise : array, shape (replicates, years)
        The variance of each log estimate, or 0 for no survey.
    log_biases : array, shape (years, padded filters)
        The surveys' bias, as each filter supposes it.
    block_years : int
        The length of the block that follows.
    enough : array, shape (replicates,)
        Animals a year. Of a block's limit that is more than this for each of its
        years, only enough is summed to show that it is.
    """
    for year in range(catches.shape[1]):
        if year:
            _predict(bank, state, catches[:, year - 1, None])
        rows = np.flatnonzero(noise[:, year] > 0)
        if len(rows):
            observations = log_estimates[rows, year, None] - log_biases[year]
            _update(state, rows, observations, noise[rows, year, None])
    greatest = state.log_weights[:, : bank.filters].max(axis=1, keepdims=True)
    state.log_weights[:] -= greatest
    weights = np.exp(state.log_weights[:, : bank.filters])
    weights /= weights.sum(axis=1, keepdims=True)
    totals = _block_limit(
        bank, block_years, enough, catches[:, -1], state.sizes, weights
    )
    return FilterFindings(
        block_limits=totals,
        size=(weights * state.sizes[:, : bank.filters]).sum(axis=1),
        msyr=(weights * bank.msyr[: bank.filters]).sum(axis=1),
    )


def _block_limit(
    bank: FilterBank,
    years: int,
    enough: Floats,
    last_catch: Floats,
    sizes: Floats,
    weights: Floats,
) -> Floats:
    """The sum of annual limits, each filter being projected under the one before."""
    total = np.zeros(len(sizes))
    catch = last_catch.copy()
    for _ in range(years):
        surplus = _replacement_yield(bank, sizes) - catch[:, None]
        sizes = sizes + bank.survival * surplus
        sizes[sizes < 1] = 0
        limits = akf_conditional_limit(
            abundance=sizes,
            replacement_yield=_replacement_yield(bank, sizes),
            msy_size=SLA_MSYL * bank.capacity,
            msy=bank.msy,
            breakpoint=bank.breakpoint,
            least_size=bank.least_size,
        )
        for row in np.flatnonzero(total / years <= enough):
            catch[row] = weighted_percentile(
                limits[row, : bank.filters],
                weights[row],
                bank.percentile,
                bank.pools_ties,
            )
            total[row] += catch[row]
    return total


def _replacement_yield(bank: FilterBank, sizes: Floats) -> Floats:
    """The catch that would leave each filter's stock unchanged."""
    greatest_rate = (1 - bank.survival) / bank.survival * bank.resilience
    crowding = (sizes / bank.capacity) ** bank.exponent
    return greatest_rate * (1 - crowding) * sizes


def _predict(bank: FilterBank, state: FilterState, catch: Floats) -> None:
    """A year forward (eq. 1, 11 and 12), with the derivative of eq. 5."""
    sizes = state.sizes
    survival = bank.survival
    crowding = (sizes / bank.capacity) ** bank.exponent
    fecundity = 1 + bank.resilience * (1 - crowding)
    following = survival * (sizes - catch) + (1 - survival) * sizes * fecundity

    # The derivative of next year's size by this year's, and then that of their logs.
    marginal_fecundity = 1 + bank.resilience * (1 - (1 + bank.exponent) * crowding)
    slope = survival + (1 - survival) * marginal_fecundity
    log_slope = sizes * slope / np.maximum(np.abs(following), 1e-30)
    log_slope = np.where(sizes > 1, log_slope, 0.0)
    variances = log_slope**2 * state.variances + bank.process_variance
    state.variances[:] = np.minimum(variances, 1e100)
    state.sizes[:] = np.maximum(following, 0.0)


def _update(
    state: FilterState, rows: np.ndarray, observations: Floats, noise: Floats
) -> None:
    """Take in a survey of the replicates in `rows` (eq. 8-10 and 14)."""
    log_sizes = np.log(np.maximum(state.sizes[rows], 1.0))
    variances = state.variances[rows]
    error = observations - log_sizes
    error_variance = variances + noise
    gain = variances / error_variance
    state.log_weights[rows] -= (error**2 / error_variance + np.log(error_variance)) / 2
    state.sizes[rows] = np.exp(log_sizes + gain * error)
    state.variances[rows] = variances - variances**2 / error_variance
