"""The CLA's percentile by the quadrature of the IWC's program (Huseby and Aldrin 2006).

Product Gauss-Legendre rules in productivity, log initial size and bias double until two
agree. Its digits depend on those rules and on the points that its percentile search visits.
"""

import numpy as np

from pyawmp.kernels.reference import cla_model
from pyawmp.kernels.reference.cla_model import Evidence
from pyawmp.kernels.reference.gauss_legendre import rule
from pyawmp.kernels.roots import brent
from pyawmp.kernels.types import ClaParameters, Floats, Status

_LOG_SIZE_RANGE = (-5.0, 50.0)
_GREATEST_DEVIANCE = 1400.0


def legacy_limit(
    cla: ClaParameters, evidence: Evidence, tolerance: float, rules: int
) -> tuple[float, Status, bool]:
    """The limit, its status, and whether the last rule met an unbounded integral."""
    if len(evidence.zero_index):
        return 0.0, Status.OK, False

    estimates = np.exp(evidence.log_estimates)
    precisions = evidence.information.diagonal()
    reach = cla.slope * (1 - cla.protection_level) / 1.5 * cla.mu_max
    guesses = (0.2 * reach * estimates[-1], 0.8 * reach * estimates[-1])
    earlier_is_better = len(estimates) > 1 and precisions[-2] > precisions[-1]
    ceiling = reach * (estimates[-2:].max() if earlier_is_better else estimates[-1])

    limit, status = 0.0, Status.NO_PERCENTILE
    unbounded = False
    for doubling in range(rules):
        last, has_last = limit, status == Status.OK
        trusts_last = has_last and not unbounded
        trials = (0.95 * last, 1.05 * last) if has_last else guesses
        posterior = _Posterior(cla, evidence, points=8 * 2**doubling)
        limit, status = posterior.percentile(trials, ceiling, tolerance / 4)
        unbounded = posterior.unbounded
        if status == Status.OK and trusts_last and abs(limit - last) <= tolerance:
            return limit, status, unbounded
    return limit, Status.INACCURATE if status == Status.OK else status, unbounded


class _Posterior:
    """The posterior on one rule, with its mass either side of the protection level."""

    def __init__(self, cla: ClaParameters, evidence: Evidence, points: int) -> None:
        self.cla, self.evidence = cla, evidence
        self.unbounded = False
        self.nodes, self.weights = rule(points)
        self.mu = cla.mu_min + (cla.mu_max - cla.mu_min) * self.nodes
        self.log_biases = np.log(
            cla.bias_min + (cla.bias_max - cla.bias_min) * self.nodes
        )

        level = cla.protection_level
        levels = [
            level,
            0.8 * cla.depletion_min + 0.2 * level,
            0.8 * cla.depletion_max + 0.2 * level,
        ]
        mu, targets = np.meshgrid(self.mu, levels)
        scarcity, _ = cla_model.scarcity_at_depletion(evidence.catches, mu, targets)
        self.protected = self.warm_start = scarcity[0]
        log_sizes = -np.log(scarcity)
        found = (
            (log_sizes >= _LOG_SIZE_RANGE[0])
            & (log_sizes <= _LOG_SIZE_RANGE[1])
            & (targets > 0)
        )
        self.split, low, high = np.where(found, log_sizes, 0.0)
        if level == 1:
            # Only the largest stock is left undepleted, by rounding.
            self.split = np.full(points, _LOG_SIZE_RANGE[1])

        # Each half is a finite panel and a tail mapped from [0, 1).
        offsets = np.concatenate([self.nodes, 1 / (1 - self.nodes)])
        weights = np.concatenate([self.weights, self.weights / (1 - self.nodes) ** 2])
        self.below = -self._mass(low, offsets, weights, (cla.depletion_min, level))
        self.total = self.below + self._mass(
            high, offsets, weights, (level, cla.depletion_max)
        )

    def _mass(
        self,
        ends: Floats,
        offsets: Floats,
        weights: Floats,
        bounds: tuple[float, float],
    ) -> float:
        """The integral over log sizes `split + offsets * (ends - split)`, within depletion bounds."""
        precision = self.evidence.information.sum()
        total = 0.0
        # Large rules go a few productivities at a time, to bound the memory.
        count = max(1, 2**15 // len(self.mu) ** 2)
        for rows in (
            slice(first, first + count) for first in range(0, len(self.mu), count)
        ):
            widths = (ends - self.split)[rows]
            log_sizes = self.split[rows, None] + widths[:, None] * offsets
            clipped = np.clip(log_sizes, *_LOG_SIZE_RANGE)
            scarcity = np.exp(-clipped)
            fit = cla_model.fit_surveys(self.evidence, self.mu[rows, None], scarcity)
            deviance = (
                fit.misfit[..., None]
                + precision * (fit.log_bias[..., None] - self.log_biases) ** 2
            )
            likelihood = np.exp(-deviance / (2 * self.cla.scale**2)) * (
                deviance <= _GREATEST_DEVIANCE
            )
            inside = (
                (clipped == log_sizes)
                & (fit.depletion > bounds[0])
                & (fit.depletion < bounds[1])
            )
            density = np.where(inside, fit.sensitivity * scarcity, 0.0) * (
                likelihood @ self.weights
            )
            total += float((self.weights[rows] * widths) @ density @ weights)
        return total

    def _excess(self, limit: float) -> float:
        """P(L < limit), less the probability sought."""
        cla, mass = self.cla, self.below
        if limit > 0:
            self.warm_start, _ = cla_model.scarcity_at_surplus(
                self.evidence.catches,
                self.mu,
                cla.protection_level,
                limit / (cla.slope * self.mu),
                self.warm_start,
                self.protected,
            )
            bounds = (cla.protection_level, cla.depletion_max)
            mass += self._mass(
                -np.log(self.warm_start), self.nodes, self.weights, bounds
            )
        elif cla.protection_level <= 0:
            # No size of stock has a limit of 0, so the integral has no upper bound.
            self.unbounded = True
        return mass / self.total - cla.probability

    def percentile(
        self, trials: tuple[float, float], ceiling: float, tolerance: float
    ) -> tuple[float, Status]:
        if not self.total > 0 or self.below < 0:
            return 0.0, Status.NO_POSTERIOR
        if self.below / self.total >= self.cla.probability:
            return 0.0, Status.OK

        low, high = ((limit, self._excess(limit)) for limit in trials)
        if low[1] * high[1] > 0:
            low = (0.0, self._excess(0.0))
        if low[1] * high[1] > 0:
            high = (ceiling, self._excess(ceiling))
        while low[1] * high[1] > 0:
            last, high = high, (2 * high[0], self._excess(2 * high[0]))
            if high[1] < last[1] or not 0 < high[0] < 1e20:
                return 0.0, Status.NO_PERCENTILE
        return brent(self._excess, low, high, tolerance, 1e-12), Status.OK
