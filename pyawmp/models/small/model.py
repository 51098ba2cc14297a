"""A small-population trial ready to run, and a batch of its replicates under way."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Floats, Stage
from pyawmp.models.chance import replicate_uniforms
from pyawmp.models.sightings import (
    REFERENCE_DEPLETION,
    SURVEY_UNIFORMS,
    drawn_estimates,
    referenced_design,
)
from pyawmp.models.small.conditioning import Starts, condition, future_fortunes
from pyawmp.models.small.life_history import parameters_of
from pyawmp.models.small.spec import IndividualStock, SmallSurveys
from pyawmp.models.small.variation import in_years
from pyawmp.models.trajectories import Trajectories
from pyawmp.records import Records

BLOCK_YEARS = 5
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

    def starts(self, replicates: range) -> Starts:
        parts = [
            Starts._make(
                part[replicates.start : replicates.stop] for part in self._first
            )
        ]
        if rest := replicates[len(parts[0].counts) :]:
            parts.append(self._condition(rest))
        return _joined(parts)

    def start(self, replicates: range) -> "SmallWorld":
        return SmallWorld(self, replicates)


def _joined(parts: list[Starts]) -> Starts:
    return Starts(*map(np.concatenate, zip(*parts, strict=True)))


class SmallWorld:
    """Management begins in year 0. Need has no limit."""

    block_years = BLOCK_YEARS

    def __init__(self, model: SmallModel, replicates: range) -> None:
        self._model, self._core, self.years = (
            model,
            kernels.load(model.backend),
            range(model.years),
        )
        stock, surveys, count = model.stock, model.surveys, len(replicates)
        self._starts = starts = model.starts(replicates)
        self._fortunes = future_fortunes(
            stock, model.parameters, model.seed, replicates, starts, model.years
        )
        self.pristine_size = np.full(count, stock.capacity)
        # 1+ animals and mature females.
        self._sizes = np.empty((2, count, model.years + 1))
        self._sizes[0, :, 0] = starts.counts.sum(axis=(1, 2, 3))
        self._sizes[1, :, 0] = starts.counts[:, :, Stage.READY :, :-1].sum(
            axis=(1, 2, 3)
        )

        self.records = Records.blank(
            -stock.fished_years, count, stock.fished_years + model.years
        )
        self.records.catches[:, : stock.fished_years] = model.reported_catches
        self._design = referenced_design(
            surveys.cv,
            surveys.added_cv,
            REFERENCE_DEPLETION,
            surveys.degrees_of_freedom,
        )
        uniforms = replicate_uniforms(
            model.seed, 0, replicates, SURVEY_UNIFORMS * (model.years + 1)
        )
        self._survey_uniforms = uniforms.reshape(count, -1, SURVEY_UNIFORMS)
        self._observe(-1, starts.earlier_size)

    def need(self, year: int) -> None:
        return None

    def harvest(self, year: int, limits: Floats) -> None:
        life, starts = self._model.parameters.life, self._starts
        fortunes = in_years(self._fortunes, slice(year, year + 1))
        whole = np.floor(limits + 1e-9)[:, None]
        taken, *sizes = self._core.project_individuals(
            life, False, starts.counts, starts.streams, whole, fortunes
        )
        self.records.catches[:, year - self.records.first_year] = taken[:, 0]
        self._sizes[:, :, year + 1 : year + 2] = sizes

    def survey(self, year: int, next_limits: Callable[[], Floats]) -> None:
        if (year + 1) % self._model.surveys.interval == 0:
            self._observe(year, self._sizes[0, :, year])

    def _observe(self, year: int, sizes: Floats) -> None:
        truth, column = (
            (sizes, self.pristine_size, self._model.surveys.bias),
            year - self.records.first_year,
        )
        self.records.estimates[:, column], self.records.cvs[:, column] = (
            drawn_estimates(
                self._core,
                self._design,
                self._model.numerics != "legacy",
                *truth,
                self._survey_uniforms[:, year + 1],
            )
        )

    def trajectories(self) -> Trajectories:
        first = -self.records.first_year
        return Trajectories(
            one_plus=self._sizes[0],
            mature=self._sizes[1],
            catches=self.records.catches[:, first:],
            estimates=self.records.estimates[:, first - 1 :],
            cvs=self.records.cvs[:, first - 1 :],
            pristine_one_plus=self.pristine_size,
            pristine_mature=np.full(
                len(self.records), self._model.parameters.pristine.mature
            ),
        )
