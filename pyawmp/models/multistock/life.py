"""Schedules by age, and the resilience and exponent that give MSYR and MSYL."""

import math

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.roots import brent, widen
from pyawmp.kernels.types import Floats, MultiStockLife
from pyawmp.models.multistock.conventions import Conventions
from pyawmp.models.multistock.stock_settings import MultiStock, Ogive, Selection

_LAST_YOUNG_AGE = 4
_OLD_AGE = 20
_DECLINE_FROM_AGE = 8
_REACH = 10  # spreads, beyond which an ogive is 0 or 1
_FIRST_EXPONENT = 5.0
_GREATEST_EXPONENT = 200.0
# The step in the harvest rate for a slope, and the search's two tolerances.
_LOOSE = (1e-4, 1e-4, float(np.float32(3e-5)))
_TIGHT = (1e-6, 1e-13, 1e-15)


def ogive(curve: Ogive, plus_group_age: int) -> Floats:
    """By age. One with a spread is 0 for calves, and 1 in the last two ages."""
    ages = np.arange(plus_group_age + 1)
    if curve.spread == 0:
        return ((ages >= curve.age) & (ages > 0)).astype(float)
    with np.errstate(over="ignore"):
        scores = (ages - curve.age) / curve.spread
    shares = 1 / (1 + np.exp(-np.clip(scores, -_REACH, _REACH)))
    shares[scores > _REACH] = 1
    shares[scores < -_REACH] = 0
    shares[0] = 0
    shares[-2:] = 1
    return shares


def selection_of(curves: Selection, stock: MultiStock) -> Floats:
    """By sex and age. One that declines is scaled to 1 at age 8, and then falls."""
    oldest = stock.plus_group_age
    shares = np.stack([ogive(curves.males, oldest), ogive(curves.females, oldest)])
    if stock.selection_decline and oldest >= _DECLINE_FROM_AGE:
        if not shares[:, _DECLINE_FROM_AGE].all():
            raise InputError("stock.selection_decline needs some selection at age 8")
        shares = shares / shares[:, [_DECLINE_FROM_AGE]]
        years_past = np.arange(oldest + 1 - _DECLINE_FROM_AGE)
        shares[:, _DECLINE_FROM_AGE:] = (1 - stock.selection_decline) ** years_past
    return shares


def survival_of(stock: MultiStock) -> Floats:
    """By age. Mortality may run in a straight line from age 4, through age 20."""
    ages = np.arange(stock.plus_group_age + 1)
    ageing = np.maximum(ages - _LAST_YOUNG_AGE, 0) / (_OLD_AGE - _LAST_YOUNG_AGE)
    old = stock.old_mortality or stock.mortality
    mortality = stock.mortality + (old - stock.mortality) * ageing
    if mortality[-1] <= 0:
        raise InputError("stock.old_mortality leaves the plus group with no mortality")
    return np.exp(-mortality)


def per_calf(survival: Floats) -> Floats:
    """The numbers by age, along the last axis, when one calf is born every year."""
    numbers = np.ones_like(survival)
    numbers[..., 1:] = survival[..., :-1].cumprod(axis=-1)
    numbers[..., -1] /= 1 - survival[..., -1]
    return numbers


def life_of(stock: MultiStock, conventions: Conventions) -> MultiStockLife:
    survival = survival_of(stock)
    maturity = ogive(stock.maturity, stock.plus_group_age)
    maturity[: stock.last_immature_age + 1] = 0
    curves = []
    for name, own in stock.stocks.items():
        curve = _compensation(stock, own.msyr, survival, maturity, conventions)
        if curve is None:
            raise InputError(
                f"stock {name}: no yield curve has an MSYR of {own.msyr} and an MSYL "
                f"of {stock.msyl}, with these components"
            )
        curves.append(curve)
    resilience, exponent = np.array(curves).T.copy()
    is_mature = stock.density_component == "mature"
    return MultiStockLife(
        survival=survival,
        maturity=maturity,
        birth_rate=float(1 / (per_calf(survival) @ maturity)),
        resilience=resilience,
        exponent=exponent,
        density_is_mature=is_mature or conventions.density_is_always_mature,
    )


def _compensation(
    stock: MultiStock,
    msyr: float,
    survival: Floats,
    maturity: Floats,
    conventions: Conventions,
) -> tuple[float, float] | None:
    """A and z.

    At a harvest rate F, let n be a component's animals per calf, f = 1 / n(mature)
    the birth rate, and D the depletion of the density's component. Then
    f = f0 (1 + A (1 - D^z)), and yield is in proportion to F D n(hunted) / n(density).
    It peaks where
    1 + F (log n(hunted) / n(density))' = F f' / (f - f0) * (D^-z - 1) / z.
    """
    step, *tolerances = _LOOSE if conventions.searches_loosely else _TIGHT
    components = {"1+": np.sign(np.arange(len(survival))), "mature": maturity}
    rates = np.array([[0], [msyr - step / 2], [msyr + step / 2]])
    numbers = per_calf(survival * (1 - rates * components[stock.msyr_component]))
    sizes = {name: numbers @ shares for name, shares in components.items()}
    thinning = {name: size[1:].mean() / size[0] for name, size in sizes.items()}
    log_slopes = {
        name: (size[2] - size[1]) / step / size[1:].mean()
        for name, size in sizes.items()
    }
    birth_rates = 1 / sizes["mature"]
    extra_births = birth_rates[1:].mean() - birth_rates[0]
    fall = msyr * (birth_rates[2] - birth_rates[1]) / step / extra_births
    rise = 1 + msyr * (
        log_slopes[stock.msyr_component] - log_slopes[stock.density_component]
    )
    depletion = stock.msyl * (
        thinning[stock.density_component] / thinning[stock.msyl_component]
    )
    if depletion >= 1:
        return None

    def slope_of_yield(exponent: float) -> float:
        depth = -math.log(depletion)
        room = math.expm1(min(exponent * depth, 600)) / exponent if exponent else depth
        return float(rise - fall * room)

    bracket = widen(slope_of_yield, -_FIRST_EXPONENT, _FIRST_EXPONENT)
    exponent = brent(slope_of_yield, *bracket, *tolerances) if bracket else 0.0
    if not 0 < abs(exponent) < _GREATEST_EXPONENT:
        return None
    if conventions.ignores_msyl_component:
        depletion = stock.msyl
    return extra_births / birth_rates[0] / (1 - depletion**exponent), exponent
