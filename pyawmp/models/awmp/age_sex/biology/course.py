"""The course of a trial: all that acts on its stocks by year, and is known beforehand.

A step is a year, counted from the stocks' start. It ends with the next year's births,
which feel that year's K, and with the die-off at that year's start.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    AgeSexDrivers,
    AgeSexLife,
    AgeSexProjection,
    AgeSexState,
    AgeSexStructure,
    DieOffKind,
    Floats,
)
from pyawmp.models.awmp.age_sex.biology.removals import true_removals
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.age_sex.trial import FIRST, AgeSexTrial
from pyawmp.models.awmp.environment import fixed_environment
from pyawmp.models.awmp.spec import along
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT

_PROGRAMS_LEAST_BIRTH_RATE = 1e-6
_SATURATION = float(np.float32(0.999))
_SLIPPED_DIE_OFFS = {
    "gray": DieOffKind.YOUNGEST_FIRST_WITH_SLIPS,
    "greenland": DieOffKind.YOUNGEST_FIRST_MISCOUNTED,
}
_FINAL_FIELDS = ("mothers", "birth_rates")  # of a projection


class Course:
    """From the stocks' start to the end of `years`.

    Attributes
    ----------
    years : range
    past : int
        The number of steps before management.
    removals : Removals
        The true ones of the past.
    mortality : array (step, stock)
        The multiplier of natural mortality.
    coverage : array (area, stock)
        The share of each stock that an area's surveys count.
    """

    def __init__(
        self, trial: AgeSexTrial, years: range, conventions: Conventions
    ) -> None:
        self.trial = trial
        self.years = years
        self.conventions = conventions
        self.past = len(trial.past_years)
        self.removals = true_removals(trial)
        self.coverage = _coverage(trial)

        conditions = [tables.conditions for tables in trial.each_stock]
        by_stock = [fixed_environment(each, years) for each in conditions]
        capacity, self.mortality, spared = np.concatenate(by_stock, axis=1).swapaxes(
            1, 2
        )
        ends = np.array(years) + 1
        resilience = [along(each.resilience, ends) for each in conditions]
        self.first_capacity_factors = np.array(
            [along(each.capacity, years.start) for each in conditions]
        )
        catches = np.zeros((1, *spared.shape, SEX_COUNT))
        catches[0, : self.past] = sum(self.removals)
        self._drivers = AgeSexDrivers(
            catches,
            np.zeros_like(spared)[None],
            1 - spared[None],
            np.zeros_like(spared)[None],
            capacity,
            np.column_stack(resilience),
            *self._migration(),
        )
        self._drops_offset = np.zeros_like(self.mortality, dtype=bool)
        if conventions.changes_drop_the_offset:
            self._drops_offset = np.logical_or.accumulate(self.mortality != 1)

        first = trial.conditions.youngest_first_from
        self._takes_youngest = ends >= (np.inf if first is None else first)
        self._structure = _structure(trial, conventions)

    def _migration(self) -> tuple[Floats, Floats]:
        """The rate and the pulse in each year."""
        second = self.trial.second_stock
        if second is None or second.migration is None:
            return np.zeros(len(self.years)), np.zeros(len(self.years))
        pulses = dict(second.migration.pulses)
        has_pulse = np.isin(self.years, list(pulses))
        rates = np.where(has_pulse, 0.0, second.migration.rate)
        return rates, np.array([pulses.get(year, 0.0) for year in self.years])

    def drivers(self, draws: Draws) -> AgeSexDrivers:
        """With each draw's own die-offs and past catches. The arrays may be shared."""
        drivers = self._drivers
        trial = self.trial
        if die_offs := trial.conditions.drawn_die_offs:
            killed = drivers.killed.repeat(draws.size, axis=0)
            is_struck = np.isin(np.array(self.years) + 1, die_offs.years)
            left = 1 - killed[:, is_struck, FIRST]
            killed[:, is_struck, FIRST] += left * draws.die_off_share[:, None]
            drivers = drivers._replace(killed=killed)
        if (draws.catch_factor != 1).any():
            catches = drivers.catches.repeat(draws.size, axis=0)
            catches[:, : self.past] += self.past_hunt(draws) - self.removals.hunted
            drivers = drivers._replace(catches=catches)
        return drivers

    def past_hunt(self, draws: Draws) -> Floats:
        """Its true catches, by draw, year, stock and sex."""
        truth = self.trial.data.misreporting
        last_year = (
            np.inf if truth is None or truth.last_year is None else truth.last_year
        )
        is_biased = np.array(self.trial.past_years) <= last_year
        factors = np.where(is_biased, draws.catch_factor[:, None], 1)
        return factors[..., None, None] * self.removals.hunted

    def structure(self, step: int) -> AgeSexStructure:
        if not self._takes_youngest[step]:
            return self._structure
        kind = DieOffKind.YOUNGEST_FIRST
        program = self.conventions.program
        if program and self.conventions.misapplies_youngest_first:
            kind = _SLIPPED_DIE_OFFS[program]
        return self._structure._replace(die_off_kind=kind)

    def survival_in(self, step: int, usual: Floats, adjusted: Floats) -> Floats:
        """With that year's mortality. Each is by replicate, stock and age.

        `adjusted` is the `usual` survival, once migrants and die-offs are made up for.
        """
        powers = self.mortality[step, :, None]
        drops_offset = self._drops_offset[step, :, None]
        if (powers == 1).all() and not drops_offset.any():
            return adjusted
        changed = usual**powers
        kept = np.where(
            powers == 1, adjusted, np.minimum(changed * adjusted / usual, 1)
        )
        return np.where(drops_offset, changed, kept)

    def project(
        self,
        core: Kernels,
        life: AgeSexLife,
        adjusted_survival: Floats,
        state: AgeSexState,
        drivers: AgeSexDrivers,
        steps: slice,
        keeps_all: bool = True,
    ) -> AgeSexProjection:
        """`state` is advanced in place. Only the last year is kept, if not all are."""
        runs = []
        for spell in self._spells(steps):
            survival = self.survival_in(spell.start, life.survival, adjusted_survival)
            run = core.project_age_sex(
                self.structure(spell.start),
                life._replace(survival=survival),
                state,
                drivers.during(spell),
                spell.stop - spell.start if keeps_all else 1,
            )
            runs.append(run)
        return runs[0] if len(runs) == 1 else _joined(runs)

    def _spells(self, steps: slice) -> Iterator[slice]:
        """Within each, survival and the kind of die-off stay the same."""
        edges = [steps.start, steps.stop]
        if steps.stop - steps.start > 1:
            ways = (self.mortality, self._drops_offset, self._takes_youngest)
            changes = np.diff(np.column_stack(ways)[steps], axis=0).any(axis=1)
            edges[1:1] = (steps.start + 1 + np.flatnonzero(changes)).tolist()
        return (slice(start, stop) for start, stop in pairwise(edges))


