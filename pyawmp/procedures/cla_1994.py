"""The CLA as the IWC adopted it in 1994, summed over a grid."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.kernels.equations.control_laws import CLA_PROTECTION_LEVEL, CLA_SLOPE
from pyawmp.kernels.types import Floats, GridParameters
from pyawmp.procedures.cla import USUAL_SCALE, Productivity
from pyawmp.procedures.cla_cycle import CyclicCla, information_of
from pyawmp.records import Series
from pyawmp.settings import Animals, Duration, Factor, OpenProportion, Proportion

_Steps = Annotated[int, Meta(ge=1, le=800)]
_Step = Annotated[float, Meta(ge=1e-4, le=10)]
_MOST_POINTS = 1_000_000


class Cla1994(CyclicCla, frozen=True, kw_only=True):
    """The grid CLA of 1994, with the coarse steps that were used in trials.

    It is a record of that code, so it is the same under either numerics.

    Attributes
    ----------
    mu_steps : int [steps]
        Productivity takes the midpoints of so many equal steps, from 0 to `mu_max`.
    k_min : float [animals]
        The least K on the grid.
    k_max : float [animals]
        The greatest K on the grid, from which it falls.
    k_step : float [share]
        The most by which K falls in one step.
    depletion_step : float [share of K]
        The fall in present depletion, of the animals that the surveys count, at which
        each step in K aims.
    bias_steps : int [steps]
        The bias takes the midpoints of so many equal steps.
    """

    probability: OpenProportion = 0.4102
    mu_max: Productivity = 0.05
    mu_steps: _Steps = 5
    k_min: Animals = 0.0
    k_max: Annotated[float, Meta(ge=1, le=MOST_ANIMALS)] = 1e7
    k_step: _Step = 0.2
    depletion_step: _Step = 0.025
    bias_min: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    bias_max: Factor = 1.6667
    bias_steps: _Steps = 10
    protection_level: Proportion = CLA_PROTECTION_LEVEL
    slope: Factor = CLA_SLOPE
    scale: Annotated[float, Meta(ge=0.1, le=100)] = USUAL_SCALE
    cycle_years: Duration = 5.0
    phase_out_after: Duration = 8.0
    phase_out_rate: Proportion = 0.2

    name: ClassVar[str] = "cla-1994"

    def __post_init__(self) -> None:
        if not self.k_min < self.k_max:
            raise ValueError("k_min must be below k_max")
        if not self.bias_min <= self.bias_max:
            raise ValueError("bias_min must not be above bias_max")
        capacities = math.log(self.k_max) / math.log1p(self.k_step)
        points = self.mu_steps * (capacities + 1 / self.depletion_step)
        if points > _MOST_POINTS:
            raise ValueError(
                f"these steps give about {points:,.0f} points, and the limit is "
                f"{_MOST_POINTS:,}; cla gives the integral itself"
            )

    @property
    def grid(self) -> GridParameters:
        return GridParameters(*(getattr(self, name) for name in GridParameters._fields))

    def integrate(
        self, series: Series, pristine_size: Floats | None
    ) -> tuple[Floats, np.ndarray]:
        data = (series.catches, series.estimates, series.cvs, information_of(series))
        limits, statuses = self.kernels.grid_limits(self.grid, *data)
        return limits, statuses

    def posterior(self, series: Series) -> dict[str, Any]:
        from pyawmp.procedures.cla_reasons import grid_reasons

        return grid_reasons(self.grid, series)
