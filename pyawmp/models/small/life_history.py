"""From a stock's settings to the model's parameters, with resilience solved from MSYR (appendix C)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import BIRTH_LOGITS, Floats, Fortunes, IndividualLife
from pyawmp.models.small.expectation import PristineCounts, expected_run, pristine_stock
from pyawmp.models.small.spec import IndividualStock
from pyawmp.models.small.variation import (
    FORTUNE_UNIFORMS,
    calm,
    fortunes_from,
    logistic,
    logit_spreads,
    mean_logits,
)

YIELD_YEARS, BURN_IN = 800, 400
_ENVIRONMENTS = 32


class IndividualParameters(NamedTuple):
    life: IndividualLife
    birth_spread: float
    pristine: PristineCounts


@lru_cache(maxsize=32)
def parameters_of(stock: IndividualStock) -> IndividualParameters:
    pristine, ages = pristine_stock(stock), np.arange(stock.listed_ages)
    survival, maturity, recruitment = (
        np.take(each, ages, mode="clip")
        for each in (stock.survival, stock.maturity, stock.recruitment)
    )
    spreads, birth_spread = np.zeros(len(ages)), 0.0
    if variation := stock.survival_variation:
        spreads = logit_spreads(survival, variation.cv, "survival_variation")
    if variation := stock.birth_variation:
        birth_spread = float(
            logit_spreads(
                np.array([pristine.birth_rate]), variation.cv, "birth_variation"
            )[0]
        )
    on_mature = stock.density_component == "mature"
    life = IndividualLife(
        survival_logits=mean_logits(survival, spreads),
        survival_spreads=spreads,
        maturing=_on_reaching(maturity),
        recruiting=_on_reaching(recruitment),
        birth_logits=mean_logits(logistic(BIRTH_LOGITS), birth_spread)
        if birth_spread
        else BIRTH_LOGITS,
        birth_rate=pristine.birth_rate,
        resilience=np.nan,
        exponent=stock.exponent,
        capacity=pristine.mature if on_mature else stock.capacity,
        density_on_mature=on_mature,
        catch_by_sex=stock.catch_by_sex,
    )
    resilience = stock.resilience or _resilience(stock, life, birth_spread)
    return IndividualParameters(
        life._replace(resilience=resilience), birth_spread, pristine
    )


def _on_reaching(shares: Floats) -> Floats:
    """From the share that has changed by each age to the chance of changing then (steps 8 and 9)."""
    left = 1 - np.append(0, shares[:-1])
    return np.divide(
        np.diff(shares, prepend=0), left, out=np.ones(len(shares)), where=left > 0
    )


def _resilience(
    stock: IndividualStock, life: IndividualLife, birth_spread: float
) -> float:
    """Where the mean catch is the same just above and just below MSYR."""

    def slopes(candidates: Floats, fortunes: Fortunes) -> Floats:
        grid = np.meshgrid(
            candidates,
            stock.msyr * np.array([0.98, 1.02]),
            range(len(fortunes[0])),
            indexing="ij",
        )
        each_row = Fortunes(*(each[grid[2].ravel()] for each in fortunes))
        catches = expected_run(stock, life, grid[0].ravel(), grid[1].ravel(), each_row)[
            0
        ][:, BURN_IN:]
        below, above = catches.reshape(len(candidates), 2, -1).mean(axis=2).T
        return (above - below) / np.maximum(above + below, 1e-300) - (above == 0)

    def root(candidates: Floats, fortunes: Fortunes) -> float:
        """By the polynomial through the points about the first change of sign."""
        found = slopes(candidates, fortunes)
        if not (after := int((found > 0).argmax())):
            raise InputError(
                f"stock.msyr: with this life history, no resilience makes yield peak at {stock.msyr:g}"
            )
        near = slice(max(after - 2, 0), after + 2)
        curve = np.polynomial.Polynomial.fit(
            np.log(candidates[near]), found[near], len(found[near]) - 1
        )
        fine = np.log(np.geomspace(candidates[after - 1], candidates[after], 200))
        return float(np.exp(np.interp(0, curve(fine), fine)))

    resilience = root(
        np.geomspace(0.01, 2 / life.birth_rate, 100), calm(1, YIELD_YEARS)
    )
    if not (stock.survival_variation or stock.birth_variation or stock.catastrophes):
        return resilience
    # The same environments serve every candidate, and come in mirror-image pairs.
    uniforms = np.random.default_rng(0).uniform(
        1e-12, 1, (_ENVIRONMENTS // 2, YIELD_YEARS, FORTUNE_UNIFORMS)
    )
    fortunes = fortunes_from(stock, birth_spread, np.vstack([uniforms, 1 - uniforms]))
    return root(resilience * np.array([0.5, 0.8, 0.93, 1.07, 1.25, 1.6, 3]), fortunes)
