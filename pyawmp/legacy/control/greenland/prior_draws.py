"""Values from a West Greenland deck's priors, by their names and in its units."""

import math
from collections.abc import Mapping

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.conditioning.conditioner import row_seeds
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.control.translation.to_trial import starts_pristine
from pyawmp.models.parts.constants import LEGACY_CV_SEEDS, LEGACY_FULL_TURN
from pyawmp.models.parts.deviates import beta, normal, uniforms_from

# The log of the target size over its estimate stands under the name of its prior.
ERROR = "TARGET"
_GREATEST_ERROR = 10.0
_MOST_REDRAWS = 100_000


def names_of(deck: GreenlandDeck) -> list[str]:
    """In the order in which the program draws them, after the row's seed."""
    names = ["MSYL", "MSYR", "TRANSA", "JUVS", "ADULTS", "INTERVAL", "MATURITY"]
    names += ["CVADD", ERROR, "PBIAS", "K", "GAMMA", "AR"]
    if starts_pristine(deck.values):
        names.remove("K")
    return names


def _error_spread(deck: GreenlandDeck, added_cv: Floats | float) -> Floats:
    """The prior's second value is the CV of the target year's estimate."""
    return np.hypot(added_cv, deck.priors[ERROR].parameters[1])


def target_sizes(deck: GreenlandDeck, drawn: Mapping[str, Floats]) -> Floats:
    """In thousands, as that year's survey would show them."""
    variance = _error_spread(deck, drawn["CVADD"]) ** 2
    return deck.priors[ERROR].parameters[0] * np.exp(drawn[ERROR] - variance / 2)


class ProgramDraws:
    """The program's own, from the deck's seed."""

    def __init__(self, deck: GreenlandDeck, core: Kernels) -> None:
        self._deck = deck
        self._core = core
        self._names = names_of(deck)
        self._uniforms = uniforms_from(-deck.values["ISEEDC"], core)

    def next(self, count: int) -> dict[str, Floats]:
        rows = np.array([self._row() for _ in range(count)])
        drawn = dict(zip(["ISEED", *self._names], rows.T, strict=True))
        return drawn | {"ISEED": row_seeds(drawn["ISEED"]).astype(float)}

    def _row(self) -> list[float]:
        values = {"ISEED": next(self._uniforms)}
        for name in self._names:
            prior = self._deck.priors[name]
            least, most = -math.inf, math.inf
            if name == ERROR:
                spread = float(_error_spread(self._deck, values["CVADD"]))
                prior = Prior(
                    prior.kind, (0, spread, -_GREATEST_ERROR, _GREATEST_ERROR)
                )
            elif name in ("JUVS", "ADULTS"):
                # Adults must outlive this juvenile survival, though it is never used.
                least, most = values.get("JUVS", 1e-300), math.nextafter(1, 0)
            values[name] = self._within(name, prior, least, most)
        return list(values.values())

    def _within(self, name: str, prior: Prior, least: float, most: float) -> float:
        if prior.kind in "NI":
            low, high = prior.parameters[2:]
            is_open = prior.kind == "N"
            least = max(least, math.nextafter(low, math.inf) if is_open else low)
            most = min(most, math.nextafter(high, -math.inf) if is_open else high)
        for _ in range(_MOST_REDRAWS):
            value = self._value(prior)
            if least <= value <= most:
                return value
        raise InputError(
            f"the prior of {name} gives no value from {least:.4g} to {most:.4g}, so "
            "the program would draw for ever"
        )

    def _value(self, prior: Prior) -> float:
        first, second = prior.parameters[:2]
        if prior.kind in "NI":
            value = first + second * normal(self._uniforms, LEGACY_FULL_TURN)
            return value if prior.kind == "N" else math.floor(value + 0.5)
        uniform = next(self._uniforms)
        if prior.kind == "B":
            seed = max(int(uniform * LEGACY_CV_SEEDS), 1)
            return beta(uniforms_from(seed, self._core), first, second)
        if prior.kind == "L":
            return float(first * (second / first) ** uniform)
        if prior.kind == "D":
            return math.trunc(first + uniform * (second - first + 1))
        return first + uniform * (second - first)


def quantile_draws(
    deck: GreenlandDeck, uniforms: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Those at these uniforms, which must include that of the added CV."""
    drawn = {
        name: quantiles(deck.priors[name], own)
        for name, own in uniforms.items()
        if name != ERROR
    }
    standard = Prior(deck.priors[ERROR].kind, (0, 1, -math.inf, math.inf))
    errors = quantiles(standard, uniforms[ERROR])
    return drawn | {ERROR: errors * _error_spread(deck, drawn["CVADD"])}


def quantiles(prior: Prior, uniforms: Floats) -> Floats:
    from scipy import special

    first, second = prior.parameters[:2]
    if prior.kind == "B":
        return np.asarray(special.betaincinv(first, second, uniforms))
    if prior.kind in "NI":
        if not second:
            return np.full_like(uniforms, first if prior.kind == "N" else round(first))
        reach = 0.5 * (prior.kind == "I")
        ends = np.array(prior.parameters[2:]) + np.array([-reach, reach])
        low, high = special.ndtr((ends - first) / abs(second))
        values = first + abs(second) * special.ndtri(low + uniforms * (high - low))
        return np.asarray(values if prior.kind == "N" else np.floor(values + 0.5))
    if prior.kind == "L":
        return np.asarray(first * (second / first) ** uniforms)
    if prior.kind == "D":
        return np.trunc(first + uniforms * (second - first + 1))
    return first + uniforms * (second - first)
