"""The past of many draws, from any start.

A draw's unknown is each stock's K for a start at equilibrium, and otherwise its first
depletion.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import AgeSexDrivers, Flags, Floats
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.life_history import Vitals, migration_offset
from pyawmp.models.awmp.age_sex.biology.start import Start
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.parts.arrays import selected

Rows = NDArray[np.intp]

_FIRST_GUESS = 0.25  # of the reference size
_LOOSE_MISS = 10.0  # animals, as the IWC's programs allow in the reference year
_ROUNDING = 1e-9  # as a share of all the catches


class Path(NamedTuple):
    """By draw and stock. Sizes are by year too, from the first or else at the last."""

    draws: Draws  # with their unknowns in place
    one_plus: Floats
    countable: Floats
    survives: Flags  # whether it bore all its catches, and has mature females left
    survival_offset: Floats


class Past:
    def __init__(
        self, course: Course, draws: Draws, vitals: Vitals, core: Kernels
    ) -> None:
        self.course = course
        self.draws = draws
        self._vitals = vitals
        self._core = core
        self._drivers = course.drivers(draws)
        self.solves_capacity = course.trial.stock.start == "equilibrium"

    @property
    def fitted_years(self) -> int:
        """The IWC's programs stop at the start of the year before management."""
        return max(self.course.past - bool(self.course.conventions.program), 1)

    def first_guesses(self) -> Floats:
        draws = self.draws
        if self.solves_capacity:
            return draws.reference_size.copy()
        return np.minimum(_FIRST_GUESS * draws.reference_size / draws.capacity, 0.5)

    def is_found_loosely(self, rows: Rows, solved: Draws) -> Flags:
        """Whether the IWC's search for the first ages ends near these first sizes.

        With a high MSYL, rounding defeats it for a depleted stock.
        """
        start = Start(self.course.trial.stock, selected(self._vitals, rows))
        numbers = start.numbers(solved.start_depletion, solved.capacity, loosely=True)
        wanted = solved.start_depletion * solved.capacity
        return abs(start.schedule.count(numbers, "1+") - wanted) < _LOOSE_MISS

    def solved_path(self, years: int | None = None) -> Path:
        """Of all the draws, whose unknowns are in place."""
        draws = self.draws
        unknowns = draws.capacity if self.solves_capacity else draws.start_depletion
        return self.path(np.arange(draws.size), unknowns, years)

    def path(
        self,
        rows: Rows,
        unknowns: Floats,
        years: int | None = None,
        keeps_all: bool = True,
    ) -> Path:
        """Of some of the draws, for so many years or else for all that are fitted."""
        course = self.course
        trial = course.trial
        stock = trial.stock
        unknown = "capacity" if self.solves_capacity else "start_depletion"
        draws = selected(self.draws, rows)._replace(**{unknown: unknowns})
        vitals = selected(self._vitals, rows)
        life = vitals.life(stock, draws, course.conventions)

        start = Start(stock, vitals)
        numbers = start.numbers(draws.start_depletion, draws.capacity, loosely=False)
        capacity = life.capacity * course.first_capacity_factors
        state = start.state(numbers, capacity, int(draws.density_lag.max()))
        if course.conventions.forgets_first_calves and not self.solves_capacity:
            state.recent_calves[:] = 0
        migration = trial.second_stock.migration if trial.second_stock else None
        offset = migration_offset(
            migration, start.schedule, draws.capacity, course.conventions
        )
        survival = life.survival * np.maximum(offset, 0)[..., None]

        steps = slice(0, self.fitted_years if years is None else years)
        drivers = _rows_of(self._drivers.during(steps), rows)
        run = course.project(
            self._core, life, survival, state, drivers, steps, keeps_all
        )
        supplies = run.shortfall <= _ROUNDING * drivers.catches.sum(axis=(1, 3))
        survives = supplies & (run.mature[:, -1] > 0) & (offset > 0)
        if not keeps_all:
            last = (run.one_plus[:, -1], run.countable[:, -1])
            return Path(draws, *last, survives, offset)

        first = (draws.start_depletion * draws.capacity)[:, None]
        first_countable = first * np.mean(trial.surveys.selectivity)
        one_plus = np.concatenate([first, run.one_plus], axis=1)
        countable = np.concatenate([first_countable, run.countable], axis=1)
        return Path(draws, one_plus, countable, survives, offset)


def _rows_of(drivers: AgeSexDrivers, rows: Rows) -> AgeSexDrivers:
    own = {
        name: array[rows]
        for name, array in (("catches", drivers.catches), ("killed", drivers.killed))
        if len(array) > 1
    }
    return drivers._replace(**own)
