"""Environmental variation in survival and births (Punt and Breiwick, appendices A and B)."""

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats, Fortunes
from pyawmp.models.parts.streams import correlated_normals, normal_quadrature
from pyawmp.models.small.spec import IndividualStock

FORTUNE_UNIFORMS = 3
_GREATEST_SPREAD = 6.0


def logistic(x: Floats) -> Floats:
    return 1 / (1 + np.exp(-x))


def mean_logits(means: Floats, spreads: Floats | float) -> Floats:
    """The mean of a normal logit that gives each mean probability (eq. A.3 and B.4), by bisection."""
    nodes, weights = normal_quadrature()
    shifts = np.multiply.outer(spreads, nodes)
    low, high = np.full(len(means), -60.0), np.full(len(means), 60.0)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = np.where(
            logistic(middle[:, None] + shifts) @ weights > means,
            (low, middle),
            (middle, high),
        )
    return high


def logit_spreads(means: Floats, cv: float, setting: str) -> Floats:
    """The deviation of a normal logit that gives each mean probability this CV (eq. A.3)."""
    nodes, weights = normal_quadrature()
    low, high = np.zeros(len(means)), np.full(len(means), _GREATEST_SPREAD)
    for _ in range(30):
        middle = (low + high) / 2
        squares = (
            logistic(mean_logits(means, middle)[:, None] + middle[:, None] * nodes) ** 2
            @ weights
        )
        low, high = np.where(
            squares > (1 + cv**2) * means**2, (low, middle), (middle, high)
        )
    if high.max() == _GREATEST_SPREAD:
        raise InputError(
            f"stock.{setting}.cv: a probability of {means[high.argmax()]:.3g} cannot have a CV of {cv:g}"
        )
    return high


def calm(*shape: int) -> Fortunes:
    return Fortunes(np.zeros(shape), np.ones(shape), np.zeros(shape))


def fortunes_from(
    stock: IndividualStock, birth_spread: float, uniforms: Floats
) -> Fortunes:
    """`uniforms` are by replicate, year and `FORTUNE_UNIFORMS`."""
    fortunes = calm(*uniforms.shape[:2])
    if variation := stock.survival_variation:
        fortunes.survival_shifts[:] = correlated_normals(
            uniforms[..., 0], variation.correlation
        )
    if event := stock.catastrophes:
        otherwise = (1 - event.spared * event.probability) / (1 - event.probability)
        fortunes.catastrophes[:] = np.where(
            uniforms[..., 1] < event.probability, event.spared, otherwise
        )
    if variation := stock.birth_variation:
        fortunes.birth_shifts[:] = birth_spread * correlated_normals(
            uniforms[..., 2], variation.correlation
        )
    return fortunes


def in_years(
    fortunes: Fortunes, years: slice, rows: "np.ndarray | slice" = slice(None)
) -> Fortunes:
    return Fortunes(*(each[rows, years] for each in fortunes))
