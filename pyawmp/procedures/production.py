"""What the two SLAs that fit a production model share."""

import numpy as np

from pyawmp.kernels.types import Floats, ProductionModel
from pyawmp.records import Series


def first_guess(series: Series, model: ProductionModel, rates: Floats) -> Floats:
    """A K at which the stock surely survives its catches."""
    largest_estimate = np.maximum(series.estimates.max(axis=1), 1.0)
    ample = (series.catches.sum(axis=1) + largest_estimate) / model.start_depletion
    return ample[:, None] * np.ones_like(rates)


def fitted_sizes(
    model: ProductionModel, catches: Floats, rates: Floats, capacity: Floats
) -> list[Floats]:
    """The stock at the start of each year, and of the year after."""
    sizes = [model.start_depletion * capacity]
    for catch in catches:
        growth_rate = rates * (1 - (sizes[-1] / capacity) ** model.exponent)
        sizes.append(np.maximum(sizes[-1] * (1 + growth_rate) - catch, 0.0))
    return sizes
