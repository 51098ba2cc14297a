"""An aboriginal whaling trial ready to run, and the parts of a batch of replicates."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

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


class SurveyedStock(Stock, Protocol):
    """One whose conditioning also decides the errors of its surveys."""

    design: SurveyDesign
    surveyed_capacity: Floats


class Conditioned(Protocol):
    @property
    def facts(self) -> dict[str, Any]: ...

    def stocks(
        self, model: "AwmpModel", picks: Floats, environment: Environment, core: Kernels
    ) -> SurveyedStock:
        """`picks` are uniform numbers by which replicates may choose their parameters."""


@dataclass(frozen=True)
class AwmpModel:
    """Procedures see all removals, by the hunt and by others."""

    conditioned: Conditioned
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
        """By year of management."""
        return along(self.hunt.other_catches, self.years)

    def start(self, replicates: range) -> World:
        core = kernels.load(self.backend)
        # Each replicate draws its pick and its episodes, and then for each year its
        # births and its survey.
        once = 1 + MOST_EPISODES
        count = once + len(self.years) * (1 + SURVEY_UNIFORMS)
        uniforms = replicate_uniforms(self.seed, 0, replicates, count)
        picks = uniforms[:, 0]
        for_episodes = uniforms[:, 1:once]
        yearly = uniforms[:, once:].reshape(len(replicates), len(self.years), -1)

        environment = future_environment(
            self.conditions, self.years, for_episodes, yearly[..., 0]
        )
        stock = self.conditioned.stocks(self, picks, environment, core)
        sightings = Sightings(
            core=core,
            design=stock.design,
            is_exact=self.numerics != "legacy",
            capacity=stock.surveyed_capacity,
            first_year=self.years.start,
            biases=along(self.surveys.bias, self.years),
            uniforms=yearly[..., 1:],
        )
        hunt = self._hunt(len(replicates))
        records = self._records(len(replicates), hunt.plans[0])
        surveys = Surveys(self._timetable(), sightings)
        return World(self.years, records, stock, hunt, [surveys])

    def _hunt(self, replicates: int) -> AboriginalHunt:
        """Need is level within a block, at its mean over the whole of that block."""
        block = self.hunt.block_years
        starts = np.array(self.years[::block])
        block_need = along(self.hunt.need, starts[:, None] + np.arange(block)).mean(
            axis=1
        )
        return AboriginalHunt(
            plan=HuntPlan(block_years=block),
            years=self.years,
            replicates=replicates,
            yearly_need=block_need.repeat(block)[: len(self.years)],
            other_catches=self.other_catches,
            male_share=self.hunt.male_share,
        )

    def _records(self, replicates: int, plan: HuntPlan) -> Records:
        """Past catches are all put down to the hunt."""
        years = self.past.years
        data = self.past.data
        known = data.history().series(years.stop).since(years.start)
        span = self.years.stop - years.start
        records = Records.blank(
            years.start, replicates, span, sources=(plan.name, OTHERS)
        )
        males = data.catches_by_sex(years)[:, 0]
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
            past_years = [
                year for year, _, _ in self.past.data.surveys if year < self.years.start
            ]
            first = max(past_years[-1] + interval, self.years.start)
        planned = set(range(first, self.years.stop, interval)) & set(self.years)
        after_falls = self.years if self.surveys.strategic else ()
        return Timetable(planned, after_falls=after_falls)
