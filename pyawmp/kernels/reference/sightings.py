"""Abundance estimates from sightings surveys: lognormal error times a Poisson count, and a
chi-square error in the reported CV (Punt, AWMP-Lite, eq. 4-9).
"""

import numpy as np

from pyawmp.kernels.reference.random_streams import draw_uniforms, seed_streams
from pyawmp.kernels.types import Floats, Integers, SurveyDesign

_MANY_SIGHTINGS = 70  # from this expected count on, the Poisson part is left out
_LEAST_UNIFORM = 1e-5  # stands in for a draw of exactly zero under a logarithm


def survey_estimates(
    design: SurveyDesign,
    exact: bool,
    abundance: Floats,
    capacity: Floats,
    bias: float,
    normals: Floats,
    uniforms: Floats,
    cv_seeds: Integers,
    cv_streams: Integers,
) -> tuple[Floats, Floats]:
    """Estimates and CVs. When nothing is seen, the CV is the estimate that one sighting would give.

    Otherwise its error is drawn from `cv_streams`, which are first reseeded unless the seed is 0.
    """
    expected = abundance / (design.true_per_density * capacity)
    counted = _poisson_quantile(np.minimum(expected, _MANY_SIGHTINGS), uniforms)
    seen = np.where(expected < _MANY_SIGHTINGS, counted, expected)
    error = np.exp(np.sqrt(np.log(1 + design.true_constant)) * normals)
    multiplier = bias * design.true_per_density * capacity * error
    density = design.true_per_density * np.maximum(seen, 1)
    variance = np.log(1 + design.reported_constant + design.reported_per_density / density)
    streams = np.where(cv_seeds[:, None] != 0, seed_streams(cv_seeds), cv_streams)
    spread = _chi_square(design.degrees_of_freedom, exact, streams) / design.degrees_of_freedom
    cv_streams[seen > 0] = streams[seen > 0]
    return multiplier * seen, np.where(seen > 0, np.sqrt(variance * spread), multiplier)


def _poisson_quantile(mean: Floats, probability: Floats) -> Floats:
    terms = np.column_stack([np.exp(-mean), mean[:, None] / np.arange(1, 256)]).cumprod(axis=1)
    return np.asarray((terms.cumsum(axis=1) < probability[:, None]).sum(axis=1), dtype=float)


def _chi_square(degrees: float, exact: bool, streams: Integers) -> Floats:
    """Twice a sum of exponentials, with one more scaled for any fraction left over.

    When `exact` the scale is a beta deviate (Johnk 1964). Otherwise it is the fraction itself,
    which gives too little variance.
    """
    whole, fraction = int(degrees / 2), degrees / 2 % 1
    uniforms = draw_uniforms(streams, whole + (fraction > 0))
    exponentials = -np.log(np.where(uniforms > 0, uniforms, _LEAST_UNIFORM))
    share = np.full(len(streams), fraction)
    if exact and fraction:
        pairs = draw_uniforms(streams.copy(), 64)
        part, rest = pairs[:, 0::2] ** (1 / fraction), pairs[:, 1::2] ** (1 / (1 - fraction))
        first = np.arange(len(streams)), ((part + rest <= 1) & (part > 0)).argmax(axis=1)
        share = part[first] / (part[first] + rest[first])
    return np.asarray(2 * (exponentials[:, :whole].sum(axis=1) + share * exponentials[:, -1]))
