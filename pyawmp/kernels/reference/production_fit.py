"""The model N' = N + r N (1 - (N / K)^z) - C, which the Johnston-Butterworth and
maximum-likelihood-like SLAs fit and project.
"""

import math
from functools import partial

import numpy as np

from pyawmp.kernels.reference.simplex import simplex_search
from pyawmp.kernels.types import Floats, ProductionFit, ProductionModel

_LEAST_SIZE = 1e-9


def fit_production(
    model: ProductionModel,
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
    rates: Floats,
    guesses: Floats,
) -> ProductionFit:
    """For each replicate and growth rate, the K that minimises the weighted squares of the log residuals.

    Gauss-Newton steps in log K are kept within a bracket. A year without a survey has no weight.
    """
    ceiling = np.log(model.greatest_capacity)
    place = np.minimum(np.log(guesses), ceiling)
    low, high = (
        np.full_like(place, np.log(_LEAST_SIZE)),
        np.full_like(place, ceiling + 1),
    )
    settled = np.zeros(place.shape, dtype=bool)
    for iteration in range(1, 121):
        capacity = np.exp(place)
        misfit, gradient, curvature, size = _trace(
            model, catches, log_estimates, weights, rates, capacity
        )
        alive = size > _LEAST_SIZE
        low, high = np.where(alive & (gradient > 0), (low, place), (place, high))
        step, closed = -gradient / np.maximum(curvature, 1e-200), high - low < 1e-12
        settled |= (low >= ceiling) | (
            alive & (closed | (-gradient * step <= 1e-14 * (1 + misfit)))
        )
        if settled.all():
            break
        following = place + np.maximum(step, -1)
        following = np.where(
            alive & (low < following) & (following < high) & (iteration < 60),
            following,
            (low + high) / 2,
        )
        place = np.where(
            settled, place, np.minimum(np.where(closed, high, following), ceiling)
        )
    return ProductionFit(capacity, misfit, size)


def search_loosely(
    model: ProductionModel,
    prior: tuple[float, float],
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
) -> tuple[Floats, ProductionFit]:
    """Each replicate's growth rate and fit, as the adopted Johnston-Butterworth code finds them.

    Its simplex starts beyond the greatest K, and stops early. `prior` is the rate's mean and deviation.
    """

    def objective(series: list[list[float]], point: Floats) -> tuple[Floats, float]:
        capacity, rate = min(float(point[0]), model.greatest_capacity), float(point[1])
        size, squares = (
            model.start_depletion * capacity,
            ((rate - prior[0]) / prior[1]) ** 2,
        )
        for catch, log_estimate, weight in series:
            if size > 0:
                squares += weight * (math.log(size) - log_estimate) ** 2
                size += rate * size * (1 - (size / capacity) ** model.exponent) - catch
        return np.array([capacity, rate]), squares / 2 if min(size, rate) > 0 else 1e19

    start = np.array([[1, 1], [1.2, 1], [1, 1.2]]) * (
        2 * model.greatest_capacity,
        prior[0],
    )
    histories = np.stack([catches, log_estimates, weights], axis=2).tolist()
    found = np.array(
        [
            simplex_search(partial(objective, each), start.copy(), 2e-5)
            for each in histories
        ]
    )
    capacity, rates = np.minimum(found[:, :1], model.greatest_capacity), found[:, 1:]
    misfit, _, _, size = _trace(model, catches, log_estimates, weights, rates, capacity)
    return rates[:, 0], ProductionFit(capacity[:, 0], misfit[:, 0], size[:, 0])


def _trace(
    model: ProductionModel,
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
    rates: Floats,
    capacity: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The misfit, half its gradient and Gauss-Newton curvature by log K, and the last size."""
    size = sensitivity = model.start_depletion * capacity
    misfit, gradient, curvature = np.zeros((3, *size.shape))
    for catch, log_estimate, weight in zip(
        *(array.T[..., None] for array in (catches, log_estimates, weights)),
        strict=True,
    ):
        if weight.any():
            floored = np.maximum(size, _LEAST_SIZE)
            residual, leverage = np.log(floored) - log_estimate, sensitivity / floored
            misfit += weight * residual**2
            gradient += weight * residual * leverage
            curvature += weight * leverage**2
        crowding = (size / capacity) ** model.exponent
        sensitivity = (
            sensitivity * (1 + rates * (1 - (1 + model.exponent) * crowding))
            + rates * model.exponent * crowding * size
        )
        size = np.maximum(size * (1 + rates * (1 - crowding)) - catch, 0.0)
        sensitivity = np.where(size > 0, sensitivity, 0.0)
    return misfit, gradient, curvature, size


def project_production(
    exponent: float,
    years: int,
    rates: Floats,
    capacity: Floats,
    catches: Floats,
    sizes: Floats,
) -> Floats:
    """The sizes after `years` of constant catches. All the arrays have one shape."""
    for _ in range(years):
        sizes = np.maximum(
            sizes * (1 + rates * (1 - (sizes / capacity) ** exponent)) - catches, 0.0
        )
    return sizes
