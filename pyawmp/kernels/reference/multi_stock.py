"""Stocks with ages and sexes that mix on the grounds where they are caught."""

import numpy as np

from pyawmp.kernels.types import (
    Floats,
    MultiStockDrivers,
    MultiStockLife,
    MultiStockProjection,
    MultiStockTraits,
)

_FEMALES = 1


def project_multi_stock(
    life: MultiStockLife,
    traits: MultiStockTraits,
    numbers: Floats,
    drivers: MultiStockDrivers,
) -> MultiStockProjection:
    """A year brings the catch, survival, ageing, dispersal and births, in that order.

    Parameters
    ----------
    life : MultiStockLife
    traits : MultiStockTraits
    numbers : array, shape (replicates, stocks, sexes, ages)
        Animals at the start of the first year. It is updated in place.
    drivers : MultiStockDrivers
    """
    by_stock = (len(numbers), len(drivers.later_mixing), numbers.shape[1])
    projection = MultiStockProjection(
        mature=np.empty(by_stock),
        one_plus=np.empty(by_stock),
        stock_catches=np.empty(by_stock),
        taken=np.empty((len(numbers), *drivers.catches.shape[1:])),
    )
    first_mixing, later_mixing = traits.mixing.swapaxes(0, 1)
    for year, weight in enumerate(drivers.later_mixing):
        mixing = first_mixing + weight * (later_mixing - first_mixing)
        selection = traits.selection[:, drivers.later_selection[year]]
        caught = _take_catches(drivers.catches[:, year], mixing, selection, numbers)
        projection.taken[:, year], projection.stock_catches[:, year] = caught
        _survive_and_age(life.survival, numbers)
        _disperse(traits.dispersal, numbers)
        sizes = _give_birth(life, traits.capacity, numbers)
        projection.mature[:, year], projection.one_plus[:, year] = sizes
    return projection


def _take_catches(
    sought: Floats, mixing: Floats, selection: Floats, numbers: Floats
) -> tuple[Floats, Floats]:
    """On each ground, one harvest rate for each sex falls on all the stocks there.

    It gives the catches by ground and sex, and by stock.
    """
    selected = (numbers * selection[:, None]).sum(axis=3)  # by stock and sex
    available = (mixing[..., None] * selected[:, :, None]).sum(axis=1)
    rates = np.minimum(sought / np.where(available > 0, available, np.inf), 1)
    exposure = (mixing[..., None] * rates[:, None]).sum(axis=2)  # by stock and sex
    numbers *= 1 - exposure[..., None] * selection[:, None]
    return rates * available, (exposure * selected).sum(axis=2)


def _survive_and_age(survival: Floats, numbers: Floats) -> None:
    survivors = np.maximum(numbers * survival, 0)
    numbers[..., 0] = 0
    numbers[..., 1:] = survivors[..., :-1]
    numbers[..., -1] += survivors[..., -1]


def _disperse(dispersal: Floats, numbers: Floats) -> None:
    """Every move is reckoned from the numbers before any."""
    before = numbers.copy()
    for origin, destination in np.argwhere(dispersal.any(axis=0)):
        moving = dispersal[:, origin, destination, None, None] * before[:, origin]
        numbers[:, origin] -= moving
        numbers[:, destination] += moving


def _give_birth(
    life: MultiStockLife, capacity: Floats, numbers: Floats
) -> tuple[Floats, Floats]:
    """Calves of each sex are f M (1 + A (1 - (P / K)^z)), for M mature females.

    It gives M and the 1+ animals.
    """
    mature = (numbers[:, :, _FEMALES] * life.maturity).sum(axis=2)
    one_plus = numbers.sum(axis=(2, 3))
    density = (mature if life.density_is_mature else one_plus) / capacity
    breeds = (mature > 0) & (density > 0)
    crowding = np.where(breeds, density, 1) ** life.exponent
    calves = life.birth_rate * mature * (1 + life.resilience * (1 - crowding))
    numbers[..., 0] = (breeds * np.maximum(calves, 0))[..., None]
    return mature, one_plus
