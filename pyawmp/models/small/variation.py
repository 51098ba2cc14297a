"""Environmental variation in survival and births (Punt and Breiwick, appendices A, B).

A run of years' anomalies is what the paper calls an environment.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Anomalies, Floats
from pyawmp.models.parts.streams import correlated_normals, replicate_uniforms
from pyawmp.models.small.spec import IndividualStock

YEARLY_UNIFORMS = 3  # one each for survival, a catastrophe and births
STREAM_WORDS = 4  # of 64 bits, in the state of the kernel's generator


class RandomInputs(NamedTuple):
    """All that is random for some replicates."""

    streams: np.ndarray  # for the fates of individuals; by replicate and word
    anomalies: Anomalies


def no_anomalies(replicates: int, years: int) -> Anomalies:
    shape = (replicates, years)
    return Anomalies(
        survival_shifts=np.zeros(shape),
        catastrophes=np.ones(shape),
        birth_shifts=np.zeros(shape),
    )


def anomalies_from(
    stock: IndividualStock, birth_spread: float, uniforms: Floats
) -> Anomalies:
    """`uniforms` are by replicate, year and the `YEARLY_UNIFORMS`."""
    for_survival, for_catastrophes, for_births = np.moveaxis(uniforms, -1, 0)
    anomalies = no_anomalies(*for_survival.shape)
    if stock.survival_variation:  # eq. A.1
        correlation = stock.survival_variation.correlation
        anomalies.survival_shifts[:] = correlated_normals(for_survival, correlation)
    if stock.catastrophes:  # eq. A.2
        probability = stock.catastrophes.probability
        spared = stock.catastrophes.spared
        in_other_years = (1 - spared * probability) / (1 - probability)
        is_struck = for_catastrophes < probability
        anomalies.catastrophes[:] = np.where(is_struck, spared, in_other_years)
    if stock.birth_variation:  # eq. B.3
        correlation = stock.birth_variation.correlation
        deviates = correlated_normals(for_births, correlation)
        anomalies.birth_shifts[:] = birth_spread * deviates
    return anomalies


def chance_of(
    stock: IndividualStock,
    birth_spread: float,
    *,
    seed: int,
    purpose: int,
    replicates: Sequence[int],
    years: int,
) -> RandomInputs:
    """More years begin with the same numbers."""
    count = STREAM_WORDS + YEARLY_UNIFORMS * years
    uniforms = replicate_uniforms(seed, purpose, replicates, count)
    for_streams, for_years = np.hsplit(uniforms, [STREAM_WORDS])
    streams = ((for_streams - 0.5) * 2.0**64).astype(np.int64)
    yearly = for_years.reshape(len(replicates), years, YEARLY_UNIFORMS)
    return RandomInputs(streams, anomalies_from(stock, birth_spread, yearly))
