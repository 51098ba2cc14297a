"""What a trial file holds. `docs/trials.md` describes every setting."""

from typing import Annotated, Any, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_REPLICATES
from pyawmp.kernels import Backend, Numerics
from pyawmp.models.rmp.model import RmpModel
from pyawmp.models.rmp.spec import RmpStock, RmpSurveys, Seeding
from pyawmp.models.world import OperatingModel
from pyawmp.settings import Interval, Settings

FORMAT_VERSION = 1


class Trial(Settings, frozen=True, kw_only=True):
    """A true stock, a way of surveying it, and a horizon."""

    format_version: int = FORMAT_VERSION
    name: Annotated[str, Meta(min_length=1, max_length=200)]
    description: str = ""
    notes: str = ""
    years: Interval = 100
    replicates: Annotated[int, Meta(ge=1, le=MOST_REPLICATES)] = 400
    seed: Annotated[int, Meta(ge=0)] = 1
    scale_by: Literal["pristine", "unexploited"] = "pristine"
    # Settings that apply when a procedure is asked for by name.
    procedures: dict[str, dict[str, Any]] = {}  # noqa: RUF012 (msgspec copies it)

    def prepare(self, numerics: Numerics, backend: Backend) -> OperatingModel:
        raise NotImplementedError


class RmpTrial(Trial, frozen=True, kw_only=True):
    stock: RmpStock
    surveys: RmpSurveys = RmpSurveys()
    seeding: Seeding = Seeding()
    # Values of a converted deck that have no effect, kept so that it can be written back.
    legacy: dict[str, int | float | str] = {}  # noqa: RUF012

    def __post_init__(self) -> None:
        stock = self.stock
        if isinstance(stock.depletion, tuple) and len(stock.depletion) < self.replicates:
            raise ValueError(f"stock.depletion lists {len(stock.depletion)} values for {self.replicates} replicates")

    def prepare(self, numerics: Numerics, backend: Backend) -> RmpModel:
        return RmpModel(
            self.stock, self.surveys, self.seeding, self.seed, self.replicates, self.years, numerics, backend
        )


TRIAL_OF_MODEL: dict[str, type[Trial]] = {"age-structured": RmpTrial, "delay-difference": RmpTrial}
