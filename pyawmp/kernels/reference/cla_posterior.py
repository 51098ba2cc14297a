"""The CLA's posterior as Legendre series (Aldrin et al. 2006, eq. 3-5).

For each productivity, the density on either side of the protection level becomes a series in
warped scarcity. Its integral gives P(L > limit) for any limit without further fits.
"""

import numpy as np
from numpy.polynomial import legendre

from pyawmp.kernels.reference import cla_bias, cla_model, gauss_legendre
from pyawmp.kernels.reference.cla_model import Evidence
from pyawmp.kernels.types import ClaParameters, Floats


class _Warp:
    """Maps scarcity u, from `least` to `greatest`, onto [0, 1] through log((u + offset) / (pole - u)).

    That is linear near 0, logarithmic beyond the surveys, and spreads out the plunge to extinction.
    """

    def __init__(
        self, offset: float, least: Floats, greatest: Floats, sensitivity: Floats
    ) -> None:
        self.offset = offset
        self.pole = greatest + np.maximum(2 / sensitivity, 1e-12 * greatest)
        self.start = self._log_odds(least)
        self.width = self._log_odds(greatest) - self.start

    def _log_odds(self, scarcity: Floats) -> Floats:
        return np.log((scarcity + self.offset) / (self.pole - scarcity))

    def place(self, scarcity: Floats) -> Floats:
        return (self._log_odds(scarcity) - self.start) / self.width

    def scarcity(self, place: Floats) -> Floats:
        odds = np.exp(self.start + self.width * place)
        return np.asarray((odds * self.pole - self.offset) / (1 + odds))

    def jacobian(self, scarcity: Floats) -> Floats:
        return self.width / (1 / (scarcity + self.offset) + 1 / (self.pole - scarcity))


class Posterior:
    """`above` and `below` hold a series for each productivity; `weights` sums them to one."""

    def __init__(
        self,
        cla: ClaParameters,
        evidence: Evidence,
        points: list[int],
        grading: float,
        offset: float,
    ) -> None:
        """`points` is the size of the rules above, below and across productivity."""
        self.cla, self.evidence = cla, evidence
        nodes, self.weights = gauss_legendre.rule(points[2])
        # Productivities are graded towards the lowest, where the integrand is steep.
        stretch = (1 + (cla.mu_max - cla.mu_min) / grading) ** nodes
        self.mu = cla.mu_min + grading * (stretch - 1)

        def bound(level: float) -> tuple[Floats, Floats]:
            return cla_model.scarcity_at_depletion(
                evidence.catches, self.mu, np.full_like(self.mu, level)
            )

        least = (
            bound(cla.depletion_max)[0]
            if cla.depletion_max < 1
            else np.zeros_like(self.mu)
        )
        self.protected, sensitivity = bound(cla.protection_level)
        self.warm_start = self.protected
        self.warp = _Warp(offset, least, self.protected, sensitivity)
        warps = (self.warp, _Warp(offset, self.protected, *bound(cla.depletion_min)))

        self.scarcities: list[Floats] = []
        jacobians, exponents = [], []
        for warp, count in zip(warps, points, strict=False):
            scarcity = warp.scarcity(gauss_legendre.rule(count).nodes[:, None])
            self.scarcities.append(scarcity)
            fit = cla_model.fit_surveys(evidence, self.mu, scarcity)
            jacobians.append(fit.sensitivity * warp.jacobian(scarcity) * stretch)
            exponents.append(cla_bias.log_likelihood(cla, evidence, fit))
        log_unit = max(exponent.max() for exponent in exponents)
        above, below = (
            gauss_legendre.series(jacobian * np.exp(exponent - log_unit))
            for jacobian, exponent in zip(jacobians, exponents, strict=True)
        )
        self.total = float(self.weights @ (above[0] + below[0]))
        self.above, self.below = above / self.total, below / self.total

    def nodes(self) -> tuple[Floats, Floats]:
        """Scarcity and posterior probability at every node, by node and productivity."""
        masses = []
        for series in (self.above, self.below):
            places, weights = gauss_legendre.rule(len(series))
            masses.append(
                legendre.legval(2 * places - 1, series).T
                * weights[:, None]
                * self.weights
            )
        return np.concatenate(self.scarcities), np.maximum(np.concatenate(masses), 0.0)

    def exceedance(self, limit: float) -> tuple[Floats, Floats]:
        """For each productivity, the mass where L > limit > 0, and minus its derivative."""
        level, rate = self.cla.protection_level, self.cla.slope * self.mu
        surplus = limit / rate
        scarcity, sensitivity = cla_model.scarcity_at_surplus(
            self.evidence.catches,
            self.mu,
            level,
            surplus,
            self.warm_start,
            self.protected,
        )
        self.warm_start = scarcity
        place = np.clip(self.warp.place(scarcity), 0, 1)
        # Differentiate D (D - level) = surplus * scarcity.
        drift = scarcity / (
            rate * (surplus + sensitivity * np.sqrt(level**2 + 4 * surplus * scarcity))
        )
        height = legendre.legval(2 * place - 1, self.above, tensor=False)
        density = np.where(
            place > 0, height * drift / self.warp.jacobian(scarcity), 0.0
        )
        return gauss_legendre.integral_to(self.above, place), density
