"""Abundance estimates from sightings surveys: lognormal error times a Poisson count, and a
chi-square error in the reported CV (Punt, AWMP-Lite, eq. 4-9).
"""

import numpy as np
from scipy.special import gammainccinv, pdtrik

from pyawmp.kernels.reference.random_streams import draw_uniforms, seed_streams
from pyawmp.kernels.types import Floats, Integers, SurveyDesign

# From these expected counts on, the Poisson part is left out: by the IWC's programs, and by us.
_MANY_SIGHTINGS, _COUNTLESS_SIGHTINGS = 70, 1e6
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
    many = _COUNTLESS_SIGHTINGS if exact else _MANY_SIGHTINGS
    seen = np.where(
        expected < many,
        _poisson_quantile(np.minimum(expected, many), uniforms),
        expected,
    )
    error = np.exp(np.sqrt(np.log(1 + design.true_constant)) * normals)
    multiplier = bias * design.true_per_density * capacity * error
    density = design.true_per_density * np.maximum(seen, 1)
    variance = np.log(
        1 + design.reported_constant + design.reported_per_density / density
    )
    streams = np.where(cv_seeds[:, None] != 0, seed_streams(cv_seeds), cv_streams)
    spread = (
        _chi_square(design.degrees_of_freedom, exact, streams)
        / design.degrees_of_freedom
    )
    cv_streams[seen > 0] = streams[seen > 0]
    return multiplier * seen, np.where(seen > 0, np.sqrt(variance * spread), multiplier)


def _poisson_quantile(mean: Floats, probability: Floats) -> Floats:
    least = np.floor(np.maximum(mean - 9 * np.sqrt(mean), 0))
    return np.where(
        probability > np.exp(-mean),
        np.fmax(np.ceil(pdtrik(probability, mean)), least),
        least,
    )


def _chi_square(degrees: float, exact: bool, streams: Integers) -> Floats:
    """Twice a sum of exponentials, and for any fraction left over a gamma deviate.

    Unless `exact`, that is replaced by the same fraction of one more exponential, which has too
    little variance.
    """
    shares = np.minimum(degrees / 2 - np.arange(np.ceil(degrees / 2)), 1)
    uniforms = draw_uniforms(streams, len(shares))
    uniforms[uniforms == 0] = _LEAST_UNIFORM
    terms = -shares * np.log(uniforms)
    if exact:
        terms[:, -1] = gammainccinv(shares[-1], uniforms[:, -1])
    return 2 * terms.sum(axis=1)
