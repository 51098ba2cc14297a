"""The CLA's percentile, to a stated accuracy (Aldrin et al. 2006, eq. 6).

The last terms of each Legendre series estimate its error, and only the directions that need
it are refined. The directions are above the protection level, below it, and across productivity.
"""

import numpy as np

from pyawmp.kernels.reference import gauss_legendre
from pyawmp.kernels.reference.cla_model import Evidence
from pyawmp.kernels.reference.cla_posterior import Posterior
from pyawmp.kernels.roots import brent
from pyawmp.kernels.types import LANES, ClaParameters, Floats, Status

_LADDER = (8, 10, 12, 16, 20, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768)
_FIRST_POINTS = (24, 10, 32)
_SHORT_SERIES, _FIRST_POINTS_IF_SHORT = (
    70,
    (20, 8, 32),
)  # which leaves a smoother posterior
_MULTIPLES = (1, 1, LANES)  # the Fortran takes productivities a block at a time
# The error in probability per unit of a series' last terms, over its length. They were set
# by comparison with much finer rules.
_ERROR_FACTORS = np.array([0.04, 0.004, 1.5])
_RELATIVE_ACCURACY = 5e-5
_ACCURACY_PER_ANIMAL = 3e-7


def surveyed_size(evidence: Evidence) -> float:
    """The scale of the surveys, in animals."""
    if len(evidence.log_estimates):
        return float(np.exp(evidence.log_estimates.mean()))
    return float(evidence.zero_multipliers.min())


def converged_limit(
    cla: ClaParameters, evidence: Evidence, tolerance: float
) -> tuple[float, Status]:
    """`tolerance`, in animals, applies where it is tighter than the usual accuracy."""
    animals = surveyed_size(evidence)
    typical = (
        cla.slope * cla.mu_max * (1 - cla.protection_level) * animals / cla.bias_max
    )
    grading = widest_grading = (cla.mu_max - cla.mu_min) / 4
    points = list(
        _FIRST_POINTS_IF_SHORT
        if len(evidence.catches) <= _SHORT_SERIES
        else _FIRST_POINTS
    )
    while True:
        posterior = Posterior(
            cla, evidence, points, grading, 2 * cla.bias_max / animals
        )
        if not 0 < posterior.total < np.inf:
            return 0.0, Status.NO_POSTERIOR

        # The probability to spare when the limit is zero.
        margin = 1 - cla.probability - posterior.weights @ posterior.above[0]
        limit, masses, density = 0.0, posterior.above[0], 0.1 / typical
        if margin < 0:
            limit = _percentile(posterior, margin, typical / 8)
            masses, densities = posterior.exceedance(limit)
            margin, density = 0.0, float(posterior.weights @ densities)

        balance = (1 - cla.probability) * (
            posterior.above[0] + posterior.below[0]
        ) - masses
        tails = [
            posterior.weights @ _tail(side)
            for side in (posterior.above, posterior.below)
        ]
        errors = (
            _ERROR_FACTORS * [*tails, _tail(gauss_legendre.series(balance))] / points
        )
        usual = max(_RELATIVE_ACCURACY * limit, _ACCURACY_PER_ANIMAL * animals)
        wanted = margin + density * max(min(usual, tolerance), 1e-4 * usual)
        stale = (errors > wanted / 3) & (np.array(points) < _LADDER[-1])
        if errors.sum() <= wanted or not stale.any():
            close = errors.sum() <= margin + 10 * density * usual
            return limit, Status.OK if close else Status.INACCURATE

        for which in np.flatnonzero(stale):
            points[which] = min(
                n
                for n in _LADDER
                if n >= 1.25 * points[which] and n % _MULTIPLES[which] == 0
            )
        if stale[2]:
            # The integrand turns over near the productivity whose typical limit is the one sought.
            grading = widest_grading * (
                np.sqrt(np.clip(4 * limit / typical, 1e-4, 1)) if limit else 1
            )


def _percentile(posterior: Posterior, margin: float, guess: float) -> float:
    def excess(limit: float) -> float:
        return float(
            1
            - posterior.cla.probability
            - posterior.weights @ posterior.exceedance(limit)[0]
        )

    low, high = (0.0, margin), (guess, excess(guess))
    while high[1] < 0 and high[0] < 1e100:
        low, high = high, (4 * high[0], excess(4 * high[0]))
    return brent(excess, low, high, absolute=1e-15 * guess, relative=1e-10)


def _tail(series: Floats) -> Floats:
    """The size of the last terms. Four are used because any one or two may vanish by chance."""
    last = np.abs(series[-4:])
    return np.asarray(np.maximum(last[:2].max(axis=0) / 2, last[2:].max(axis=0)))
