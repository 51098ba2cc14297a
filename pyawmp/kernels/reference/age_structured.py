"""The age-structured stock of the RMP's single-stock trials."""

import numpy as np

from pyawmp.kernels.types import (
    AgeSchedule,
    AgeState,
    BirthsAboveCapacity,
    Component,
    Drivers,
    Floats,
    Projection,
)


def project_ages(
    schedule: AgeSchedule, state: AgeState, catches: Floats, drivers: Drivers
) -> Projection:
    """Each year: catch, natural deaths, recruitment, births, then any die-off."""
    recruited, unrecruited, pressure = state
    outcome = np.empty((4, *catches.shape))
    for year in range(catches.shape[1]):
        capacity, resilience, exponent, spared = (driver[:, year] for driver in drivers)
        before = _components(schedule, state)
        exploitable = before[Component.EXPLOITABLE]
        catch = np.minimum(catches[:, year], exploitable)
        escape = 1 - catch / np.maximum(exploitable, np.finfo(float).tiny)

        survival = np.exp(-pressure[:, None] * schedule.mortality)
        adults, young = recruited * escape[:, None] * survival, unrecruited * survival
        recruited[:, 1:] = adults[:, :-1] + young[:, :-1] * schedule.recruiting[1:]
        recruited[:, -1] += adults[:, -1]
        unrecruited[:, 1:] = young[:, :-1] * (1 - schedule.recruiting[1:])
        after = _components(schedule, state)

        parents = before if schedule.lagged_births else after
        density = parents[schedule.density_component] / capacity
        births = schedule.birth_rate * parents[Component.MATURE]
        if schedule.density_on_mortality:
            pressure[:] = (1 + resilience * density**exponent) / (1 + resilience)
        else:
            density = np.where(births > 0, density, 1.0)
            births = births * _fecundity(
                schedule.births_above_capacity, resilience, exponent, density
            )
        unrecruited[:, 0] = births

        recruited *= spared[:, None]
        unrecruited *= spared[:, None]
        outcome[:, :, year] = (
            catch,
            spared * after[Component.MATURE],
            spared * after[Component.ONE_PLUS],
            births,
        )
    return Projection(*outcome)


def _components(
    schedule: AgeSchedule, state: AgeState
) -> tuple[Floats, Floats, Floats]:
    """Exploitable, 1+ and mature numbers. Calves belong to none of the three."""
    exploitable = state.recruited[:, 1:].sum(axis=1)
    everyone = (state.recruited + state.unrecruited)[:, 1:]
    mature = (
        exploitable
        if schedule.recruits_breed
        else (everyone * schedule.maturity[1:]).sum(axis=1)
    )
    return exploitable, everyone.sum(axis=1), mature


def _fecundity(
    rule: BirthsAboveCapacity, resilience: Floats, exponent: Floats, density: Floats
) -> Floats:
    """The birth rate relative to that at carrying capacity."""
    compensation = resilience * (1 - density**exponent)
    usual = np.maximum(1 + compensation, 0.0)
    if rule == BirthsAboveCapacity.PELLA_TOMLINSON:
        return np.asarray(usual)
    if rule == BirthsAboveCapacity.TANGENT_EXPONENTIAL:
        compensation = resilience * exponent * (1 - density)
    return np.where(density > 1, np.exp(np.minimum(compensation, 0.0)), usual)
