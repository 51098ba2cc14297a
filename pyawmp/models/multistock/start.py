"""The first year's numbers: at K, or steady under a harvest that depletes them."""

import numpy as np

from pyawmp.kernels.types import Floats, MultiStockLife
from pyawmp.models.multistock.conventions import Conventions
from pyawmp.models.multistock.life import per_calf
from pyawmp.models.multistock.parameters import Parameters
from pyawmp.models.parts.constants import SEX_COUNT

_HALVINGS = 50
_LOOSE_MISS = 1e-7  # as a share of the depletion
_FEMALES = 1


def first_numbers(
    life: MultiStockLife, parameters: Parameters, conventions: Conventions
) -> Floats:
    """By replicate, stock, sex and age."""
    wanted = parameters.start_depletion
    rates = np.zeros_like(wanted)
    if (wanted < 1).any():
        rates = _harvest_rates(life, parameters, conventions)
    numbers = _steady_numbers(life, parameters, rates, conventions)
    return numbers * parameters.capacity[..., None, None]


def _harvest_rates(
    life: MultiStockLife, parameters: Parameters, conventions: Conventions
) -> Floats:
    """By bisection, whose stopping place decides the fin whale program's digits."""
    wanted = parameters.start_depletion
    pristine = SEX_COUNT * life.birth_rate * per_calf(life.survival)[1:].sum()
    allowed = _LOOSE_MISS * conventions.searches_loosely
    rates = np.zeros_like(wanted)
    low = np.zeros_like(wanted)
    high = np.ones_like(wanted)
    is_open = wanted < 1 - allowed
    for _ in range(_HALVINGS):
        rates = np.where(is_open, (low + high) / 2, rates)
        numbers = _steady_numbers(life, parameters, rates, conventions)
        miss = numbers[..., 1:].sum(axis=(2, 3)) / pristine / wanted - 1
        is_open &= abs(miss) >= allowed
        low = np.where(miss > 0, rates, low)
        high = np.where(miss > 0, high, rates)
    return rates


def _steady_numbers(
    life: MultiStockLife,
    parameters: Parameters,
    rates: Floats,
    conventions: Conventions,
) -> Floats:
    """For a K of one mature female, under these harvest rates."""
    selection = parameters.selection[:, None, 0].copy()
    if conventions.searches_loosely:
        selection[..., -1] = 1
    numbers = per_calf(life.survival * (1 - rates[..., None, None] * selection))
    mature = (numbers[:, :, _FEMALES] * life.maturity).sum(axis=2)
    # The density at which births just replace the deaths.
    with np.errstate(all="ignore"):
        crowding = 1 - (1 / (life.birth_rate * mature) - 1) / life.resilience
        density = np.where(crowding > 0, crowding ** (1 / life.exponent), 0)
        calves = density / mature
    if not life.density_is_mature:
        pristine = SEX_COUNT * life.birth_rate * per_calf(life.survival)[1:].sum()
        calves = density * pristine / numbers[..., 1:].sum(axis=(2, 3))
    return np.asarray(numbers * np.nan_to_num(calves)[..., None, None])
