"""An RMP trial ready to run, and the parts of a batch of its replicates."""

from typing import Any

import numpy as np
from msgspec.structs import replace

from pyawmp import kernels
from pyawmp.kernels import Backend, Numerics
from pyawmp.models.parts.hunts import CommercialHunt
from pyawmp.models.rmp.calibration import ReplicateParameters, Start, calibrate
from pyawmp.models.rmp.conventions import CONVENTIONS
from pyawmp.models.rmp.spec import RmpStock, RmpSurveys, Seeding
from pyawmp.models.rmp.stock import RmpStocks
from pyawmp.models.rmp.streams import StreamDraws, Streams
from pyawmp.models.rmp.surveys import designs_of, surveys_of
from pyawmp.models.world import World
from pyawmp.records import Records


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
        self.past_years = stock.catch_years
        # Fail now, and not in a worker, if the trial cannot be set up.
        designs_of(self.surveys)
        self.starts(range(1), self.streams.draws(range(1)))

    @property
    def facts(self) -> dict[str, Any]:
        return {}

    def starts(self, replicates: range, draws: StreamDraws) -> tuple[list[Start], Any]:
        """The distinct starts among these replicates, and each replicate's place in that list."""
        stock = self.stock
        if stock.random_parameters:
            uniforms = draws.parameter_uniforms.tolist()
            wanted = [
                ReplicateParameters(
                    u * 0.049 + 0.001, v * 0.98 + 0.01, int(w * 26) + 15
                )
                for u, v, w in uniforms
            ]
            places = np.arange(len(replicates))
        else:
            depletions, places = np.unique(
                self.depletions[replicates.start : replicates.stop], return_inverse=True
            )
            wanted = [
                ReplicateParameters(stock.msyr, depletion, stock.catch_years)
                for depletion in depletions.tolist()
            ]
        return [
            calibrate(stock, each, self.years, self.numerics, self.backend)
            for each in wanted
        ], places

    def start(self, replicates: range) -> World:
        core = kernels.load(self.backend)
        draws = self.streams.draws(replicates)
        starts, places = self.starts(replicates, draws)
        stock = RmpStocks(
            self.stock, starts, places, draws.epidemic_uniforms, self.numerics, core
        )
        hunt = CommercialHunt()

        past_catches = stock.past_catches()
        if self.stock.misreporting:
            past_catches = self.stock.misreporting.reported_share * past_catches
        past = range(-past_catches.shape[1], 0)
        records = Records.blank(past.start, len(replicates), len(past) + self.years)
        records.add_catches(past, hunt.plans[0].area, past_catches, hunt.plans[0].name)

        is_exact = CONVENTIONS[self.numerics].exact_survey_error
        capacity = stock.pristine_sizes[:, 0]
        surveys = surveys_of(self.surveys, self.years, draws, capacity, is_exact, core)
        return World(range(self.years), records, stock, hunt, [surveys])
