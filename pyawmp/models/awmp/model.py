"""An aboriginal whaling trial ready to run, and a batch of its replicates under way."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Kernels, Numerics
from pyawmp.kernels.types import Environment, Floats, SurveyDesign
from pyawmp.models.awmp.environment import future_environment
from pyawmp.models.awmp.past import Past
from pyawmp.models.awmp.spec import MOST_EPISODES, Conditions, Hunt, Surveys, along
from pyawmp.models.chance import replicate_uniforms
from pyawmp.models.sightings import SURVEY_UNIFORMS, drawn_estimates
from pyawmp.models.trajectories import Trajectories
from pyawmp.records import Records

_ALARMING_FALL = 0.5


class Stocks(Protocol):
    """The true stocks of a batch. Steps count years from the start of management."""

    pristine_size: Floats
    design: SurveyDesign
    surveyed_capacity: Floats

    def advance(self, step: int, catches: Floats) -> Floats:
        """Take as much of the catches as there is, and give what was taken."""

    def surveyed(self, step: int) -> Floats: ...

    def sizes(self, other_catches: Floats) -> dict[str, Floats]:
        """The fields of `Trajectories` that describe the stock."""


class Conditioned(Protocol):
    @property
    def facts(self) -> dict[str, Any]: ...

    def stocks(
        self, model: "AwmpModel", picks: Floats, environment: Environment, core: Kernels
    ) -> Stocks:
        """`picks` are uniform numbers with which each replicate may choose its parameters."""


@dataclass(frozen=True)
class AwmpModel:
    conditioned: Conditioned
    past: Past
    hunt: Hunt
    surveys: Surveys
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

    def start(self, replicates: range) -> "AwmpWorld":
        return AwmpWorld(self, replicates)


class AwmpWorld:
    """Procedures see all removals, by the hunt and by others."""

    def __init__(self, model: AwmpModel, replicates: range) -> None:
        self._model, self._core = model, kernels.load(model.backend)
        self.years, self.block_years = years, block = (
            model.years,
            model.hunt.block_years,
        )
        once = 1 + MOST_EPISODES
        uniforms = replicate_uniforms(
            model.seed, 0, replicates, once + len(years) * (1 + SURVEY_UNIFORMS)
        )
        yearly = uniforms[:, once:].reshape(len(replicates), len(years), -1)
        environment = future_environment(
            model.conditions, years, uniforms[:, 1:once], yearly[..., 0]
        )
        self._survey_uniforms = yearly[..., 1:]
        self._stocks = model.conditioned.stocks(
            model, uniforms[:, 0], environment, self._core
        )
        self.pristine_size = self._stocks.pristine_size

        whole_blocks = years.start + np.arange(-(-len(years) // block) * block).reshape(
            -1, block
        )
        need = (
            along(model.hunt.need, whole_blocks)
            .mean(axis=1)
            .repeat(block)[: len(years)]
        )
        self._need = np.tile(need, (len(replicates), 1))
        self._others, self._biases = (
            along(model.hunt.other_catches, years),
            along(model.surveys.bias, years),
        )
        self._limits, self._catches = np.zeros((2, *self._need.shape))

        start, past = (
            model.past.years.start,
            model.past.data.history().records(years.start),
        )
        blank = Records.blank(start, len(replicates), years.stop - start)
        self.records = records = replace(blank, log_covariance=past.log_covariance)
        self._managed = years.start - start
        known = min(self._managed, past.catches.shape[1])
        for name in ("catches", "estimates", "cvs"):
            getattr(records, name)[:, self._managed - known : self._managed] = getattr(
                past, name
            )[:, -known:]
        surveyed = start + np.flatnonzero(records.estimates[0] >= 0)
        first = model.surveys.first_year
        self._first_survey = (
            max(surveyed[-1] + model.surveys.interval, years.start)
            if first is None
            else first
        )
        # The latest estimate, and whether it calls for a strategic survey.
        estimates = records.estimates[:, surveyed - start]
        self._latest = estimates[:, -1].copy()
        self._alarmed = (surveyed[-1] == years.start - 1) & (
            self._latest < _ALARMING_FALL * estimates[:, -2:][:, 0]
        )

    def need(self, year: int) -> Floats:
        return self._need[:, min(year, self.years[-1]) - self.years.start]

    def harvest(self, year: int, limits: Floats) -> None:
        step = year - self.years.start
        self._limits[:, step] = strikes = np.minimum(limits, self._need[:, step])
        wanted = strikes + self._others[step]
        self.records.catches[:, self._managed + step] = taken = self._stocks.advance(
            step, wanted
        )
        self._catches[:, step] = strikes * np.minimum(
            taken / np.maximum(wanted, 1e-300), 1
        )

    def survey(self, year: int, next_limits: Callable[[], Floats]) -> None:
        model, stocks, step = self._model, self._stocks, year - self.years.start
        regular = (
            year >= self._first_survey
            and (year - self._first_survey) % model.surveys.interval == 0
        )
        made = regular | (self._alarmed & model.surveys.strategic)
        self._alarmed = np.zeros_like(made)
        if made.any():
            truth = (
                stocks.surveyed(step),
                stocks.surveyed_capacity,
                self._biases[step],
            )
            exact = model.numerics != "legacy"
            estimates, cvs = drawn_estimates(
                self._core, stocks.design, exact, *truth, self._survey_uniforms[:, step]
            )
            column = self._managed + step
            self.records.estimates[made, column], self.records.cvs[made, column] = (
                estimates[made],
                cvs[made],
            )
            self._alarmed = made & (estimates < _ALARMING_FALL * self._latest)
            self._latest[made] = estimates[made]

    def trajectories(self) -> Trajectories:
        first, records = self._managed, self.records
        return Trajectories(
            catches=self._catches,
            limits=self._limits,
            need=self._need,
            earlier_catch=records.catches[
                :, max(first - self.block_years, 0) : first
            ].mean(axis=1),
            estimates=records.estimates[:, first - 1 :],
            cvs=records.cvs[:, first - 1 :],
            **self._stocks.sizes(self._others),
        )
