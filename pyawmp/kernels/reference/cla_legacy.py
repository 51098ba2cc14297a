"""The CLA's percentile by the quadrature of the IWC's program (Huseby and Aldrin 2006).

Product Gauss-Legendre rules in productivity, log initial size and bias double until two
agree. Its digits depend on those rules and on the points that its percentile search
visits.
"""

import numpy as np

from pyawmp.kernels.equations import cla_model
from pyawmp.kernels.equations.cla_model import Evidence
from pyawmp.kernels.equations.gauss_legendre import gauss_rule
from pyawmp.kernels.roots import Sample, brent
from pyawmp.kernels.types import ClaParameters, Flags, Floats, Status

# The IWC's routine gives no weight to a trajectory beyond these.
_LEAST_LOG_SIZE = -5.0
_GREATEST_LOG_SIZE = 50.0
_GREATEST_DEVIANCE = 1400.0


def legacy_limit(
    cla: ClaParameters,
    evidence: Evidence,
    tolerance: float,
    rules: int,
    is_of_1999: bool = False,
) -> tuple[float, Status, bool]:
    """The limit on up to `rules` rules, until two agree within `tolerance` animals.

    The code of 1999 compares its first rule with 0, and has a fixed upper bound.

    Returns
    -------
    limit : float
        Animals a year. Any zero estimate makes it 0.
    status : Status
    unbounded : bool
        Whether the last rule met an integral that it could not bound.
    """
    if len(evidence.zero_years):
        return 0.0, Status.OK, False

    # The first guesses at the limit, and a fallback, scale with the latest surveys.
    estimates = np.exp(evidence.log_estimates)
    precisions = evidence.information.diagonal()
    reach = cla.mu_max
    if not is_of_1999:
        reach *= cla.slope * (1 - cla.protection_level) / 1.5
    guesses = (0.2 * reach * estimates[-1], 0.8 * reach * estimates[-1])
    earlier_is_better = len(estimates) > 1 and precisions[-2] > precisions[-1]
    ceiling = reach * (estimates[-2:].max() if earlier_is_better else estimates[-1])

    limit = 0.0
    status = Status.NO_PERCENTILE
    unbounded = False
    for doubling in range(rules):
        last = limit
        has_last = status == Status.OK
        trusts_last = has_last and not unbounded
        trusts_last |= is_of_1999 and doubling == 0
        trials = (0.95 * last, 1.05 * last) if has_last else guesses
        posterior = _LegacyPosterior(cla, evidence, points=8 * 2**doubling)
        limit, status = posterior.percentile(
            trials, ceiling, tolerance / 4, doubles=not is_of_1999
        )
        unbounded = posterior.unbounded
        if status == Status.OK and trusts_last and abs(limit - last) <= tolerance:
            return limit, status, unbounded
    return limit, Status.INACCURATE if status == Status.OK else status, unbounded


