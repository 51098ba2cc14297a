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
    """P' = S (P - C) + recruits. Cohorts are counted as the recruits that they will be."""
    adults, cohorts, densities = state
    curve, survival, msyl, exponent = schedule
    still_to_die = survival ** -np.arange(1.0, cohorts.shape[1])
    outcome = np.zeros((4, *catches.shape))
    for year in range(catches.shape[1]):
        capacity, resilience = drivers.capacity[:, year], drivers.resilience[:, year]
        densities[:] = np.column_stack([densities[:, 1:], adults / capacity])
        if curve == ProductionCurve.TENT:
            compensation = np.minimum(
                1.0,
                msyl * (capacity - adults) / ((1 - msyl) * np.maximum(adults, 1e-100)),
            )
        else:
            floor = msyl if curve == ProductionCurve.CAPPED else 1e-30
            compensation = 1 - np.maximum(densities[:, 0], floor) ** exponent
        born = (1 - survival) * adults * np.maximum(1 + resilience * compensation, 0.0)
        cohorts[:] = np.column_stack([cohorts[:, 1:], born])

        catch = np.minimum(catches[:, year], adults)
        adults[:] = survival * (adults - catch) + cohorts[:, 0]
        outcome[:3, :, year] = (
            catch,
            adults,
            adults + (cohorts[:, 1:] * still_to_die).sum(axis=1),
        )
    return Projection(*outcome)
