"""An RMP trial ready to run, and a batch of its replicates under way."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from msgspec.structs import replace

from pyawmp import kernels
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Drivers, Floats
from pyawmp.models.rmp.calibration import Parameters, Start, calibrate, dynamics_of
from pyawmp.models.rmp.conventions import CONVENTIONS
from pyawmp.models.rmp.spec import AgeStructuredStock, RmpStock, RmpSurveys, Seeding
from pyawmp.models.rmp.streams import Draws, Streams
from pyawmp.models.rmp.surveys import Surveyor, designs_of
from pyawmp.models.trajectories import Trajectories
from pyawmp.records import Records

_SPARED_BY_EPIDEMIC = 0.5
_BLOCK_YEARS = 5


class RmpModel:
    def __init__(
        self,
        stock: RmpStock,
        surveys: RmpSurveys,
        seeding: Seeding,
        seed: int,
        replicates: int,
        years: int,
        numerics: Numerics,
        backend: Backend,
    ) -> None:
        conventions = CONVENTIONS[numerics]
        self.depletions = np.resize(stock.depletion, replicates)
        # Depletion is passed apart, so that a long list of them is not hashed with the stock.
        self.stock = replace(conventions.effective_stock(stock), depletion=0.5)
        self.surveys = conventions.effective_surveys(surveys)
        self.years, self.numerics, self.backend = years, numerics, backend
        self.streams = Streams(
            seeding, seed, replicates, years, conventions.full_turn, backend
        )
        self.epidemic_probability = (
            stock.epidemic_probability if isinstance(stock, AgeStructuredStock) else 0.0
        )
        self.past_years = stock.catch_years
        # Fail now, and not in a worker, if the trial cannot be set up.
        designs_of(self.surveys)
        self.starts(range(1), self.streams.draws(range(1)))

    @property
    def facts(self) -> dict[str, Any]:
        return {}

    def starts(self, replicates: range, draws: Draws) -> tuple[list[Start], Any]:
        """The distinct starts among these replicates, and each replicate's place in that list."""
        stock = self.stock
        if stock.random_parameters:
            uniforms = draws.parameter_uniforms.tolist()
            wanted = [
                Parameters(u * 0.049 + 0.001, v * 0.98 + 0.01, int(w * 26) + 15)
                for u, v, w in uniforms
            ]
            places = np.arange(len(replicates))
        else:
            depletions, places = np.unique(
                self.depletions[replicates.start : replicates.stop], return_inverse=True
            )
            wanted = [
                Parameters(stock.msyr, depletion, stock.catch_years)
                for depletion in depletions.tolist()
            ]
        return [
            calibrate(stock, each, self.years, self.numerics, self.backend)
            for each in wanted
        ], places

    def start(self, replicates: range) -> "RmpWorld":
        return RmpWorld(self, replicates)


