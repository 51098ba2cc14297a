"""Two age- and sex-structured stocks, of which the first feeds the second.

This is the model of the gray whale trials (IWC 2013, Annex E).
"""

import numpy as np

from pyawmp.kernels.types import (
    DieOffKind,
    Floats,
    LinkedDrivers,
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
) -> LinkedProjection:
    """Each year: migration, the catch, natural deaths, births, and any die-off.

    Parameters
    ----------
    structure : LinkedStructure
    life : LinkedLife
    state : LinkedState
        Updated in place.
    drivers : LinkedDrivers
    """
    numbers, recent = state
    is_mature = np.arange(numbers.shape[-1]) >= life.maturity_age[..., None]

    def one_plus() -> Floats:
        return numbers[..., 1:].sum(axis=(2, 3))

    def mature() -> Floats:
        return (numbers[:, :, _FEMALES] * is_mature).sum(axis=2)

    acting_size = mature if structure.density_is_mature else one_plus
    by_year = []
    for year, migration_rate in enumerate(drivers.migration_rates):
        sizes = one_plus()
        relative_size = sizes[:, 0] / structure.migration_size
        migrants = migration_rate * relative_size**structure.migration_power
        migrants += drivers.pulses[year]
        _migrate(numbers, np.minimum(migrants / (sizes[:, 0] + _TRACE), 1))

        exposed = one_plus()
        bycatch = drivers.bycatch_rates[:, year] * sizes
        sought = drivers.catches[:, year] + bycatch[..., None] / 2
        taken = _catch_and_age(numbers, sought, life.survival)

        recent[:] = np.roll(recent, -1, axis=2)
        recent[..., -1] = acting_size()
        density = recent[..., 0] / drivers.capacity[:, year]
        rates = _birth_rates(life, drivers.resilience[:, year], density)
        numbers[..., 0] = (rates * mature())[..., None] / 2

        if drivers.killed[:, year].any():
            numbers *= _spared(structure.die_off_kind, numbers, drivers.killed[:, year])
            recent[..., -1] = acting_size()
        calves = numbers[..., 0].sum(axis=2)
        by_year.append((taken, exposed, migrants, one_plus(), mature(), calves))
    by_field = zip(*by_year, strict=True)
    return LinkedProjection._make(np.stack(field, axis=1) for field in by_field)


def _migrate(numbers: Floats, share: Floats) -> None:
    """Migrants are a sample of the first stock's animals aged 1+."""
    moved = share[:, None, None] * numbers[:, 0, :, 1:]
    numbers[:, 0, :, 1:] -= moved
    numbers[:, 1, :, 1:] += moved


def _catch_and_age(numbers: Floats, sought: Floats, survival: Floats) -> Floats:
    """The animals taken, which are no more than are there."""
    exposed = numbers[..., 1:].sum(axis=3)
    taken = np.minimum(sought, exposed)
    survivors = numbers * survival[:, :, None]
    survivors[..., 1:] *= (1 - taken / np.maximum(exposed, 1e-300))[..., None]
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


def _spared(kind: DieOffKind, numbers: Floats, killed: Floats) -> Floats:
    """The share of each class that a die-off leaves."""
    if kind == DieOffKind.EVEN:
        return 1 - killed[..., None, None]
    has_slips = kind == DieOffKind.YOUNGEST_FIRST_WITH_SLIPS
    classes = numbers.sum(axis=2)
    counted = classes[..., 1:] if has_slips else classes
    deaths = killed * counted.sum(axis=2)
    younger = classes.cumsum(axis=2) - classes
    share_dead = (deaths[..., None] - younger) / np.maximum(classes, 1e-100)
    spared = np.clip(1 - share_dead, 0, 1)
    if has_slips:
        is_last_class = (share_dead > 0) & (share_dead < 1)
        spared = np.where(is_last_class, share_dead, spared)
    return spared[:, :, None]
