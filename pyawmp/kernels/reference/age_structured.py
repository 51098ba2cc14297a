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
    """Each year: catch, natural deaths, recruitment, births, then any die-off.

    Parameters
    ----------
    schedule : AgeSchedule
    state : AgeState
        Updated in place.
    catches : array, shape (replicates, years)
        Animals sought. No more are taken than are there.
    drivers : Drivers
    """
    recruited, unrecruited, pressure = state
    outcome = Projection(*np.empty((4, *catches.shape)))
    for year in range(catches.shape[1]):
        before = _components(schedule, state)
        exploitable = before[Component.EXPLOITABLE]
        catch = np.minimum(catches[:, year], exploitable)
        escape = 1 - catch / np.maximum(exploitable, np.finfo(float).tiny)

        survival = np.exp(-pressure[:, None] * schedule.mortality)
        adults = recruited * escape[:, None] * survival
        young = unrecruited * survival
        recruited[:, 1:] = adults[:, :-1] + young[:, :-1] * schedule.recruiting[1:]
        recruited[:, -1] += adults[:, -1]
        unrecruited[:, 1:] = young[:, :-1] * (1 - schedule.recruiting[1:])
        after = _components(schedule, state)

        parents = before if schedule.lagged_births else after
        density = parents[schedule.density_component] / drivers.capacity[:, year]
        resilience = drivers.resilience[:, year]
        exponent = drivers.exponent[:, year]
        births = schedule.birth_rate * parents[Component.MATURE]
        if schedule.density_on_mortality:
            pressure[:] = (1 + resilience * density**exponent) / (1 + resilience)
        else:
            density = np.where(births > 0, density, 1.0)
            rule = schedule.births_above_capacity
            births = births * _fecundity(rule, resilience, exponent, density)
        unrecruited[:, 0] = births

        spared = drivers.spared[:, year]
        recruited *= spared[:, None]
        unrecruited *= spared[:, None]
        outcome.catches[:, year] = catch
        outcome.mature[:, year] = spared * after[Component.MATURE]
        outcome.one_plus[:, year] = spared * after[Component.ONE_PLUS]
        outcome.births[:, year] = births
    return outcome


def _components(
    schedule: AgeSchedule, state: AgeState
) -> tuple[Floats, Floats, Floats]:
    """Exploitable, 1+ and mature numbers. Calves belong to none of the three."""
    exploitable = state.recruited[:, 1:].sum(axis=1)
    everyone = (state.recruited + state.unrecruited)[:, 1:]
    one_plus = everyone.sum(axis=1)
    if schedule.recruits_breed:
        return exploitable, one_plus, exploitable
    mature = (everyone * schedule.maturity[1:]).sum(axis=1)
    return exploitable, one_plus, mature


def _fecundity(
    rule: BirthsAboveCapacity, resilience: Floats, exponent: Floats, density: Floats
) -> Floats:
    """The birth rate relative to that at carrying capacity."""
    compensation = resilience * (1 - density**exponent)
    usual = np.maximum(1 + compensation, 0.0)
    if rule == BirthsAboveCapacity.PELLA_TOMLINSON:
        return usual
    if rule == BirthsAboveCapacity.TANGENT_EXPONENTIAL:
        compensation = resilience * exponent * (1 - density)
    return np.where(density > 1, np.exp(np.minimum(compensation, 0.0)), usual)
