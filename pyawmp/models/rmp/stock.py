"""The true stocks of a batch of RMP replicates. Management begins in year 0."""

from copy import deepcopy
from functools import lru_cache
from typing import Any

import numpy as np

from pyawmp.kernels import Kernels, Numerics
from pyawmp.kernels.types import Drivers, Floats
from pyawmp.models.parts.arrays import joined, selected
from pyawmp.models.rmp.calibration import Start
from pyawmp.models.rmp.conventions import conventions_of
from pyawmp.models.rmp.dynamics import dynamics_of
from pyawmp.models.rmp.spec import AgeStructuredStock, RmpStock

MOST_RANDOM_CATCH_YEARS = 40
_SPARED_BY_EPIDEMIC = 0.5


class RmpStocks:
    """`starts` are the distinct starts, and `places` each replicate's among them.

    Sizes are in animals, by replicate and year.
    """

    names = ()

    def __init__(
        self,
        stock: RmpStock,
        starts: list[Start],
        places: np.ndarray,
        epidemic_uniforms: Floats,
        numerics: Numerics,
        core: Kernels,
    ) -> None:
        self._stock = stock
        self._starts = starts
        self._places = places
        self._numerics = numerics
        self._core = core
        self._dynamics = dynamics_of(stock, numerics)
        self._epidemic_probability = 0.0
        if isinstance(stock, AgeStructuredStock):
            self._epidemic_probability = stock.epidemic_probability

        pristine = [start.pristine for start in starts]
        self._pristine_mature = self._by_replicate([each.mature for each in pristine])
        pristine_one_plus = self._by_replicate([each.one_plus for each in pristine])
        self.pristine_sizes = pristine_one_plus[:, None]
        states = joined([start.state for start in starts])
        self._state = selected(states, places)
        self._drivers = self._drivers_with(epidemic_uniforms)

        histories = [start.history for start in starts]
        years = epidemic_uniforms.shape[1]
        self._mature = self._beginning([each.mature for each in histories], years)
        self._one_plus = self._beginning([each.one_plus for each in histories], years)
        self._births = self._beginning([each.births for each in histories], years)
        sizes_a_year_before = [each.one_plus[0, -2] for each in histories]
        self._size_a_year_before = self._by_replicate(sizes_a_year_before)
        self._unexploited_mature, self._unexploited_one_plus = self._without_catch()

    def _by_replicate(self, by_start: list[Any]) -> Floats:
        """From a value for each start to one for each replicate."""
        return np.array(by_start)[self._places]

    def _beginning(self, pasts: list[Floats], years: int) -> Floats:
        """An array by replicate and year, whose year 0 is the end of the past."""
        series = np.empty((len(self._places), years + 1))
        series[:, 0] = self._by_replicate([past[0, -1] for past in pasts])
        return series

    def _drivers_with(self, epidemic_uniforms: Floats) -> Drivers:
        probability = self._epidemic_probability
        is_struck = (epidemic_uniforms <= probability) & (probability > 0)
        spared = np.where(is_struck, _SPARED_BY_EPIDEMIC, 1.0)
        by_start = joined([start.drivers for start in self._starts])
        return selected(by_start, self._places)._replace(spared=spared)

    def _without_catch(self) -> tuple[Floats, Floats]:
        """Mature and 1+ animals. Replicates that are all alike need one projection."""
        are_alike = len(self._starts) == 1 and not self._epidemic_probability
        rows = slice(1 if are_alike else None)
        state = deepcopy(selected(self._state, rows))
        drivers = selected(self._drivers, rows)
        no_catches = np.zeros_like(drivers.spared)
        projection = self._dynamics.project(
            self._core, state, no_catches, drivers, managed=True
        )
        mature = self._mature.copy()
        mature[:, 1:] = projection.mature
        one_plus = self._one_plus.copy()
        one_plus[:, 1:] = projection.one_plus
        return mature, one_plus

    def past_catches(self) -> Floats:
        """By replicate and year, up to year 0. A shorter history begins with zeros."""
        catches = [start.history.catches[0] for start in self._starts]
        longest = max(map(len, catches))
        padded = [np.pad(each, (longest - len(each), 0)) for each in catches]
        return self._by_replicate(padded)

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        drivers = selected(self._drivers, np.s_[:, year : year + 1])
        projection = self._dynamics.project(
            self._core, self._state, sought, drivers, managed=True
        )
        self._mature[:, year + 1] = projection.mature[:, 0]
        self._one_plus[:, year + 1] = projection.one_plus[:, 0]
        self._births[:, year + 1] = projection.births[:, 0]
        return projection.catches

    def surveyed(self, year: int) -> Floats:
        sizes = self._size_a_year_before if year < 0 else self._one_plus[:, year]
        return sizes[:, None]

    def trajectories(self) -> dict[str, Floats | None]:
        if conventions_of(self._stock, self._numerics).misapplies_epidemics:
            # MANTST reports the last 1+ size from before that year's epidemic.
            self._one_plus[:, -1] /= self._drivers.spared[:, -1]
            self._unexploited_one_plus[:, -1] /= self._drivers.spared[:, -1]
        return {
            "one_plus": self._one_plus,
            "mature": self._mature,
            "births": self._births,
            "pristine_one_plus": self.pristine_sizes[:, 0],
            "pristine_mature": self._pristine_mature,
            "unexploited_one_plus": self._unexploited_one_plus,
            "unexploited_mature": self._unexploited_mature,
            "sustainable_catches": self._sustainable_catches(),
            **self._past(),
        }

    def _past(self) -> dict[str, Floats]:
        """Back to the earliest catch that any replicate of the trial may have."""
        stock = self._stock
        hunted = (
            MOST_RANDOM_CATCH_YEARS if stock.random_parameters else stock.catch_years
        )
        years = hunted + stock.protection_years
        sizes = np.empty((len(self._starts), years))
        for row, start in zip(sizes, self._starts, strict=True):
            after_catches = start.history.one_plus[0, :-1]
            first = years - len(after_catches)
            row[:first] = start.pristine.one_plus
            row[first:] = after_catches
        catches = self.past_catches()
        return {
            "past_one_plus": sizes[self._places],
            "past_catches": np.pad(catches, ((0, 0), (years - catches.shape[1], 0))),
        }

    def _sustainable_catches(self) -> Floats | None:
        """The equilibrium yield at each year's size, or MSY above MSYL.

        It is defined only while conditions are constant.
        """
        stock = self._stock
        has_trend = stock.capacity_change or stock.msyr_change
        if has_trend or stock.random_parameters or self._epidemic_probability:
            return None
        start = self._starts[0]
        depletions, yields = _yield_curve(
            stock, self._numerics, start.resilience, start.exponent
        )
        pristine = self._pristine_mature[:, None]
        depletion = self._mature[:, :-1] / pristine
        held_at_msy = np.maximum.accumulate(yields)
        return pristine * np.interp(depletion, depletions, held_at_msy)


@lru_cache(maxsize=64)
def _yield_curve(
    stock: RmpStock, numerics: Numerics, resilience: float, exponent: float
) -> tuple[Floats, Floats]:
    return dynamics_of(stock, numerics).yield_curve(stock.msyr, resilience, exponent)
