"""What the two SLAs that fit a production model share."""

from collections.abc import Callable

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, ProductionFit, ProductionModel
from pyawmp.records import Records


def first_guess(records: Records, model: ProductionModel, rates: Floats) -> Floats:
    """A K at which the stock surely survives its catches."""
    ample = (
        records.catches.sum(axis=1) + np.maximum(records.estimates.max(axis=1), 1.0)
    ) / model.start_depletion
    return ample[:, None] * np.ones_like(rates)


def reaches(
    kernels: Kernels,
    model: ProductionModel,
    years: int,
    rates: Floats,
    fit: ProductionFit,
    target: Floats,
) -> Callable[[Floats], Flags]:
    """A test of whether constant catches leave the stock at `target` or more."""
    return lambda catches: (
        kernels.project_production(
            model.exponent, years, rates, fit.capacity, catches, fit.size
        )
        >= target
    )


def largest_catch(
    allowed: Callable[[Floats], Flags], ceiling: Floats, resolution: float | None = None
) -> Floats:
    """By bisection from 0 to `ceiling`. With a `resolution`, the middle once the bracket is narrower."""
    low, high = np.zeros_like(ceiling), ceiling
    for _ in range(100):
        if not (open_ := high - low >= (resolution or 1e-9 * high + 1e-9)).any():
            break
        middle = (low + high) / 2
        low, high = np.where(
            open_, np.where(allowed(middle), (middle, high), (low, middle)), (low, high)
        )
    return (low + high) / 2 if resolution else low


def fitted_sizes(
    model: ProductionModel, catches: Floats, rates: Floats, capacity: Floats
) -> list[Floats]:
    """The stock at the start of each year, and of the year after."""
    sizes = [model.start_depletion * capacity]
    for catch in catches:
        sizes.append(
            np.maximum(
                sizes[-1] * (1 + rates * (1 - (sizes[-1] / capacity) ** model.exponent))
                - catch,
                0.0,
            )
        )
    return sizes
