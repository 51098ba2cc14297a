"""What the simulation loop asks of an operating model."""

from collections.abc import Callable
from typing import Any, Protocol

from pyawmp.kernels.types import Floats
from pyawmp.models.trajectories import Trajectories
from pyawmp.records import Records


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

    @property
    def past_years(self) -> int:
        """The years before management that a batch must hold."""

    @property
    def facts(self) -> dict[str, Any]:
        """What its conditioning found, for the result's provenance."""

    def start(self, replicates: range) -> World: ...