class RmpWorld:
    """Management begins in year 0."""

    block_years = _BLOCK_YEARS

    def __init__(self, model: RmpModel, replicates: range) -> None:
        self._model, self._kernels = model, kernels.load(model.backend)
        self._dynamics = dynamics_of(model.stock, model.numerics)
        self.years = range(model.years)
        draws = model.streams.draws(replicates)
        self._starts, self._places = starts, places = model.starts(replicates, draws)

        def spread(values: list[Any]) -> Floats:
            return np.array(values)[places]

        self._pristine_mature, self.pristine_size, _ = spread(
            [start.pristine for start in starts]
        ).T
        states = [start.state for start in starts]
        self._state = type(states[0])(
            *(np.concatenate(parts)[places] for parts in zip(*states, strict=True))
        )
        struck = (draws.epidemic_uniforms <= model.epidemic_probability) & (
            model.epidemic_probability > 0
        )
        paths = (spread([start.paths[which] for start in starts]) for which in range(3))
        self._drivers = Drivers(
            *paths, spared=np.where(struck, _SPARED_BY_EPIDEMIC, 1.0)
        )  # type: ignore[misc]

        # Mature, 1+ and births.
        self._sizes = np.empty((3, len(replicates), model.years + 1))
        self._sizes[:, :, 0] = spread(
            [[series[0, -1] for series in start.history[1:]] for start in starts]
        ).T
        self._unexploited = self._project_without_catch()

        past = max(start.history.catches.size for start in starts)
        self.records = Records.blank(-past, len(replicates), past + model.years)
        reported = (
            model.stock.misreporting.reported_share if model.stock.misreporting else 1.0
        )
        caught = [
            np.append(
                np.zeros(past - start.history.catches.size), start.history.catches
            )
            for start in starts
        ]
        self.records.catches[:, :past] = reported * spread(caught)

        exact = CONVENTIONS[model.numerics].exact_survey_error
        self._surveyor = Surveyor(
            model.surveys, model.years, draws, self.pristine_size, exact, self._kernels
        )
        before = spread([start.history.one_plus[0, -2] for start in starts])
        self._surveyor.survey(-1, before, self.records, next_limits=before.copy)

    def _project_without_catch(self) -> Floats:
        """Mature and 1+ numbers. Replicates that are all alike need only one projection."""
        alike = len(self._starts) == 1 and not self._model.epidemic_probability
        rows = slice(1 if alike else None)
        state = type(self._state)(*(part[rows].copy() for part in self._state))
        drivers = Drivers(*(driver[rows] for driver in self._drivers))
        projection = self._dynamics.project(
            self._kernels, state, np.zeros_like(drivers.spared), drivers, True
        )
        sizes = self._sizes[:2].copy()
        sizes[:, :, 1:] = projection.mature, projection.one_plus
        return sizes

    def need(self, year: int) -> None:
        return None

    def harvest(self, year: int, limits: Floats) -> None:
        drivers = Drivers(*(driver[:, year : year + 1] for driver in self._drivers))
        catches, *sizes = self._dynamics.project(
            self._kernels, self._state, limits[:, None], drivers, True
        )
        self.records.catches[:, year - self.records.first_year] = catches[:, 0]
        self._sizes[:, :, year + 1 : year + 2] = sizes

    def survey(self, year: int, next_limits: Callable[[], Floats]) -> None:
        self._surveyor.survey(year, self._sizes[1, :, year], self.records, next_limits)

    def trajectories(self) -> Trajectories:
        mature, one_plus, births = self._sizes
        if CONVENTIONS[self._model.numerics].misapplies_epidemics:
            # MANTST reports the last 1+ size from before that year's epidemic.
            one_plus[:, -1] /= self._drivers.spared[:, -1]
            self._unexploited[1, :, -1] /= self._drivers.spared[:, -1]
        first = -self.records.first_year
        return Trajectories(
            one_plus=one_plus,
            mature=mature,
            catches=self.records.catches[:, first:],
            estimates=self.records.estimates[:, first - 1 :],
            cvs=self.records.cvs[:, first - 1 :],
            pristine_one_plus=self.pristine_size,
            pristine_mature=self._pristine_mature,
            unexploited_one_plus=self._unexploited[1],
            unexploited_mature=self._unexploited[0],
            births=births,
            sustainable_catches=self._sustainable_catches(mature[:, :-1]),
        )

    def _sustainable_catches(self, mature: Floats) -> Floats | None:
        """The equilibrium yield at each year's size, or MSY above MSYL, while conditions are constant."""
        stock, start = self._model.stock, self._starts[0]
        if (
            stock.capacity_change
            or stock.msyr_change
            or stock.random_parameters
            or self._model.epidemic_probability
        ):
            return None
        depletion, catch = _yield_curve(
            stock, self._model.numerics, start.resilience, start.exponent
        )
        pristine = self._pristine_mature[:, None]
        return np.asarray(
            pristine
            * np.interp(mature / pristine, depletion, np.maximum.accumulate(catch))
        )


@lru_cache(maxsize=64)
def _yield_curve(
    stock: RmpStock, numerics: Numerics, resilience: float, exponent: float
) -> tuple[Floats, Floats]:
    return dynamics_of(stock, numerics).yield_curve(stock.msyr, resilience, exponent)
