"""An age-structured stock under a constant harvest, with density on mortality."""

import numpy as np

from pyawmp.kernels.types import Component, Floats, SteadyStock


@np.errstate(all="ignore")  # a search may try any values, and rejects NaN
def harvest_steadily(
    stock: SteadyStock, years: int, rates: Floats, resilience: Floats, exponent: Floats
) -> Floats:
    """The animals in each component after `years`, by component and harvest rate.

    Each year: harvest, natural deaths, recruitment, then births at the unfished rate.
    """
    recruited = np.tile(stock.recruited, (len(rates), 1))
    unrecruited = np.tile(stock.unrecruited, (len(rates), 1))
    recruited_escape = 1 - np.outer(rates, stock.recruited_exposure)
    unrecruited_escape = 1 - np.outer(rates, stock.unrecruited_exposure)
    sizes = np.tile(stock.unfished[:, None], len(rates))
    for _ in range(years):
        density = (
            sizes[stock.density_component] / stock.unfished[stock.density_component]
        )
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
