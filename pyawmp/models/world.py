"""What the simulation loop asks of an operating model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np

from pyawmp.history import Records
from pyawmp.kernels.types import Floats


@dataclass(frozen=True)
class Trajectories:
    """What happened, by replicate and year of management.

    Stock sizes are at the start of each year, so they have one year more than catches. The
    surveys begin one year earlier, and are negative in years without one. `unexploited` sizes
    are those that the same replicate would have had with no catch under management.
    """

    one_plus: Floats
    mature: Floats
    catches: Floats
    estimates: Floats
    cvs: Floats
    pristine_one_plus: Floats
    pristine_mature: Floats
    unexploited_one_plus: Floats
    unexploited_mature: Floats
    births: Floats | None = None
    sustainable_catches: Floats | None = None
    need: Floats | None = None

    def arrays(self) -> dict[str, Floats]:
        return {field.name: array for field in fields(self) if (array := getattr(self, field.name)) is not None}

    @classmethod
    def joined(cls, batches: Sequence["Trajectories"]) -> "Trajectories":
        parts = [batch.arrays() for batch in batches]
        return cls(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


class World(Protocol):
    """A batch of replicates under way. Years are counted as in `records`."""

    records: Records
    years: range
    block_years: int
    pristine_size: Floats

    def need(self, year: int) -> Floats | None:
        """The yearly need in the block that holds `year`, if the trial has one."""

    def harvest(self, year: int, limits: Floats) -> None:
        """Take the catch, record it, and advance the stock to the next year."""

    def survey(self, year: int, next_limits: Callable[[], Floats]) -> None:
        """Record any survey of `year`. `next_limits` tries the procedure on the records as they stand."""

    def trajectories(self) -> Trajectories: ...


class OperatingModel(Protocol):
    """A trial that is set up and ready to run. It can be pickled."""

    def start(self, replicates: range) -> World: ...
