"""The CLA's likelihood integrated over survey bias (Aldrin et al. 2006, eq. 2-4)."""

import numpy as np
from scipy.special import log_ndtr

from pyawmp.kernels.reference.cla_model import Evidence, Fit
from pyawmp.kernels.reference.gauss_legendre import rule
from pyawmp.kernels.types import ClaParameters, Floats

_LEAST_BIAS = 1e-200
_NEGLIGIBLE_FALL = 24.0


def log_likelihood(cla: ClaParameters, evidence: Evidence, fit: Fit) -> Floats:
    """The log of the integral, up to a constant."""
    deflation, precision = cla.scale**-2, evidence.information.sum()
    bounds = np.log(max(cla.bias_min, _LEAST_BIAS)), np.log(cla.bias_max)
    if len(evidence.zero_index):
        integral = _with_zeros(
            fit.log_bias, deflation * precision, deflation * fit.sightings, bounds
        )
    else:
        integral = _closed_form(fit.log_bias, deflation * precision, bounds)
    return integral - deflation * fit.misfit / 2


def _closed_form(
    centre: Floats, precision: float, bounds: tuple[float, float]
) -> Floats:
    """log of the integral of exp(b - precision (b - centre)^2 / 2): a normal probability."""
    low, high = (
        (bound - centre - 1 / precision) * np.sqrt(precision) for bound in bounds
    )
    # Reflect into the lower tail, where the difference keeps its digits.
    low, high = np.where(low + high > 0, (-high, -low), (low, high))
    nearer = log_ndtr(high)
    return np.asarray(centre + nearer + np.log(-np.expm1(log_ndtr(low) - nearer)))


def _with_zeros(
    centre: Floats, precision: float, sightings: Floats, bounds: tuple[float, float]
) -> Floats:
    """The same with the factor exp(-sightings e^b), by a rule on each side of its one peak."""

    def exponent(b: Floats) -> Floats:
        return b - precision * (b - centre) ** 2 / 2 - sightings * np.exp(b)

    def gradient(b: Floats) -> Floats:
        return 1 - precision * (b - centre) - sightings * np.exp(b)

    # The gradient is concave, so Newton's method descends to the peak from any point above it.
    above = np.log(
        (1 + precision * np.maximum(centre - bounds[0], 0.0))
        / np.maximum(sightings, _LEAST_BIAS)
    )
    peak = np.clip(above, *bounds)
    for _ in range(12):
        peak = np.clip(
            peak + gradient(peak) / (precision + sightings * np.exp(peak)), *bounds
        )
    top, curvature = exponent(peak), precision + sightings * np.exp(peak)

    nodes, weights = rule(24)
    total = np.zeros_like(centre)
    for side in (-1, 1):
        fall = np.maximum(-side * gradient(peak), 0.0)
        reach = (
            2
            * _NEGLIGIBLE_FALL
            / (fall + np.sqrt(fall**2 + 2 * _NEGLIGIBLE_FALL * curvature))
        )
        end = np.clip(peak + side * reach, *bounds)
        for _ in range(3):
            excess = exponent(end) - top + _NEGLIGIBLE_FALL
            end = np.clip(
                end + side * excess / np.maximum(-side * gradient(end), 1e-100), *bounds
            )
        for node, weight in zip(nodes, weights, strict=True):
            total += (
                weight
                * np.abs(end - peak)
                * np.exp(exponent(peak + node * (end - peak)) - top)
            )
    return np.asarray(top + np.log(total))
