"""A small-population trial ready to run, and the parts of a batch of its replicates."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Kernels, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.parts.arrays import in_batches, joined, selected
from pyawmp.models.parts.constants import FIRST_SURVEY_YEAR
from pyawmp.models.parts.hunts import CommercialHunt
from pyawmp.models.parts.sightings import (
    REFERENCE_DEPLETION,
    SURVEY_UNIFORMS,
    Sightings,
    referenced_design,
)
from pyawmp.models.parts.streams import replicate_uniforms
from pyawmp.models.parts.surveys import Surveys, Timetable
from pyawmp.models.small.conditioning import Conditioner, StartingStocks
from pyawmp.models.small.life_history import parameters_of
from pyawmp.models.small.spec import PAPERS_REPLICATES, IndividualStock, SmallSurveys
from pyawmp.models.small.stock import Individuals
from pyawmp.models.world import World
from pyawmp.records import Records

_SURVEY_PURPOSE = 0  # of the random streams


class SmallModel:
    """Replicates have pasts of their own, but a procedure is told their mean.

    That is the mean catch of the first 250, rounded down, as in the paper.
    """

    def __init__(
        self,
        stock: IndividualStock,
        surveys: SmallSurveys,
        seed: int,
        replicates: int,
        years: int,
        numerics: Numerics,
        backend: Backend,
        threads: int,
    ) -> None:
        self.stock = stock
        self.surveys = surveys
        self.seed = seed
        self.years = years
        self.numerics = numerics
        self.backend = backend
        self.parameters = parameters_of(stock)
        self.past_years = stock.past_years
        self._conditioner = Conditioner(stock, self.parameters, seed, backend)

        averaged = range(min(replicates, PAPERS_REPLICATES))
        batches = in_batches(averaged, math.ceil(len(averaged) / threads))
        with ThreadPoolExecutor(threads) as pool:
            starts = list(pool.map(self._conditioner.starts, batches))
        self._first_starts = joined(starts)
        self.reported_catches = np.floor(self._first_starts.catches.mean(axis=0))

    @property
    def facts(self) -> dict[str, Any]:
        return {
            "resilience": self.parameters.life.resilience,
            "birth_rate": self.parameters.life.birth_rate,
        }

    def starts(self, replicates: range) -> StartingStocks:
        """In new arrays, which a run may change."""
        known = selected(self._first_starts, slice(replicates.start, replicates.stop))
        batches = [known]
        others = replicates[len(known.counts) :]
        if others:
            batches.append(self._conditioner.starts(others))
        return joined(batches)

    def start(self, replicates: range) -> World:
        """Management begins in year 0, and need has no limit."""
        core = kernels.load(self.backend)
        starts = self.starts(replicates)
        stock = Individuals(
            parameters=self.parameters,
            capacity=self.stock.capacity,
            starts=starts,
            anomalies=self._conditioner.future_anomalies(
                replicates, starts, self.years
            ),
            years=self.years,
            core=core,
        )
        hunt = CommercialHunt()
        (plan,) = hunt.plans

        past = range(-self.stock.fished_years, 0)
        records = Records.blank(past.start, len(replicates), len(past) + self.years)
        records.add_catches(past, plan.area, self.reported_catches, plan.name)
        surveys = self._surveys(replicates, stock.pristine_sizes[:, 0], core)
        return World(range(self.years), records, stock, hunt, [surveys])

    def _surveys(self, replicates: range, capacity: Floats, core: Kernels) -> Surveys:
        spec = self.surveys
        years = range(FIRST_SURVEY_YEAR, self.years)
        count = SURVEY_UNIFORMS * len(years)
        uniforms = replicate_uniforms(self.seed, _SURVEY_PURPOSE, replicates, count)
        design = referenced_design(
            cv=spec.cv,
            added_cv=spec.added_cv,
            depletion=REFERENCE_DEPLETION,
            degrees_of_freedom=spec.degrees_of_freedom,
        )
        sightings = Sightings(
            core=core,
            design=design,
            is_exact=self.numerics != "legacy",
            capacity=capacity,
            first_year=years.start,
            biases=np.full(len(years), spec.bias),
            uniforms=uniforms.reshape(len(replicates), len(years), SURVEY_UNIFORMS),
        )
        return Surveys(Timetable(years[:: spec.interval]), sightings)
