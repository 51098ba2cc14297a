"""What the two SLAs that fit a production model share."""

from collections.abc import Callable

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, ProductionFit, ProductionModel
from pyawmp.records import Series

_LEAST_TARGET = 1e-9  # animals, so that a dead stock never meets a target
_MOST_HALVINGS = 100


def first_guess(series: Series, model: ProductionModel, rates: Floats) -> Floats:
    """A K at which the stock surely survives its catches."""
    largest_estimate = np.maximum(series.estimates.max(axis=1), 1.0)
    ample = (series.catches.sum(axis=1) + largest_estimate) / model.start_depletion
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
    target = np.maximum(target, _LEAST_TARGET)

    def is_safe(catches: Floats) -> Flags:
        sizes = kernels.project_production(
            model.exponent, years, rates, fit.capacity, catches, fit.size
        )
        return sizes >= target

    return is_safe


def largest_catch(
    is_safe: Callable[[Floats], Flags], ceiling: Floats, resolution: float | None = None
) -> Floats:
    """By bisection from 0 to `ceiling`, for every element at once.

    With a `resolution` it gives the middle of a bracket narrower than that, as the
    adopted Johnston-Butterworth code does.
    """
    low = np.zeros_like(ceiling)
    high = ceiling
    for _ in range(_MOST_HALVINGS):
        is_open = high - low >= (resolution or 1e-9 * high + 1e-9)
        if not is_open.any():
            break
        middle = (low + high) / 2
        passes = is_safe(middle)
        low = np.where(is_open & passes, middle, low)
        high = np.where(is_open & ~passes, middle, high)
    return (low + high) / 2 if resolution else low


def fitted_sizes(
    model: ProductionModel, catches: Floats, rates: Floats, capacity: Floats
) -> list[Floats]:
    """The stock at the start of each year, and of the year after."""
    sizes = [model.start_depletion * capacity]
    for catch in catches:
        growth_rate = rates * (1 - (sizes[-1] / capacity) ** model.exponent)
        sizes.append(np.maximum(sizes[-1] * (1 + growth_rate) - catch, 0.0))
    return sizes
