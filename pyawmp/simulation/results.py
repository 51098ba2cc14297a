"""The result of running one procedure on one trial."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pyawmp.kernels.types import Floats
from pyawmp.models.world import Trajectories
from pyawmp.simulation.statistics import summary_table


@dataclass(frozen=True, eq=False)
class Result:
    """`values` holds each statistic by replicate. `provenance` holds all that made the result."""

    trial: str
    procedure: str
    values: dict[str, Floats] = field(repr=False)
    trajectories: Trajectories | None = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)

    @cached_property
    def statistics(self) -> dict[str, dict[str, float]]:
        """Each statistic's `p5`, `p10`, `p25`, `median`, `p95` and `mean`."""
        return summary_table(self.values)

    def as_json(self) -> dict[str, Any]:
        brief = {key: value for key, value in self.provenance.items() if key != "trial_settings"}
        return {"trial": self.trial, "procedure": self.procedure, "statistics": self.statistics, **brief}
