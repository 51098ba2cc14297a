"""The CLA's posterior along final depletion, at each of some productivities.

A trajectory is projected from its P0, so depletion D gives way to scarcity u = 1 / P0,
and dD to `sensitivity` du. The panels lie along log((u + offset) / (pole - u)), in
which the integrand is smooth. That is linear in u for stocks larger than any that the
surveys suggest (u < offset), and logarithmic for smaller ones, as the likelihood is.
The pole, just beyond the prior's edge, spreads out the plunge of D towards extinction.
"""

from collections.abc import Iterable

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit

from pyawmp.kernels.equations import cla_bias, cla_model
from pyawmp.kernels.equations.cla_edge import (
    GREATEST_SENSITIVITY,
    edges_of,
    project_beside,
)
from pyawmp.kernels.equations.cla_model import Evidence
from pyawmp.kernels.equations.panels import POINTS, TO_SERIES, Panels
from pyawmp.kernels.types import ClaParameters, Floats

_MOST_PANELS = 300  # for one productivity
_MOST_HALVINGS = 50
_SECTIONS = np.arange(1, 32) / 32
_SECTIONINGS = 9
_SAMPLES = np.linspace(-1, 1, 17)  # of a panel, among which a limit is first sought
_AT_SAMPLES = legendre.legvander(_SAMPLES, POINTS - 1).T


