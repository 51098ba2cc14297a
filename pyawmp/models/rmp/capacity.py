"""The search for the K at which past catches leave the stated depletion.

One animal a year is reported before management, so that the size of the catch tells a
procedure nothing about the size of the stock. K is in mature animals.
"""

from typing import Any

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Drivers, Floats, Projection
from pyawmp.models.rmp.age_dynamics import AgeDynamics
from pyawmp.models.rmp.conventions import CAPACITY_TOLERANCE, Conventions
from pyawmp.models.rmp.dynamics import Dynamics
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.spec import RmpStock

SETTLING_PASSES = 6  # enough for what leaks between passes to die away

_REPORTED_CATCH = 1.0  # animals a year
_TINY_CAPACITY = 1e-4


class PastReplay:
    """The years before management, for one K after another.

    `is_hunted` and `drivers` have one row, by year. The drivers' capacity is a share
    of its first value.

    Attributes
    ----------
    state, history
        The end of the last pass, and the years that led there.
    passes : int
        How many are made for each K.
    meets_nan : bool
        Whether a stock that was tried died out in a way that gives MANTST NaN.
    """

    history: Projection

    def __init__(
        self, dynamics: Dynamics, core: Kernels, is_hunted: Floats, drivers: Drivers
    ) -> None:
        self._dynamics = dynamics
        self._core = core
        self._is_hunted = is_hunted
        self._drivers = drivers
        self.state: Any = None
        self.passes = 1
        self.meets_nan = False

    @property
    def last_mature(self) -> float:
        """Mature animals in year 0, after the last pass."""
        return float(self.history.mature[0, -1])

    def mature_left(self, capacity: float, yearly_catch: float) -> float:
        """Mature animals in year 0."""
        dynamics = self._dynamics
        catches = yearly_catch * self._is_hunted
        drivers = self._drivers_at(capacity)
        for _ in range(self.passes):
            self.state = dynamics.unfished_state(capacity, self.state)
            self.history = dynamics.project(
                self._core, self.state, catches, drivers, managed=False
            )
        if isinstance(dynamics, AgeDynamics) and not self.history.mature.all():
            self.meets_nan |= dynamics.is_undefined(
                self.history, self._is_hunted, drivers.exponent
            )
        return self.last_mature

    def begun_afresh(self, capacity: float, yearly_catch: float) -> "PastReplay":
        """Another, after the pass with which MANTST begins a later replicate."""
        assert isinstance(self._dynamics, AgeDynamics)
        replay = PastReplay(self._dynamics, self._core, self._is_hunted, self._drivers)
        catches = yearly_catch * self._is_hunted
        replay.state = self._dynamics.first_pass(
            self._core, capacity, catches, self._drivers_at(capacity)
        )
        return replay

    def _drivers_at(self, capacity: float) -> Drivers:
        first_capacity = self._dynamics.pristine(capacity).density
        return self._drivers._replace(capacity=first_capacity * self._drivers.capacity)


def keeps_abundance(stock: RmpStock) -> bool:
    """Whether misreporting moves the stock from its stated depletion."""
    return stock.misreporting is not None and stock.misreporting.keeps == "abundance"


def solve_capacity(
    replay: PastReplay, stock: RmpStock, depletion: float, conventions: Conventions
) -> float:
    """The replay is left at the K found, with the true catches."""
    true_catch = _true_catch(stock)
    if not keeps_abundance(stock):
        return _capacity_for(replay, true_catch, depletion, conventions)

    _capacity_for(replay, _REPORTED_CATCH, depletion, conventions)
    abundance = replay.last_mature  # as it would be if the reports were true

    def excess(capacity: float) -> float:
        return replay.mature_left(capacity, true_catch) / abundance - 1

    greatest = conventions.greatest_capacity
    capacity = conventions.keep_abundance(excess, abundance, greatest)
    if capacity is None:
        raise SetupError(
            "no carrying capacity keeps the abundance in year 0 with this misreported "
            "catch",
            "depletion",
        )
    return capacity


def later_replicate_stalls(
    solved: PastReplay, stock: RmpStock, capacity: float, depletion: float
) -> bool:
    """Whether this K fails MANTST's test when a later replicate starts afresh."""
    catch = _true_catch(stock)
    replay = solved.begun_afresh(capacity, catch)
    passes = range(2 * SETTLING_PASSES)
    mature = np.array([replay.mature_left(capacity, catch) for _ in passes])
    misses = mature / capacity - depletion
    if keeps_abundance(stock):
        misses = mature / solved.last_mature - 1
    return bool(np.abs(misses).min() >= CAPACITY_TOLERANCE)


def _true_catch(stock: RmpStock) -> float:
    if stock.misreporting is None:
        return _REPORTED_CATCH
    return _REPORTED_CATCH / stock.misreporting.reported_share


def _capacity_for(
    replay: PastReplay, yearly_catch: float, depletion: float, conventions: Conventions
) -> float:
    def depletion_at(capacity: float) -> float:
        return replay.mature_left(capacity, yearly_catch) / capacity

    def excess(capacity: float) -> float:
        return depletion_at(capacity) - depletion

    greatest = conventions.greatest_capacity
    capacity = conventions.meet_depletion(excess, 0.0, greatest)
    if capacity is None:
        lowest = depletion_at(_TINY_CAPACITY)
        highest = depletion_at(greatest)
        raise SetupError(
            f"a depletion of {depletion:g} cannot be reached: these years of catch and "
            f"protection leave the stock between {lowest:.6g} and {highest:.6g} of "
            "carrying capacity",
            "depletion",
        )
    return capacity
