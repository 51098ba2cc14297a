"""One stock ready to run, with its hunt and surveys."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pyawmp import kernels
from pyawmp.kernels import Backend
from pyawmp.models.awmp.linked.spec import LinkedDraws
from pyawmp.models.awmp.single import spec
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.models.awmp.single.hunt import SingleHunt, record
from pyawmp.models.awmp.single.stock import SingleStock
from pyawmp.models.awmp.single.surveys import SingleObserver
from pyawmp.models.parts.arrays import selected
from pyawmp.models.parts.surveys import Surveys, Timetable
from pyawmp.models.world import World
from pyawmp.records import WHOLE_AREA, Records


class SingleBatch(NamedTuple):
    """A world, and those of its parts that keep more than its trajectories do."""

    world: World
    stock: SingleStock
    hunt: SingleHunt


@dataclass(frozen=True)
class SingleModel:
    """Replicate n has row n of the draws."""

    biology: spec.SingleBiology
    draws: LinkedDraws
    own_draws: spec.OwnDraws
    removals: spec.SingleRemovals
    surveys: spec.SingleSurveys
    years: range
    conventions: SingleConventions
    backend: Backend | None = None

    @property
    def facts(self) -> dict[str, Any]:
        return {}

    @property
    def past_years(self) -> int:
        first = min(self.removals.first_reported_year, *self.surveys.past)
        return self.years.start - first

    def start(self, replicates: range) -> World:
        return self.batch(replicates).world

    def batch(self, replicates: range) -> SingleBatch:
        core = kernels.load(self.backend)
        conventions = self.conventions
        years = self.years
        rows = slice(replicates.start, replicates.stop)
        draws = selected(self.draws, rows)
        own = selected(self.own_draws, rows)
        stock = SingleStock(
            self.biology, draws, own, self.surveys.selectivity, years, conventions, core
        )
        records = self._records(len(replicates))
        observer = SingleObserver(
            self.surveys, stock, own, records, years, conventions, core
        )
        after_falls = years if self.surveys.follow_falls else ()
        timetable = Timetable(self.surveys.years, after_falls=after_falls)
        hunt = SingleHunt(self.removals, years, stock, observer, conventions)
        world = World(years, records, stock, hunt, [Surveys(timetable, observer)])
        return SingleBatch(world, stock, hunt)

    def _records(self, replicates: int) -> Records:
        first_year = self.years.start - self.past_years
        span = self.years.stop - first_year
        records = Records.blank(first_year, replicates, span, sources=spec.SOURCES)
        reported_years = range(self.removals.first_reported_year, self.years.start)
        record(records, reported_years, self.removals.reported_catches)
        for year, (estimate, cv) in self.surveys.past.items():
            records.add_survey(year, WHOLE_AREA, estimate, cv)
        return records
