"""Two linked stocks ready to run, with their hunts and surveys."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.spec import (
    LARGE,
    SMALL,
    LinkedBiology,
    LinkedDraws,
    LinkedHunts,
    LinkedSurveys,
)
from pyawmp.models.awmp.linked.stocks import LinkedStocks
from pyawmp.models.awmp.linked.strikes import Strikes
from pyawmp.models.awmp.linked.surveys import AreaObserver, draw_noise
from pyawmp.models.parts.arrays import selected
from pyawmp.models.parts.hunts import Harvest
from pyawmp.models.parts.stock import Stock
from pyawmp.models.parts.surveys import Surveys, Timetable
from pyawmp.models.world import World
from pyawmp.records import HuntPlan, Records


class TwoHunts:
    """The first takes its whole limit from the large stock. The second draws strikes.

    `strikes_by_hunt` are by replicate, year of management and hunt.
    """

    def __init__(
        self, spec: LinkedHunts, years: range, stocks: LinkedStocks, strikes: Strikes
    ) -> None:
        self._spec = spec
        self._years = years
        self._stocks = stocks
        self.strikes = strikes
        self.plans = tuple(map(HuntPlan, stocks.names, stocks.names, spec.block_years))
        self.strikes_by_hunt = np.zeros((len(stocks.one_plus), *spec.need.shape))

    def need(self, year: int) -> Floats:
        step = min(year, self._years[-1]) - self._years.start
        return np.tile(self._spec.need[step], (len(self.strikes_by_hunt), 1))

    def take(
        self, year: int, limits: Floats, stock: Stock, records: Records
    ) -> Harvest:
        """Strikes are reported as made, even from a stock that cannot supply them."""
        step = year - self._years.start
        season = self.strikes.hunt(
            step,
            limits[:, SMALL],
            self._spec.need[step, SMALL],
            self._stocks.sizes(year),
            self._stocks.small_stock_by_age(),
        )
        strikes = np.column_stack([limits[:, LARGE], season.strikes])
        self.strikes_by_hunt[:, step] = strikes
        male_shares = self._spec.male_shares
        for place, plan in enumerate(self.plans):
            own = strikes[:, place]
            records.add_catches(year, plan.area, own, plan.name, male_shares[place])

        # By replicate, hunt and stock; and by hunt and sex.
        sought = np.zeros((len(strikes), len(self.plans), len(self._stocks.names)))
        sought[:, LARGE, LARGE] = strikes[:, LARGE]
        sought[:, SMALL, LARGE] = season.strikes - season.of_small_stock
        sought[:, SMALL, SMALL] = season.of_small_stock
        sexes = np.array([[share, 1 - share] for share in male_shares])
        by_sex = (sought[..., None] * sexes[:, None]).sum(axis=1)
        taken = self._stocks.remove_by_sex(year, by_sex).sum(axis=2)
        supplied = taken / np.maximum(sought.sum(axis=1), 1e-100)
        return Harvest(strikes, (sought * supplied[:, None]).sum(axis=2))


class LinkedBatch(NamedTuple):
    """A world, and those of its parts that keep more than its trajectories do."""

    world: World
    stocks: LinkedStocks
    hunts: TwoHunts


@dataclass(frozen=True)
class LinkedModel:
    """Replicate n has row n of the draws. Procedures do not see the bycatch."""

    names: tuple[str, str]  # of each stock, and of its area and that area's hunt
    biology: LinkedBiology
    draws: LinkedDraws
    hunts: LinkedHunts
    surveys: LinkedSurveys
    years: range
    conventions: LinkedConventions
    backend: Backend | None = None

    @property
    def facts(self) -> dict[str, Any]:
        return {}

    @property
    def past_years(self) -> int:
        return self.years.start - self._first_recorded_year

    @property
    def _first_recorded_year(self) -> int:
        surveyed = [year for area in self.surveys.areas for year in area.past]
        return min(self.hunts.first_reported_year, *surveyed, self.years.start - 1)

    def start(self, replicates: range) -> World:
        return self.batch(replicates).world

    def batch(self, replicates: range) -> LinkedBatch:
        core = kernels.load(self.backend)
        conventions = self.conventions
        years = self.years
        draws = selected(self.draws, slice(replicates.start, replicates.stop))
        coverage = np.array([area.coverage for area in self.surveys.areas])
        stocks = LinkedStocks(
            self.names, self.biology, draws, coverage, years, conventions, core
        )
        strikes = Strikes(
            self.hunts.matched, len(years), draws.strike_seeds, conventions, core
        )
        hunts = TwoHunts(self.hunts, years, stocks, strikes)

        noise = draw_noise(draws, len(years), conventions.full_turn, core)
        surveys = []
        for place, area in enumerate(self.surveys.areas):
            observer = AreaObserver(
                self.surveys, place, stocks, noise, years.start - 1, conventions, core
            )
            surveys.append(Surveys(Timetable(area.years), observer, self.names[place]))
        records = self._records(len(replicates))
        return LinkedBatch(World(years, records, stocks, hunts, surveys), stocks, hunts)

    def _records(self, replicates: int) -> Records:
        first_year = self._first_recorded_year
        span = self.years.stop - first_year
        records = Records.blank(first_year, replicates, span, self.names, self.names)
        reported_years = range(self.hunts.first_reported_year, self.years.start)
        for place, name in enumerate(self.names):
            males, females = self.hunts.reported_catches[:, place].T
            records.add_catches(reported_years, name, males, name, male_share=1.0)
            records.add_catches(reported_years, name, females, name, male_share=0.0)
            for year, (estimate, cv) in self.surveys.areas[place].past.items():
                records.add_survey(year, name, estimate, cv)
        return records
