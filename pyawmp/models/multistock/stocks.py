"""The true whales of a batch of replicates, under management."""

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats, MultiStockProjection
from pyawmp.models.multistock.course import Course
from pyawmp.models.multistock.parameters import Parameters
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT


class MixingStocks:
    """Sizes and catches are kept from the stock's start, by replicate and year.

    `other_catches` are by sub-area and sex. The unexploited stocks bear them too.
    """

    def __init__(
        self,
        course: Course,
        parameters: Parameters,
        years: range,
        other_catches: Floats,
        core: Kernels,
    ) -> None:
        self.course = course
        self.parameters = parameters
        self.names = tuple(course.stock.stocks)
        self.years = years
        self._core = core
        self._other_catches = other_catches
        self._traits = course.traits(parameters)
        self._placing = _placing(course)

        self.past = course.past(parameters, core)
        self._numbers = self.past.numbers.copy()
        future = ((0, 0), (0, len(years)), (0, 0))
        self.mature = np.pad(self.past.mature, future)
        self.one_plus = np.pad(self.past.one_plus, future)
        self.stock_catches = np.pad(self.past.stock_catches, future)
        by_ground = np.pad(course.past_catches.sum(axis=2), future[1:])
        self.sought = np.tile(by_ground, (len(self._numbers), 1, 1))

        self.pristine_one_plus = parameters.pristine_one_plus(course.life)
        start = course.past_years[:1]
        at_capacity = self.pristine_one_plus[:, None]
        self.pristine_sizes = course.in_sub_areas(parameters, at_capacity, start)[:, 0]

    def surveyed(self, year: int) -> Floats:
        sizes = self.one_plus[:, [year - self.course.stock.start_year]]
        now = range(year, year + 1)
        return self.course.in_sub_areas(self.parameters, sizes, now)[:, 0]

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        males = EVEN_SEXES if male_share is None else male_share
        by_sex = sought[..., None] * np.array([males, 1 - males])
        return self.remove_by_sex(year, by_sex).sum(axis=2)

    def remove_by_sex(self, year: int, sought: Floats) -> Floats:
        """Those sought and those taken are by replicate, sub-area and sex."""
        on_grounds = self._on_grounds(sought)
        run = self._project(self._numbers, range(year, year + 1), on_grounds[:, None])
        step = year - self.course.stock.start_year
        self.mature[:, step + 1] = run.mature[:, 0]
        self.one_plus[:, step + 1] = run.one_plus[:, 0]
        self.stock_catches[:, step] = run.stock_catches[:, 0]
        self.sought[:, step] = on_grounds.sum(axis=2)
        # When too few are left, a ground's sub-areas fall short in proportion.
        is_short = run.taken[:, 0] < on_grounds * (1 - 1e-12)
        met = np.where(is_short, run.taken[:, 0] / np.where(is_short, on_grounds, 1), 1)
        return sought * met[:, self.course.ground_places]

    def _on_grounds(self, by_sub_area: Floats) -> Floats:
        shape = (len(by_sub_area), self._traits.mixing.shape[-1], SEX_COUNT)
        on_grounds = np.zeros(shape)
        for sub_area, ground in self._placing:
            on_grounds[:, ground] += by_sub_area[:, sub_area]
        return on_grounds

    def _project(
        self, numbers: Floats, years: range, catches: Floats
    ) -> MultiStockProjection:
        drivers = self.course.drivers(years, catches)
        life = self.course.life
        projection: MultiStockProjection = self._core.project_multi_stock(
            life, self._traits, numbers, drivers
        )
        return projection

    def trajectories(self) -> dict[str, Floats | None]:
        past = slice(len(self.course.past_years))
        managed = slice(past.stop, None)
        others = self._on_grounds(self._other_catches[None])
        others = np.repeat(others[:, None], len(self.years), axis=1)
        spared = self._project(self.past.numbers.copy(), self.years, others)
        by_stock = {
            "stock_sizes": self.one_plus[:, managed],
            "stock_mature": self.mature[:, managed],
            "stock_capacities": self.pristine_one_plus,
            "stock_pristine_mature": self.parameters.capacity,
            "stock_unexploited_sizes": _after(self.past.one_plus, spared.one_plus),
            "stock_unexploited_mature": _after(self.past.mature, spared.mature),
        }
        totals = (
            *("one_plus", "mature", "pristine_one_plus", "pristine_mature"),
            *("unexploited_one_plus", "unexploited_mature"),
        )
        arrays: dict[str, Floats | None] = dict(by_stock)
        for name, array in zip(totals, by_stock.values(), strict=True):
            arrays[name] = array.sum(axis=-1)
        arrays["stock_catches"] = self.stock_catches[:, managed]
        arrays["stock_past_sizes"] = self.one_plus[:, past]
        arrays["past_one_plus"] = self.one_plus[:, past].sum(axis=-1)
        arrays["past_catches"] = self.stock_catches[:, past].sum(axis=-1)
        years = range(self.years.start, self.years.stop + 1)
        arrays["area_sizes"] = self.course.in_sub_areas(
            self.parameters, self.one_plus[:, managed], years
        )
        return arrays


def _after(past: Floats, future: Floats) -> Floats:
    return np.concatenate([past[:, -1:], future], axis=1)


def _placing(course: Course) -> list[tuple[int, int]]:
    """Pairs of a sub-area, and the ground that bears its catch."""
    grounds = course.ground_places
    if course.conventions.misplaces_catches:
        # The fin whale program takes a ground's number for a sub-area's. So a joined
        # ground bears its first sub-area's catch twice, and later ones the wrong catch.
        return [(ground, ground) for ground in grounds]
    return list(enumerate(grounds))
