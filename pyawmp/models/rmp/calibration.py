"""One replicate's stock at the start of management, from its MSYR and depletion."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Drivers, Projection
from pyawmp.models.parts.arrays import selected
from pyawmp.models.rmp.capacity import (
    SETTLING_PASSES,
    PastReplay,
    keeps_abundance,
    later_replicate_stalls,
    solve_capacity,
)
from pyawmp.models.rmp.conventions import conventions_of
from pyawmp.models.rmp.dynamics import dynamics_of
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.life_history import PristineSizes
from pyawmp.models.rmp.spec import RmpStock
from pyawmp.models.rmp.trends import capacity_factors, yearly_msyrs


class ReplicateParameters(NamedTuple):
    """What may differ between replicates."""

    msyr: float
    depletion: float
    catch_years: int


@dataclass(frozen=True)
class Start:
    """One replicate in year 0. Its arrays have one row."""

    parameters: ReplicateParameters
    capacity: float  # K, in mature animals
    pristine: PristineSizes
    # Those of the first year of catch.
    resilience: float
    exponent: float
    state: Any  # as the stock's kernel holds it
    history: Projection  # from the first catch
    drivers: Drivers  # over the years of management, without epidemics
    # What would go wrong in MANTST's search for K.
    stalls: bool  # it would not converge
    stalls_later: bool  # it would not for a second replicate
    meets_nan: bool  # a stock that it tries on the way would die out, giving NaN


@lru_cache(maxsize=2048)
def calibrate(
    stock: RmpStock,
    parameters: ReplicateParameters,
    years: int,
    numerics: Numerics,
    backend: Backend,
) -> Start:
    """`parameters` stand in for the stock's own. `years` are those of management."""
    conventions = conventions_of(stock, numerics)
    dynamics = dynamics_of(stock, numerics)
    past_years = parameters.catch_years + stock.protection_years
    drivers = _relative_drivers(stock, parameters.msyr, past_years, years, numerics)
    past_drivers = selected(drivers, np.s_[:, :past_years])
    future_drivers = selected(drivers, np.s_[:, past_years:])

    is_hunted = np.zeros((1, past_years))
    is_hunted[:, : parameters.catch_years] = 1
    replay = PastReplay(dynamics, kernels.load(backend), is_hunted, past_drivers)
    stalls = False
    try:
        capacity = solve_capacity(replay, stock, parameters.depletion, conventions)
    except SetupError:
        if not dynamics.leaks:
            raise
        # What leaks from the last pass has misled the search, so let each K settle.
        stalls = True
        replay.passes = SETTLING_PASSES
        capacity = solve_capacity(replay, stock, parameters.depletion, conventions)

    if keeps_abundance(stock):
        parameters = parameters._replace(depletion=replay.last_mature / capacity)
    stalls_later = False
    if dynamics.leaks and not stalls:
        stalls_later = later_replicate_stalls(
            replay, stock, capacity, parameters.depletion
        )

    dynamics.begin_management(replay.state)
    pristine = dynamics.pristine(capacity)
    future_capacity = pristine.density * future_drivers.capacity
    return Start(
        parameters=parameters,
        capacity=capacity,
        pristine=pristine,
        resilience=drivers.resilience[0, 0],
        exponent=drivers.exponent[0, 0],
        state=replay.state,
        history=replay.history,
        drivers=future_drivers._replace(capacity=future_capacity),
        stalls=stalls,
        stalls_later=stalls_later,
        meets_nan=replay.meets_nan,
    )


def _relative_drivers(
    stock: RmpStock,
    msyr: float,
    past_years: int,
    managed_years: int,
    numerics: Numerics,
) -> Drivers:
    """One row, from the first catch on, with K as a share of its first value."""
    conventions = conventions_of(stock, numerics)
    dynamics = dynamics_of(stock, numerics)
    years = np.arange(-past_years, managed_years) + dynamics.lead

    factors = capacity_factors(stock.capacity_change, years, managed_years, conventions)
    msyrs = yearly_msyrs(msyr, stock.msyr_change, years, managed_years, conventions)
    distinct_msyrs, places = np.unique(msyrs, return_inverse=True)
    solved = [dynamics.productivity(each) for each in distinct_msyrs.tolist()]
    resilience = np.array([each.resilience for each in solved])
    exponent = np.array([each.exponent for each in solved])
    return Drivers(
        capacity=factors[None],
        resilience=resilience[None, places],
        exponent=exponent[None, places],
        spared=np.ones((1, len(years))),
    )
