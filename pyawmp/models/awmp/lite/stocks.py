"""AWMP-Lite's fitted stocks, and a batch of their replicates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Environment, Floats
from pyawmp.models.awmp.lite.fit import mixing_of, past_sizes
from pyawmp.models.awmp.lite.spec import LiteStock
from pyawmp.models.awmp.model import AwmpModel
from pyawmp.models.sightings import REFERENCE_DEPLETION, referenced_design


@dataclass(frozen=True)
class Fitted:
    stock: LiteStock
    capacities: tuple[float, ...]

    @property
    def facts(self) -> dict[str, Any]:
        return {"capacities": list(self.capacities)}

    def stocks(
        self, model: AwmpModel, picks: Floats, environment: Environment, core: Kernels
    ) -> "LiteStocks":
        return LiteStocks(self, model, environment, core)


class LiteStocks:
    def __init__(
        self, fitted: Fitted, model: AwmpModel, environment: Environment, core: Kernels
    ) -> None:
        stock, capacities = fitted.stock, np.array([fitted.capacities])
        replicates, years = environment.spared.shape
        self._core, self._mixing, self._spared = (
            core,
            mixing_of(stock, model.years),
            environment.spared,
        )
        self._capacities = capacities.repeat(replicates, axis=0)
        self._yearly_capacities = capacities * environment.capacity[..., None]
        self._coverage = stock.coverage_in(np.array(model.years))
        self.pristine_size = self._capacities.sum(axis=1)
        self.surveyed_capacity = np.full(replicates, capacities[0] @ self._coverage[0])
        surveys = model.surveys
        self.design = referenced_design(
            surveys.cv, stock.added_cv, REFERENCE_DEPLETION, surveys.degrees_of_freedom
        )
        self._sizes = np.empty((replicates, years + 1, stock.stocks))
        self._sizes[:, 0] = past_sizes(core, stock, model.past, capacities)[:, -1]
        self._taken = np.empty((replicates, years, stock.stocks))

    def _project(self, catches: Floats, steps: slice) -> tuple[Floats, Floats]:
        mixing = self._mixing._replace(
            exposure=self._mixing.exposure[steps],
            allocation=self._mixing.allocation[steps],
        )
        drivers = self._yearly_capacities[:, steps], self._spared[:, steps]
        return self._core.project_mixed(
            mixing, self._sizes[:, steps.start], *drivers, catches
        )

    def advance(self, step: int, catches: Floats) -> Floats:
        sizes, taken = self._project(catches[:, None], slice(step, step + 1))
        self._sizes[:, step + 1], self._taken[:, step] = sizes[:, 0], taken[:, 0]
        return taken[:, 0].sum(axis=1)

    def surveyed(self, step: int) -> Floats:
        return (self._sizes[:, step] * self._coverage[step]).sum(axis=1)

    def sizes(self, other_catches: Floats) -> dict[str, Floats]:
        unexploited = self._sizes.copy()
        unexploited[:, 1:] = self._project(
            np.tile(other_catches, (len(unexploited), 1)), slice(0, None)
        )[0]
        exponent = self._mixing.exponent
        by_stock = {
            "stock_sizes": self._sizes,
            "stock_catches": self._taken,
            "stock_capacities": self._capacities,
        }
        return {
            "one_plus": self._sizes.sum(axis=2),
            "pristine_one_plus": self.pristine_size,
            "unexploited_one_plus": unexploited.sum(axis=2),
            "msyl_one_plus": (1 + exponent) ** (-1 / exponent) * self.pristine_size,
            **(by_stock if self._sizes.shape[2] > 1 else {}),
        }
