"""What all the replicates of a trial share: its life history, geography and past."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    Floats,
    MultiStockDrivers,
    MultiStockLife,
    MultiStockTraits,
)
from pyawmp.models.multistock.conventions import Conventions
from pyawmp.models.multistock.life import life_of
from pyawmp.models.multistock.management_settings import CatchRow
from pyawmp.models.multistock.parameters import Parameters
from pyawmp.models.multistock.start import first_numbers
from pyawmp.models.multistock.stock_settings import MultiStock
from pyawmp.models.parts.constants import SEX_COUNT

_FEMALES = 1
_ROUNDING = 1e-6  # animals


class Past(NamedTuple):
    """By replicate. Sizes are by stock, at the start of each year up to management."""

    numbers: Floats  # by stock, sex and age, as management begins
    mature: Floats  # females
    one_plus: Floats
    stock_catches: Floats
    shortfall: Floats  # all the catches that were not there to take


@dataclass(frozen=True)
class Course:
    stock: MultiStock
    conventions: Conventions
    life: MultiStockLife
    past_catches: Floats  # by year from the start, ground and sex

    @classmethod
    def of(
        cls,
        stock: MultiStock,
        catches: tuple[CatchRow, ...],
        first_managed_year: int,
        conventions: Conventions,
    ) -> "Course":
        grounds = stock.ground_names
        places = {
            name: grounds.index(stock.ground_of(name)) for name in stock.sub_areas
        }
        past = np.zeros(
            (first_managed_year - stock.start_year, len(grounds), SEX_COUNT)
        )
        for year, sub_area, *by_sex in catches:
            if stock.start_year <= year < first_managed_year:
                past[year - stock.start_year, places[sub_area]] += by_sex
        return cls(stock, conventions, life_of(stock, conventions), past)

    @property
    def past_years(self) -> range:
        first = self.stock.start_year
        return range(first, first + len(self.past_catches))

    @cached_property
    def ground_places(self) -> list[int]:
        """Of each sub-area."""
        stock = self.stock
        return [stock.ground_names.index(stock.ground_of(x)) for x in stock.sub_areas]

    @property
    def ground_shares(self) -> Floats:
        """Each sub-area's mean share of its ground's whales."""
        shares = dict.fromkeys(self.stock.sub_areas, 1.0)
        for ground in self.stock.grounds.values():
            shares |= ground.shares
        return np.array(list(shares.values()))

    def later_mixing(self, years: range) -> Floats:
        """The weight of the later matrix. The first year always has the first."""
        path = np.reshape(self.stock.mixing_path or (0, 0), (-1, 2)).T
        weights = np.interp(years, *path)
        return np.where(np.array(years) == self.stock.start_year, 0.0, weights)

    def drivers(self, years: range, catches: Floats) -> MultiStockDrivers:
        """`catches` are by replicate, or one row for all, and year, ground and sex."""
        change = self.stock.later_selection_year
        is_later = np.array(years) >= (np.inf if change is None else change)
        later_mixing = self.later_mixing(years)
        return MultiStockDrivers(catches, later_mixing, is_later.astype(np.int32))

    def traits(self, parameters: Parameters) -> MultiStockTraits:
        return parameters.traits(self.stock, self.life, self.conventions)

    def past(self, parameters: Parameters, core: Kernels) -> Past:
        numbers = first_numbers(self.life, parameters, self.conventions)
        first_mature = (numbers[:, :, _FEMALES] * self.life.maturity).sum(axis=2)
        first_one_plus = numbers[..., 1:].sum(axis=(2, 3))
        traits = self.traits(parameters)
        drivers = self.drivers(self.past_years, self.past_catches[None])
        run = core.project_multi_stock(self.life, traits, numbers, drivers)
        shortfall = (self.past_catches - run.taken).sum(axis=(1, 2, 3))
        return Past(
            numbers=numbers,
            mature=np.concatenate([first_mature[:, None], run.mature], axis=1),
            one_plus=np.concatenate([first_one_plus[:, None], run.one_plus], axis=1),
            stock_catches=run.stock_catches,
            shortfall=np.where(shortfall > _ROUNDING, shortfall, 0.0),
        )

    def on_grounds(self, parameters: Parameters, sizes: Floats, years: range) -> Floats:
        """From sizes by replicate, year and stock, those by ground."""
        weights = self.later_mixing(years)[:, None]
        on_grounds = np.zeros((*sizes.shape[:2], parameters.mixing.shape[-1]))
        for place in range(sizes.shape[2]):
            first = parameters.mixing[:, None, 0, place]
            later = parameters.mixing[:, None, 1, place]
            on_grounds += sizes[..., place, None] * (first + weights * (later - first))
        return on_grounds

    def in_sub_areas(
        self, parameters: Parameters, sizes: Floats, years: range
    ) -> Floats:
        """The same by sub-area, with each one's mean share of its ground."""
        on_grounds = self.on_grounds(parameters, sizes, years)
        return np.asarray(on_grounds[..., self.ground_places] * self.ground_shares)
