"""The bank of extended Kalman filters behind the AKF-SLA (Dereksdóttir and Magnússon 2005)."""

import numpy as np

from pyawmp.kernels.reference.weighted_percentile import weighted_percentile
from pyawmp.kernels.types import FilterBank, FilterState, Floats

MSYL = 0.6


def kalman_limits(
    bank: FilterBank,
    state: FilterState,
    catches: Floats,
    log_estimates: Floats,
    noise: Floats,
    log_biases: Floats,
    block_years: int,
) -> Floats:
    """Bring the filters from the first of these years to the last, and give the next block's total limit.

    `noise` is the variance of each year's survey, or 0 for none. `log_biases` is by year and filter.
    """
    for year in range(catches.shape[1]):
        if year:
            _predict(bank, state, catches[:, year - 1, None])
        if len(rows := np.flatnonzero(noise[:, year] > 0)):
            _update(
                state,
                rows,
                log_estimates[rows, year, None] - log_biases[year],
                noise[rows, year, None],
            )
    state.log_weights[:] -= state.log_weights[:, : bank.filters].max(
        axis=1, keepdims=True
    )
    weights = np.exp(state.log_weights[:, : bank.filters])
    weights /= weights.sum(axis=1, keepdims=True)

    # Each annual limit is found with every filter projected under the one before.
    sizes, catch, total = state.sizes, catches[:, -1], np.zeros(len(catches))
    for _ in range(block_years):
        sizes = sizes + bank.survival * (
            _replacement_yield(bank, sizes) - catch[:, None]
        )
        sizes[sizes < 1] = 0
        limits = control_law(
            bank.breakpoint,
            bank.least_size,
            MSYL * bank.capacity,
            bank.msy,
            sizes,
            _replacement_yield(bank, sizes),
        )
        rows_of = zip(limits[:, : bank.filters], weights, strict=True)
        catch = np.array(
            [
                weighted_percentile(*row, bank.percentile, bank.pools_ties)
                for row in rows_of
            ]
        )
        total += catch
    return total


def _replacement_yield(bank: FilterBank, sizes: Floats) -> Floats:
    return (
        (1 - bank.survival)
        / bank.survival
        * bank.resilience
        * (1 - (sizes / bank.capacity) ** bank.exponent)
        * sizes
    )


def _predict(bank: FilterBank, state: FilterState, catch: Floats) -> None:
    """Eq. 1, 11 and 12, with the derivative of eq. 5."""
    sizes, variances, _ = state
    survival, crowding = bank.survival, (sizes / bank.capacity) ** bank.exponent
    following = survival * (sizes - catch) + (1 - survival) * sizes * (
        1 + bank.resilience * (1 - crowding)
    )
    rise = survival + (1 - survival) * (
        1 + bank.resilience * (1 - (1 + bank.exponent) * crowding)
    )
    gradient = np.where(
        sizes > 1, sizes * rise / np.maximum(np.abs(following), 1e-30), 0.0
    )
    variances[:] = np.minimum(gradient**2 * variances + bank.process_variance, 1e100)
    sizes[:] = np.maximum(following, 0.0)


def _update(
    state: FilterState, rows: np.ndarray, observations: Floats, noise: Floats
) -> None:
    """Eq. 8-10 and 14."""
    log_sizes, variances = (
        np.log(np.maximum(state.sizes[rows], 1.0)),
        state.variances[rows],
    )
    spread, error = variances + noise, observations - log_sizes
    state.log_weights[rows] -= (error**2 / spread + np.log(spread)) / 2
    state.sizes[rows] = np.exp(log_sizes + variances / spread * error)
    state.variances[rows] = variances - variances**2 / spread


def control_law(
    breakpoint: float,
    least_size: float,
    level: Floats,
    msy: Floats,
    sizes: Floats,
    growth: Floats,
) -> Floats:
    """Eq. 18, as the adopted code has it: above MSYL the least size does not apply."""
    relative = sizes / level
    share = np.select(
        [relative < 0.5, relative < 0.9],
        [
            breakpoint
            * (sizes - least_size)
            / np.maximum(level / 2 - least_size, 1e-30),
            breakpoint + (0.8 - breakpoint) * (relative - 0.5) / 0.4,
        ],
        relative - 0.1,
    )
    return np.where(
        relative >= 1, 0.9 * msy, np.where(sizes > least_size, share * growth, 0.0)
    )
