"""A trial of AWMP-Lite."""

from collections.abc import Iterable

from pyawmp.kernels import Backend, Numerics
from pyawmp.models.awmp.lite.fit import fit_capacities
from pyawmp.models.awmp.lite.idle import idle_in_lite
from pyawmp.models.awmp.lite.model import LiteModel
from pyawmp.models.awmp.lite.past import Past
from pyawmp.models.awmp.lite.spec import LiteStock
from pyawmp.models.awmp.lite.stocks import FittedStocks
from pyawmp.models.awmp.trial import AwmpTrial


class LiteTrial(AwmpTrial, frozen=True, kw_only=True):
    """An `AwmpTrial` whose replicates share one fit of K.

    Attributes
    ----------
    stock : LiteStock
        One or two stocks without ages or sexes. K is fitted to the surveys.
    """

    stock: LiteStock

    def __post_init__(self) -> None:
        if self.conditions.mortality != 1 or self.conditions.birth_variation:
            cause = "AWMP-Lite has no births or natural mortality to vary"
            raise ValueError(f"conditions: {cause}")
        if self.stock.second_stock and self.scale_by != "pristine":
            raise ValueError("scale_by must be 'pristine' with two stocks")

    def conditioned(self, backend: Backend) -> FittedStocks:
        past = Past.of(self)
        return FittedStocks(self.stock, past, fit_capacities(self.stock, past, backend))

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> LiteModel:
        return LiteModel(self, self.conditioned(backend), numerics, backend)

    def idle_settings(self, numerics: Numerics) -> Iterable[str]:
        return idle_in_lite(self, self.stock)
