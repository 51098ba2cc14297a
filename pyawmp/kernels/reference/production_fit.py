"""The model N' = N + r N (1 - (N / K)^z) - C.

The Johnston-Butterworth and maximum-likelihood-like SLAs fit it and project it.
"""

import math
from functools import partial

import numpy as np

from pyawmp.kernels.reference.simplex import simplex_search
from pyawmp.kernels.types import Flags, Floats, ProductionFit, ProductionModel

_LEAST_SIZE = 1e-9  # a stock of fewer animals is extinct
_MOST_STEPS = 120
_BISECT_FROM_STEP = 60
# The adopted simplex: its starting point, and a fifth more in each coordinate.
_STRETCHES = np.array([[1, 1], [1.2, 1], [1, 1.2]])
_SIMPLEX_TOLERANCE = 2e-5
_IMPOSSIBLE = 1e19
_MOST_HALVINGS = 100


def fit_production(
    model: ProductionModel,
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
    rates: Floats,
    guesses: Floats,
) -> ProductionFit:
    """For each growth rate, the K with the least weighted squares of log residuals.

    Gauss-Newton steps in log K are kept within a bracket, whose lower end also takes in
    the stocks that die out. A fit stops moving once it has settled, so that the others
    cannot affect it.

    Parameters
    ----------
    model : ProductionModel
    catches : array, shape (replicates, years)
        Animals.
    log_estimates : array, shape (replicates, years)
        Log animals.
    weights : array, shape (replicates, years)
        The inverse variance of each log estimate, or 0 for no survey.
    rates : array, shape (replicates, fits)
        r, per year.
    guesses : array, shape (replicates, fits)
        At K, in animals.
    """
    ceiling = np.log(model.greatest_capacity)
    log_capacity = np.minimum(np.log(guesses), ceiling)
    low = np.full_like(log_capacity, np.log(_LEAST_SIZE))
    high = np.full_like(log_capacity, ceiling + 1)
    settled = np.zeros(log_capacity.shape, dtype=bool)
    for iteration in range(1, _MOST_STEPS + 1):
        capacity = np.exp(log_capacity)
        fit, gradient, curvature = _trace(
            model, catches, log_estimates, weights, rates, capacity
        )
        alive = fit.size > _LEAST_SIZE
        too_large = alive & (gradient > 0)
        low = np.where(too_large, low, log_capacity)
        high = np.where(too_large, log_capacity, high)

        step = -gradient / np.maximum(curvature, 1e-200)
        closed = high - low < 1e-12
        level = -gradient * step <= 1e-14 * (1 + fit.misfit)
        settled |= (low >= ceiling) | (alive & (closed | level))
        if settled.all():
            break

        following = log_capacity + np.maximum(step, -1)
        inside = alive & (low < following) & (following < high)
        trusted = inside & (iteration < _BISECT_FROM_STEP)
        following = np.where(trusted, following, (low + high) / 2)
        following = np.where(closed, high, following)
        log_capacity = np.where(settled, log_capacity, np.minimum(following, ceiling))
    return fit