class Profiles:
    """Panels no wider than `widest` are halved until errors are below `tolerance`.

    Attributes
    ----------
    mu, log_masses, errors : array (productivity,)
        The logarithm of the integral over D and bias, up to a constant that all
        productivities share; and its error, as a share of it.
    panels : Panels
    shares, depletions : array (panel, node)
        Each node's share of its productivity's mass, and its final depletion.
    """

    def __init__(
        self,
        cla: ClaParameters,
        evidence: Evidence,
        mu: Floats,
        tolerance: float,
        widest: float,
    ) -> None:
        self.mu = mu
        self._cla = cla
        self._evidence = evidence
        self._edges = edges_of(evidence.catches, mu, cla.depletion_min)
        self._offset = cla.bias_max / (2 * evidence.surveyed_size)
        # On its tangent at the edge, D falls by 1 on the way to the pole.
        self._beyond = 1 / self._edges.sensitivity
        self._poles = self._edges.scarcity + self._beyond

        panels = Panels.covering(*self._range(), widest)
        logs, depletions = self._log_densities(panels.owners, panels.nodes)
        for halvings in range(_MOST_HALVINGS + 1):
            owners = panels.owners
            firsts = np.searchsorted(owners, np.arange(len(mu)))
            log_units = np.maximum.reduceat(logs.max(axis=1), firsts)
            relative = logs - log_units[owners, None]
            masses = np.exp(relative) * panels.weights
            totals = np.bincount(owners, masses.sum(axis=1))
            errors = panels.errors(relative) / totals[owners]
            has_room = np.bincount(owners)[owners] < _MOST_PANELS
            is_marked = (errors > tolerance) & has_room
            if not is_marked.any() or halvings == _MOST_HALVINGS:
                break
            panels, sources = panels.halved(is_marked)
            logs = logs[sources]
            depletions = depletions[sources]
            new = is_marked[sources]
            fresh = self._log_densities(panels.owners[new], panels.nodes[new])
            logs[new], depletions[new] = fresh

        self.panels = panels
        self.log_masses = log_units + np.log(totals)
        is_lost = self._edges.sensitivity >= GREATEST_SENSITIVITY
        self.errors = np.bincount(owners, errors) + is_lost
        self.shares = masses / totals[owners, None]
        self.depletions = depletions
        self._depletion_series = depletions @ TO_SERIES
        densities = np.exp(relative) * (panels.widths / totals[owners])[:, None]
        self._mass_series = legendre.legint((densities @ TO_SERIES).T, lbnd=-1, scl=0.5)

    def _range(self) -> tuple[Floats, Floats]:
        """The places at which D is the prior's greatest, and its least."""
        starts = np.log(self._offset / self._poles)
        ends = np.log((self._edges.scarcity + self._offset) / self._beyond)
        if self._cla.depletion_max < 1:
            steps = (ends - starts)[:, None] * _SECTIONS
            for _ in range(_SECTIONINGS):
                paths, _ = self.project(np.arange(len(starts)), starts[:, None] + steps)
                is_above = paths[len(self._evidence.catches)] > self._cla.depletion_max
                starts = starts + (steps * is_above).max(axis=1)
                steps = steps * _SECTIONS[0]
        return starts, ends

    def scarcity(self, owners: np.ndarray, places: Floats) -> Floats:
        """`places` have a row for each of the `owners`, here and below."""
        poles = self._poles[owners, None]
        return np.maximum(poles * expit(places) - self._offset * expit(-places), 1e-200)

    def _to_pole(self, owners: np.ndarray, places: Floats) -> Floats:
        return np.asarray((self._poles[owners, None] + self._offset) * expit(-places))

    def project(
        self, owners: np.ndarray, places: Floats, years: Iterable[int] = ()
    ) -> tuple[dict[int, Floats], Floats]:
        """As `cla_model.project`."""
        relief = self._to_pole(owners, places) - self._beyond[owners, None]
        catches = self._evidence.catches
        return project_beside(
            catches, self._edges, owners, np.maximum(relief, 0), years
        )

    def _log_densities(
        self, owners: np.ndarray, places: Floats
    ) -> tuple[Floats, Floats]:
        """Eq. 4, per unit of place; and the final depletions."""
        evidence = self._evidence
        projected = self.project(owners, places, evidence.surveyed_years.tolist())
        fit = cla_model.fit_paths(evidence, *projected, self.scarcity(owners, places))
        jacobian = fit.sensitivity * self._to_pole(owners, places) * expit(places)
        log_likelihood = cla_bias.log_likelihood(self._cla, evidence, fit)
        return log_likelihood + np.log(np.maximum(jacobian, 1e-300)), fit.depletion

    def shares_above(self, limit: float) -> Floats:
        """P(L > limit) at each productivity, for a limit of at least 0 animals a year.

        L falls as scarcity rises, so this is the mass up to where L is the limit.
        """
        panels = self.panels

        def excess(rows: np.ndarray, depletion: Floats, within: Floats) -> Floats:
            """L less the limit, times the scarcity (eq. 5)."""
            owners = panels.owners[rows]
            places = (
                panels.starts[rows, None] + panels.widths[rows, None] * (1 + within) / 2
            )
            surplus = (depletion - self._cla.protection_level) * abs(depletion)
            scarcity = self.scarcity(owners, places)
            return self._cla.slope * self.mu[owners, None] * surplus - limit * scarcity

        every = np.arange(len(panels.owners))
        sampled = excess(every, self._depletion_series @ _AT_SAMPLES, _SAMPLES)
        counts = (sampled > 0).cumprod(axis=1).sum(axis=1)
        masses = np.where(counts == len(_SAMPLES), self.shares.sum(axis=1), 0)

        # Where the sign changes, the secant method starts from the samples on each
        # side.
        rows = np.flatnonzero((counts > 0) & (counts < len(_SAMPLES)))
        low, high = _SAMPLES[counts[rows] - 1], _SAMPLES[counts[rows]]
        last, at_last = low, sampled[rows, counts[rows] - 1]
        root, at_root = high, sampled[rows, counts[rows]]
        for _ in range(8):
            rise = np.where(at_root == at_last, np.inf, at_root - at_last)
            improved = np.clip(root - at_root * (root - last) / rise, low, high)
            last, at_last, root = root, at_root, improved
            depletion = legendre.legval(
                root, self._depletion_series[rows].T, tensor=False
            )
            at_root = excess(rows, depletion[:, None], root[:, None])[:, 0]
        masses[rows] = legendre.legval(root, self._mass_series[:, rows], tensor=False)
        return np.bincount(panels.owners, masses).astype(float)
