"""Stocks without ages: adults, and the cohorts that are on their way to maturity."""

import numpy as np

from pyawmp.kernels.types import (
    DelaySchedule,
    DelayState,
    Drivers,
    Floats,
    ProductionCurve,
    Projection,
)


def project_delay(
    schedule: DelaySchedule, state: DelayState, catches: Floats, drivers: Drivers
) -> Projection:
    """Each year, P' = S (P - C) + recruits.

    Parameters
    ----------
    schedule : DelaySchedule
    state : DelayState
        Updated in place.
    catches : array, shape (replicates, years)
        Adults sought. No more are taken than are there.
    drivers : Drivers
        Only their capacity and resilience act.
    """
    adults, cohorts, densities = state
    survival = schedule.survival
    # A cohort is counted as the recruits that it will be, so it is larger than that.
    still_to_die = survival ** -np.arange(1.0, cohorts.shape[1])
    outcome = Projection(*np.zeros((4, *catches.shape)))
    for year in range(catches.shape[1]):
        capacity = drivers.capacity[:, year]
        densities[:] = np.column_stack([densities[:, 1:], adults / capacity])
        compensation = _compensation(schedule, state, capacity)
        fecundity = np.maximum(1 + drivers.resilience[:, year] * compensation, 0.0)
        born = (1 - survival) * adults * fecundity
        cohorts[:] = np.column_stack([cohorts[:, 1:], born])

        catch = np.minimum(catches[:, year], adults)
        adults[:] = survival * (adults - catch) + cohorts[:, 0]
        young = (cohorts[:, 1:] * still_to_die).sum(axis=1)
        outcome.catches[:, year] = catch
        outcome.mature[:, year] = adults
        outcome.one_plus[:, year] = adults + young
    return outcome


def _compensation(
    schedule: DelaySchedule, state: DelayState, capacity: Floats
) -> Floats:
    """The share of its resilience that each stock shows. It is 0 at K."""
    msyl = schedule.msyl
    if schedule.curve == ProductionCurve.TENT:
        shortfall = capacity - state.adults
        adults = np.maximum(state.adults, 1e-100)
        return np.minimum(1.0, msyl * shortfall / ((1 - msyl) * adults))
    floor = msyl if schedule.curve == ProductionCurve.CAPPED else 1e-30
    return 1 - np.maximum(state.densities[:, 0], floor) ** schedule.exponent
