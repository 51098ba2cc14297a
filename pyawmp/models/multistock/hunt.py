"""A limit for each hunted sub-area, beside catches that no limit governs."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.multistock.management_settings import MultiStockHunt
from pyawmp.models.multistock.stocks import MixingStocks
from pyawmp.models.parts.constants import EVEN_SEXES
from pyawmp.models.parts.hunts import OTHERS, Harvest
from pyawmp.models.parts.stock import Stock
from pyawmp.records import HuntPlan, Records

HUNTS = HuntPlan().name
SOURCES = (HUNTS, OTHERS)


def other_catches_of(hunt: MultiStockHunt, sub_areas: tuple[str, ...]) -> Floats:
    """By sub-area and sex. Half are female."""
    totals = [hunt.other_catches.get(name, 0.0) for name in sub_areas]
    return np.outer(totals, [EVEN_SEXES, EVEN_SEXES])


class AreaHunts:
    """Each is named after its sub-area, and takes its whole limit if it can."""

    def __init__(self, hunt: MultiStockHunt, sub_areas: tuple[str, ...]) -> None:
        hunted = hunt.sub_areas or sub_areas
        self.plans = tuple(HuntPlan(name, name, hunt.block_years) for name in hunted)
        self._places = [sub_areas.index(name) for name in hunted]
        self._sexes = np.array([1 - hunt.female_share, hunt.female_share])
        self._other_catches = other_catches_of(hunt, sub_areas)

    def need(self, year: int) -> None:
        return None

    def take(
        self, year: int, limits: Floats, stock: Stock, records: Records
    ) -> Harvest:
        assert isinstance(stock, MixingStocks)
        by_hunts = np.zeros((len(limits), *self._other_catches.shape))
        by_hunts[:, self._places] = limits[..., None] * self._sexes
        sought = by_hunts + self._other_catches
        taken = stock.remove_by_sex(year, sought)
        met = taken / np.where(sought > 0, sought, 1)
        if stock.course.conventions.reports_catches_sought:
            met = np.ones_like(met)
        for source, catches in ((HUNTS, by_hunts), (OTHERS, self._other_catches)):
            reported = catches * met
            for place in np.flatnonzero(reported.any(axis=(0, 2))):
                records.add_by_sex(
                    year, records.areas[place], reported[:, place], source
                )
        return Harvest(limits, (by_hunts * met)[:, self._places].sum(axis=2))
