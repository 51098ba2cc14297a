"""An RMP trial ready to run, and the parts of a batch of its replicates."""

from typing import Any

import numpy as np
from msgspec.structs import replace

from pyawmp import kernels
from pyawmp.kernels import Backend, Numerics
from pyawmp.models.parts.hunts import CommercialHunt
from pyawmp.models.rmp.calibration import ReplicateParameters, Start, calibrate
from pyawmp.models.rmp.conventions import conventions_of
from pyawmp.models.rmp.spec import RmpStock, RmpSurveys, Seeding
from pyawmp.models.rmp.stock import RmpStocks
from pyawmp.models.rmp.streams import StreamDraws, Streams
from pyawmp.models.rmp.surveys import designs_of, surveys_of
from pyawmp.models.world import World
from pyawmp.records import Records

_ANY_DEPLETION = 0.5


class RmpModel:
    """`stock` and `surveys` are the settings that take effect under its numerics."""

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
        conventions = conventions_of(stock, numerics)
        self.depletions = np.resize(stock.depletion, replicates)
        # Depletion is passed apart, so that no long list is hashed with the stock.
        effective_stock = conventions.effective_stock(stock)
        self.stock = replace(effective_stock, depletion=_ANY_DEPLETION)
        self.surveys = conventions.effective_surveys(surveys)
        self.years = years
        self.numerics = numerics
        self.backend = backend
        self.streams = Streams(
            seeding=seeding,
            seed=seed,
            replicates=replicates,
            years=years,
            full_turn=conventions.full_turn,
            backend=backend,
        )
        self.past_years = stock.catch_years
        # Fail now, and not in a worker, if the trial cannot be set up.
        designs_of(self.surveys)
        self.starts(range(1), self.streams.draws(range(1)))

    @property
    def facts(self) -> dict[str, Any]:
        return {}

    def starts(
        self, replicates: range, draws: StreamDraws
    ) -> tuple[list[Start], np.ndarray]:
        """The distinct starts of these replicates, and each one's place among them."""
        stock = self.stock
        if stock.random_parameters:
            rows = draws.parameter_uniforms.tolist()
            distinct = [_random_parameters(*uniforms) for uniforms in rows]
            places = np.arange(len(replicates))
        else:
            by_replicate = self.depletions[replicates.start : replicates.stop]
            depletions, places = np.unique(by_replicate, return_inverse=True)
            distinct = [
                ReplicateParameters(stock.msyr, depletion, stock.catch_years)
                for depletion in depletions.tolist()
            ]
        starts = [
            calibrate(stock, parameters, self.years, self.numerics, self.backend)
            for parameters in distinct
        ]
        return starts, places

    def start(self, replicates: range) -> World:
        core = kernels.load(self.backend)
        draws = self.streams.draws(replicates)
        starts, places = self.starts(replicates, draws)
        stock = RmpStocks(
            stock=self.stock,
            starts=starts,
            places=places,
            epidemic_uniforms=draws.epidemic_uniforms,
            numerics=self.numerics,
            core=core,
        )
        hunt = CommercialHunt()
        (plan,) = hunt.plans

        reported_catches = stock.past_catches()
        if self.stock.misreporting:
            reported_catches = self.stock.misreporting.reported_share * reported_catches
        past = range(-reported_catches.shape[1], 0)
        records = Records.blank(past.start, len(replicates), len(past) + self.years)
        records.add_catches(past, plan.area, reported_catches, plan.name)

        surveys = surveys_of(
            spec=self.surveys,
            years=self.years,
            draws=draws,
            capacity=stock.pristine_sizes[:, 0],
            is_exact=conventions_of(self.stock, self.numerics).exact_survey_error,
            core=core,
        )
        return World(range(self.years), records, stock, hunt, [surveys])


def _random_parameters(
    for_msyr: float, for_depletion: float, for_years: float
) -> ReplicateParameters:
    """From three uniform numbers."""
    return ReplicateParameters(
        msyr=0.001 + 0.049 * for_msyr,  # from 0.1% to 5%
        depletion=0.01 + 0.98 * for_depletion,  # from 0.01 to 0.99
        catch_years=15 + int(26 * for_years),  # from 15 to 40
    )
