"""The CLA's posterior (Aldrin et al. 2006, eq. 3-6).

The prior is uniform in productivity mu, final depletion D and bias b. So the posterior
probability of a set of trajectories is in proportion to

    integral dmu  integral dD  integral db  Likelihood(mu, D, b)^s

over that set. `cla_bias` does the integral over b, and `cla_profiles` that over D. That
over mu is here, on panels that are halved until the limit is known.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from pyawmp.kernels.equations.cla_model import Evidence
from pyawmp.kernels.equations.cla_profiles import Profiles
from pyawmp.kernels.equations.panels import POINTS, Panels
from pyawmp.kernels.types import ClaParameters, Flags, Floats

# The usual accuracy is the looser of these shares of the limit and of the stock.
RELATIVE_ACCURACY = 5e-5
ACCURACY_PER_ANIMAL = 3e-7
# Changes below this share of the surveyed size are not sought: rounding may hide them.
_RESOLUTION = 3e-11
_MOST_PANELS = 200
_SPREAD = 20.0  # the last nodes of mu are so many times as far apart as the first
_NUDGE = 1e-4  # of the limit, for the density there
# In probability. A density that allows more may be a spike at one node.
_MOST_DOUBT = 1e-4


class Fineness(NamedTuple):
    """The first panels' widths, in the variables that they lie along."""

    across: float = 0.5
    along: float = 3.5


class Percentile(NamedTuple):
    limit: float  # animals a year; NaN if no trajectory fits
    is_accurate: bool  # to the usual accuracy, whatever was asked


class ClaPosterior:
    """`tolerance`, in animals, applies where it is tighter than the usual accuracy.

    Attributes
    ----------
    percentile : Percentile
    batches : list of Profiles
        Some are left over from panels that have been halved.
    probabilities : array
        Of every productivity in the batches, in their order; 0 for those left over.
    """

    def __init__(
        self,
        cla: ClaParameters,
        evidence: Evidence,
        tolerance: float = math.inf,
        fineness: Fineness = Fineness(),  # noqa: B008 (it is immutable)
    ) -> None:
        self._cla = cla
        self._evidence = evidence
        self._tolerance = tolerance
        self._fineness = fineness
        self.batches: list[Profiles] = []
        self._panels = Panels.covering(np.zeros(1), np.ones(1), fineness.across)
        # By panel and node, the place of its productivity among the batches' own.
        self._places = self._add_profiles(self._panels.nodes)
        self.percentile = self._refined()

    def _add_profiles(self, nodes: Floats) -> np.ndarray:
        cla = self._cla
        shares = (_SPREAD ** nodes.ravel() - 1) / (_SPREAD - 1)
        mu = cla.mu_min + (cla.mu_max - cla.mu_min) * shares
        first = sum(len(batch.mu) for batch in self.batches)
        tolerance = 1e-6 if math.isinf(self._tolerance) else 1e-9
        widest = self._fineness.along
        self.batches.append(Profiles(cla, self._evidence, mu, tolerance, widest))
        return first + np.arange(nodes.size).reshape(nodes.shape)

    def _refined(self) -> Percentile:
        least_error = _RESOLUTION * self._evidence.surveyed_size
        limit = 0.0
        while True:
            panels = self._panels
            log_masses = np.concatenate([batch.log_masses for batch in self.batches])
            logs = log_masses[self._places] + math.log(_SPREAD) * panels.nodes
            if not np.isfinite(logs).all():
                return Percentile(math.nan, False)
            logs -= logs.max()
            masses = np.exp(logs) * panels.weights
            self.probabilities = np.zeros_like(log_masses)
            self.probabilities[self._places] = masses / masses.sum()

            limit = self._limit(guess=limit)
            # Eq. 6 says that the integral of the marginal density times this is 0.
            balance = (
                1 - self._cla.probability - self._shares_above(limit)[self._places]
            )
            errors = panels.errors(logs, balance) / masses.sum()
            wanted = max(min(RELATIVE_ACCURACY * limit, self._tolerance), least_error)
            allowed = self._allowed(limit, wanted)
            if errors.sum() <= allowed / 2 or len(errors) > _MOST_PANELS:
                break
            self._halve(errors >= max(allowed / (2 * len(errors)), errors.max() / 100))

        inner = np.concatenate([batch.errors for batch in self.batches])
        error = errors.sum() + self.probabilities @ inner / POINTS
        size = self._evidence.surveyed_size
        usual = max(RELATIVE_ACCURACY * limit, ACCURACY_PER_ANIMAL * size)
        return Percentile(limit, bool(error <= self._allowed(limit, usual)))

    def _halve(self, is_marked: Flags) -> None:
        self._panels, sources = self._panels.halved(is_marked)
        self._places = self._places[sources]
        new = is_marked[sources]
        self._places[new] = self._add_profiles(self._panels.nodes[new])

    def _shares_above(self, limit: float) -> Floats:
        return np.concatenate([batch.shares_above(limit) for batch in self.batches])

    def _excess(self, limit: float) -> float:
        """P(L <= limit | data), less the CLA's probability."""
        above = self.probabilities @ self._shares_above(limit)
        return float(1 - above - self._cla.probability)

    def _allowed(self, limit: float, error: float) -> float:
        """The error in probability that would move the limit by so many animals."""
        if limit == 0:
            return self._excess(error)
        density = abs(self._excess(limit * (1 + _NUDGE))) / (_NUDGE * limit)
        return min(density * error, _MOST_DOUBT)

    def _limit(self, guess: float) -> float:
        """The least limit at which P(L <= limit | data) reaches the probability."""
        if self._excess(0.0) >= 0:
            return 0.0

        def excess(log_limit: float) -> float:
            return self._excess(math.exp(log_limit))

        middle = math.log(guess or 0.005 * self._evidence.surveyed_size)
        reach = 0.01 if guess else 1.0
        while excess(middle - reach) * excess(middle + reach) > 0:
            reach *= 4
            if reach > 300:
                return 0.0
        return math.exp(brentq(excess, middle - reach, middle + reach, xtol=1e-10))
