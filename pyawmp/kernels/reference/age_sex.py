"""One age- and sex-structured stock, or two of which the first feeds the second.

This is the model of the AWMP trials, after BALEEN II (Punt 1999) and IWC (2013, Annex
E).
"""

import numpy as np

from pyawmp.kernels.reference.inertia import age_cohorts, breed_cohorts
from pyawmp.kernels.types import (
    AgeSexDrivers,
    AgeSexLife,
    AgeSexProjection,
    AgeSexState,
    AgeSexStructure,
    DieOffKind,
    Floats,
)

_FEMALES = 1
_TRACE = 1e-4  # animals, added to a size that divides, since it may be zero


def project_age_sex(
    structure: AgeSexStructure,
    life: AgeSexLife,
    state: AgeSexState,
    drivers: AgeSexDrivers,
    kept: int,
    luck: Floats | None = None,
) -> AgeSexProjection:
    """Each year: migration, the catch, natural deaths, births, and any die-off.

    Parameters
    ----------
    structure : AgeSexStructure
    life : AgeSexLife
    state : AgeSexState
        Updated in place.
    drivers : AgeSexDrivers
    kept : int
        How many of the last years are given back, from 1 to all of them.
    luck : array (replicate, stock, sex, age), optional
        It multiplies survival.
    """
    numbers, densities, recent_calves, inherited = state
    replicates, stocks, _, ages = numbers.shape
    is_mature = np.arange(ages) >= life.maturity_age[:, None, None]

    def one_plus() -> Floats:
        return numbers[..., 1:].sum(axis=(2, 3))

    def mature() -> Floats:
        return (numbers[:, :, _FEMALES] * is_mature).sum(axis=2)

    recruited = slice(structure.recruitment_age, None)
    survival = life.survival[:, :, None] * (1 if luck is None else luck)
    male_share = structure.bycatch_male_share
    resting = recent_calves[..., : structure.resting_years]
    still_alive = life.survival[..., -1:] ** np.arange(1, resting.shape[-1] + 1)
    felt = np.s_[np.arange(replicates), :, life.density_lag]
    miscounts = structure.die_off_kind == DieOffKind.YOUNGEST_FIRST_MISCOUNTED

    sizes = one_plus()
    shortfall = np.zeros((replicates, stocks))
    by_year = []
    for year, migration_rate in enumerate(drivers.migration_rates):
        migrants = np.zeros(replicates)
        if stocks > 1:
            relative_size = sizes[:, 0] / structure.migration_size
            migrants = migration_rate * relative_size**structure.migration_power
            migrants += drivers.pulses[year]
            _migrate(numbers, np.minimum(migrants / (one_plus()[:, 0] + _TRACE), 1))

        exposed = numbers[..., recruited].sum(axis=(2, 3))
        bycatch = drivers.bycatch_rates[:, year] * sizes
        sought = bycatch[..., None] * [male_share, 1 - male_share]
        sought += drivers.catches[:, year]
        if inherited is not None:
            age_cohorts(inherited, (numbers * survival)[:, :, _FEMALES])
        taken = _catch_and_age(numbers, recruited, sought, survival)
        shortfall += (sought - taken).sum(axis=2)

        capacity = life.capacity * drivers.capacity_factors[year]
        crowd = mature() if structure.density_is_mature else one_plus()
        densities[:] = np.roll(densities, 1, axis=2)
        densities[..., 0] = crowd / capacity
        resilience = life.resilience * drivers.resilience_factors[year]
        noise = drivers.birth_noise[:, year]
        rates = _birth_rates(structure, life, resilience, densities[felt], noise)
        mothers = np.maximum(mature() - (resting * still_alive).sum(axis=2), 0)
        if inherited is not None and life.inertia is not None:
            response = resilience * (1 - _crowding(life, densities[felt]))
            highest = life.birth_rate * (1 + life.inertia * life.resilience)
            by_age = numbers[:, :, _FEMALES] * is_mature
            born = breed_cohorts(inherited, by_age, response, life.inertia, highest)
            rates = born / np.maximum(mature(), 1e-300)
        numbers[..., 0] = (rates * mothers)[..., None] / 2

        killed = drivers.killed[:, year]
        if killed.any():
            numbers *= _spared(structure.die_off_kind, numbers, killed)
        calves = numbers[..., 0].sum(axis=2)
        recent_calves[:] = np.roll(recent_calves, 1, axis=2)
        recent_calves[..., 0] = calves
        sizes = one_plus()
        countable = (numbers * structure.selectivity).sum(axis=(2, 3))
        if miscounts:
            sizes += calves * (killed != 0)
            miscounted = _miscounted(numbers, structure.selectivity)
            countable = np.where(killed > 0, miscounted, countable)
        crowd = mature() if structure.density_is_mature else sizes
        densities[..., 0] = crowd / capacity
        by_year.append((taken, exposed, migrants, sizes, mature(), calves, countable))

    series = [np.stack(field, axis=1) for field in zip(*by_year[-kept:], strict=True)]
    return AgeSexProjection._make([*series, shortfall, mothers, rates])


