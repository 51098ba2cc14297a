"""The CLA's limit, to a stated accuracy (Aldrin et al. 2006, eq. 6).

The limit is a percentile of the posterior in `equations/cla_posterior.py`. Its grid is
refined until two in a row give the same answer. The Fortran reaches the same integral
by a quicker route of its own, so the two agree only to the accuracy asked of them.
"""

import math

import numpy as np
from scipy.optimize import brentq

from pyawmp.kernels.equations.cla_model import Evidence, scarcity_at_depletion
from pyawmp.kernels.equations.cla_posterior import ClaGrid, ClaPosterior
from pyawmp.kernels.equations.control_laws import cla_internal_limit
from pyawmp.kernels.types import ClaParameters, Floats, Status

# No rule is twice the last, since such a pair can misplace a sharp edge alike.
_GRIDS = (
    ClaGrid(above=24, below=12, productivities=24, even_share=0.01),
    ClaGrid(above=41, below=21, productivities=41, even_share=0.01),
    ClaGrid(above=70, below=35, productivities=62, even_share=0.01),
    ClaGrid(above=157, below=79, productivities=93, even_share=0.01),
    ClaGrid(above=353, below=177, productivities=140, even_share=0.01),
    ClaGrid(above=797, below=399, productivities=210, even_share=0.01),
)
_RELATIVE_ACCURACY = 5e-5
# Changes below this share of the surveyed size are not sought: rounding may hide them.
_RESOLUTION = 3e-11
# Grids that miss a narrow peak may agree on a limit of 0, but not on the total mass.
_MASS_ACCURACY = 1e-3


def converged_limit(
    cla: ClaParameters, evidence: Evidence, tolerance: float
) -> tuple[float, Status]:
    """The limit in animals a year, and how the calculation ended.

    `tolerance`, in animals, applies where it is tighter than the usual accuracy.
    """
    animals = evidence.surveyed_size
    last_limit = last_log_total = math.inf
    kinks: list[float] = []
    for grid in _GRIDS:
        posterior = ClaPosterior(cla, evidence, grid, kinks)
        if not math.isfinite(posterior.log_total):
            return 0.0, Status.NO_POSTERIOR
        limit = _percentile(posterior, cla.probability)

        change = abs(limit - last_limit)
        usual = _RELATIVE_ACCURACY * limit
        wanted = max(min(usual, tolerance), _RESOLUTION * animals)
        mass_error = abs(posterior.log_total - last_log_total)
        mass_error += abs(posterior.prior_mass - 1)
        if mass_error <= _MASS_ACCURACY and change <= wanted:
            return limit, Status.OK
        last_limit = limit
        last_log_total = posterior.log_total
        kinks = _kinks(cla, evidence, limit, posterior.mu)

    # A tolerance that even the finest grid cannot confirm is no failure.
    is_close = mass_error <= _MASS_ACCURACY and change <= usual
    return limit, Status.OK if is_close else Status.INACCURATE


def _percentile(posterior: ClaPosterior, probability: float) -> float:
    """The least limit z at which P(L <= z | data) reaches `probability`."""

    def excess(limit: float) -> float:
        return 1 - posterior.probability_above(limit) - probability

    if excess(0.0) >= 0:
        return 0.0
    # Markov's inequality bounds the percentile, though a coarse grid may need room.
    mean = float((posterior.probabilities * posterior.limits).sum())
    high = max(mean / (1 - probability), 1e-100)
    while excess(high) < 0:
        high *= 2
    return float(brentq(excess, 0.0, high, xtol=1e-14 * high, rtol=1e-10, disp=False))


def _kinks(
    cla: ClaParameters, evidence: Evidence, limit: float, nodes: Floats
) -> list[float]:
    """The productivities at which the prior's least depleted stock has this limit.

    On one side of each no stock exceeds the limit, so P(L > limit | mu) has a kink
    there. They are sought between the `nodes`.
    """
    if cla.depletion_max == 1 or limit == 0:
        return []

    def excess(mu: Floats) -> Floats:
        depletion = np.full_like(mu, cla.depletion_max)
        scarcity, _ = scarcity_at_depletion(evidence.catches, mu, depletion)
        greatest = cla_internal_limit(
            mu, depletion, depletion / scarcity, cla.protection_level, cla.slope
        )
        return greatest - limit

    def excess_at(mu: float) -> float:
        return float(excess(np.array([mu]))[0])

    mu = np.array([cla.mu_min, *nodes, cla.mu_max])
    kinks = []
    for before in np.flatnonzero(np.diff(excess(mu) > 0)):
        low, high = mu[before : before + 2]
        # One at a time, rounding may undo a change of sign that is barely there.
        if excess_at(low) * excess_at(high) < 0:
            kinks.append(brentq(excess_at, low, high, xtol=1e-12 * high, disp=False))
    return kinks
