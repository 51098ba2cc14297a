"""Abundance estimates from sightings surveys (Punt, AWMP-Lite, eq. 4-9).

An estimate is a lognormal error times a Poisson count. Its CV has a chi-square error.
"""

import numpy as np
from scipy.special import gammainccinv, pdtrik

from pyawmp.kernels.reference.random_streams import draw_uniforms, seed_streams
from pyawmp.kernels.types import Floats, Integers, SurveyDesign

# From these expected counts on, the Poisson part is left out.
_MANY_SIGHTINGS = 70  # by the IWC's programs
_COUNTLESS_SIGHTINGS = 1e6  # by exact surveys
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
    """One survey of each replicate's stock.

    Parameters
    ----------
    design : SurveyDesign
    exact : bool
        False for the IWC's approximations to the Poisson and the chi-square.
    abundance, capacity : arrays, shape (replicates,)
        P and K, in animals.
    bias : float
        Multiplies the estimates.
    normals, uniforms : arrays, shape (replicates,)
        Deviates for the lognormal error, and for the Poisson count.
    cv_seeds : array, shape (replicates,)
        Each reseeds its row of `cv_streams`, unless it is 0.
    cv_streams : array, shape (replicates, 55)
        For the CVs' errors. Updated in place, where anything is seen.

    Returns
    -------
    estimates : array, shape (replicates,)
        Animals.
    cvs : array, shape (replicates,)
        Where nothing is seen, the estimate that one sighting would have given.
    """
    expected = abundance / (design.true_per_density * capacity)
    many = _COUNTLESS_SIGHTINGS if exact else _MANY_SIGHTINGS
    counted = _poisson_quantile(np.minimum(expected, many), uniforms)
    seen = np.where(expected < many, counted, expected)
    error = np.exp(np.sqrt(np.log(1 + design.true_constant)) * normals)
    multiplier = bias * design.true_per_density * capacity * error

    density = design.true_per_density * np.maximum(seen, 1)
    variance = np.log(
        1 + design.reported_constant + design.reported_per_density / density
    )
    streams = np.where(cv_seeds[:, None] != 0, seed_streams(cv_seeds), cv_streams)
    degrees = design.degrees_of_freedom
    variance_error = _chi_square(degrees, exact, streams) / degrees
    cv_streams[seen > 0] = streams[seen > 0]
    cvs = np.where(seen > 0, np.sqrt(variance * variance_error), multiplier)
    return multiplier * seen, cvs


def _poisson_quantile(mean: Floats, probability: Floats) -> Floats:
    """The least count at which the distribution function reaches `probability`."""
    # Counts more than nine deviations below the mean have no probability to speak of.
    least = np.floor(np.maximum(mean - 9 * np.sqrt(mean), 0))
    count = np.fmax(np.ceil(pdtrik(probability, mean)), least)
    return np.where(probability > np.exp(-mean), count, least)


def _chi_square(degrees: float, exact: bool, streams: Integers) -> Floats:
    """Twice a sum of exponentials, and for any fraction left over a gamma deviate.

    Unless `exact`, that is replaced by the same fraction of one more exponential, which
    has too little variance.
    """
    shares = np.minimum(degrees / 2 - np.arange(np.ceil(degrees / 2)), 1)
    uniforms = draw_uniforms(streams, len(shares))
    uniforms[uniforms == 0] = _LEAST_UNIFORM
    terms = -shares * np.log(uniforms)
    if exact:
        terms[:, -1] = gammainccinv(shares[-1], uniforms[:, -1])
    return 2 * terms.sum(axis=1)
