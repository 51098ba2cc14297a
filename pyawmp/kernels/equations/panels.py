"""Positive functions on panels that are halved until their integrals are known.

Each panel has one Gauss rule. Several functions are handled at once: `owners` says to
which each panel belongs. A function's panels lie side by side, in order.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from pyawmp.kernels.equations.gauss_legendre import gauss_rule
from pyawmp.kernels.types import Flags, Floats

POINTS = 14
RULE = gauss_rule(POINTS)
# Takes values at the nodes to the Legendre series through them, on [-1, 1].
TO_SERIES = np.linalg.inv(legendre.legvander(2 * RULE.nodes - 1, POINTS - 1)).T
_STEEP_FALL = 3.0  # in the logarithm, from one node to the next; it may hide a peak


class Panels(NamedTuple):
    owners: np.ndarray
    starts: Floats
    widths: Floats

    @classmethod
    def covering(cls, starts: Floats, ends: Floats, widest: float) -> "Panels":
        """Equal ones between each function's own limits."""
        counts = np.maximum(np.ceil((ends - starts) / widest), 1).astype(int)
        owners = np.repeat(np.arange(len(counts)), counts)
        places = np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
        widths = ((ends - starts) / counts)[owners]
        return cls(owners, starts[owners] + places * widths, widths)

    @property
    def nodes(self) -> Floats:
        """By panel and node."""
        return self.starts[:, None] + self.widths[:, None] * RULE.nodes

    @property
    def weights(self) -> Floats:
        return self.widths[:, None] * RULE.weights

    def halved(self, is_marked: Flags) -> tuple["Panels", np.ndarray]:
        """With two for each that is marked; and the old panel from which each comes."""
        sources = np.repeat(np.arange(len(is_marked)), 1 + is_marked)
        widths = (self.widths / (1 + is_marked))[sources]
        is_second = np.diff(sources, prepend=-1) == 0
        starts = self.starts[sources] + is_second * widths
        return Panels(self.owners[sources], starts, widths), sources

    def errors(self, logs: Floats, factors: Floats | float = 1.0) -> Floats:
        """A generous estimate of each panel's, in the integral of factor * exp(log).

        It is the greatest of three: the last terms of the panel's series, a step
        between that and a neighbour's, and a peak between two nodes. `logs` are by
        panel and node, and each function's greatest is 0.
        """
        series = (factors * np.exp(logs)) @ TO_SERIES
        errors = abs(series[:, -3:]).max(axis=1) / 4

        left, right = legendre.legval([-1, 1], series.T).T
        steps = abs(left[1:] - right[:-1]) * (np.diff(self.owners) == 0) * RULE.nodes[0]
        errors = np.max([errors, np.append(steps, 0), np.append(0, steps)], axis=0)

        rows = np.arange(len(logs))[:, None]
        beside_top = np.clip(logs.argmax(axis=1)[:, None] + [-1, 1], 0, POINTS - 1)
        tops = logs.max(axis=1)
        falls = tops - logs[rows, beside_top].min(axis=1)
        peaks = np.exp(np.minimum(tops + falls / 2, 0)) * (falls > _STEEP_FALL)
        return np.asarray(np.maximum(errors, peaks) * self.widths)
