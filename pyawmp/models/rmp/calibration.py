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
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Drivers, Floats, Projection
from pyawmp.models.rmp.conventions import CONVENTIONS, Conventions
from pyawmp.models.rmp.dynamics import AgeDynamics, DelayDynamics, Dynamics, Pristine
from pyawmp.models.rmp.spec import AgeStructuredStock, Cycle, LinearChange, RmpStock, Steps


class Parameters(NamedTuple):
    """What may differ between replicates."""

    msyr: float
    depletion: float
    catch_years: int


@dataclass(frozen=True)
class Start:
    """One replicate in year 0. `history` runs from the first catch; `paths` over management."""

    parameters: Parameters
    capacity: float
    pristine: Pristine
    resilience: float
    exponent: float
    state: Any
    history: Projection
    paths: tuple[Floats, Floats, Floats]  # capacity, resilience and exponent


@lru_cache(maxsize=64)
def dynamics_of(stock: RmpStock, numerics: Numerics) -> Dynamics:
    if isinstance(stock, AgeStructuredStock):
        return AgeDynamics(stock, CONVENTIONS[numerics])
    return DelayDynamics(stock, CONVENTIONS[numerics])


@lru_cache(maxsize=2048)
def calibrate(stock: RmpStock, parameters: Parameters, years: int, numerics: Numerics, backend: Backend) -> Start:
    conventions, dynamics, core = CONVENTIONS[numerics], dynamics_of(stock, numerics), kernels.load(backend)
    past = parameters.catch_years + stock.protection_years
    calendar = np.arange(-past, years) + dynamics.lead
    msyrs = _msyr_path(stock, parameters.msyr, calendar, years, conventions)
    solved = {msyr: dynamics.productivity(msyr) for msyr in set(msyrs.tolist())}
    resilience, exponent = np.array([solved[msyr] for msyr in msyrs.tolist()]).T
    growth = _capacity_path(stock, calendar, years, conventions)
    fishing = np.where(np.arange(past) < parameters.catch_years, 1.0, 0.0)[None]

    def replay(capacity: float, catch: float) -> tuple[Any, Projection]:
        density = dynamics.pristine(capacity).density * growth[None, :past]
        drivers = Drivers(density, resilience[None, :past], exponent[None, :past], np.ones((1, past)))
        state: Any = None
        for _ in range(dynamics.passes):
            state = dynamics.unfished_state(capacity, state)
            history = dynamics.project(core, state, catch * fishing, drivers, managed=False)
        return state, history

    def final(capacity: float, catch: float) -> float:
        return float(replay(capacity, catch)[1].mature[0, -1])

    misreporting = stock.misreporting
    true_catch = 1 / misreporting.reported_share if misreporting else 1.0
    keeps_abundance = misreporting is not None and misreporting.keeps == "abundance"
    catch = 1.0 if keeps_abundance else true_catch
    capacity = _capacity_for(lambda size: final(size, catch) / size, parameters.depletion, conventions)
    if keeps_abundance:
        target = final(capacity, catch)
        found = conventions.settle(
            lambda size: final(size, true_catch) / target - 1, target, conventions.greatest_capacity, 1e-7
        )
        if found is None:
            raise InputError("no carrying capacity keeps the abundance in year 0 with this misreported catch")
        capacity = found
        parameters = parameters._replace(depletion=final(capacity, true_catch) / capacity)

    state, history = replay(capacity, true_catch)
    dynamics.begin_management(state)
    pristine = dynamics.pristine(capacity)
    paths = (pristine.density * growth[past:], resilience[past:], exponent[past:])
    return Start(parameters, capacity, pristine, resilience[0], exponent[0], state, history, paths)


def _capacity_for(depletion_at: Callable[[float], float], depletion: float, conventions: Conventions) -> float:
    greatest = conventions.greatest_capacity
    capacity = conventions.settle(lambda size: depletion_at(size) - depletion, 0.0, greatest, 1e-7)
    if capacity is None:
        raise InputError(
            f"a depletion of {depletion:g} cannot be reached: these years of catch and protection leave "
            f"the stock between {depletion_at(1e-4):.6g} and {depletion_at(greatest):.6g} of carrying capacity"
        )
    return capacity


def _trend(change: LinearChange, calendar: Any, years: int) -> Floats:
    if change.start_year >= years - 1:
        return np.ones(len(calendar))
    elapsed = np.maximum(calendar - change.start_year, 0) / (years - 1 - change.start_year)
    return np.asarray(np.maximum(1 + (change.factor - 1) * elapsed, 1e-6))


def _capacity_path(stock: RmpStock, calendar: Any, years: int, conventions: Conventions) -> Floats:
    change = stock.capacity_change
    if isinstance(change, Cycle):
        swing = np.cos(2 * conventions.pi / years * np.maximum(calendar, 0))
        return np.asarray(2 - swing if change.starts_at == "minimum" else (2 + swing) / 3)
    return _trend(change, calendar, years) if change else np.ones(len(calendar))


def _msyr_path(stock: RmpStock, msyr: float, calendar: Any, years: int, conventions: Conventions) -> Floats:
    change = stock.msyr_change
    if isinstance(change, Steps):
        switched = (calendar >= 0) & (calendar // change.years % 2 == 0)
        return np.where(switched, conventions.msyr_step_total - msyr, msyr)
    return msyr * (_trend(change, calendar, years) if change else np.ones(len(calendar)))
