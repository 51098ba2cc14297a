"""A multi-stock trial that is ready to run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend
from pyawmp.kernels.types import Integers
from pyawmp.models.multistock import observer
from pyawmp.models.multistock.course import Course
from pyawmp.models.multistock.hunt import HUNTS, SOURCES, AreaHunts, other_catches_of
from pyawmp.models.multistock.parameters import Parameters
from pyawmp.models.multistock.stocks import MixingStocks
from pyawmp.models.parts.arrays import selected
from pyawmp.models.parts.sightings import seeds_from
from pyawmp.models.parts.streams import RandomStream
from pyawmp.models.parts.surveys import Surveys, Timetable
from pyawmp.models.world import World
from pyawmp.records import Records
from pyawmp.running import notify

if TYPE_CHECKING:
    from pyawmp.models.multistock.trial import MultiStockTrial

_NOTABLE_SHORTFALL = 1.0  # animals


@dataclass(frozen=True)
class MultiStockModel:
    """`parameters` has a row for each replicate, or one for all."""

    trial: "MultiStockTrial"
    course: Course
    parameters: Parameters
    backend: Backend
    facts: dict[str, Any]

    @property
    def past_years(self) -> int:
        return self.trial.hunt.first_year - self.trial.first_recorded_year

    def stocks(self, replicates: range) -> MixingStocks:
        trial = self.trial
        rows = np.minimum(replicates, len(self.parameters.capacity) - 1)
        return MixingStocks(
            self.course,
            selected(self.parameters, rows),
            trial.managed_years,
            other_catches_of(trial.hunt, trial.stock.sub_areas),
            kernels.load(self.backend),
        )

    def start(self, replicates: range) -> World:
        trial = self.trial
        stocks = self.stocks(replicates)
        _warn_of_troubles(stocks)
        core = kernels.load(self.backend)
        noise = observer.SurveyNoise(self.seeds(replicates), stocks, core)
        surveys = []
        for name, own in trial.surveys.areas.items():
            scale = observer.precision_scale(
                name, stocks, trial.surveys, trial.past_surveys
            )
            seen = observer.AreaObserver(
                core, stocks, trial.surveys, noise, name, scale
            )
            timetable = Timetable(frozenset(own.timetable(trial.managed_years)))
            surveys.append(Surveys(timetable, seen, name))
        hunts = AreaHunts(trial.hunt, trial.stock.sub_areas)
        records = self._records(len(replicates))
        return World(trial.managed_years, records, stocks, hunts, surveys)

    def seeds(self, replicates: range) -> Integers:
        """Of each replicate's surveys."""
        stream = RandomStream(self.trial.seed, "survey seeds", replicates)
        seeds = seeds_from(stream.uniforms(observer.STREAMS))
        for row, draw in enumerate(
            self.trial.draws[replicates.start : replicates.stop]
        ):
            if draw.seeds:
                seeds[row] = draw.seeds[: observer.STREAMS]
        return seeds

    def _records(self, count: int) -> Records:
        trial = self.trial
        first = trial.first_recorded_year
        past = range(first, trial.hunt.first_year)
        sub_areas = trial.stock.sub_areas
        years = trial.managed_years.stop - first
        records = Records.blank(first, count, years, sub_areas, SOURCES)
        catches = {name: np.zeros((len(past), 2)) for name in sub_areas}
        for year, sub_area, *by_sex in trial.data.seen_catches:
            if year in past:
                catches[sub_area][year - first] = by_sex
        for sub_area, by_year in catches.items():
            records.add_by_sex(past, sub_area, by_year, HUNTS)
        for year, sub_area, estimate, cv in trial.data.seen_surveys:
            if year in past:
                records.add_survey(year, sub_area, estimate, cv)
        return records


def _warn_of_troubles(stocks: MixingStocks) -> None:
    if (stocks.past.shortfall > _NOTABLE_SHORTFALL).any():
        notify("in some replicates the stocks were too small to bear the past catches")
    traits = stocks.course.traits(stocks.parameters)
    is_overdrawn = (traits.dispersal.sum(axis=2) > 1).any(axis=0)
    for name in np.array(stocks.names)[is_overdrawn]:
        notify(f"in some replicates, dispersal takes more than all of the stock {name}")
