"""The posterior of the CLA of 1994, on its grid.

Productivity and bias take the midpoints of equal steps. At each productivity, K falls
in steps that aim at equal falls in final depletion, in which the prior is uniform.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from pyawmp.kernels.equations import cla_model
from pyawmp.kernels.equations.cla_model import Evidence
from pyawmp.kernels.equations.control_laws import CLA_GROWTH_PER_MU, cla_internal_limit
from pyawmp.kernels.types import Floats, GridParameters

_LEAST_CAPACITY = 1e-6  # whatever the bound, so that every descent ends
_POINTS_AT_ONCE = 2000


class GridPoints(NamedTuple):
    """By productivity, and then from the greatest K down."""

    mu: Floats
    capacity: Floats
    depletion: Floats  # in the last year
    limits: Floats  # animals a year
    probabilities: Floats


def grid_posterior(grid: GridParameters, evidence: Evidence) -> GridPoints:
    """It has no points if the catches kill even the largest stock."""
    rungs = [
        (mu, *rung)
        for mu in _midpoints(0, grid.mu_max, grid.mu_steps).tolist()
        for rung in _descent(grid, evidence.catches.tolist(), mu)
    ]
    mu, capacity, depletion, fall = np.reshape(rungs, (-1, 4)).T
    log_weights = np.log(fall)
    for first in range(0, len(mu), _POINTS_AT_ONCE):
        some = slice(first, first + _POINTS_AT_ONCE)
        log_weights[some] += _log_likelihoods(grid, evidence, mu[some], capacity[some])
    weights = np.exp(log_weights - log_weights.max(initial=-np.inf))
    limits = cla_internal_limit(
        mu, depletion, depletion * capacity, grid.protection_level, grid.slope
    )
    return GridPoints(mu, capacity, depletion, limits, weights / weights.sum())


def _midpoints(least: float, greatest: float, steps: int) -> Floats:
    return least + (np.arange(steps) + 0.5) * ((greatest - least) / steps)


def _descent(
    grid: GridParameters, catches: list[float], mu: float
) -> list[tuple[float, float, float]]:
    """Each K, its final depletion, and the fall in that since the K before."""
    rungs = []
    capacity = grid.k_max
    step = grid.k_step
    last_depletion = 1.0
    while capacity > max(grid.k_min, _LEAST_CAPACITY):
        depletion = _final_depletion(catches, mu, capacity)
        if depletion <= 0:
            break
        fall = last_depletion - depletion
        if fall > 0:
            rungs.append((capacity, depletion, fall))
            step = min(step * grid.depletion_step / fall, grid.k_step)
        else:
            step = grid.k_step
        last_depletion = depletion
        capacity /= 1 + step
    return rungs


def _final_depletion(catches: list[float], mu: float, capacity: float) -> float:
    rate = CLA_GROWTH_PER_MU * mu
    size = capacity
    for catch in catches:
        size = size * (1 + rate * (1 - (size / capacity) ** 2)) - catch
        if size <= 0:
            return 0.0
    return size / capacity


def _log_likelihoods(
    grid: GridParameters, evidence: Evidence, mu: Floats, capacity: Floats
) -> Floats:
    """Deflated, and summed over the biases."""
    fit = cla_model.fit_surveys(evidence, mu, 1 / capacity)
    biases = _midpoints(grid.bias_min, grid.bias_max, grid.bias_steps)[:, None]
    bias_errors = np.log(biases) - fit.log_bias
    deviances = fit.misfit + evidence.information.sum() * bias_errors**2
    deviances += 2 * biases * fit.sightings
    return np.asarray(logsumexp(-deviances / (2 * grid.scale**2), axis=0))
