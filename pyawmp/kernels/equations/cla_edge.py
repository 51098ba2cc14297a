"""The CLA's trajectories as departures from the edge of its prior.

A stock below MSYL is unstable under given catches. After centuries there, its final
size hangs on digits of P0 that no number holds. So the edge, which is the trajectory
that ends at the prior's least depletion, is solved from both ends. Every other stock is
followed by its excess over the edge, which keeps its digits however small it is.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.equations.control_laws import CLA_GROWTH_PER_MU
from pyawmp.kernels.types import Floats

GREATEST_SENSITIVITY = 1e250  # beyond which even an excess is lost
_SECTIONS = np.arange(1, 24) / 24
_SECTIONINGS = 13  # enough to reach rounding
_LOST = 2.0  # stands for a depletion above 1, from which no stock came


class Edges(NamedTuple):
    """By productivity."""

    mu: Floats
    scarcity: Floats  # 1 / P0
    sensitivity: Floats  # -dD/d(scarcity), animals
    depletions: Floats  # by year too, from 0


def edges_of(catches: Floats, mu: Floats, level: float) -> Edges:
    """The way forwards is stable above MSYL, and the way back below it.

    They are joined where they come closest.
    """
    rate = CLA_GROWTH_PER_MU * mu
    scarcity = _greatest_scarcity(catches, rate, level)
    forwards = [np.ones_like(mu)]
    for catch in catches.tolist():
        forwards.append(_year_later(forwards[-1], rate, catch * scarcity))
    back = [np.full_like(mu, level)]
    for catch in reversed(catches.tolist()):
        back.append(_year_earlier(back[-1], rate, catch * scarcity))
    back.reverse()

    joints = abs(np.subtract(forwards, back)).argmin(axis=0)
    years = np.arange(len(back))[:, None]
    path = np.where((years >= joints) & (years > 0), back, forwards)
    sensitivity = np.zeros_like(mu)
    for catch, depletion in zip(catches.tolist(), path, strict=False):
        sensitivity = sensitivity * (1 + rate * (1 - 3 * depletion**2)) + catch
        sensitivity = np.minimum(sensitivity, GREATEST_SENSITIVITY)
    return Edges(mu, scarcity, sensitivity, path.T)


def _year_later(depletion: Floats, rate: Floats, taken: Floats) -> Floats:
    """Eq. 1, divided by P0. An extinct stock stays at -1 or thereabouts."""
    return np.maximum(depletion * (1 + rate * (1 - depletion * depletion)) - taken, -1)


def _year_earlier(depletion: Floats, rate: Floats, taken: Floats) -> Floats:
    """The root of that cubic, by Viete's formula."""
    grown = depletion + taken
    scale = np.sqrt(3 * rate / (1 + rate))
    angle = np.arcsin(np.minimum(1.5 * scale * np.minimum(grown, 1) / (1 + rate), 1))
    return np.where(grown < 1 + 1e-9, 2 / scale * np.sin(angle / 3), _LOST)


def _greatest_scarcity(catches: Floats, rate: Floats, level: float) -> Floats:
    """That at which a stock just ends above `level`, by ever finer grids."""
    # A stock ends there even with no growth; and none outlives so large a catch.
    low = np.full_like(rate, (1 - level) / catches.sum())
    ratio = 2 / catches.max() / low[0]
    for _ in range(_SECTIONINGS):
        tried = low * ratio ** _SECTIONS[:, None]
        depletion = np.ones_like(tried)
        for catch in catches.tolist():
            depletion = _year_later(depletion, rate, catch * tried)
        low = np.maximum(low, np.where(depletion > level, tried, 0).max(axis=0))
        ratio **= _SECTIONS[0]
    return low


def project_beside(
    catches: Floats,
    edges: Edges,
    owners: np.ndarray,
    relief: Floats,
    years: Iterable[int],
) -> tuple[dict[int, Floats], Floats]:
    """As `cla_model.project`, for stocks whose scarcity is an edge's less the `relief`.

    `relief` has a row for each of the `owners`, which are places among the edges.
    """
    kept = {*years, len(catches)}
    rate = CLA_GROWTH_PER_MU * edges.mu[owners, None]
    excess = np.zeros_like(relief)
    sensitivity = np.zeros_like(relief)
    depletion = np.ones_like(relief)
    depletions = {0: depletion}
    edge = edges.depletions[owners, :1]
    for next_year, catch in enumerate(catches.tolist(), 1):
        crowding = rate * depletion
        sensitivity *= 1 + rate - 3 * crowding * depletion
        sensitivity += catch
        # Eq. 1 for this stock, less eq. 1 for the edge.
        excess *= 1 + rate * (1 - edge**2) - crowding * (edge + depletion)
        excess += catch * relief
        edge = edges.depletions[owners, next_year, None]
        depletion = edge + excess
        if next_year in kept:
            depletions[next_year] = depletion
    return depletions, sensitivity
