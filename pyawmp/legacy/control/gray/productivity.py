"""MSYR and MSYL of each part of a stock, as the control programs print them."""

from functools import lru_cache

from pyawmp.errors import InputError
from pyawmp.kernels.roots import widen
from pyawmp.models.awmp.linked.equilibrium import Compensation, root_between
from pyawmp.models.awmp.linked.spec import Component, Components

# In the order of their searches. Every animal is recruited from age 1.
_PARTS: dict[str, Component] = {
    "mature": "mature",
    "one_plus": "one_plus",
    "recruited": "one_plus",
}


@lru_cache(maxsize=1024)
def productivity(
    stock: Compensation, components: Components, msyr: float, msyl: float, loosely: bool
) -> dict[str, float]:
    """Each search starts from the bracket of the one before."""
    figures = {}
    bracket = (msyr * 0.5, msyr * 1.5)
    for part, hunted in _PARTS.items():
        peak = (msyr, msyl)
        if part == "recruited" or not components.msyr == components.msyl == hunted:
            peak, bracket = _peak(stock, hunted, bracket, loosely)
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
        raise InputError(f"the yield of {hunted} animals has no peak")
    msyr = root_between(slope, ends, loosely)
    # The programs print the level at the last rate that they tried.
    msyl = stock.depletion(tried[-1] if loosely else msyr, hunted)
    return (msyr, msyl), (ends[0][0], ends[1][0])