def _migrate(numbers: Floats, share: Floats) -> None:
    """Migrants are a sample of the first stock's animals aged 1+."""
    moved = share[:, None, None] * numbers[:, 0, :, 1:]
    numbers[:, 0, :, 1:] -= moved
    numbers[:, 1, :, 1:] += moved


def _catch_and_age(
    numbers: Floats, recruited: slice, sought: Floats, survival: Floats
) -> Floats:
    """The animals taken, which are no more than are there."""
    exposed = numbers[..., recruited].sum(axis=3)
    taken = np.minimum(sought, exposed)
    survivors = numbers * survival
    survivors[..., recruited] *= (1 - taken / np.maximum(exposed, 1e-300))[..., None]
    numbers[..., 0] = 0
    numbers[..., 1:] = survivors[..., :-1]
    numbers[..., -1] += survivors[..., -1]
    return taken


def _crowding(life: AgeSexLife, density: Floats) -> Floats:
    """D^z."""
    log_crowding = life.exponent * np.log(np.maximum(density, 1e-300))
    return np.where(density > 0, np.exp(np.minimum(log_crowding, 300)), 0)


def _birth_rates(
    structure: AgeSexStructure,
    life: AgeSexLife,
    resilience: Floats,
    density: Floats,
    noise: Floats,
) -> Floats:
    """Calves per mother: f [1 + A (1 - D^z)], whose ceiling is f (1 + A)."""
    steady = life.birth_rate * (1 + resilience * (1 - _crowding(life, density)))
    steady = np.maximum(steady, structure.least_birth_rate)
    ceiling = life.birth_rate * (1 + resilience)

    rates = steady
    if noise.any():
        # Noise multiplies the odds of the rate's share of its ceiling.
        weight = steady * np.exp(noise)
        rates = ceiling * weight / (weight + ceiling - steady)
        rates = np.where(noise != 0, rates, steady)
    if structure.saturation > 0:
        rates = np.where(steady >= structure.saturation * ceiling, ceiling, rates)
    return np.minimum(rates, structure.greatest_birth_rate)


def _spared(kind: DieOffKind, numbers: Floats, killed: Floats) -> Floats:
    """The share of each class that a die-off leaves."""
    if kind == DieOffKind.EVEN:
        return 1 - killed[..., None, None]
    omits_calves = kind == DieOffKind.YOUNGEST_FIRST_WITH_SLIPS
    classes = numbers.sum(axis=2)
    counted = classes[..., 1:] if omits_calves else classes
    deaths = killed * counted.sum(axis=2)
    younger = classes.cumsum(axis=2) - classes
    share_dead = (deaths[..., None] - younger) / np.maximum(classes, 1e-100)
    spared = np.clip(1 - share_dead, 0, 1)
    if kind != DieOffKind.YOUNGEST_FIRST:
        is_last_class = (share_dead > 0) & (share_dead < 1)
        spared = np.where(is_last_class, share_dead, spared)
    return spared[:, :, None]


def _miscounted(numbers: Floats, selectivity: Floats) -> Floats:
    """Each class that is left, as if it were the youngest; none if calves are left."""
    by_age = (numbers * selectivity[:, 1:2]).sum(axis=2)
    youngest = (numbers.sum(axis=2) > 0).argmax(axis=2, keepdims=True)
    classes = (by_age.shape[2] - youngest) * (youngest > 0)
    return (classes * np.take_along_axis(by_age, youngest, axis=2))[..., 0]
