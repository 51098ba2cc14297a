"""The RMP's single-stock trials: their settings and statistics."""

from collections.abc import Iterable
from typing import ClassVar

from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.rmp.idle import idle_in_rmp
from pyawmp.models.rmp.model import RmpModel
from pyawmp.models.rmp.spec import RmpStock, RmpSurveys, Seeding
from pyawmp.models.trial import Trial
from pyawmp.statistics.rmp import rmp_statistics
from pyawmp.trajectories import Scoring, Trajectories


class RmpTrial(Trial, frozen=True, kw_only=True):
    """One stock under a commercial hunt. It has the settings of every `Trial` too.

    Attributes
    ----------
    stock : RmpStock
        The true stock. Past catches are one animal a year and K is solved to fit, so
        only ratios of sizes mean anything.
    surveys : RmpSurveys
        How often the stock is surveyed, and with what errors.
    seeding : Seeding
        How each replicate's five random streams begin.
    legacy : dict
        A converted deck's values that have no effect, so that it can be written back.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("T1-R1").stock.depletion
    0.3
    """

    stock: RmpStock
    surveys: RmpSurveys = RmpSurveys()
    seeding: Seeding = Seeding()
    legacy: dict[str, int | float | str] = {}  # noqa: RUF012 (msgspec copies it)

    family: ClassVar[str] = "rmp"

    def __post_init__(self) -> None:
        depletions = self.stock.depletion
        if isinstance(depletions, tuple) and len(depletions) < self.replicates:
            raise ValueError(
                f"stock.depletion lists {len(depletions)} values for "
                f"{self.replicates} replicates"
            )

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> RmpModel:
        return RmpModel(
            stock=self.stock,
            surveys=self.surveys,
            seeding=self.seeding,
            seed=self.seed,
            replicates=self.replicates,
            years=self.years,
            numerics=numerics,
            backend=backend,
        )

    @classmethod
    def statistics(cls, run: Trajectories, scoring: Scoring) -> dict[str, Floats]:
        return Trial.statistics(run, scoring) | rmp_statistics(run)

    def idle_settings(self, numerics: Numerics) -> Iterable[str]:
        return idle_in_rmp(self, numerics)

    def overridden_settings(self) -> dict[str, str]:
        if not self.stock.random_parameters:
            return {}
        keys = ["stock.msyr", "stock.depletion"]
        return dict.fromkeys(keys, "while stock.random_parameters draws it")
