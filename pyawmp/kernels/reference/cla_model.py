"""The CLA's internal population model, and its fit to the surveys (Aldrin et al. 2006, eq. 1-2).

A trajectory is labelled by its productivity `mu` and its `scarcity`, which is 1 / P0. Final
depletion is a concave, falling function of scarcity, so Newton's method always finds it.
"""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats, Integers

GROWTH_PER_MU = 1.4184
_MOST_GROWTH = 0.385  # the peak of d (1 - d^2), rounded up


class Evidence(NamedTuple):
    """One stock's data. A survey's index is the number of years of catch before it."""

    catches: Floats
    survey_index: Integers
    log_estimates: Floats
    information: Floats
    zero_index: Integers
    zero_multipliers: Floats


class Fit(NamedTuple):
    """Trajectories set against the surveys.

    With log bias b, the deviance is `misfit + precision * (b - log_bias)**2` from the positive
    estimates, where precision is the sum of the information matrix, plus
    `2 * exp(b) * sightings` from the zero ones.
    """

    depletion: Floats
    sensitivity: Floats
    log_bias: Floats
    misfit: Floats
    sightings: Floats


def gather_evidence(
    catches: Floats, estimates: Floats, cvs: Floats, information: Floats | None
) -> Evidence:
    """Evidence from yearly series, in which a negative estimate stands for no survey."""
    caught = np.flatnonzero(catches > 0)
    # The model needs a catch to tell sizes apart. The IWC's rule is to assume one whale.
    start = caught[0] if len(caught) else len(catches) - 1
    positive, zero = np.flatnonzero(estimates > 0), np.flatnonzero(estimates == 0)
    return Evidence(
        catches=catches[start:] if len(caught) else np.ones(1),
        survey_index=np.maximum(positive - start, 0).astype(np.int32),
        log_estimates=np.log(estimates[positive]),
        information=np.diag(cvs[positive] ** -2.0)
        if information is None
        else information,
        zero_index=np.maximum(zero - start, 0).astype(np.int32),
        zero_multipliers=cvs[zero],
    )


def project(
    catches: Floats, mu: Floats, scarcity: Floats
) -> tuple[list[Floats], Floats]:
    """Depletion in each year, and minus the derivative of the last with respect to scarcity.

    An extinct stock goes on below zero without density dependence, which keeps it concave.
    """
    rate = GROWTH_PER_MU * mu
    growth = 1 + rate
    depletion, sensitivity = np.ones_like(scarcity), np.zeros_like(scarcity)
    path = [depletion]
    for catch in catches.tolist():
        crowding = rate * np.maximum(depletion, 0.0) ** 2
        sensitivity = sensitivity * (growth - 3 * crowding) + catch
        depletion = depletion * (growth - crowding) - catch * scarcity
        path.append(depletion)
    return path, sensitivity


def fit_surveys(evidence: Evidence, mu: Floats, scarcity: Floats) -> Fit:
    years, sensitivity = project(evidence.catches, mu, scarcity)
    path = np.maximum(np.stack(years, axis=-1), 1e-300)
    residuals = evidence.log_estimates - np.log(path[..., evidence.survey_index])
    precision = evidence.information.sum()
    centre = (
        residuals
        @ evidence.information.sum(axis=0)
        / (precision if precision > 0 else 1.0)
    )
    residuals -= centre[..., None]
    return Fit(
        depletion=years[-1],
        sensitivity=sensitivity,
        log_bias=centre + np.log(scarcity),
        misfit=((residuals @ evidence.information) * residuals).sum(axis=-1),
        sightings=path[..., evidence.zero_index]
        @ (1 / evidence.zero_multipliers)
        / scarcity,
    )


def scarcity_at_depletion(
    catches: Floats, mu: Floats, level: Floats
) -> tuple[Floats, Floats]:
    """The scarcity that leaves the stock at `level`, and the sensitivity there."""
    # The catches up to any year cannot exceed the fall in numbers plus the most that can grow.
    removed = np.cumsum(catches)
    grown = np.multiply.outer(
        _MOST_GROWTH * GROWTH_PER_MU * mu, np.arange(1, len(catches) + 1)
    )
    ceiling = np.minimum(
        ((1 + grown) / removed).min(axis=-1), (1 - level + grown[..., -1]) / removed[-1]
    )
    return scarcity_at_surplus(catches, mu, level, np.zeros_like(mu), ceiling, ceiling)


def scarcity_at_surplus(
    catches: Floats,
    mu: Floats,
    level: Floats | float,
    surplus: Floats,
    start: Floats,
    ceiling: Floats,
) -> tuple[Floats, Floats]:
    """The scarcity at which (D - level) P equals `surplus`, and the sensitivity there.

    That is D (D - level) = surplus * scarcity. Each step replaces D by its tangent. The root is
    at most `ceiling`.
    """
    scarcity = start
    for _ in range(200):
        path, sensitivity = project(catches, mu, scarcity)
        sensitivity = np.maximum(sensitivity, 1e-100)
        intercept = path[-1] + sensitivity * scarcity
        # On the tangent D = intercept - sensitivity * u, the equation is a quadratic in u.
        product = intercept * (intercept - level)
        linear = sensitivity * (2 * intercept - level) + surplus
        spread = (sensitivity * level) ** 2 + surplus * (2 * linear - surplus)
        improved = np.minimum(2 * product / (linear + np.sqrt(spread)), ceiling)
        change = np.abs(improved - scarcity)
        scarcity = improved
        settled = (change * sensitivity < 1e-7) & (change < 1e-5 * scarcity)
        if np.all(settled | (change < 1e-14 * scarcity)):
            break
    return scarcity, sensitivity
