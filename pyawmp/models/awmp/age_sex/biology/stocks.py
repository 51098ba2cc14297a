"""The true stocks of a batch of replicates."""

import copy
from typing import Self

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import AgeSexProjection, Floats
from pyawmp.models.awmp.age_sex.biology import episodes, rough_offset
from pyawmp.models.awmp.age_sex.biology.birth_noise import birth_spread
from pyawmp.models.awmp.age_sex.biology.bycatch import FutureBycatch
from pyawmp.models.awmp.age_sex.biology.chance import Fates
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.life_history import (
    migration_offset,
    vitals_of,
    with_noise_offset,
)
from pyawmp.models.awmp.age_sex.biology.outcomes import outcomes_of
from pyawmp.models.awmp.age_sex.biology.start import Start
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.age_sex.streams.luck import Luck
from pyawmp.models.awmp.spec import along
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT

_SIZES = ("one_plus", "mature", "calves", "countable")  # at the start of each year
_FLOWS = ("taken", "exposed", "migrants")  # within each year


class AgeSexStocks:
    """Each stock has an area of its own, whose surveys may count some of the other.

    Attributes
    ----------
    one_plus, mature, calves, countable : array (replicate, year, stock)
        At the start of each year, from the stocks' first. The mature are females.
    exposed : array (replicate, year, stock)
        The recruited animals, after migration.
    taken : array (replicate, year, stock, sex)
        By all causes.
    migrants : array (replicate, year)
    """

    def __init__(self, course: Course, draws: Draws, luck: Luck, core: Kernels) -> None:
        trial = course.trial
        conventions = course.conventions
        self.course = course
        self.draws = draws
        self.vitals = vitals_of(trial.stock, draws, conventions)
        self._noisy = None
        if variation := trial.offset_birth_variation:
            steady = (trial.stock, variation, draws, self.vitals)
            self.vitals, self._noisy = with_noise_offset(*steady)
        self._refuse_impossible_lives()
        self.names = tuple(tables.area for tables in trial.each_stock)
        if trial.second_stock is None:
            self.names = ()
        self.pristine_sizes = self.by_area(draws.capacity)
        self._core = core
        self._life = self.vitals.life(trial.stock, draws, conventions)
        self._survival = self._survival_for_migration()
        self._begin_drivers(luck)
        self._begin_series()
        self._fates = self._fates_of(luck)

        # The rise in survival for episodes acts from the year before management.
        self._advance(slice(0, course.past - 1))
        self.bycatch = FutureBycatch(trial, self.one_plus, conventions)
        if any(each and each.offset for each in episodes.episodes_of(trial)):
            self._offset_episodes(luck)
        self._advance(slice(course.past - 1, course.past))
        if noisy := self._noisy:
            at_k = noisy.ceiling / (1 + noisy.resilience)
            self._life = self._life._replace(
                birth_rate=self._life.birth_rate * at_k[:, None],
                resilience=noisy.resilience[:, None],
                exponent=noisy.exponent[:, None],
            )
        self._first_managed_state = self._state.copied()
        self._first_managed_fates = copy.deepcopy(self._fates)

    # Setting up.

    def _refuse_impossible_lives(self) -> None:
        vitals = self.vitals
        if (vitals.birth_rate <= 0).any():
            raise InputError(
                "with this calving interval, too few females are free to calve"
            )
        is_unsolved = np.isnan(vitals.resilience)
        if is_unsolved.any():
            row, stock = np.argwhere(is_unsolved)[0]
            raise InputError(
                "no resilience and exponent give this life history an MSYR of "
                f"{self.draws.msyr[row, stock]:g} at an MSYL of "
                f"{self.draws.msyl[row, stock]:g}"
            )
        if self._noisy and np.isnan(self._noisy.spread).any():
            raise InputError("no curve of births makes up for so much birth_variation")
        is_gray = self.course.conventions.program == "gray"
        if (vitals.resilience <= 0).any() and not is_gray:
            raise InputError("births have no ceiling, since MSYL is too low")

    def _survival_for_migration(self) -> Floats:
        trial = self.course.trial
        offset = migration_offset(
            trial.second_stock.migration if trial.second_stock else None,
            self.vitals.schedule(trial.stock),
            self.draws.capacity,
            self.course.conventions,
        )
        if (offset <= 0).any():
            raise InputError("the second stock gains more in a year than it holds at K")
        return self.vitals.survival * offset[..., None]

    def _begin_drivers(self, luck: Luck) -> None:
        """Each replicate gets rows of its own, for its catches and its luck."""
        course = self.course
        trial = course.trial
        drivers = course.drivers(self.draws)

        def own_rows(array: Floats) -> Floats:
            return np.broadcast_to(array, (self.draws.size, *array.shape[1:])).copy()

        killed = own_rows(drivers.killed)
        in_episodes = episodes.killed_by(trial, luck.is_struck, course.conventions)
        killed[:, course.past :] += in_episodes[:, : trial.years] * (
            1 - killed[:, course.past :]
        )
        noise = own_rows(drivers.birth_noise)
        for stock, tables in enumerate(trial.each_stock):
            if variation := tables.conditions.birth_variation:
                curve = (
                    self.vitals.resilience[:, stock],
                    self.vitals.exponent[:, stock],
                )
                noisy = self._noisy
                spread = noisy.spread if noisy else birth_spread(variation, *curve)
                managed = noise[:, course.past - 1 :, stock]
                managed[:] = spread[:, None] * luck.births[..., stock]
        self._drivers = drivers._replace(
            catches=own_rows(drivers.catches), killed=killed, birth_noise=noise
        )

    def _begin_series(self) -> None:
        course = self.course
        draws = self.draws
        conventions = course.conventions
        start = Start(course.trial.stock, self.vitals)
        first_sizes = (draws.start_depletion, draws.capacity)
        numbers = start.numbers(*first_sizes, conventions.searches_loosely)
        capacity = self._life.capacity * course.first_capacity_factors
        self._state = start.state(numbers, capacity, int(draws.density_lag.max()))
        if conventions.forgets_first_calves:
            self._state.recent_calves[draws.start_depletion != 1] = 0

        replicates, steps, stocks = self._drivers.killed.shape
        sizes = np.full((len(_SIZES), replicates, steps + 1, stocks), np.nan)
        self.one_plus, self.mature, self.calves, self.countable = sizes
        self.exposed = np.zeros((replicates, steps, stocks))
        self.taken = np.zeros((replicates, steps, stocks, SEX_COUNT))
        self.migrants = np.zeros((replicates, steps))

        schedule = self.vitals.schedule(course.trial.stock)
        self.one_plus[:, 0] = schedule.count(numbers, "1+")
        self.mature[:, 0] = schedule.count(numbers, "mature") / SEX_COUNT
        self.calves[:, 0] = self._state.recent_calves[..., 0]
        selectivity = np.mean(course.trial.surveys.selectivity)
        self.countable[:, 0] = selectivity * self.one_plus[:, 0]

    def _fates_of(self, luck: Luck, least_years: int = 0) -> Fates | None:
        course = self.course
        if course.trial.stock.chance is None:
            return None
        years = max(len(course.years) + 1, least_years)
        return Fates(course, self.draws, luck.chance_seeds, years, self._core)

    def _offset_episodes(self, luck: Luck) -> None:
        course = self.course
        second = course.trial.second_stock
        long_run = episodes.LongRun(
            core=self._core,
            structure=course.structure(len(course.years) - 1),
            life=self._life._replace(survival=self._survival),
            state=self._state,
            capacity=self.draws.capacity,
            migration_rate=second.migration.rate if second and second.migration else 0,
        )
        if rough_offset.is_balanced_roughly(course):
            own = (self._drivers, luck.is_struck, self.bycatch.rates)
            drivers = rough_offset.rough_drivers(course, long_run, *own)
            self._survival = long_run.shared_survival(drivers)
        else:
            offset = long_run.offset_life(episodes.episodes_of(course.trial))
            self._survival = offset.survival
            self._life = self._life._replace(birth_rate=offset.birth_rate)

    # Going on.

    def survival_in(self, step: int) -> Floats:
        """By replicate, stock and age."""
        return self.course.survival_in(step, self.vitals.survival, self._survival)

    def _advance(self, steps: slice) -> None:
        if self._fates:
            for step in range(steps.start, steps.stop):
                self._advance_a_year(step)
        elif steps.start < steps.stop:
            self._keep(steps, self._expected(steps))

    def _advance_a_year(self, step: int) -> AgeSexProjection:
        this_year = slice(step, step + 1)
        if self._fates and step >= self._fates.first_step:
            run = self._by_chance(step, self._fates)
        else:
            run = self._expected(this_year)
        self._keep(this_year, run)
        return run

    def _expected(self, steps: slice) -> AgeSexProjection:
        parts = (self._life, self._survival, self._state, self._drivers)
        return self.course.project(self._core, *parts, steps)

    def _by_chance(self, step: int, fates: Fates) -> AgeSexProjection:
        """There is one stock."""
        survival = self.survival_in(step)
        drivers = self._drivers.during(slice(step, step + 1))
        numbers = self._state.numbers[:, 0]
        structure = self.course.structure(step)
        bycatch = drivers.bycatch_rates[:, 0] * self.one_plus[:, step]
        sexes = [structure.bycatch_male_share, 1 - structure.bycatch_male_share]
        sought = drivers.catches[:, 0, 0] + bycatch * sexes
        luck = fates.luck(numbers, sought, survival[:, 0])
        run = self._core.project_age_sex(
            structure,
            self._life._replace(survival=survival),
            self._state,
            drivers,
            1,
            luck[:, None],
        )
        numbers[..., 0] = fates.calves(run.mothers, run.birth_rates)
        run.calves[:, 0, 0] = numbers[..., 0].sum(axis=1)
        self._state.recent_calves[..., 0] = run.calves[:, 0]
        return run

    def _keep(self, steps: slice, run: AgeSexProjection) -> None:
        for name in _SIZES:
            getattr(self, name)[:, steps.start + 1 : steps.stop + 1] = getattr(
                run, name
            )
        for name in _FLOWS:
            getattr(self, name)[:, steps] = getattr(run, name)

    # What the other parts ask.

    @property
    def killed(self) -> Floats:
        """The share that a die-off takes, by replicate, year and stock."""
        return self._drivers.killed

    def sizes(self, year: int) -> Floats:
        """1+ animals at the year's start, by replicate and stock."""
        return self.one_plus[:, year - self.course.years.start]

    def by_age(self, stock: int) -> Floats:
        """By replicate and age, as it stands."""
        return self._state.numbers[:, stock].sum(axis=1)

    def by_area(self, sizes: Floats) -> Floats:
        """From a last axis of stocks to one of the areas that count them."""
        return (self.course.coverage * sizes[..., None, :]).sum(axis=-1)

    def surveyed(self, year: int) -> Floats:
        return self.by_area(self.countable[:, year - self.course.years.start])

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        """Each area's catch is of its own stock."""
        male_share = EVEN_SEXES if male_share is None else male_share
        by_sex = sought[..., None] * np.array([male_share, 1 - male_share])
        return self.remove_by_sex(year, by_sex).sum(axis=2)

    def remove_by_sex(self, year: int, sought: Floats) -> Floats:
        """Both those sought and those taken are by replicate, stock and sex."""
        step = year - self.course.years.start
        self._drivers.catches[:, step] = sought
        self._advance(slice(step, step + 1))
        return self.taken[:, step]

    def trajectories(self) -> dict[str, Floats | None]:
        unhunted = self._without_hunts()
        managed = np.s_[:, self.course.past :]
        past = np.s_[:, : self.course.past]
        arrays = outcomes_of(
            self.course,
            self.draws,
            self.vitals,
            sizes=(self.one_plus[managed], self.mature[managed]),
            unhunted_sizes=(unhunted.one_plus[managed], unhunted.mature[managed]),
            taken=self.taken[managed],
        )
        arrays["past_one_plus"] = self.one_plus[past].sum(axis=2)
        arrays["past_catches"] = self.taken[past].sum(axis=(2, 3))
        if self.names:
            arrays["stock_past_sizes"] = self.one_plus[past]
        return arrays

    def _without_hunts(self) -> Self:
        """The same replicates again, with only bycatch and the catches of others."""
        trial = self.course.trial
        again = copy.copy(self)
        for name in (*_SIZES, *_FLOWS):
            setattr(again, name, getattr(self, name).copy())
        again._state = self._first_managed_state.copied()
        again._fates = copy.deepcopy(self._first_managed_fates)

        past = self.course.past
        others = along(trial.hunt.other_catches, trial.managed_years)
        catches = np.zeros_like(self._drivers.catches)
        catches[:, past:, 0] = others[:, None] * trial.hunt.other_sexes
        rates = np.zeros_like(self._drivers.killed) + self.bycatch.rates[:, None]
        again._drivers = self._drivers._replace(catches=catches, bycatch_rates=rates)
        # Not a subclass's, which would write this run over its records of the real one.
        AgeSexStocks._advance(again, slice(past, len(self.course.years)))
        return again