def _joined(runs: list[AgeSexProjection]) -> AgeSexProjection:
    fields = {}
    for name in AgeSexProjection._fields:
        parts = [getattr(run, name) for run in runs]
        if name in _FINAL_FIELDS:
            fields[name] = parts[-1]
        elif name == "shortfall":
            fields[name] = sum(parts)
        else:
            fields[name] = np.concatenate(parts, axis=1)
    return AgeSexProjection(**fields)


def _coverage(trial: AgeSexTrial) -> Floats:
    tables = trial.each_stock
    coverage = np.identity(len(tables))
    if len(tables) > 1:
        for area, own in enumerate(tables):
            coverage[area, 1 - area] = (
                own.surveys.other_stock_share if own.surveys else 0
            )
    return coverage


def _structure(trial: AgeSexTrial, conventions: Conventions) -> AgeSexStructure:
    stock = trial.stock
    selectivity = np.outer(trial.surveys.selectivity, np.ones(stock.plus_group_age + 1))
    selectivity[:, 0] = 0
    if conventions.counts_whole_plus_group:
        selectivity[:, -1] = 1
    structure = AgeSexStructure(
        selectivity=selectivity,
        density_is_mature=stock.density_component == "mature",
        recruitment_age=stock.recruitment_age,
        resting_years=stock.resting_years,
        least_birth_rate=_PROGRAMS_LEAST_BIRTH_RATE * bool(conventions.program),
        saturation=_SATURATION * conventions.saturates_births,
        bycatch_male_share=trial.bycatch.male_share if trial.bycatch else EVEN_SEXES,
    )
    if stock.chance or conventions.program == "greenland":
        structure = structure._replace(greatest_birth_rate=1.0)
    if trial.second_stock and (migration := trial.second_stock.migration):
        structure = structure._replace(
            migration_size=migration.at_size, migration_power=migration.power
        )
    return structure
