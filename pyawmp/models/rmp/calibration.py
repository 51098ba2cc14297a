"""The stock at the start of management: the carrying capacity that gives the stated depletion.

One animal a year is taken before management, so that the size of the catch tells a procedure
nothing about the size of the stock.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Kernels, Numerics
from pyawmp.kernels.types import Drivers, Floats, Projection
from pyawmp.models.rmp.conventions import CONVENTIONS, Conventions
from pyawmp.models.rmp.dynamics import (
    AgeDynamics,
    DelayDynamics,
    Dynamics,
    PristineSizes,
)
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.spec import (
    AgeStructuredStock,
    Cycle,
    LinearChange,
    RmpStock,
    Steps,
)

_TOLERANCE = 1e-7  # MANTST's, in depletion
_SETTLING_PASSES = 6


class ReplicateParameters(NamedTuple):
    """What may differ between replicates."""

    msyr: float
    depletion: float
    catch_years: int


@dataclass(frozen=True)
class Start:
    """One replicate in year 0. `history` runs from the first catch; `paths` over management."""

    parameters: ReplicateParameters
    capacity: float
    pristine: PristineSizes
    resilience: float
    exponent: float
    state: Any
    history: Projection
    paths: tuple[Floats, Floats, Floats]  # capacity, resilience and exponent
    # Whether MANTST's search for K would fail: at once, or on a second replicate.
    stalls: bool = False
    stalls_later: bool = False
    meets_nan: bool = (
        False  # whether a stock that it tries on the way dies out, giving NaN
    )


@lru_cache(maxsize=64)
def dynamics_of(stock: RmpStock, numerics: Numerics) -> Dynamics:
    if isinstance(stock, AgeStructuredStock):
        return AgeDynamics(stock, CONVENTIONS[numerics])
    return DelayDynamics(stock, CONVENTIONS[numerics])


@lru_cache(maxsize=2048)
def calibrate(
    stock: RmpStock,
    parameters: ReplicateParameters,
    years: int,
    numerics: Numerics,
    backend: Backend,
) -> Start:
    conventions, dynamics, core = (
        CONVENTIONS[numerics],
        dynamics_of(stock, numerics),
        kernels.load(backend),
    )
    past = parameters.catch_years + stock.protection_years
    calendar = np.arange(-past, years) + dynamics.lead
    msyrs = _msyr_path(stock, parameters.msyr, calendar, years, conventions)
    solved = {msyr: dynamics.productivity(msyr) for msyr in set(msyrs.tolist())}
    resilience, exponent = np.array([solved[msyr] for msyr in msyrs.tolist()]).T
    growth = _capacity_path(stock, calendar, years, conventions)
    fishing = np.where(np.arange(past) < parameters.catch_years, 1.0, 0.0)[None]

    drivers = Drivers(
        growth[None, :past],
        resilience[None, :past],
        exponent[None, :past],
        np.ones((1, past)),
    )

    replay = _Replay(dynamics, core, fishing, drivers)
    stalls = False
    try:
        capacity = _search(replay, stock, parameters.depletion, conventions)
    except SetupError:
        if not dynamics.leaks:
            raise
        # What leaks from the last pass has misled the search, so let each pass settle.
        stalls = True
        replay.passes = _SETTLING_PASSES
        capacity = _search(replay, stock, parameters.depletion, conventions)
    state, history = replay.state, replay.history
    final = float(history.mature[0, -1])
    keeps_abundance = (
        stock.misreporting is not None and stock.misreporting.keeps == "abundance"
    )
    if keeps_abundance:
        parameters = parameters._replace(depletion=final / capacity)

    stalls_later = False
    if dynamics.leaks and not stalls:
        # A later replicate starts afresh with the same K, and must pass the same test.
        again = _Replay(dynamics, core, fishing, drivers)
        again.begin_afresh(capacity, _true_catch(stock))
        finals = np.array(
            [
                again.final(capacity, _true_catch(stock))
                for _ in range(2 * _SETTLING_PASSES)
            ]
        )
        misses = (
            finals / final - 1
            if keeps_abundance
            else finals / capacity - parameters.depletion
        )
        stalls_later = bool(np.abs(misses).min() >= _TOLERANCE)

    dynamics.begin_management(state)
    pristine = dynamics.pristine(capacity)
    paths = (pristine.density * growth[past:], resilience[past:], exponent[past:])
    productivity = (resilience[0], exponent[0])
    failings = (stalls, stalls_later, replay.meets_nan)
    return Start(
        parameters, capacity, pristine, *productivity, state, history, paths, *failings
    )


class _Replay:
    """The years before management, for one K after another. It keeps the last pass."""

    history: Projection

    def __init__(
        self, dynamics: Dynamics, core: Kernels, fishing: Floats, drivers: Drivers
    ) -> None:
        self._dynamics = dynamics
        self._core = core
        self._fishing = fishing
        self._drivers = drivers  # with capacity as a share of its first value
        self.passes = 1
        self.meets_nan = False
        self.state: Any = None

    def begin_afresh(self, capacity: float, catch: float) -> None:
        """Make the pass with which MANTST begins a later replicate."""
        assert isinstance(self._dynamics, AgeDynamics)
        catches = catch * self._fishing
        self.state = self._dynamics.first_pass(
            self._core, capacity, catches, self._drivers_at(capacity)
        )

    def _drivers_at(self, capacity: float) -> Drivers:
        density = self._dynamics.pristine(capacity).density * self._drivers.capacity
        return self._drivers._replace(capacity=density)

    def final(self, capacity: float, catch: float) -> float:
        """Mature animals in year 0."""
        dynamics = self._dynamics
        drivers = self._drivers_at(capacity)
        for _ in range(self.passes):
            self.state = dynamics.unfished_state(capacity, self.state)
            self.history = dynamics.project(
                self._core, self.state, catch * self._fishing, drivers, managed=False
            )
        if isinstance(dynamics, AgeDynamics) and not self.history.mature.all():
            self.meets_nan |= dynamics.is_undefined(
                self.history, self._fishing, drivers.exponent
            )
        return float(self.history.mature[0, -1])


def _true_catch(stock: RmpStock) -> float:
    return 1 / stock.misreporting.reported_share if stock.misreporting else 1.0


def _search(
    replay: _Replay, stock: RmpStock, depletion: float, conventions: Conventions
) -> float:
    """Mature K. The replay is left at that K, with the true catches."""
    true_catch = _true_catch(stock)
    if stock.misreporting is None or stock.misreporting.keeps == "depletion":
        return _capacity_for(
            lambda size: replay.final(size, true_catch) / size, depletion, conventions
        )
    _capacity_for(lambda size: replay.final(size, 1.0) / size, depletion, conventions)
    target = float(replay.history.mature[0, -1])
    capacity = conventions.settle(
        lambda size: replay.final(size, true_catch) / target - 1,
        target,
        conventions.greatest_capacity,
        _TOLERANCE,
    )
    if capacity is None:
        raise SetupError(
            "no carrying capacity keeps the abundance in year 0 with this misreported catch",
            "depletion",
        )
    return capacity


def _capacity_for(
    depletion_at: Callable[[float], float], depletion: float, conventions: Conventions
) -> float:
    greatest = conventions.greatest_capacity
    capacity = conventions.settle(
        lambda size: depletion_at(size) - depletion, 0.0, greatest, _TOLERANCE
    )
    if capacity is None:
        raise SetupError(
            f"a depletion of {depletion:g} cannot be reached: these years of catch and protection leave "
            f"the stock between {depletion_at(1e-4):.6g} and {depletion_at(greatest):.6g} of carrying capacity",
            "depletion",
        )
    return capacity


def _trend(change: LinearChange, calendar: Any, years: int) -> Floats:
    if change.start_year >= years - 1:
        return np.ones(len(calendar))
    elapsed = np.maximum(calendar - change.start_year, 0) / (
        years - 1 - change.start_year
    )
    return np.asarray(np.maximum(1 + (change.factor - 1) * elapsed, 1e-6))


def _capacity_path(
    stock: RmpStock, calendar: Any, years: int, conventions: Conventions
) -> Floats:
    change = stock.capacity_change
    if isinstance(change, Cycle):
        swing = np.cos(2 * conventions.pi / years * np.maximum(calendar, 0))
        return np.asarray(
            2 - swing if change.starts_at == "minimum" else (2 + swing) / 3
        )
    return _trend(change, calendar, years) if change else np.ones(len(calendar))


def _msyr_path(
    stock: RmpStock, msyr: float, calendar: Any, years: int, conventions: Conventions
) -> Floats:
    change = stock.msyr_change
    if isinstance(change, Steps):
        switched = (calendar >= 0) & (calendar // change.years % 2 == 0)
        return np.where(switched, conventions.msyr_step_total - msyr, msyr)
    return msyr * (
        _trend(change, calendar, years) if change else np.ones(len(calendar))
    )
