"""What a trial file holds. `docs/trials.md` describes every setting."""

from typing import Annotated, Any, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_REPLICATES
from pyawmp.kernels import Backend, Numerics
from pyawmp.models.awmp.age_sex.spec import AgeSexStock, Conditioning
from pyawmp.models.awmp.age_sex.stocks import Posterior
from pyawmp.models.awmp.lite.fit import fit_capacities
from pyawmp.models.awmp.lite.spec import LiteStock
from pyawmp.models.awmp.lite.stocks import Fitted
from pyawmp.models.awmp.model import AwmpModel, Conditioned
from pyawmp.models.awmp.past import Past
from pyawmp.models.awmp.spec import Conditions, Data, Hunt, Surveys
from pyawmp.models.rmp.model import RmpModel
from pyawmp.models.rmp.spec import RmpStock, RmpSurveys, Seeding
from pyawmp.models.small.model import SmallModel
from pyawmp.models.small.spec import IndividualStock, SmallSurveys
from pyawmp.models.trajectories import Scoring
from pyawmp.models.world import OperatingModel
from pyawmp.settings import Interval, Settings

FORMAT_VERSION = 1
_Replicates = Annotated[int, Meta(ge=1, le=MOST_REPLICATES)]


class Trial(Settings, frozen=True, kw_only=True):
    """A true stock, a way of surveying it, and a horizon."""

    format_version: Annotated[int, Meta(ge=1, le=FORMAT_VERSION)] = FORMAT_VERSION
    name: Annotated[str, Meta(min_length=1, max_length=200)]
    description: str = ""
    notes: str = ""
    years: Interval = 100
    replicates: _Replicates = 400
    seed: Annotated[int, Meta(ge=0)] = 1
    scale_by: Literal["pristine", "unexploited"] = "pristine"
    # Settings that apply when a procedure is asked for by name.
    procedures: dict[str, dict[str, Any]] = {}  # noqa: RUF012 (msgspec copies it)

    @property
    def scoring(self) -> Scoring:
        raise NotImplementedError

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> OperatingModel:
        raise NotImplementedError


class RmpTrial(Trial, frozen=True, kw_only=True):
    stock: RmpStock
    surveys: RmpSurveys = RmpSurveys()
    seeding: Seeding = Seeding()
    # Values of a converted deck that have no effect, kept so that it can be written back.
    legacy: dict[str, int | float | str] = {}  # noqa: RUF012

    def __post_init__(self) -> None:
        stock = self.stock
        if (
            isinstance(stock.depletion, tuple)
            and len(stock.depletion) < self.replicates
        ):
            raise ValueError(
                f"stock.depletion lists {len(stock.depletion)} values for {self.replicates} replicates"
            )

    @property
    def scoring(self) -> Scoring:
        return Scoring("rmp", self.scale_by)

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> RmpModel:
        return RmpModel(
            self.stock,
            self.surveys,
            self.seeding,
            self.seed,
            self.replicates,
            self.years,
            numerics,
            backend,
        )


class AwmpTrial(Trial, frozen=True, kw_only=True):
    replicates: _Replicates = 100
    stock: Any
    data: Data
    hunt: Hunt
    surveys: Surveys
    conditions: Conditions = Conditions()

    @property
    def scoring(self) -> Scoring:
        return Scoring("awmp", self.scale_by, self.hunt.block_years)

    @property
    def past(self) -> Past:
        return Past.of(
            self.stock.start_year, self.data, self.hunt, self.surveys, self.conditions
        )

    def conditioned(self, backend: Backend) -> Conditioned:
        raise NotImplementedError

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> AwmpModel:
        years = range(self.hunt.first_year, self.hunt.first_year + self.years)
        future = (self.hunt, self.surveys, self.conditions, years)
        return AwmpModel(
            self.conditioned(backend), self.past, *future, self.seed, numerics, backend
        )


class AgeSexTrial(AwmpTrial, frozen=True, kw_only=True):
    stock: AgeSexStock
    conditioning: Conditioning = Conditioning()

    def conditioned(self, backend: Backend) -> Posterior:
        return Posterior.of(self.stock, self.past, self.conditioning, backend)


class LiteTrial(AwmpTrial, frozen=True, kw_only=True):
    stock: LiteStock

    def __post_init__(self) -> None:
        if self.conditions.mortality != 1 or self.conditions.birth_variation:
            raise ValueError(
                "conditions: AWMP-Lite has no births or natural mortality to vary"
            )
        if self.stock.second_stock and self.scale_by != "pristine":
            raise ValueError("scale_by must be 'pristine' with two stocks")

    def conditioned(self, backend: Backend) -> Fitted:
        return Fitted(self.stock, fit_capacities(self.stock, self.past, backend))


class SmallTrial(Trial, frozen=True, kw_only=True):
    replicates: _Replicates = 250
    scale_by: Literal["pristine"] = "pristine"
    stock: IndividualStock
    surveys: SmallSurveys = SmallSurveys()

    @property
    def scoring(self) -> Scoring:
        return Scoring("small")

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> SmallModel:
        return SmallModel(
            self.stock,
            self.surveys,
            self.seed,
            self.replicates,
            self.years,
            numerics,
            backend,
            threads,
        )


TRIAL_OF_MODEL: dict[str, type[Trial]] = {
    "age-structured": RmpTrial,
    "delay-difference": RmpTrial,
    "age-sex": AgeSexTrial,
    "lite": LiteTrial,
    "individual": SmallTrial,
}
