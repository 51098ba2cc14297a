"""The true stock of a batch of replicates."""

from dataclasses import replace

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    DieOffKind,
    Floats,
    LinkedDrivers,
    LinkedExtras,
    LinkedProjection,
    LinkedState,
    LinkedStructure,
)
from pyawmp.models.awmp.linked.die_offs import killed_by_year
from pyawmp.models.awmp.linked.drivers import during, long_run_drivers
from pyawmp.models.awmp.linked.life_history import first_state, vitals_of
from pyawmp.models.awmp.linked.long_run import LongRun
from pyawmp.models.awmp.linked.spec import LinkedDraws
from pyawmp.models.awmp.single.chance import Fates, replacement_yield
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.models.awmp.single.drivers import birth_noise, single_drivers
from pyawmp.models.awmp.single.spec import OwnDraws, SingleBiology
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT

_FEMALES = 1
_SATURATION = float(np.float32(0.999))
_ROUGHLY_SETTLED_YEARS = range(450, 500)


class SingleStock:
    """It is projected a year at a time, since surveys and yields need its ages.

    Attributes
    ----------
    one_plus, mature, calves, recruited, countable, yields : array (replicate, year)
        At the start of each year, from the stock's first. The mature are females.
        Replacement yields are NaN in years that have none.
    taken : array (replicate, year, sex)
        From all sources.
    """

    names: tuple[str, ...] = ()

    def __init__(
        self,
        biology: SingleBiology,
        draws: LinkedDraws,
        own: OwnDraws,
        selectivity: tuple[float, float],
        years: range,
        conventions: SingleConventions,
        core: Kernels,
    ) -> None:
        self.draws = draws
        self.vitals = vitals_of(biology, draws, conventions)
        if (self.vitals.resilience <= 0).any():
            raise InputError("births have no ceiling, since MSYL is too low")
        self.pristine_sizes = draws.capacity
        self._biology = biology
        self._selectivity = np.array(selectivity)
        self._conventions = conventions
        self._core = core
        self._past = years.start - biology.start_year
        self._structure = _structure_of(biology, conventions)
        self._survival = self.vitals.life.survival
        self._state = first_state(biology, draws, self.vitals, conventions)
        self._fates = None
        if biology.chance:
            self._fates = Fates(biology.chance, biology, own, conventions, core)

        steps = self._past + len(years)
        killed = np.zeros((len(draws.capacity), steps, 1))
        ends = biology.start_year + 1 + np.arange(steps)
        killed[:, ends == biology.past_die_off_year] = draws.past_killed[:, None, None]
        if biology.die_offs:
            future = killed_by_year(
                biology.die_offs, len(years), draws.die_off_seeds, core
            )
            killed[:, self._past :] = future[:, 1 : len(years) + 1]
        self._drivers = single_drivers(biology, own, self.vitals, killed, conventions)
        self._begin_series(steps)
        self._extras = self._first_extras(own, len(years))

        # The rise in survival for die-offs acts from the year before management.
        for step in range(self._past - 1):
            self._advance(step)
        if biology.die_offs:
            self._survival = self._survival_for_die_offs(future)
        self._advance(self._past - 1)

    def _begin_series(self, steps: int) -> None:
        numbers = self._state.numbers[:, 0]
        series = np.full((6, len(numbers), steps + 1), np.nan)
        self.one_plus, self.mature, self.calves = series[:3]
        self.recruited, self.countable, self.yields = series[3:]
        self.taken = np.zeros((len(numbers), steps, SEX_COUNT))

        is_mature = np.arange(numbers.shape[-1]) >= self.vitals.life.maturity_age
        self.one_plus[:, 0] = numbers[..., 1:].sum(axis=(1, 2))
        self.mature[:, 0] = (numbers[:, _FEMALES] * is_mature).sum(axis=1)
        self.calves[:, 0] = numbers[..., 0].sum(axis=1)
        if self._conventions.forgets_first_calves:
            self.calves[:, 0] *= (self.draws.start_size == self.draws.capacity)[:, 0]
        self.countable[:, 0] = numbers[..., 1:].sum(axis=2) @ self._selectivity

    def _first_extras(self, own: OwnDraws, years: int) -> LinkedExtras:
        extras = LinkedExtras.none(self._state, self._past + years)
        extras.birth_noise[:, self._past - 1 :, 0] = birth_noise(
            self._biology.birth_noise,
            own.birth_seeds,
            years + 1,
            self._conventions.full_turn,
            self._core,
        )
        rests = max(self._biology.calving_interval, 1)
        return extras._replace(
            density_lags=own.density_lags,
            recent_calves=self.calves[:, :1, None].repeat(rests, axis=2),
        )

    def _survival_for_die_offs(self, killed: Floats) -> Floats:
        drivers = long_run_drivers(self.vitals, 0.0, killed)
        long_run = LongRun(
            core=self._core,
            structure=self._structure,
            life=self.vitals.life,
            state=self._state,
            drivers=drivers,
            capacity=self.draws.capacity,
            extras=self._extras._replace(birth_noise=np.zeros_like(killed)),
        )
        if not self._conventions.balances_die_offs_roughly:
            return long_run.own_survival()

        # The IWC's run has the trial's trends and noise, and then no compensation.
        drivers = during(drivers, slice(_ROUGHLY_SETTLED_YEARS.stop))
        managed = slice(self._past - 1, None)
        steps = len(self._drivers.pulses[managed])
        drivers.capacity[:, :steps] = self._drivers.capacity[:, managed]
        drivers.resilience[:, :steps] = self._drivers.resilience[:, managed]
        drivers.resilience[:, steps:] = 0
        noise = np.zeros(drivers.killed.shape)
        noise[:, :steps] = self._extras.birth_noise[:, managed]
        return replace(
            long_run,
            drivers=drivers,
            extras=self._extras._replace(birth_noise=noise),
            settled=_ROUGHLY_SETTLED_YEARS,
        ).shared_survival()

    def survival_in(self, year: int) -> Floats:
        """By replicate and age."""
        power = self._biology.mortality[year - self._biology.start_year]
        if power == 1:
            return self._survival[:, 0]
        usual = self.vitals.life.survival
        return np.minimum(usual**power * (self._survival / usual), 1)[:, 0]

    def _advance(self, step: int) -> None:
        year = self._biology.start_year + step
        survival = self.survival_in(year)
        life = self.vitals.life._replace(survival=survival[:, None])
        this_year = slice(step, step + 1)
        drivers = during(self._drivers, this_year)
        extras = self._extras
        extras = extras._replace(birth_noise=extras.birth_noise[:, this_year])
        numbers = self._state.numbers[:, 0]
        if self._fates:
            sought = drivers.catches[:, 0, 0]
            extras.luck[:, 0] = self._fates.luck(numbers, sought, survival)

        def project(
            state: LinkedState, drivers: LinkedDrivers, extras: LinkedExtras
        ) -> LinkedProjection:
            structure = self._structure
            return self._core.project_linked(structure, life, state, drivers, extras)

        # The replacement yield takes no account of a die-off.
        unharmed = self._state
        if drivers.killed.any():
            unharmed = LinkedState._make(part.copy() for part in self._state)
            project(
                unharmed,
                drivers._replace(killed=np.zeros_like(drivers.killed)),
                extras._replace(recent_calves=extras.recent_calves.copy()),
            )
        run = project(self._state, drivers, extras)
        if self._fates:
            births = (run.mothers[:, 0], run.birth_rates[:, 0])
            numbers[..., 0] = self._fates.calves(*births)
            extras.recent_calves[:, 0, 0] = numbers[..., 0].sum(axis=1)

        self.taken[:, step] = run.taken[:, 0, 0]
        self.recruited[:, step] = run.exposed[:, 0, 0]
        self.one_plus[:, step + 1] = run.one_plus[:, 0, 0]
        self.mature[:, step + 1] = run.mature[:, 0, 0]
        self.calves[:, step + 1] = numbers[..., 0].sum(axis=1)
        self.countable[:, step + 1] = self._countable(drivers.killed[:, 0, 0])
        self.yields[:, step + 1] = self._yields(year + 1, unharmed, survival, run)

    def _countable(self, killed: Floats) -> Floats:
        numbers = self._state.numbers[:, 0]
        by_age = self._selectivity @ numbers
        plus_group = by_age[:, -1]
        if self._conventions.counts_whole_plus_group:
            plus_group = numbers[..., -1].sum(axis=1)
        countable = by_age[:, 1:-1].sum(axis=1) + plus_group
        if self._structure.die_off_kind != DieOffKind.YOUNGEST_FIRST_COUNTING_CALVES:
            return countable
        # The IWC's program takes each class that is left to be the youngest of them.
        youngest = (numbers.sum(axis=1) > 0).argmax(axis=1)
        classes = (by_age.shape[1] - youngest) * (youngest > 0)
        miscounted = classes * by_age[np.arange(len(by_age)), youngest]
        return np.where(killed > 0, miscounted, countable)

    def _yields(
        self, year: int, state: LinkedState, survival: Floats, run: LinkedProjection
    ) -> Floats | float:
        numbers = state.numbers[:, 0]
        chance = self._biology.chance
        if not (chance and self._fates):
            survivors = numbers * survival[:, None]
            return replacement_yield(numbers, survivors, self._biology.recruitment_age)
        if year not in chance.yield_years:
            return np.nan
        births = (run.mothers[:, 0], run.birth_rates[:, 0])
        return self._fates.replacement_yield(numbers, survival, *births)

    def sizes(self, year: int) -> Floats:
        """1+ animals at the year's start, by replicate."""
        return self.one_plus[:, year - self._biology.start_year]

    def surveyed(self, year: int) -> Floats:
        return self.countable[:, year - self._biology.start_year, None]

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        male_share = EVEN_SEXES if male_share is None else male_share
        taken = self.remove_by_sex(year, sought * [male_share, 1 - male_share])
        return taken.sum(axis=1, keepdims=True)

    def remove_by_sex(self, year: int, sought: Floats) -> Floats:
        """Both those sought and those taken are by replicate and sex."""
        step = year - self._biology.start_year
        self._drivers.catches[:, step, 0] = sought
        self._advance(step)
        return self.taken[:, step]

    def trajectories(self) -> dict[str, Floats | None]:
        return {
            "one_plus": self.one_plus[:, self._past :],
            "pristine_one_plus": self.draws.capacity[:, 0],
            "mature": self.mature[:, self._past :],
            "pristine_mature": self.vitals.pristine_mature[:, 0],
        }


def _structure_of(
    biology: SingleBiology, conventions: SingleConventions
) -> LinkedStructure:
    kind = DieOffKind.EVEN
    if biology.kills_youngest_first:
        kind = DieOffKind.YOUNGEST_FIRST
        if conventions.misapplies_youngest_first:
            kind = DieOffKind.YOUNGEST_FIRST_COUNTING_CALVES
    return LinkedStructure(
        density_is_mature=biology.components.density == "mature",
        die_off_kind=kind,
        migration_size=1.0,
        migration_power=1.0,
        recruitment_age=biology.recruitment_age,
        calving_interval=biology.calving_interval,
        greatest_birth_rate=1.0,
        saturation=_SATURATION * conventions.saturates_births,
    )