class _LegacyPosterior:
    """The posterior on one rule, with its mass either side of the protection level."""

    def __init__(self, cla: ClaParameters, evidence: Evidence, points: int) -> None:
        self.cla = cla
        self.evidence = evidence
        self.unbounded = False
        self.nodes, self.weights = gauss_rule(points)
        self.mu = cla.mu_min + (cla.mu_max - cla.mu_min) * self.nodes
        biases = cla.bias_min + (cla.bias_max - cla.bias_min) * self.nodes
        self.log_biases = np.log(biases)

        # The depletions at the split, and at the ends of the finite panels.
        level = cla.protection_level
        levels = [
            level,
            0.8 * cla.depletion_min + 0.2 * level,
            0.8 * cla.depletion_max + 0.2 * level,
        ]
        mu, targets = np.meshgrid(self.mu, levels)
        scarcity, _ = cla_model.scarcity_at_depletion(evidence.catches, mu, targets)
        self.protected = scarcity[0]
        self.warm_start = self.protected
        log_sizes = -np.log(scarcity)
        # The IWC's routine takes 0 for a root that it cannot find.
        found = _within_range(log_sizes) & (targets > 0)
        self.split, low, high = np.where(found, log_sizes, 0.0)
        if level == 1:
            # Only the largest stock is left undepleted, by rounding.
            self.split = np.full(points, _GREATEST_LOG_SIZE)

        # Each half is a finite panel and a tail mapped from [0, 1).
        offsets = np.concatenate([self.nodes, 1 / (1 - self.nodes)])
        weights = np.concatenate([self.weights, self.weights / (1 - self.nodes) ** 2])
        self.below = -self._mass(low, offsets, weights, cla.depletion_min, level)
        above = self._mass(high, offsets, weights, level, cla.depletion_max)
        self.total = self.below + above

    def _mass(
        self,
        ends: Floats,
        offsets: Floats,
        weights: Floats,
        least: float,
        greatest: float,
    ) -> float:
        """The integral over the log sizes `split + offsets * (ends - split)`.

        `ends` are by productivity, and `offsets` and `weights` by node. Only final
        depletions between `least` and `greatest` count.
        """
        total = 0.0
        # Large rules go a few productivities at a time, to bound the memory.
        count = max(1, 2**15 // len(self.mu) ** 2)
        for first in range(0, len(self.mu), count):
            rows = slice(first, first + count)
            widths = (ends - self.split)[rows]
            log_sizes = self.split[rows, None] + widths[:, None] * offsets
            density = self._density(self.mu[rows, None], log_sizes, least, greatest)
            total += float((self.weights[rows] * widths) @ density @ weights)
        return total

    def _density(
        self, mu: Floats, log_sizes: Floats, least: float, greatest: float
    ) -> Floats:
        """The likelihood summed over bias, times dD/d(log P0)."""
        scarcity = np.exp(-np.clip(log_sizes, _LEAST_LOG_SIZE, _GREATEST_LOG_SIZE))
        fit = cla_model.fit_surveys(self.evidence, mu, scarcity)
        precision = self.evidence.information.sum()
        bias_errors = fit.log_bias[..., None] - self.log_biases
        deviance = fit.misfit[..., None] + precision * bias_errors**2
        likelihood = np.exp(-deviance / (2 * self.cla.scale**2))
        likelihood *= deviance <= _GREATEST_DEVIANCE
        inside = (fit.depletion > least) & (fit.depletion < greatest)
        inside &= _within_range(log_sizes)
        jacobian = np.where(inside, fit.sensitivity * scarcity, 0.0)
        return jacobian * (likelihood @ self.weights)

    def _excess(self, limit: float) -> float:
        """P(L < limit), less the probability sought."""
        cla = self.cla
        mass = self.below
        if limit > 0:
            self.warm_start, _ = cla_model.scarcity_at_surplus(
                self.evidence.catches,
                self.mu,
                cla.protection_level,
                surplus=limit / (cla.slope * self.mu),
                start=self.warm_start,
                ceiling=self.protected,
            )
            ends = -np.log(self.warm_start)
            mass += self._mass(
                ends, self.nodes, self.weights, cla.protection_level, cla.depletion_max
            )
        elif cla.protection_level <= 0:
            # No size of stock has a limit of 0, so the integral has no upper bound.
            self.unbounded = True
        return mass / self.total - cla.probability

    def percentile(
        self,
        trials: tuple[float, float],
        ceiling: float,
        tolerance: float,
        doubles: bool = True,
    ) -> tuple[float, Status]:
        """Bracket the limit as the IWC's routine does, and close in by Brent's method.

        It tries `trials`, then 0, then `ceiling` and any doubles. All are in animals.
        """
        if not self.total > 0 or self.below < 0:
            return 0.0, Status.NO_POSTERIOR
        if self.below / self.total >= self.cla.probability:
            return 0.0, Status.OK

        def tried(limit: float) -> Sample:
            return Sample(limit, self._excess(limit))

        low = tried(trials[0])
        high = tried(trials[1])
        if low.f * high.f > 0:
            low = tried(0.0)
        if low.f * high.f > 0:
            high = tried(ceiling)
        if low.f * high.f > 0 and not doubles:
            return 0.0, Status.NO_PERCENTILE
        while low.f * high.f > 0:
            last = high
            high = tried(2 * last.x)
            if high.f < last.f or not 0 < high.x < 1e20:
                return 0.0, Status.NO_PERCENTILE
        return brent(self._excess, low, high, tolerance, 1e-12), Status.OK


def _within_range(log_sizes: Floats) -> Flags:
    return (log_sizes >= _LEAST_LOG_SIZE) & (log_sizes <= _GREATEST_LOG_SIZE)
