"""What acts on one stock in each year, apart from future catches."""

import math

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats, Integers, LinkedDrivers
from pyawmp.models.awmp.linked.life_history import Vitals
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.models.awmp.single.deviates import normal, uniforms_from
from pyawmp.models.awmp.single.spec import BirthNoise, OwnDraws, SingleBiology
from pyawmp.models.parts.constants import SEX_COUNT

_TRACE = 1e-5  # animals; the IWC's program adds it to K


def single_drivers(
    biology: SingleBiology,
    own: OwnDraws,
    vitals: Vitals,
    killed: Floats,
    conventions: SingleConventions,
) -> LinkedDrivers:
    """`killed` is by replicate, year and stock, and comes at each year's end."""
    steps = killed.shape[1]
    catches = np.zeros((*killed.shape, SEX_COUNT))
    catches[:, : own.past_catches.shape[1], 0] = own.past_catches.sum(axis=2)
    # A year ends with the next one's births.
    next_steps = np.arange(1, steps + 1)
    felt_steps = np.maximum(next_steps - own.density_lags[:, None], 0)
    capacity = vitals.acting_capacity * biology.capacity[felt_steps]
    resilience = vitals.resilience * biology.resilience[next_steps]
    return LinkedDrivers(
        catches=catches,
        bycatch_rates=np.zeros_like(killed),
        capacity=capacity[..., None] + _TRACE * conventions.rounds_to_single,
        resilience=resilience[..., None],
        killed=killed,
        migration_rates=np.zeros(steps),
        pulses=np.zeros(steps),
    )


def birth_noise(
    spec: BirthNoise, seeds: Integers, years: int, full_turn: float, core: Kernels
) -> Floats:
    """A stationary first-order autoregression, by replicate and year."""
    noise = np.zeros((len(seeds), years))
    if spec.sd == 0:
        return noise
    for row, seed in enumerate(seeds):
        uniforms = uniforms_from(seed, core)
        noise[row] = [spec.sd * normal(uniforms, full_turn) for _ in range(years)]
    novelty = math.sqrt(1 - spec.correlation**2)
    for year in range(1, years):
        noise[:, year] *= novelty
        noise[:, year] += spec.correlation * noise[:, year - 1]
    return noise
