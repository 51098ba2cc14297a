"""What happened in a run."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Literal, NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats

# The axes after the replicate, for the arrays that have any.
AXES = {
    **dict.fromkeys(
        ("one_plus", "mature", "unexploited_one_plus", "unexploited_mature", "births"),
        ("year",),
    ),
    **dict.fromkeys(
        ("catches", "sustainable_catches", "need", "limits"), ("catch_year",)
    ),
    **dict.fromkeys(("estimates", "cvs"), ("survey_year",)),
    "stock_sizes": ("year", "stock"),
    "stock_catches": ("catch_year", "stock"),
    "stock_capacities": ("stock",),
}


class Scoring(NamedTuple):
    """What a trial's statistics depend on, besides its trajectories."""

    family: Literal["rmp", "awmp", "small"]
    scale_by: Literal["pristine", "unexploited"] = "pristine"
    block_years: int = 5


class Component(NamedTuple):
    """One part of the population: 1+ animals, the mature, or one of two stocks."""

    sizes: Floats
    pristine: Floats
    unexploited: Floats | None = None
    msyl: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Trajectories:
    """Arrays by replicate and year of management. Those that a model lacks are None.

    Stock sizes are at the start of each year, so they have one year more than catches. The
    surveys begin one year earlier, and are negative in years without one. `unexploited` sizes
    are those that the same replicate would have had with limits of zero. `earlier_catch` is the
    yearly mean over the block before management.
    """

    one_plus: Floats
    catches: Floats
    estimates: Floats
    cvs: Floats
    pristine_one_plus: Floats
    mature: Floats | None = None
    pristine_mature: Floats | None = None
    unexploited_one_plus: Floats | None = None
    unexploited_mature: Floats | None = None
    msyl_one_plus: Floats | None = None
    msyl_mature: Floats | None = None
    births: Floats | None = None
    sustainable_catches: Floats | None = None
    need: Floats | None = None
    limits: Floats | None = None
    earlier_catch: Floats | None = None
    stock_sizes: Floats | None = None
    stock_catches: Floats | None = None
    stock_capacities: Floats | None = None

    def arrays(self) -> dict[str, Floats]:
        return {
            field.name: array
            for field in fields(self)
            if (array := getattr(self, field.name)) is not None
        }

    def components(self) -> dict[str, Component]:
        """By the suffix of their statistics' names."""
        parts = {
            "": Component(
                self.one_plus,
                self.pristine_one_plus,
                self.unexploited_one_plus,
                self.msyl_one_plus,
            )
        }
        if self.mature is not None and self.pristine_mature is not None:
            parts["_mature"] = Component(
                self.mature,
                self.pristine_mature,
                self.unexploited_mature,
                self.msyl_mature,
            )
        if self.stock_sizes is not None and self.stock_capacities is not None:
            for place, capacity in enumerate(self.stock_capacities.T):
                parts[f"_stock_{place + 1}"] = Component(
                    self.stock_sizes[:, :, place], capacity
                )
        return parts

    def between(self, start: int, stop: int, block_years: int) -> "Trajectories":
        timed = {name: axes[0] for name, axes in AXES.items() if axes[0] != "stock"}
        cut = {
            name: array[:, start : stop + (timed[name] != "catch_year")]
            for name, array in self.arrays().items()
            if name in timed
        }
        if start and self.limits is not None:
            cut["earlier_catch"] = self.limits[
                :, max(start - block_years, 0) : start
            ].mean(axis=1)
        return replace(self, **cut)

    @classmethod
    def joined(cls, batches: Sequence["Trajectories"]) -> "Trajectories":
        parts = [batch.arrays() for batch in batches]
        return cls(
            **{
                name: np.concatenate([part[name] for part in parts])
                for name in parts[0]
            }
        )
