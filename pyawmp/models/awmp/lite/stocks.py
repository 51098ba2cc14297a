"""AWMP-Lite's fitted stocks, and a batch of their replicates."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.environment import Environment
from pyawmp.models.awmp.lite.fit import mixing_of, past_sizes
from pyawmp.models.awmp.lite.past import Past
from pyawmp.models.awmp.lite.spec import LiteStock
from pyawmp.models.awmp.spec import along
from pyawmp.models.awmp.trial import AwmpTrial
from pyawmp.models.parts.sightings import REFERENCE_DEPLETION, referenced_design


class FittedStocks(NamedTuple):
    stock: LiteStock
    past: Past
    capacities: tuple[float, ...]  # animals, by stock


class LiteStocks:
    """One stock or two. They mix by season and area, but have one hunt and survey."""

    names = ()

    def __init__(
        self,
        fitted: FittedStocks,
        trial: AwmpTrial,
        environment: Environment,
        core: Kernels,
    ) -> None:
        stock = fitted.stock
        capacities = np.array([fitted.capacities])
        replicates, years = environment.spared.shape
        self._years = trial.managed_years
        self._other_catches = along(trial.hunt.other_catches, self._years)
        self._core = core
        self._mixing = mixing_of(stock, self._years)
        self._spared = environment.spared
        self._capacities = capacities.repeat(replicates, axis=0)
        self._yearly_capacities = capacities * environment.capacity[..., None]
        self._coverage = stock.coverage_in(np.array(self._years))

        self.pristine_sizes = self._capacities.sum(axis=1, keepdims=True)
        covered_at_capacity = capacities[0] @ self._coverage[0]  # P* in eq. 4
        self.surveyed_capacity = np.full(replicates, covered_at_capacity)
        self.design = referenced_design(
            cv=trial.surveys.cv,
            added_cv=stock.added_cv,
            depletion=REFERENCE_DEPLETION,
            degrees_of_freedom=trial.surveys.degrees_of_freedom,
        )

        # Animals by replicate, year and stock.
        sizes = past_sizes(core, stock, fitted.past, capacities)
        self._past_sizes = sizes[:, :-1]  # one row serves all replicates
        self._past_catches = fitted.past.catches_by_sex().sum(axis=1)
        self._sizes = np.empty((replicates, years + 1, stock.stocks))
        self._sizes[:, 0] = sizes[:, -1]
        self._taken = np.empty((replicates, years, stock.stocks))

    def _project(self, catches: Floats, steps: slice) -> tuple[Floats, Floats]:
        """Sizes and removals by stock, from `catches` by replicate and year."""
        mixing = self._mixing._replace(
            exposure=self._mixing.exposure[steps],
            allocation=self._mixing.allocation[steps],
        )
        return self._core.project_mixed(
            mixing,
            self._sizes[:, steps.start],
            self._yearly_capacities[:, steps],
            self._spared[:, steps],
            catches,
        )

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        step = year - self._years.start
        sizes, taken = self._project(sought, slice(step, step + 1))
        self._sizes[:, step + 1] = sizes[:, 0]
        self._taken[:, step] = taken[:, 0]
        return taken.sum(axis=2)

    def surveyed(self, year: int) -> Floats:
        step = year - self._years.start
        covered = self._sizes[:, step] * self._coverage[step]
        return covered.sum(axis=1, keepdims=True)

    def trajectories(self) -> dict[str, Floats | None]:
        replicates = len(self._sizes)
        past = self._past_sizes.repeat(replicates, axis=0)
        other_catches = np.tile(self._other_catches, (replicates, 1))
        unexploited = self._sizes.copy()
        unexploited[:, 1:], _ = self._project(other_catches, slice(0, None))
        exponent = self._mixing.exponent
        msyl = (1 + exponent) ** (-1 / exponent)  # from (z + 1) MSYL^z = 1
        arrays: dict[str, Floats | None] = {
            "one_plus": self._sizes.sum(axis=2),
            "pristine_one_plus": self.pristine_sizes[:, 0],
            "unexploited_one_plus": unexploited.sum(axis=2),
            "msyl_one_plus": msyl * self.pristine_sizes[:, 0],
            "past_one_plus": past.sum(axis=2),
            "past_catches": np.tile(self._past_catches, (replicates, 1)),
        }
        if self._sizes.shape[2] > 1:
            arrays["stock_sizes"] = self._sizes
            arrays["stock_past_sizes"] = past
            arrays["stock_catches"] = self._taken
            arrays["stock_capacities"] = self._capacities
        return arrays
