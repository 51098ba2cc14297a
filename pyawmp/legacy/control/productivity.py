"""MSYR and MSYL of each part of a stock, as the control programs print them."""

from functools import lru_cache

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.roots import widen
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.linked.equilibrium import Compensation, root_between
from pyawmp.models.awmp.linked.life_history import Vitals
from pyawmp.models.awmp.linked.spec import Component, Components

_SEARCH_ORDER: tuple[Component, ...] = ("mature", "one_plus", "recruited")


def productivity(
    vitals: Vitals, components: Components, msyr: Floats, msyl: Floats, loosely: bool
) -> dict[str, Floats]:
    """Like `msyr` and `msyl`, which are those asked for, by replicate and stock."""
    figures: dict[str, Floats] = {}
    for row, stock in np.ndindex(msyr.shape):
        asked = (float(msyr[row, stock]), float(msyl[row, stock]))
        own = _peaks(vitals.compensations[row][stock], components, asked, loosely)
        for name, value in own.items():
            figures.setdefault(name, np.empty(msyr.shape))[row, stock] = value
    return figures


@lru_cache(maxsize=1024)
def _peaks(
    stock: Compensation,
    components: Components,
    asked: tuple[float, float],
    loosely: bool,
) -> dict[str, float]:
    """Each search starts from the bracket of the one before."""
    figures = {}
    bracket = (asked[0] * 0.5, asked[0] * 1.5)
    for part in _SEARCH_ORDER:
        peak = asked
        if not components.msyr == components.msyl == part:
            try:
                peak, bracket = _peak(stock, part, bracket, loosely)
            except ArithmeticError:
                raise InputError(f"the yield of {part} animals has no peak") from None
        figures[f"msyr_{part}"], figures[f"msyl_{part}"] = peak
    return figures


def _peak(
    stock: Compensation, hunted: Component, bracket: tuple[float, float], loosely: bool
) -> tuple[tuple[float, float], tuple[float, float]]:
    """MSYR and MSYL, and the bracket that held them."""
    tried = []

    def slope(rate: float) -> float:
        tried.append(rate)
        return stock.yield_slope(rate, hunted)

    ends = widen(slope, *bracket)
    if ends is None:
        raise ArithmeticError
    msyr = root_between(slope, ends, loosely)
    # The programs print the level at the last rate that they tried.
    msyl = stock.depletion(tried[-1] if loosely else msyr, hunted)
    return (msyr, msyl), (ends[0][0], ends[1][0])
