"""The resilience A at which yield peaks at MSYR (Punt and Breiwick, appendix C)."""

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Anomalies, Floats, IndividualLife
from pyawmp.models.parts.arrays import selected
from pyawmp.models.small.expectation import expected_run
from pyawmp.models.small.spec import IndividualStock
from pyawmp.models.small.variation import YEARLY_UNIFORMS, anomalies_from, no_anomalies

# A yield is the mean catch over a run from K, leaving out its first years.
YIELD_YEARS = 800
BURN_IN_YEARS = 400

_RATES_IN_MSYRS = np.array([0.98, 1.02])  # for the slope in eq. C.1
_LEAST_RESILIENCE = 0.01
_STEADY_CANDIDATES = 100
# With variation, the candidates are these multiples of the answer without it.
_VARIED_CANDIDATES = np.array([0.5, 0.8, 0.93, 1.07, 1.25, 1.6, 3])
_ENVIRONMENT_PAIRS = 16
_INTERPOLATION_POINTS = 200


def solve_resilience(
    stock: IndividualStock, life: IndividualLife, birth_spread: float
) -> float:
    """Each projection is long, so all the candidates are projected together."""
    greatest = 2 / life.birth_rate  # twice what would make every ready female calve
    candidates = np.geomspace(_LEAST_RESILIENCE, greatest, _STEADY_CANDIDATES)
    steady = _root(stock, life, candidates, no_anomalies(1, YIELD_YEARS))
    if not (stock.survival_variation or stock.birth_variation or stock.catastrophes):
        return steady

    # The same environments serve every candidate, and come in mirror-image pairs.
    shape = (_ENVIRONMENT_PAIRS, YIELD_YEARS, YEARLY_UNIFORMS)
    uniforms = np.random.default_rng(0).uniform(1e-12, 1, shape)
    anomalies = anomalies_from(stock, birth_spread, np.vstack([uniforms, 1 - uniforms]))
    return _root(stock, life, steady * _VARIED_CANDIDATES, anomalies)


def _root(
    stock: IndividualStock,
    life: IndividualLife,
    candidates: Floats,
    anomalies: Anomalies,
) -> float:
    """That of eq. C.1, by the cubic in log A through the slopes nearest to it."""
    slopes = _yield_slopes(stock, life, candidates, anomalies)
    first_rising = int((slopes > 0).argmax())
    if first_rising == 0:
        raise InputError(
            "stock.msyr: with this life history, no resilience makes yield peak at "
            f"{stock.msyr:g}"
        )
    nearest = slice(max(first_rising - 2, 0), first_rising + 2)
    degree = len(slopes[nearest]) - 1
    slope_at = np.polynomial.Polynomial.fit(
        np.log(candidates[nearest]), slopes[nearest], degree
    )
    low = candidates[first_rising - 1]
    high = candidates[first_rising]
    log_resiliences = np.log(np.geomspace(low, high, _INTERPOLATION_POINTS))
    return float(np.exp(np.interp(0, slope_at(log_resiliences), log_resiliences)))


def _yield_slopes(
    stock: IndividualStock,
    life: IndividualLife,
    candidates: Floats,
    anomalies: Anomalies,
) -> Floats:
    """By candidate: the relative gain in yield from just below MSYR to just above."""
    environments = range(len(anomalies.catastrophes))
    resilience, rate, environment = np.meshgrid(
        candidates, stock.msyr * _RATES_IN_MSYRS, environments, indexing="ij"
    )
    run = expected_run(
        stock,
        life,
        resilience=resilience.ravel(),
        rates=rate.ravel(),
        anomalies=selected(anomalies, environment.ravel()),
    )
    late_catches = run.catches[:, BURN_IN_YEARS:]
    by_rate = late_catches.reshape(len(candidates), len(_RATES_IN_MSYRS), -1)
    below, above = by_rate.mean(axis=2).T
    gains = (above - below) / np.maximum(above + below, 1e-300)
    dies_out = above == 0  # which counts as a fall, even from nothing
    return gains - dies_out
