"""From an individual-based stock's settings to the model's parameters."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import BIRTH_LOGITS, Floats, IndividualLife
from pyawmp.models.parts.logits import (
    GREATEST_SPREAD,
    logistic,
    logit_spreads,
    mean_logits,
)
from pyawmp.models.small.pristine import PristineCounts, by_age, pristine_stock
from pyawmp.models.small.resilience import solve_resilience
from pyawmp.models.small.spec import IndividualStock, Variation


class IndividualParameters(NamedTuple):
    life: IndividualLife
    birth_spread: float  # the standard deviation of the logit of the birth rate
    pristine: PristineCounts


@lru_cache(maxsize=32)
def parameters_of(stock: IndividualStock) -> IndividualParameters:
    pristine = pristine_stock(stock)
    survival = by_age(stock.survival, stock.listed_ages)
    maturity = by_age(stock.maturity, stock.listed_ages)
    recruitment = by_age(stock.recruitment, stock.listed_ages)

    survival_spreads = _spreads(survival, stock.survival_variation, "survival")
    birth_rates = np.array([pristine.birth_rate])
    birth_spread = _spreads(birth_rates, stock.birth_variation, "birth").item()
    birth_logits = BIRTH_LOGITS
    if birth_spread:
        birth_logits = mean_logits(logistic(BIRTH_LOGITS), birth_spread)  # eq. B.4

    on_mature = stock.density_component == "mature"
    unsolved = IndividualLife(
        survival_logits=mean_logits(survival, survival_spreads),
        survival_spreads=survival_spreads,
        maturing=_chance_on_reaching(maturity),
        recruiting=_chance_on_reaching(recruitment),
        birth_logits=birth_logits,
        birth_rate=pristine.birth_rate,
        resilience=np.nan,
        exponent=stock.exponent,
        capacity=pristine.mature if on_mature else stock.capacity,
        density_on_mature=on_mature,
        catch_by_sex=stock.catch_by_sex,
    )
    resilience = stock.resilience or solve_resilience(stock, unsolved, birth_spread)
    life = unsolved._replace(resilience=resilience)
    return IndividualParameters(life, birth_spread, pristine)


def _spreads(means: Floats, variation: Variation | None, process: str) -> Floats:
    """Of the logits of these probabilities (eq. A.3)."""
    if variation is None:
        return np.zeros(len(means))
    spreads = logit_spreads(means, variation.cv)
    if spreads.max() == GREATEST_SPREAD:
        raise InputError(
            f"stock.{process}_variation.cv: a probability of "
            f"{means[spreads.argmax()]:.3g} cannot have a CV of {variation.cv:g}"
        )
    return spreads


def _chance_on_reaching(shares: Floats) -> Floats:
    """From the share that has changed by each age, to the chance of changing then.

    This is the delta of the paper's steps 8 and 9.
    """
    changing = np.diff(shares, prepend=0)
    unchanged = 1 - np.append(0, shares[:-1])
    return np.divide(changing, unchanged, out=np.ones(len(shares)), where=unchanged > 0)
