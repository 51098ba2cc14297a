"""The true linked stocks of a batch of replicates."""

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    DieOffKind,
    Floats,
    LinkedProjection,
    LinkedStructure,
)
from pyawmp.models.awmp.linked import die_offs
from pyawmp.models.awmp.linked.bycatch import FutureBycatch
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.drivers import drivers_of, during, long_run_drivers
from pyawmp.models.awmp.linked.life_history import (
    first_state,
    migration_offset,
    vitals_of,
)
from pyawmp.models.awmp.linked.long_run import LongRun
from pyawmp.models.awmp.linked.spec import SMALL, STOCKS, LinkedBiology, LinkedDraws
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT

_FEMALES = 1
_LAST_BYCATCH_YEAR = 100  # of management, in the IWC's search for survival


class LinkedStocks:
    """Each stock has an area of its own, whose surveys may count some of the other.

    Attributes
    ----------
    one_plus, mature, calves : array (replicate, year, stock)
        At the start of each year, from the stocks' first. The mature are females.
    exposed, bycatch : array (replicate, year, stock)
        1+ animals after migration, and those caught incidentally.
    catches : array (replicate, year, stock, sex)
        Those of the hunts: in the past as sought, and in future as taken.
    migrants : array (replicate, year)
    """

    def __init__(
        self,
        names: tuple[str, ...],
        biology: LinkedBiology,
        draws: LinkedDraws,
        coverage: Floats,
        years: range,
        conventions: LinkedConventions,
        core: Kernels,
    ) -> None:
        self.names = names
        self.draws = draws
        self.vitals = vitals_of(biology, draws, conventions)
        self._biology = biology
        self._coverage = coverage  # by area and stock
        self._years = years
        self._conventions = conventions
        self._core = core
        self._past = years.start - biology.start_year
        self.pristine_sizes = self.counted(draws.capacity)

        life = self.vitals.life
        offset = migration_offset(biology, draws, life, conventions)
        if (offset <= 0).any():
            raise InputError("the small stock gains more in a year than it holds at K")
        self._survival = life.survival * offset[..., None]
        self._state = first_state(biology, draws, self.vitals, conventions)
        self._killed = self._future_killed()
        self._drivers = drivers_of(
            biology, draws, self.vitals, years, self._killed, conventions
        )
        self._begin_series()

        # The rise in survival for die-offs acts from the year before management.
        self._project(slice(0, self._past - 1), self._survival)
        reference = np.array(biology.bycatch.reference_years) - biology.start_year
        reference_sizes = self.one_plus[:, reference].mean(axis=1)
        self._bycatch = FutureBycatch(biology.bycatch, reference_sizes, conventions)
        if biology.die_offs:
            self._survival = self._survival_for_die_offs()
        self._project(slice(self._past - 1, self._past), self._survival)

    def _future_killed(self) -> Floats:
        spec = self._biology.die_offs
        seeds = self.draws.die_off_seeds
        if spec is None:
            return np.zeros((len(seeds), len(self._years) + 1, len(STOCKS)))
        killed = die_offs.killed_by_year(spec, len(self._years), seeds, self._core)
        return (
            killed if spec.youngest_first else 1 - self._conventions.rounded(1 - killed)
        )

    def _begin_series(self) -> None:
        replicates, steps, stocks = self._drivers.killed.shape
        numbers = self._state.numbers
        self.one_plus = np.empty((replicates, steps + 1, stocks))
        self.one_plus[:, 0] = numbers[..., 1:].sum(axis=(2, 3))
        ages = np.arange(numbers.shape[-1])
        is_mature = ages >= self.vitals.life.maturity_age[..., None]
        self.mature = np.empty_like(self.one_plus)
        self.mature[:, 0] = (numbers[:, :, _FEMALES] * is_mature).sum(axis=2)
        self.calves = np.empty_like(self.one_plus)
        self.calves[:, 0] = numbers[..., 0].sum(axis=2)

        self.exposed = np.empty((replicates, steps, stocks))
        self.migrants = np.empty((replicates, steps))
        self.bycatch = np.empty_like(self.exposed)
        self.bycatch[:, : self._past] = self._biology.bycatch.past
        self.catches = np.empty((*self.exposed.shape, SEX_COUNT))
        self.catches[:, : self._past] = self._biology.past_catches

    def _structure(self, is_future: bool) -> LinkedStructure:
        biology = self._biology
        kind = DieOffKind.EVEN
        if is_future and biology.die_offs and biology.die_offs.youngest_first:
            kind = DieOffKind.YOUNGEST_FIRST
            if self._conventions.misapplies_youngest_first:
                kind = DieOffKind.YOUNGEST_FIRST_WITH_SLIPS
        return LinkedStructure(
            density_is_mature=biology.components.density == "mature",
            die_off_kind=kind,
            migration_size=biology.migration.at_size,
            migration_power=biology.migration.power,
        )

    def _project(self, steps: slice, survival: Floats) -> LinkedProjection:
        structure = self._structure(is_future=steps.start >= self._past)
        life = self.vitals.life._replace(survival=survival)
        drivers = during(self._drivers, steps)
        run = self._core.project_linked(structure, life, self._state, drivers)
        ends = slice(steps.start + 1, steps.stop + 1)
        self.one_plus[:, ends] = run.one_plus
        self.mature[:, ends] = run.mature
        self.calves[:, ends] = run.calves
        self.exposed[:, steps] = run.exposed
        self.migrants[:, steps] = run.migrants
        return run

    def _survival_for_die_offs(self) -> Floats:
        rate = self._biology.migration.rate
        long_run = LongRun(
            core=self._core,
            structure=self._structure(is_future=True),
            life=self.vitals.life._replace(survival=self._survival),
            state=self._state,
            drivers=long_run_drivers(self.vitals, rate, self._killed),
            capacity=self.draws.capacity,
        )
        if not self._conventions.balances_die_offs_roughly:
            return long_run.own_survival()

        # The IWC's run has the trial's bycatch and trends, and then no compensation.
        drivers = long_run.drivers
        managed = during(self._drivers, slice(self._past - 1, None))
        steps = len(self._years) + 1
        drivers.capacity[:, :steps] = managed.capacity
        drivers.resilience[:, :steps] = managed.resilience
        drivers.resilience[:, steps:] = 0
        drivers.catches[:, 0] = self._biology.bycatch.past[-1, :, None] / SEX_COUNT
        with_bycatch = slice(1, _LAST_BYCATCH_YEAR + 2)
        drivers.bycatch_rates[:, with_bycatch] = self._bycatch.rates[:, None]
        return long_run.shared_survival()

    def _survival_in(self, year: int) -> Floats:
        so_far = self._biology.trends.mortality[: year - self._years.start + 1]
        has_changed = (so_far != 1).any(axis=0)[:, None]
        if not has_changed.any():
            return self._survival
        usual = self.vitals.life.survival
        changed = usual ** so_far[-1, :, None]
        if not self._conventions.changes_drop_the_offset:
            changed = np.minimum(changed * self._survival / usual, 1)
        return np.where(has_changed, changed, self._survival)

    def sizes(self, year: int) -> Floats:
        """1+ animals at the year's start, by replicate and stock."""
        return self.one_plus[:, year - self._biology.start_year]

    def counted(self, sizes: Floats) -> Floats:
        """From a last axis of stocks to one of areas."""
        return (self._coverage * sizes[..., None, :]).sum(axis=-1)

    def surveyed(self, year: int) -> Floats:
        return self.counted(self.sizes(year))

    def small_stock_by_age(self) -> Floats:
        """By replicate and age, as it stands."""
        return self._state.numbers[:, SMALL].sum(axis=1)

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        """Each area's catch is of its own stock."""
        male_share = EVEN_SEXES if male_share is None else male_share
        by_sex = sought[..., None] * np.array([male_share, 1 - male_share])
        return self.remove_by_sex(year, by_sex).sum(axis=2)

    def remove_by_sex(self, year: int, sought: Floats) -> Floats:
        """By replicate, stock and sex. Bycatch has the first claim on a scarce sex."""
        step = year - self._biology.start_year
        self.bycatch[:, step] = self._bycatch.catches(self.sizes(year))
        bycatch = self.bycatch[:, step, :, None] / SEX_COUNT
        self._drivers.catches[:, step] = sought + bycatch
        run = self._project(slice(step, step + 1), self._survival_in(year))
        is_met = run.taken[:, 0] == self._drivers.catches[:, step]
        shortened = np.maximum(run.taken[:, 0] - bycatch, 0)
        self.catches[:, step] = np.where(is_met, sought, shortened)
        return self.catches[:, step]

    def trajectories(self) -> dict[str, Floats | None]:
        sizes = self.one_plus[:, self._past :]
        capacity = self.draws.capacity
        return {
            "one_plus": sizes.sum(axis=2),
            "pristine_one_plus": capacity.sum(axis=1),
            "mature": self.mature[:, self._past :].sum(axis=2),
            "pristine_mature": self.vitals.pristine_mature.sum(axis=1),
            "stock_sizes": sizes,
            "stock_capacities": capacity,
            "stock_catches": self.catches[:, self._past :].sum(axis=3),
        }
