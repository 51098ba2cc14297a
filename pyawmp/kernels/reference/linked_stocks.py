"""One age- and sex-structured stock, or two of which the first feeds the second.

This is the model of the gray whale trials (IWC 2013, Annex E), and West Greenland's.
"""

import numpy as np

from pyawmp.kernels.types import (
    DieOffKind,
    Floats,
    LinkedDrivers,
    LinkedExtras,
    LinkedLife,
    LinkedProjection,
    LinkedState,
    LinkedStructure,
)

_FEMALES = 1
_LEAST_BIRTH_RATE = 1e-6
_TRACE = 1e-4  # animals, added to a size that divides, since it may be zero


def project_linked(
    structure: LinkedStructure,
    life: LinkedLife,
    state: LinkedState,
    drivers: LinkedDrivers,
    extras: LinkedExtras | None = None,
) -> LinkedProjection:
    """Each year: migration, the catch, natural deaths, births, and any die-off.

    Parameters
    ----------
    structure : LinkedStructure
    life : LinkedLife
    state : LinkedState
        Updated in place.
    drivers : LinkedDrivers
    extras : LinkedExtras, optional
    """
    extras = extras or LinkedExtras.none(state, len(drivers.pulses))
    numbers, recent = state
    is_mature = np.arange(numbers.shape[-1]) >= life.maturity_age[..., None]

    def one_plus() -> Floats:
        return numbers[..., 1:].sum(axis=(2, 3))

    def mature() -> Floats:
        return (numbers[:, :, _FEMALES] * is_mature).sum(axis=2)

    acting_size = mature if structure.density_is_mature else one_plus
    recruited = slice(structure.recruitment_age, None)
    survival = life.survival[:, :, None] * extras.luck
    resting = extras.recent_calves[..., : structure.calving_interval]
    still_alive = life.survival[..., -1:] ** np.arange(1, resting.shape[-1] + 1)
    felt = np.s_[np.arange(len(recent)), :, -1 - extras.density_lags]
    counts_calves = structure.die_off_kind == DieOffKind.YOUNGEST_FIRST_COUNTING_CALVES
    sizes = one_plus()
    by_year = []
    for year, migration_rate in enumerate(drivers.migration_rates):
        migrants = np.zeros(len(numbers))
        if numbers.shape[1] > 1:
            relative_size = sizes[:, 0] / structure.migration_size
            migrants = migration_rate * relative_size**structure.migration_power
            migrants += drivers.pulses[year]
            _migrate(numbers, np.minimum(migrants / (one_plus()[:, 0] + _TRACE), 1))

        exposed = numbers[..., recruited].sum(axis=(2, 3))
        bycatch = drivers.bycatch_rates[:, year] * sizes
        sought = drivers.catches[:, year] + bycatch[..., None] / 2
        taken = _catch_and_age(numbers, recruited, sought, survival)

        recent[:] = np.roll(recent, -1, axis=2)
        recent[..., -1] = acting_size()
        density = recent[felt] / drivers.capacity[:, year]
        resilience = drivers.resilience[:, year]
        rates = _birth_rates(life, resilience, density)
        ceiling = life.birth_rate * (1 + resilience)
        rates = _disturbed(structure, rates, ceiling, extras.birth_noise[:, year])
        mothers = np.maximum(mature() - (resting * still_alive).sum(axis=2), 0)
        numbers[..., 0] = (rates * mothers)[..., None] / 2

        killed = drivers.killed[:, year]
        if killed.any():
            numbers *= _spared(structure.die_off_kind, numbers, killed)
        calves = numbers[..., 0].sum(axis=2)
        sizes = one_plus() + calves * (counts_calves & (killed != 0))
        recent[..., -1] = mature() if structure.density_is_mature else sizes
        resting[:] = np.roll(resting, 1, axis=2)
        resting[..., :1] = calves[..., None]
        ends = (sizes, mature(), calves)
        by_year.append((taken, exposed, migrants, *ends, mothers, rates))
    by_field = zip(*by_year, strict=True)
    return LinkedProjection._make(np.stack(field, axis=1) for field in by_field)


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


def _birth_rates(life: LinkedLife, resilience: Floats, density: Floats) -> Floats:
    """Calves per mature female: f [1 + A (1 - D^z)]."""
    log_crowding = life.exponent * np.log(np.maximum(density, 1e-300))
    crowding = np.where(density > 0, np.exp(np.minimum(log_crowding, 600)), 0)
    rates = life.birth_rate * (1 + resilience * (1 - crowding))
    return np.maximum(rates, _LEAST_BIRTH_RATE)


def _disturbed(
    structure: LinkedStructure, rates: Floats, ceiling: Floats, noise: Floats
) -> Floats:
    """The noise multiplies the odds of the rates' share of their ceiling."""
    disturbed = rates
    if noise.any():
        weight = rates * np.exp(noise)
        disturbed = ceiling * weight / (weight + ceiling - rates)
    if structure.saturation > 0:
        is_saturated = rates >= structure.saturation * ceiling
        disturbed = np.where(is_saturated, ceiling, disturbed)
    return np.minimum(disturbed, structure.greatest_birth_rate)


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
