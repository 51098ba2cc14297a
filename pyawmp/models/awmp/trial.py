"""The aboriginal whaling trials: the settings of their two models."""

from collections.abc import Iterable
from typing import Any, ClassVar

from pyawmp.kernels import Backend, Numerics
from pyawmp.models.awmp.age_sex.posterior import AgeSexPosterior
from pyawmp.models.awmp.age_sex.spec import AgeSexStock, Conditioning
from pyawmp.models.awmp.data import Data
from pyawmp.models.awmp.idle import idle_in_awmp
from pyawmp.models.awmp.lite.fit import fit_capacities
from pyawmp.models.awmp.lite.spec import LiteStock
from pyawmp.models.awmp.lite.stocks import FittedStocks
from pyawmp.models.awmp.model import AwmpModel, ConditionedStock
from pyawmp.models.awmp.past import Past
from pyawmp.models.awmp.spec import Conditions, HuntSettings, SurveySettings
from pyawmp.models.trial import Replicates, Trial
from pyawmp.trajectories import Scoring


class AwmpTrial(Trial, frozen=True, kw_only=True):
    """A real stock under an aboriginal hunt. It has the settings of every `Trial` too.

    Attributes
    ----------
    stock : AgeSexStock or LiteStock
    data : Data
    hunt : HuntSettings
    surveys : SurveySettings
    conditions : Conditions

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("BE01").hunt.first_year
    2003
    """

    replicates: Replicates = 100
    stock: Any
    data: Data
    hunt: HuntSettings
    surveys: SurveySettings
    conditions: Conditions = Conditions()

    family: ClassVar[str] = "awmp"

    @property
    def scoring(self) -> Scoring:
        return Scoring(self.family, self.scale_by, self.hunt.block_years)

    @property
    def past(self) -> Past:
        start_year = self.stock.start_year
        return Past.of(start_year, self.data, self.hunt, self.surveys, self.conditions)

    def conditioned(self, backend: Backend) -> ConditionedStock:
        raise NotImplementedError

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> AwmpModel:
        return AwmpModel(
            conditioned=self.conditioned(backend),
            past=self.past,
            hunt=self.hunt,
            surveys=self.surveys,
            conditions=self.conditions,
            years=range(self.hunt.first_year, self.hunt.first_year + self.years),
            seed=self.seed,
            numerics=numerics,
            backend=backend,
        )

    def idle_settings(self, numerics: Numerics) -> Iterable[str]:
        return idle_in_awmp(self)


class AgeSexTrial(AwmpTrial, frozen=True, kw_only=True):
    """An `AwmpTrial` whose replicates draw their parameters from a posterior.

    Attributes
    ----------
    stock : AgeSexStock
    conditioning : Conditioning
    """

    stock: AgeSexStock
    conditioning: Conditioning = Conditioning()

    def conditioned(self, backend: Backend) -> AgeSexPosterior:
        return AgeSexPosterior.of(self.stock, self.past, self.conditioning, backend)

    def overridden_settings(self) -> dict[str, str]:
        if not self.conditioning.posterior:
            return {}
        keys = ["conditioning.draws", "conditioning.resamples", "conditioning.seed"]
        return dict.fromkeys(keys, "until `awmp condition` replaces the saved draws")


class LiteTrial(AwmpTrial, frozen=True, kw_only=True):
    """An `AwmpTrial` whose replicates share one fit of K.

    Attributes
    ----------
    stock : LiteStock
    """

    stock: LiteStock

    def __post_init__(self) -> None:
        if self.conditions.mortality != 1 or self.conditions.birth_variation:
            cause = "AWMP-Lite has no births or natural mortality to vary"
            raise ValueError(f"conditions: {cause}")
        if self.stock.second_stock and self.scale_by != "pristine":
            raise ValueError("scale_by must be 'pristine' with two stocks")

    def conditioned(self, backend: Backend) -> FittedStocks:
        return FittedStocks(self.stock, fit_capacities(self.stock, self.past, backend))
