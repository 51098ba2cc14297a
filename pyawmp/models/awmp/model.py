"""An aboriginal whaling trial ready to run, and the parts of a batch of replicates."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Kernels, Numerics
from pyawmp.kernels.types import Environment, Floats, SurveyDesign
from pyawmp.models.awmp.environment import future_environment
from pyawmp.models.awmp.past import Past
from pyawmp.models.awmp.spec import (
    MOST_EPISODES,
    Conditions,
    HuntSettings,
    SurveySettings,
    along,
)
from pyawmp.models.parts.hunts import OTHERS, AboriginalHunt
from pyawmp.models.parts.sightings import SURVEY_UNIFORMS, Sightings
from pyawmp.models.parts.stock import Stock
from pyawmp.models.parts.streams import replicate_uniforms
from pyawmp.models.parts.surveys import Surveys, Timetable
from pyawmp.models.world import World
from pyawmp.records import HuntPlan, Records

_PURPOSE = 0  # of the one random stream that each replicate has


class SurveyedStock(Stock, Protocol):
    """One whose conditioning also decides the errors of its surveys."""

    design: SurveyDesign
    surveyed_capacity: Floats  # the animals that a survey covers at K, by replicate


class ConditionedStock(Protocol):
    """A stock that has been fitted to its past."""

    @property
    def facts(self) -> dict[str, Any]: ...

    def stocks(
        self, model: "AwmpModel", picks: Floats, environment: Environment, core: Kernels
    ) -> SurveyedStock:
        """`picks` are uniform numbers by which replicates choose their parameters."""


class _Uniforms(NamedTuple):
    """Each has a row for each replicate."""

    picks: Floats
    episodes: Floats  # by episode
    births: Floats  # by year
    surveys: Floats  # by year and the `SURVEY_UNIFORMS`


@dataclass(frozen=True)
class AwmpModel:
    """Procedures see all removals, by the hunt and by others."""

    conditioned: ConditionedStock
    past: Past
    hunt: HuntSettings
    surveys: SurveySettings
    conditions: Conditions
    years: range
    seed: int
    numerics: Numerics
    backend: Backend

    @property
    def facts(self) -> dict[str, Any]:
        return self.conditioned.facts

    @property
    def past_years(self) -> int:
        return len(self.past.years)

    @property
    def other_catches(self) -> Floats:
        """Animals, by year of management."""
        return along(self.hunt.other_catches, self.years)

    def start(self, replicates: range) -> World:
        core = kernels.load(self.backend)
        uniforms = self._uniforms(replicates)
        environment = future_environment(
            self.conditions, self.years, uniforms.episodes, uniforms.births
        )
        stock = self.conditioned.stocks(self, uniforms.picks, environment, core)
        sightings = Sightings(
            core=core,
            design=stock.design,
            is_exact=self.numerics != "legacy",
            capacity=stock.surveyed_capacity,
            first_year=self.years.start,
            biases=along(self.surveys.bias, self.years),
            uniforms=uniforms.surveys,
        )
        hunt = self._hunt(len(replicates))
        records = self._records(len(replicates), hunt.plans[0])
        surveys = Surveys(self._timetable(), sightings)
        return World(self.years, records, stock, hunt, [surveys])

    def _uniforms(self, replicates: range) -> _Uniforms:
        """Those drawn by year come last, so a longer run begins with the same ones."""
        drawn_once = 1 + MOST_EPISODES
        drawn_yearly = 1 + SURVEY_UNIFORMS
        count = drawn_once + len(self.years) * drawn_yearly
        uniforms = replicate_uniforms(self.seed, _PURPOSE, replicates, count)
        once, later = np.hsplit(uniforms, [drawn_once])
        yearly = later.reshape(len(replicates), len(self.years), drawn_yearly)
        return _Uniforms(
            picks=once[:, 0],
            episodes=once[:, 1:],
            births=yearly[..., 0],
            surveys=yearly[..., 1:],
        )

    def _hunt(self, replicates: int) -> AboriginalHunt:
        """Need is level within a block, at its mean over the whole of that block."""
        block_years = self.hunt.block_years
        first_years = np.array(self.years[::block_years])
        years_by_block = first_years[:, None] + np.arange(block_years)
        block_need = along(self.hunt.need, years_by_block).mean(axis=1)
        return AboriginalHunt(
            plan=HuntPlan(block_years=block_years),
            years=self.years,
            replicates=replicates,
            yearly_need=block_need.repeat(block_years)[: len(self.years)],
            other_catches=self.other_catches,
            male_share=self.hunt.male_share,
        )

    def _records(self, replicates: int, plan: HuntPlan) -> Records:
        """Past catches are all put down to the hunt."""
        years = self.past.years
        known = self.past.data.history().series(years.stop).since(years.start)
        span = self.years.stop - years.start
        records = Records.blank(
            years.start, replicates, span, sources=(plan.name, OTHERS)
        )
        males = self.past.catches_by_sex()[:, 0]
        male_shares = males / np.maximum(known.catches, 1e-300)
        records.add_catches(years, plan.area, known.catches, plan.name, male_shares)
        past = records.before(years.stop).series()
        past.estimates[:] = known.estimates
        past.cvs[:] = known.cvs
        return replace(records, log_covariances=(known.log_covariance,))

    def _timetable(self) -> Timetable:
        """Unless told when, surveys go on at their interval from the last past one."""
        interval = self.surveys.interval
        first = self.surveys.first_year
        if first is None:
            surveyed = self.past.data.survey_years
            last_past = max(year for year in surveyed if year < self.years.start)
            first = max(last_past + interval, self.years.start)
        planned = set(range(first, self.years.stop, interval)) & set(self.years)
        after_falls = self.years if self.surveys.strategic else ()
        return Timetable(planned, after_falls=after_falls)
