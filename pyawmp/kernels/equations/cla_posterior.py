"""The CLA's posterior (Aldrin et al. 2006, eq. 3-5).

The prior is uniform in productivity mu, final depletion D and bias b. So the posterior
probability of a set of trajectories is in proportion to

    integral dmu  integral dD  integral db  Likelihood(mu, D, b)^s

over that set. `cla_bias` does the integral over b. The other two are product
Gauss-Legendre rules, with D split at the protection level, where the limit has a kink.
A trajectory is projected from its P0, so D gives way to scarcity u = 1 / P0, and dD to
`sensitivity` du.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.equations import cla_bias, cla_model
from pyawmp.kernels.equations.cla_model import Evidence
from pyawmp.kernels.equations.control_laws import cla_internal_limit
from pyawmp.kernels.equations.gauss_legendre import PartialIntegrals, gauss_rule
from pyawmp.kernels.types import ClaParameters, Floats


class ClaGrid(NamedTuple):
    """How many nodes the rules have, and how productivities are spread."""

    above: int  # depletions above the protection level
    below: int  # depletions below it
    productivities: int  # between one kink and the next
    # They are even up to this share of their range, and logarithmic beyond.
    even_share: float


class ClaPosterior:
    """The posterior of productivity and depletion, on one grid.

    Parameters
    ----------
    cla : ClaParameters
    evidence : Evidence
    grid : ClaGrid
    kinks : sequence of float, optional
        Rising productivities at which to split the integral over mu.

    Attributes
    ----------
    mu : array, shape (productivities,)
        Per year.
    scarcity : array, shape (above + below, productivities)
        1 / P0 at each node.
    limits : array, of the same shape
        The internal limit there, in animals a year.
    probabilities : array, of the same shape
        They sum to 1, or are not finite if no trajectory fits.
    log_total : float
        The log of the integral over everything, up to a constant that no grid changes.
    prior_mass : float
        The same rules' integral of the prior alone. It is 1 if they are sound.
    """

    def __init__(
        self,
        cla: ClaParameters,
        evidence: Evidence,
        grid: ClaGrid,
        kinks: Sequence[float] = (),
    ) -> None:
        self._cla = cla
        self._catches = evidence.catches
        self.mu, self._mu_weights = _productivities(cla, grid, kinks)
        self._above, below = _either_side(cla, evidence, self.mu)

        rules = (gauss_rule(grid.above), gauss_rule(grid.below))
        scarcity_above, slope_above = self._above.at(rules[0].nodes[:, None])
        scarcity_below, slope_below = below.at(rules[1].nodes[:, None])
        self.scarcity = np.vstack([scarcity_above, scarcity_below])
        fit = cla_model.fit_surveys(evidence, self.mu, self.scarcity)

        # Eq. 4, per unit of mu and of the variable that the rules run over.
        log_likelihood = cla_bias.log_likelihood(cla, evidence, fit)
        log_unit = log_likelihood.max()
        jacobian = fit.sensitivity * np.vstack([slope_above, slope_below])
        density = np.exp(log_likelihood - log_unit) * jacobian

        depletion_weights = np.concatenate([rule.weights for rule in rules])
        weights = np.outer(depletion_weights, self._mu_weights)
        masses = density * weights
        total = masses.sum()
        self.log_total = float(log_unit + np.log(total))
        self.probabilities = masses / total
        self._mass_above = PartialIntegrals(density[: grid.above] / total)
        area = (cla.mu_max - cla.mu_min) * (cla.depletion_max - cla.depletion_min)
        self.prior_mass = float((jacobian * weights).sum() / area)

        # Eq. 5.
        abundance = fit.depletion / self.scarcity
        self.limits = cla_internal_limit(
            self.mu, fit.depletion, abundance, cla.protection_level, cla.slope
        )

    def probability_above(self, limit: float) -> float:
        """P(L > limit | data), for a limit of at least 0 animals a year.

        At each productivity L falls as scarcity rises, so this is the mass up to the
        scarcity at which L is `limit`.
        """
        boundary = self._above.greatest
        if limit > 0:
            beyond = np.where(self.limits < limit, self.scarcity, boundary)
            boundary, _ = cla_model.scarcity_at_surplus(
                self._catches,
                self.mu,
                self._cla.protection_level,
                surplus=limit / (self._cla.slope * self.mu),
                start=beyond.min(axis=0),
                ceiling=boundary,
            )
        masses = self._mass_above.up_to(self._above.place_of(boundary))
        return float(self._mu_weights @ masses)


class _ScarcityRange:
    """For each productivity, the scarcities u from `least` to `greatest`.

    A rule runs over log((u + offset) / (pole - u)), scaled to [0, 1], in which the
    integrand is smooth. That is linear in u for stocks larger than any that the surveys
    suggest (u < offset), and logarithmic for smaller ones, as the likelihood is. The
    pole, just beyond the range, spreads out the plunge of D towards extinction.
    """

    def __init__(
        self, least: Floats, greatest: Floats, sensitivity: Floats, offset: float
    ) -> None:
        self.greatest = greatest
        self._offset = offset
        # On its tangent at `greatest`, D falls by 2 on the way to the pole.
        self._pole = greatest + np.maximum(2 / sensitivity, 1e-12 * greatest)
        self._start = self._log_odds(least)
        self._width = self._log_odds(greatest) - self._start

    def _log_odds(self, scarcity: Floats) -> Floats:
        return np.log((scarcity + self._offset) / (self._pole - scarcity))

    def at(self, place: Floats) -> tuple[Floats, Floats]:
        """The scarcity at a place in [0, 1], and its derivative by place."""
        odds = np.exp(self._start + self._width * place)
        scarcity = (odds * self._pole - self._offset) / (1 + odds)
        slope = self._width * (self._pole + self._offset) * odds / (1 + odds) ** 2
        return scarcity, slope

    def place_of(self, scarcity: Floats) -> Floats:
        """The inverse of `at`. A scarcity beyond the range counts as its end."""
        place = (self._log_odds(scarcity) - self._start) / self._width
        # A range that rounding has closed gives 0 / 0, and holds no mass.
        return np.clip(np.nan_to_num(place), 0, 1)


def _productivities(
    cla: ClaParameters, grid: ClaGrid, kinks: Sequence[float]
) -> tuple[Floats, Floats]:
    """Nodes and weights for the integral over mu, with a rule between each two kinks.

    A rule's nodes crowd towards its least mu, where a small change decides whether L
    reaches a small limit.
    """
    nodes, weights = gauss_rule(grid.productivities)
    ratio = 1 + 1 / grid.even_share
    mu = []
    mu_weights = []
    for least, greatest in pairwise([cla.mu_min, *kinks, cla.mu_max]):
        even_range = grid.even_share * (greatest - least)
        mu.append(least + even_range * (ratio**nodes - 1))
        mu_weights.append(weights * even_range * np.log(ratio) * ratio**nodes)
    return np.concatenate(mu), np.concatenate(mu_weights)


def _either_side(
    cla: ClaParameters, evidence: Evidence, mu: Floats
) -> tuple[_ScarcityRange, _ScarcityRange]:
    """The prior's scarcities that end above the protection level, and below it."""

    def ending_at(depletion: float) -> tuple[Floats, Floats]:
        level = np.full_like(mu, depletion)
        return cla_model.scarcity_at_depletion(evidence.catches, mu, level)

    # Only an infinite stock is left undepleted.
    least = np.zeros_like(mu)
    if cla.depletion_max < 1:
        least, _ = ending_at(cla.depletion_max)
    protected, at_protected = ending_at(cla.protection_level)
    greatest, at_greatest = ending_at(cla.depletion_min)
    offset = cla.bias_max / evidence.surveyed_size
    return (
        _ScarcityRange(least, protected, at_protected, offset),
        _ScarcityRange(protected, greatest, at_greatest, offset),
    )
