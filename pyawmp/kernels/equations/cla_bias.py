"""The CLA's likelihood, integrated over survey bias (Aldrin et al. 2006, eq. 2-4).

The prior is uniform in bias b, so in beta = log b it is exp(beta). The integrand is

    exp(beta - precision (beta - centre)^2 / 2 - sightings exp(beta)).

`centre` and `sightings` are arrays by trajectory. `low` and `high` bound beta.
"""

import numpy as np
from scipy.special import log_ndtr, wrightomega

from pyawmp.kernels.equations.cla_model import Evidence, SurveyFit
from pyawmp.kernels.equations.gauss_legendre import gauss_rule
from pyawmp.kernels.types import ClaParameters, Floats

_ALMOST_ZERO = 1e-200  # stands in for zero under a logarithm
_NEGLIGIBLE_FALL = 30.0  # in the log of the integrand, from its peak
_POINTS = 32


def log_likelihood(cla: ClaParameters, evidence: Evidence, fit: SurveyFit) -> Floats:
    """For each trajectory, the log of the integral over bias, up to a constant."""
    deflation = cla.scale**-2  # s, of eq. 4
    precision = deflation * evidence.information.sum()
    low = np.log(max(cla.bias_min, _ALMOST_ZERO))
    high = np.log(cla.bias_max)
    if len(evidence.zero_years):
        sightings = np.maximum(deflation * fit.sightings, _ALMOST_ZERO)
        log_integral = _by_quadrature(fit.log_bias, precision, sightings, low, high)
    else:
        log_integral = _in_closed_form(fit.log_bias, precision, low, high)
    return log_integral - deflation * fit.misfit / 2


def _in_closed_form(
    centre: Floats, precision: float, low: float, high: float
) -> Floats:
    """Without zero estimates, the integral is exp(centre) times a normal mass."""
    mean = centre + 1 / precision
    lower = (low - mean) * np.sqrt(precision)
    upper = (high - mean) * np.sqrt(precision)
    # Reflect into the lower tail, where the difference keeps its digits.
    lower, upper = np.where(lower + upper > 0, (-upper, -lower), (lower, upper))
    log_upper = log_ndtr(upper)
    return centre + log_upper + np.log(-np.expm1(log_ndtr(lower) - log_upper))


def _by_quadrature(
    centre: Floats, precision: float, sightings: Floats, low: float, high: float
) -> Floats:
    """The integrand has one peak, so a Gauss rule on each side of that serves."""
    # SciPy's optimisers are slow to import, and few histories have a zero estimate.
    from scipy.optimize.elementwise import find_root

    def log_integrand(beta: Floats, centre: Floats, sightings: Floats) -> Floats:
        return beta - precision * (beta - centre) ** 2 / 2 - sightings * np.exp(beta)

    def above_floor(beta: Floats, floor: Floats, *trajectories: Floats) -> Floats:
        return log_integrand(beta, *trajectories) - floor

    # The peak solves 1 - precision (beta - centre) = sightings exp(beta).
    if precision > 0:
        mean = centre + 1 / precision
        peak = mean - wrightomega(mean + np.log(sightings / precision))
    else:
        peak = -np.log(sightings)
    peak = np.clip(peak, low, high)
    top = log_integrand(peak, centre, sightings)

    total = np.zeros_like(centre)
    for bound in (low, high):
        # Stop where the integrand has become negligible, if that is within the prior.
        edge = find_root(
            above_floor,
            (np.minimum(peak, bound), np.maximum(peak, bound)),
            args=(top - _NEGLIGIBLE_FALL, centre, sightings),
            tolerances={"fatol": 1.0},
        )
        width = np.where(edge.success, edge.x, bound) - peak
        for node, weight in zip(*gauss_rule(_POINTS), strict=True):
            height = log_integrand(peak + node * width, centre, sightings) - top
            total += weight * np.abs(width) * np.exp(height)
    return top + np.log(total)
