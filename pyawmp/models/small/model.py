"""A small-population trial ready to run, and the parts of a batch of its replicates."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Kernels, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.parts.hunts import CommercialHunt
from pyawmp.models.parts.sightings import (
    REFERENCE_DEPLETION,
    SURVEY_UNIFORMS,
    Sightings,
    referenced_design,
)
from pyawmp.models.parts.streams import replicate_uniforms
from pyawmp.models.parts.surveys import Surveys, Timetable
from pyawmp.models.small.conditioning import StartingStocks, condition, future_fortunes
from pyawmp.models.small.life_history import parameters_of
from pyawmp.models.small.spec import IndividualStock, SmallSurveys
from pyawmp.models.small.stock import Individuals
from pyawmp.models.world import World
from pyawmp.records import Records

_AVERAGED_REPLICATES = 250


class SmallModel:
    """Procedures are told the mean catch history of the first 250 replicates, in whole animals."""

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
        self.stock, self.surveys, self.seed, self.years = stock, surveys, seed, years
        self.numerics, self.backend, self.parameters = (
            numerics,
            backend,
            parameters_of(stock),
        )
        self.past_years = stock.unfished_years + stock.fished_years
        self._condition = partial(condition, stock, self.parameters, seed, backend)
        first = range(min(replicates, _AVERAGED_REPLICATES))
        with ThreadPoolExecutor(threads) as pool:
            size = -(-len(first) // threads)
            self._first = _joined(
                list(
                    pool.map(
                        self._condition, [first[i : i + size] for i in first[::size]]
                    )
                )
            )
        self.reported_catches = np.floor(self._first.catches.mean(axis=0))

    @property
    def facts(self) -> dict[str, Any]:
        return {
            "resilience": self.parameters.life.resilience,
            "birth_rate": self.parameters.life.birth_rate,
        }

    def starts(self, replicates: range) -> StartingStocks:
        parts = [
            StartingStocks._make(
                part[replicates.start : replicates.stop] for part in self._first
            )
        ]
        if rest := replicates[len(parts[0].counts) :]:
            parts.append(self._condition(rest))
        return _joined(parts)

    def start(self, replicates: range) -> World:
        """Management begins in year 0, and need has no limit."""
        core = kernels.load(self.backend)
        starts = self.starts(replicates)
        fortunes = future_fortunes(
            self.stock, self.parameters, self.seed, replicates, starts, self.years
        )
        stock = Individuals(
            self.parameters, self.stock.capacity, starts, fortunes, self.years, core
        )
        hunt = CommercialHunt()

        past = range(-self.stock.fished_years, 0)
        records = Records.blank(past.start, len(replicates), len(past) + self.years)
        records.add_catches(
            past, hunt.plans[0].area, self.reported_catches, hunt.plans[0].name
        )
        surveys = self._surveys(replicates, stock.pristine_sizes[:, 0], core)
        return World(range(self.years), records, stock, hunt, [surveys])

    def _surveys(self, replicates: range, capacity: Floats, core: Kernels) -> Surveys:
        spec = self.surveys
        years = range(-1, self.years)
        count = SURVEY_UNIFORMS * len(years)
        uniforms = replicate_uniforms(self.seed, 0, replicates, count)
        sightings = Sightings(
            core=core,
            design=referenced_design(
                spec.cv, spec.added_cv, REFERENCE_DEPLETION, spec.degrees_of_freedom
            ),
            is_exact=self.numerics != "legacy",
            capacity=capacity,
            first_year=years.start,
            biases=np.full(len(years), spec.bias),
            uniforms=uniforms.reshape(len(replicates), len(years), SURVEY_UNIFORMS),
        )
        return Surveys(Timetable(years[:: spec.interval]), sightings)


def _joined(parts: list[StartingStocks]) -> StartingStocks:
    return StartingStocks(*map(np.concatenate, zip(*parts, strict=True)))
