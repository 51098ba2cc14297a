"""An age-structured stock under a constant harvest, with density on mortality."""

import numpy as np

from pyawmp.kernels.types import Component, Floats, SteadyStock


@np.errstate(all="ignore")  # a search may try any values, and rejects NaN
def harvest_steadily(
    stock: SteadyStock, years: int, rates: Floats, resilience: Floats, exponent: Floats
) -> Floats:
    """Each year: harvest, natural deaths, recruitment, births at the unfished rate.

    Parameters
    ----------
    stock : SteadyStock
    years : int
        How far to project.
    rates : array, shape (projections,)
        The share of the exposed animals that is taken each year.
    resilience, exponent : arrays, shape (projections,)
        A and z, in the pressure on mortality.

    Returns
    -------
    array, shape (3, projections)
        Animals in each `Component` at the end.
    """
    recruited = np.tile(stock.recruited, (len(rates), 1))
    unrecruited = np.tile(stock.unrecruited, (len(rates), 1))
    recruited_escape = 1 - np.outer(rates, stock.recruited_exposure)
    unrecruited_escape = 1 - np.outer(rates, stock.unrecruited_exposure)
    sizes = np.tile(stock.unfished[:, None], len(rates))
    capacity = stock.unfished[stock.density_component]
    for _ in range(years):
        density = sizes[stock.density_component] / capacity
        pressure = (1 + resilience * density**exponent) / (1 + resilience)
        survival = np.exp(-pressure[:, None] * stock.mortality)
        adults = recruited * recruited_escape * survival
        young = unrecruited * unrecruited_escape * survival
        recruited[:, 1:] = adults[:, :-1] + young[:, :-1] * stock.recruiting[1:]
        recruited[:, -1] += adults[:, -1]
        unrecruited[:, 1:] = young[:, :-1] * (1 - stock.recruiting[1:])

        everyone = recruited[:, 1:] + unrecruited[:, 1:]
        sizes[Component.EXPLOITABLE] = recruited.sum(axis=1)
        sizes[Component.ONE_PLUS] = everyone.sum(axis=1)
        sizes[Component.MATURE] = everyone @ stock.maturity[1:]
        unrecruited[:, 0] = sizes[Component.MATURE] / stock.unfished[Component.MATURE]
    return sizes
