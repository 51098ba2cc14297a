"""The replacement yields that the West Greenland program prints."""

from typing import Self

import numpy as np

from pyawmp.kernels.types import AgeSexProjection, Floats
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import paths
from pyawmp.models.awmp.age_sex.biology.chance import Fates, replacement_yield
from pyawmp.models.awmp.age_sex.biology.stocks import AgeSexStocks
from pyawmp.models.awmp.age_sex.streams.luck import Luck

_NOTICE = 3  # years; a drawn replacement yield is for this long before a block


def yield_draws(deck: GreenlandDeck) -> int:
    is_drawn = deck.values["ISTOCH"] > 0 and not deck.values["STRATG"]
    return int(deck.management["NRY"]) if is_drawn else 0


class StockWithYields(AgeSexStocks):
    """It is projected a year at a time, since a yield needs that year's ages.

    `yields` are by replicate and year, and NaN in the years that have none.
    """

    yields: Floats
    _yield_draws = 0  # that are averaged, where births and deaths are binomial
    _yield_years: frozenset[int] = frozenset()  # those that then have one

    @classmethod
    def for_deck(cls, deck: GreenlandDeck) -> type[Self]:
        values = deck.values
        draws = yield_draws(deck)
        steps = [max(start - _NOTICE, 0) for start in paths.block_starts(values)]
        years = frozenset(values["IYRMAN"] + step for step in steps if draws)
        return type(
            cls.__name__, (cls,), {"_yield_draws": draws, "_yield_years": years}
        )

    def _begin_series(self) -> None:
        super()._begin_series()
        self.yields = np.full(self.one_plus.shape[:2], np.nan)

    def _fates_of(self, luck: Luck, least_years: int = 0) -> Fates | None:
        return super()._fates_of(luck, self._yield_draws)

    def _advance(self, steps: slice) -> None:
        for step in range(steps.start, steps.stop):
            unharmed = self._unharmed(step)
            run = self._advance_a_year(step)
            numbers = self._state.numbers if unharmed is None else unharmed
            self.yields[:, step + 1] = self._yield(step, numbers[:, 0], run)

    def _unharmed(self, step: int) -> Floats | None:
        """A yield takes no account of a die-off. These are the numbers without one."""
        killed = self._drivers.killed
        if not killed[:, step].any():
            return None
        state = self._state.copied()
        drivers = self._drivers._replace(killed=np.zeros_like(killed[:1]))
        parts = (self._life, self._survival, state, drivers)
        self.course.project(self._core, *parts, slice(step, step + 1))
        return state.numbers

    def _yield(
        self, step: int, numbers: Floats, run: AgeSexProjection
    ) -> Floats | float:
        survival = self.survival_in(step)
        if self._fates is None:
            age = self.course.trial.stock.recruitment_age
            return replacement_yield(numbers, numbers * survival, age)
        if self.course.years.start + step + 1 not in self._yield_years:
            return np.nan
        births = (run.mothers, run.birth_rates, self._yield_draws)
        return self._fates.replacement_yield(numbers, survival[:, 0], *births)

    def _without_hunts(self) -> Self:
        """The program does not print that, so no time is spent on it."""
        return self
