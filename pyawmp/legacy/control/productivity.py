"""MSYR and MSYL of each part of a stock, as the control programs print them."""

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.biology.equilibrium import Harvested, Part
from pyawmp.models.awmp.age_sex.biology.stocks import AgeSexStocks
from pyawmp.models.parts.brent import roots_near

# In the order of the searches, with the ends of their names in an `Output`.
_PARTS: dict[Part, str] = {
    "mature": "mature",
    "1+": "one_plus",
    "recruited": "recruited",
}
_LEAST_CROWDING = 1e-4


def productivity(stocks: AgeSexStocks) -> dict[str, Floats]:
    """By replicate and stock. Each search starts from the bracket of the one before."""
    stock = stocks.course.trial.stock
    draws = stocks.draws
    figures = {}
    bracket = (draws.msyr * 0.5, draws.msyr * 1.5)
    for part, name in _PARTS.items():
        peak = (draws.msyr, draws.msyl)
        if not stock.msyr_component == stock.msyl_component == part:
            peak, bracket = _peak(stocks, part, bracket)
        if not np.isfinite(peak).all():
            raise InputError(f"the yield of {part} animals has no peak")
        figures[f"msyr_{name}"], figures[f"msyl_{name}"] = peak
    return figures


@np.errstate(all="ignore")
def _peak(
    stocks: AgeSexStocks, hunted: Part, bracket: tuple[Floats, Floats]
) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """MSYR and MSYL, and the bracket that held them."""
    vitals = stocks.vitals
    stock = stocks.course.trial.stock
    density = stock.density_component
    schedule = vitals.schedule(stock)
    loosely = stocks.course.conventions.searches_loosely

    def equilibrium(rates: Floats) -> tuple[Harvested, Floats]:
        """With its D^z."""
        state = schedule.harvested(rates, hunted, {density}, by_differences=loosely)
        crowding = 1 - state.compensation / vitals.resilience
        return state, np.maximum(crowding, _LEAST_CROWDING)

    def slope(rates: Floats) -> Floats:
        state, crowding = equilibrium(rates)
        room = (1 / crowding - 1) / vitals.exponent
        return state.yield_slope(rates, hunted, density, room)

    roots = roots_near(slope, *bracket, loosely)
    # The programs print the level at the last rate that they tried.
    state, crowding = equilibrium(roots.last_tried if loosely else roots.x)
    thinning = state.thinning[hunted] / state.thinning[density]
    return (roots.x, crowding ** (1 / vitals.exponent) * thinning), roots.bracket
