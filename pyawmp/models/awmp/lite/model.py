"""An AWMP-Lite trial ready to run, and the parts of a batch of replicates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Numerics
from pyawmp.models.awmp.environment import future_environment
from pyawmp.models.awmp.lite.stocks import FittedStocks, LiteStocks
from pyawmp.models.awmp.schedules import planned_survey_years, yearly_need
from pyawmp.models.awmp.spec import along
from pyawmp.models.awmp.trial import AwmpTrial
from pyawmp.models.awmp.uniforms import usual_uniforms
from pyawmp.models.parts.hunts import OTHERS, AboriginalHunt
from pyawmp.models.parts.sightings import Sightings
from pyawmp.models.parts.surveys import Surveys, Timetable
from pyawmp.models.world import World
from pyawmp.records import HuntPlan, Records


@dataclass(frozen=True)
class LiteModel:
    """Procedures see all removals, by the hunt and by others."""

    trial: AwmpTrial
    fitted: FittedStocks
    numerics: Numerics
    backend: Backend

    @property
    def facts(self) -> dict[str, Any]:
        return {"capacities": list(self.fitted.capacities)}

    @property
    def past_years(self) -> int:
        return len(self.fitted.past.years)

    def start(self, replicates: range) -> World:
        core = kernels.load(self.backend)
        trial = self.trial
        years = trial.managed_years
        uniforms = usual_uniforms(trial.seed, replicates, len(years))
        environment = future_environment(trial.conditions, years, uniforms.episodes)
        stock = LiteStocks(self.fitted, trial, environment, core)
        sightings = Sightings(
            core=core,
            design=stock.design,
            is_exact=self.numerics != "legacy",
            capacity=stock.surveyed_capacity,
            first_year=years.start,
            biases=along(trial.surveys.bias, years),
            uniforms=uniforms.surveys,
        )
        hunt = AboriginalHunt(
            plan=HuntPlan(block_years=trial.hunt.block_years),
            years=years,
            replicates=len(replicates),
            yearly_need=yearly_need(trial.hunt.need, trial.hunt.block_years, years),
            other_catches=along(trial.hunt.other_catches, years),
            male_share=trial.hunt.male_share,
        )
        planned = planned_survey_years(trial.surveys, trial.data.survey_years, years)
        after_falls = years if trial.surveys.strategic else ()
        surveys = Surveys(Timetable(planned, after_falls=after_falls), sightings)
        records = self._records(len(replicates), hunt.plans[0])
        return World(years, records, stock, hunt, [surveys])

    def _records(self, replicates: int, plan: HuntPlan) -> Records:
        """Past catches are all put down to the hunt."""
        fitted_past = self.fitted.past
        years = fitted_past.years
        known = fitted_past.data.history().series(years.stop).since(years.start)
        span = self.trial.managed_years.stop - years.start
        records = Records.blank(
            years.start, replicates, span, sources=(plan.name, OTHERS)
        )
        males = fitted_past.catches_by_sex()[:, 0]
        male_shares = males / np.maximum(known.catches, 1e-300)
        records.add_catches(years, plan.area, known.catches, plan.name, male_shares)
        past = records.before(years.stop).series()
        past.estimates[:] = known.estimates
        past.cvs[:] = known.cvs
        return replace(records, log_covariances=(known.log_covariance,))
