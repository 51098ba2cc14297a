"""The CLA's population model and its fit to surveys (Aldrin et al. 2006, eq. 1-2).

A trajectory is labelled by its productivity `mu`, per year, and its `scarcity`, which
is 1 / P0. Its final depletion D is a concave, falling function of scarcity, so Newton's
method always finds the trajectory that ends at a given depletion. `sensitivity` is
-dD/d(scarcity), in animals.

`catches` are animals by year. The other arrays are by trajectory, and broadcast.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.equations.control_laws import CLA_GROWTH_PER_MU
from pyawmp.kernels.types import Floats, Integers

_MOST_GROWTH = 0.385  # the peak of d (1 - d^2), rounded up
_MOST_NEWTON_STEPS = 200


class Evidence(NamedTuple):
    """One stock's data. Years count from the first catch."""

    catches: Floats  # C: animals, by year
    survey_years: Integers  # of the positive estimates
    log_estimates: Floats  # a: log animals, by positive estimate
    information: Floats  # H: the inverse of their covariance matrix
    zero_years: Integers  # of the surveys that saw nothing
    zero_multipliers: Floats  # animals per sighting, by such survey

    @property
    def surveyed_years(self) -> Integers:
        return np.union1d(self.survey_years, self.zero_years)

    @property
    def surveyed_size(self) -> float:
        """The scale of the surveys, in animals."""
        if len(self.log_estimates):
            return float(np.exp(self.log_estimates.mean()))
        return float(self.zero_multipliers.min())


class SurveyFit(NamedTuple):
    """Trajectories set against the surveys.

    With log bias beta, the quadratic form of eq. 2 is
    `misfit + information.sum() * (beta - log_bias)**2`. Surveys that saw nothing add
    the Poisson deviance `2 * exp(beta) * sightings`.
    """

    depletion: Floats  # D: the final size, as a share of P0
    sensitivity: Floats  # -dD/d(scarcity), animals
    log_bias: Floats  # the one that fits best
    misfit: Floats  # the quadratic form at that bias
    sightings: Floats  # expected without bias, in the surveys that saw nothing


def gather_evidence(
    catches: Floats, estimates: Floats, cvs: Floats, information: Floats | None
) -> Evidence:
    """Evidence from one replicate's yearly series, as `cla_outcomes` describes them."""
    caught = np.flatnonzero(catches > 0)
    if len(caught):
        start = caught[0]
        catches = catches[start:]
    else:
        # Without a catch, sizes cannot be told apart. The IWC assumes one whale.
        start = len(catches) - 1
        catches = np.ones(1)
    positive = np.flatnonzero(estimates > 0)
    zero = np.flatnonzero(estimates == 0)
    if information is None:
        information = np.diag(cvs[positive] ** -2.0)
    return Evidence(
        catches=catches,
        survey_years=np.maximum(positive - start, 0).astype(np.int32),
        log_estimates=np.log(estimates[positive]),
        information=information,
        zero_years=np.maximum(zero - start, 0).astype(np.int32),
        zero_multipliers=cvs[zero],
    )


def project(
    catches: Floats, mu: Floats, scarcity: Floats, years: Iterable[int] = ()
) -> tuple[dict[int, Floats], Floats]:
    """Eq. 1, divided by P0.

    An extinct stock goes on below zero without density dependence, which keeps final
    depletion concave.

    Returns
    -------
    depletions : dict of arrays
        P / P0 at the start of year 0, of each of `years`, and of year `len(catches)`.
    sensitivity : array
    """
    kept = {*years, len(catches)}
    rate = CLA_GROWTH_PER_MU * mu
    growth = 1 + rate
    depletion = np.ones_like(scarcity)
    sensitivity = np.zeros_like(scarcity)
    depletions = {0: depletion}
    for next_year, catch in enumerate(catches.tolist(), 1):
        crowding = rate * np.maximum(depletion, 0.0) ** 2
        sensitivity = sensitivity * (growth - 3 * crowding) + catch
        depletion = depletion * (growth - crowding) - catch * scarcity
        if next_year in kept:
            depletions[next_year] = depletion
    return depletions, sensitivity


