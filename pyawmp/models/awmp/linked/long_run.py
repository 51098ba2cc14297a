"""Raising survival until stocks that suffer die-offs average K when not hunted."""

from dataclasses import dataclass

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    Floats,
    LinkedDrivers,
    LinkedExtras,
    LinkedLife,
    LinkedState,
    LinkedStructure,
)
from pyawmp.models.awmp.linked.die_offs import SETTLED_YEARS, balancing_survival
from pyawmp.models.awmp.linked.spec import LARGE


@dataclass(frozen=True)
class LongRun:
    """An unhunted projection, whose first year is that before management."""

    core: Kernels
    structure: LinkedStructure
    life: LinkedLife
    state: LinkedState
    drivers: LinkedDrivers
    capacity: Floats  # 1+ animals, by replicate and stock
    extras: LinkedExtras | None = None
    settled: range = SETTLED_YEARS

    def depletions(self, survival: Floats) -> Floats:
        """The mean once they have settled, by replicate and stock."""
        state = LinkedState._make(part.copy() for part in self.state)
        life = self.life._replace(survival=survival)
        extras = self.extras
        if extras:
            extras = extras._replace(recent_calves=extras.recent_calves.copy())
        run = self.core.project_linked(
            self.structure, life, state, self.drivers, extras
        )
        settled = run.one_plus[:, self.settled.start : self.settled.stop]
        return settled.mean(axis=1) / self.capacity

    def shared_survival(self) -> Floats:
        """The IWC's: all 1+ animals get one rate, and the depletions average 1."""

        def with_rate(rates: Floats) -> Floats:
            survival = self.life.survival.copy()
            survival[..., 1:] = rates[:, None, None]
            return survival

        def depletion(rates: Floats) -> Floats:
            return self.depletions(with_rate(rates)).mean(axis=1)

        usual = self.life.survival[:, LARGE, -1]
        return with_rate(balancing_survival(depletion, usual))

    def own_survival(self) -> Floats:
        """Each stock that has losses averages its own K, the large one first."""
        survival = self.life.survival
        for stock in range(survival.shape[1]):
            if (self.drivers.killed[..., stock] > 0).any():
                survival = self._raised(survival, stock)
        return survival

    def _raised(self, survival: Floats, stock: int) -> Floats:
        """Survival at all ages from 1 rises in proportion to the oldest's."""
        usual = survival[:, stock, -1]

        def with_rate(rates: Floats) -> Floats:
            raised = survival.copy()
            raised[:, stock, 1:] *= (rates / usual)[:, None]
            return np.minimum(raised, 1)

        def depletion(rates: Floats) -> Floats:
            return self.depletions(with_rate(rates))[:, stock]

        return with_rate(balancing_survival(depletion, usual))