def search_loosely(
    model: ProductionModel,
    prior: tuple[float, float],
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
) -> tuple[Floats, ProductionFit]:
    """A growth rate and K, as the adopted Johnston-Butterworth code finds them.

    Its simplex starts beyond the greatest K, and stops early. Depletion is held in
    single precision, which now and then sends the simplex another way.

    Parameters
    ----------
    model : ProductionModel
    prior : tuple of float
        The growth rate's mean and standard deviation, per year.
    catches, log_estimates, weights : arrays, shape (replicates, years)
        As for `fit_production`.

    Returns
    -------
    rates : array, shape (replicates,)
        r, per year.
    fit : ProductionFit
    """
    prior_mean, prior_sd = prior

    def objective(history: list[list[float]], point: Floats) -> tuple[Floats, float]:
        capacity = min(float(point[0]), model.greatest_capacity)
        rate = float(point[1])
        size = model.start_depletion * capacity
        squares = ((rate - prior_mean) / prior_sd) ** 2
        for catch, log_estimate, weight in history:
            if size > 0:
                squares += weight * (math.log(size) - log_estimate) ** 2
                depletion = float(np.float32(size / capacity))
                size += rate * size * (1 - depletion**model.exponent) - catch
        height = squares / 2 if min(size, rate) > 0 else _IMPOSSIBLE
        return np.array([capacity, rate]), height

    histories = np.stack([catches, log_estimates, weights], axis=2).tolist()
    found = np.empty((len(histories), 2))
    for row, history in enumerate(histories):
        vertices = _STRETCHES * (2 * model.greatest_capacity, prior_mean)
        found[row] = simplex_search(
            partial(objective, history), vertices, _SIMPLEX_TOLERANCE
        )
    capacity = np.minimum(found[:, :1], model.greatest_capacity)
    rates = found[:, 1:]
    data = (catches, log_estimates, weights)
    fit, _, _ = _trace(model, *data, rates, capacity, precision=np.float32)
    return rates[:, 0], ProductionFit(capacity[:, 0], fit.misfit[:, 0], fit.size[:, 0])


def _trace(
    model: ProductionModel,
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
    rates: Floats,
    capacity: Floats,
    precision: type[np.floating] = np.float64,
) -> tuple[ProductionFit, Floats, Floats]:
    """The fit at this K, and half the misfit's gradient and curvature by log K."""
    size = model.start_depletion * capacity
    sensitivity = size  # the derivative of size by log K
    misfit, gradient, curvature = np.zeros((3, *size.shape))
    for year in range(catches.shape[1]):
        weight = weights[:, year, None]
        if weight.any():
            floored = np.maximum(size, _LEAST_SIZE)
            residual = np.log(floored) - log_estimates[:, year, None]
            leverage = sensitivity / floored
            misfit += weight * residual**2
            gradient += weight * residual * leverage
            curvature += weight * leverage**2
        depletion = (size / capacity).astype(precision).astype(float)
        crowding = depletion**model.exponent
        by_size = 1 + rates * (1 - (1 + model.exponent) * crowding)
        by_log_capacity = rates * model.exponent * crowding * size
        sensitivity = sensitivity * by_size + by_log_capacity
        grown = size * (1 + rates * (1 - crowding))
        size = np.maximum(grown - catches[:, year, None], 0.0)
        sensitivity = np.where(size > 0, sensitivity, 0.0)
    return ProductionFit(capacity, misfit, size), gradient, curvature


def largest_catch(
    exponent: float,
    years: int,
    rates: Floats,
    fit: ProductionFit,
    targets: Floats,
    ceilings: Floats,
    resolution: float,
) -> Floats:
    """The greatest constant catch that leaves each stock at its target, by bisection.

    A dead stock meets no target.

    Parameters
    ----------
    exponent : float
        z.
    years : int
        How far to project.
    rates : array
        r, per year. All the arrays have one shape, which is that of the result.
    fit : ProductionFit
        Gives K, and the animals at the start.
    targets : array
        Animals at the end.
    ceilings : array
        The greatest catch to try, in animals a year.
    resolution : float
        If it is not 0, the answer is the middle of a bracket narrower than this, as in
        the adopted Johnston-Butterworth code.
    """

    def is_safe(catches: Floats) -> Flags:
        sizes = fit.size
        for _ in range(years):
            crowding = (sizes / fit.capacity) ** exponent
            sizes = np.maximum(sizes * (1 + rates * (1 - crowding)) - catches, 0.0)
        return sizes >= np.maximum(targets, _LEAST_SIZE)

    low = np.where(is_safe(ceilings), ceilings, 0.0)
    high = ceilings
    for _ in range(_MOST_HALVINGS):
        is_open = high - low >= (resolution or 1e-9 * high + 1e-9)
        if not is_open.any():
            break
        middle = (low + high) / 2
        passes = is_safe(middle)
        low = np.where(is_open & passes, middle, low)
        high = np.where(is_open & ~passes, middle, high)
    return (low + high) / 2 if resolution else low