def fit_surveys(evidence: Evidence, mu: Floats, scarcity: Floats) -> SurveyFit:
    years = evidence.surveyed_years.tolist()
    return fit_paths(
        evidence, *project(evidence.catches, mu, scarcity, years), scarcity
    )


def fit_paths(
    evidence: Evidence,
    depletions: dict[int, Floats],
    sensitivity: Floats,
    scarcity: Floats,
) -> SurveyFit:
    """The terms of eq. 2, with the square completed in log bias."""
    surveyed = evidence.surveyed_years
    path = np.stack([depletions[year] for year in surveyed], axis=-1)
    path = np.maximum(path, 1e-300)
    at_surveys = path[..., surveyed.searchsorted(evidence.survey_years)]
    at_zeros = path[..., surveyed.searchsorted(evidence.zero_years)]

    # a - p, but for the term log(scarcity), which is the same in every survey.
    residuals = evidence.log_estimates - np.log(at_surveys)
    precision = evidence.information.sum()
    weighted_sum = residuals @ evidence.information.sum(axis=0)
    mean = weighted_sum / (precision if precision > 0 else 1.0)
    residuals -= mean[..., None]
    precisions = evidence.information.diagonal()
    if np.count_nonzero(evidence.information) > np.count_nonzero(precisions):
        weighted = residuals @ evidence.information
    else:
        weighted = residuals * precisions
    return SurveyFit(
        depletion=depletions[len(evidence.catches)],
        sensitivity=sensitivity,
        log_bias=mean + np.log(scarcity),
        misfit=(weighted * residuals).sum(axis=-1),
        sightings=at_zeros @ (1 / evidence.zero_multipliers) / scarcity,
    )


def scarcity_at_depletion(
    catches: Floats, mu: Floats, level: Floats
) -> tuple[Floats, Floats]:
    """The scarcity whose final depletion is `level` < 1, and the sensitivity there."""
    # The catches to any year cannot exceed the fall in numbers plus all that can grow.
    removed = np.cumsum(catches)
    years = np.arange(1, len(catches) + 1)
    grown = np.multiply.outer(_MOST_GROWTH * CLA_GROWTH_PER_MU * mu, years)
    to_survive = ((1 + grown) / removed).min(axis=-1)
    to_reach_level = (1 - level + grown[..., -1]) / removed[-1]
    ceiling = np.minimum(to_survive, to_reach_level)
    return scarcity_at_surplus(catches, mu, level, np.zeros_like(mu), ceiling, ceiling)


def scarcity_at_surplus(
    catches: Floats,
    mu: Floats,
    level: Floats | float,
    surplus: Floats,
    start: Floats,
    ceiling: Floats,
) -> tuple[Floats, Floats]:
    """The scarcity at which (D - level) P is `surplus` animals, and the sensitivity.

    That is D (D - level) = surplus * scarcity. The search begins at the scarcity
    `start`, and the root is at most `ceiling`. Each step replaces D by its tangent,
    which takes far fewer projections than a general root finder.
    """
    scarcity = start
    for _ in range(_MOST_NEWTON_STEPS):
        depletions, sensitivity = project(catches, mu, scarcity)
        sensitivity = np.maximum(sensitivity, 1e-100)
        intercept = depletions[len(catches)] + sensitivity * scarcity
        # On the tangent D = intercept - sensitivity * u, it is a quadratic in u.
        constant = intercept * (intercept - level)
        linear = sensitivity * (2 * intercept - level) + surplus
        discriminant = (sensitivity * level) ** 2 + surplus * (2 * linear - surplus)
        improved = np.minimum(2 * constant / (linear + np.sqrt(discriminant)), ceiling)
        change = np.abs(improved - scarcity)
        scarcity = improved
        settled = (change * sensitivity < 1e-7) & (change < 1e-5 * scarcity)
        if np.all(settled | (change < 1e-14 * scarcity)):
            break
    return scarcity, sensitivity
