"""Between a deck's priors and a trial's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pyawmp.legacy.control.decks.priors import Prior as DeckPrior
from pyawmp.legacy.control.translation.series import tidy
from pyawmp.models.awmp.age_sex.settings import priors
from pyawmp.models.awmp.age_sex.settings.priors import Range

THOUSAND = 1000.0
_KINDS = {"U": "uniform", "D": "uniform", "L": "log-uniform"}
_GAMMA_REACH = 2  # standard deviations


class Link(NamedTuple):
    """A trial's parameter is `shift` plus `scale` times the deck's."""

    name: str  # in the deck
    scale: float = 1.0
    shift: float = 0.0

    def there(self, value: float) -> float:
        return tidy(self.shift + self.scale * value)

    def back(self, value: float) -> float:
        return float(f"{(value - self.shift) / self.scale:.13g}")


# Those that both programs have once.
LIFE_HISTORY = {
    "adult_survival": Link("ADULTS"),
    "last_juvenile_age": Link("TRANSA"),
    "shortest_calving_interval": Link("INTERVAL"),
    "age_at_first_birth": Link("MATURITY", shift=1),
}


def own_links(suffix: str = "") -> dict[str, Link]:
    """Those that each stock has. `suffix` ends their names in the deck."""
    return {
        "msyr": Link(f"MSYR{suffix}"),
        "msyl": Link(f"MSYL{suffix}"),
        "capacity": Link(f"K{suffix}", THOUSAND),
        "reference_size": Link(f"TARGET{suffix}", THOUSAND),
        "added_cv": Link(f"CVADD{suffix}"),
    }


class Translator:
    """It gives each prior as nearly as a trial can, and notes those that differ."""

    def __init__(self, deck_priors: Mapping[str, DeckPrior]) -> None:
        self._priors = deck_priors
        self.inexact: list[str] = []

    def all_of(
        self, links: Mapping[str, Link], ranges: Mapping[str, Range]
    ) -> dict[str, Any]:
        return {name: self.one(link, ranges[name]) for name, link in links.items()}

    def one(self, link: Link, allowed: Range) -> Any:
        prior = self._priors[link.name]
        first, second = prior.parameters[:2]
        ends = prior.support
        if prior.kind == "G":
            ends = (first - _GAMMA_REACH * second, first + _GAMMA_REACH * second)
        stated = sorted(map(link.there, ends))
        low, high = (min(max(end, allowed.low), allowed.high) for end in stated)
        # No stock of under one animal is possible.
        is_whole_range = high == stated[1] and low == max(stated[0], min(low, 1))

        kind = _KINDS.get(prior.kind, "uniform")
        is_same_kind = prior.kind in ("D" if allowed.is_whole else "UL")
        if kind == "log-uniform" and (low <= 0 or link.shift):
            kind = "uniform"
            is_same_kind = False
        if not (is_whole_range and (is_same_kind or low == high)):
            self.inexact.append(link.name)
        if low == high:
            return low
        if prior.kind in "NI" and second > 0 and low <= link.there(first) <= high:
            sd = abs(link.scale) * second
            return {"kind": "normal", "mean": link.there(first), "sd": sd}
        return {"kind": kind, "low": low, "high": high}


def deck_prior(prior: priors.Prior | None, link: Link, allowed: Range) -> DeckPrior:
    kind = "D" if allowed.is_whole else "U"
    if isinstance(prior, priors.Uniform):
        ends = sorted(map(link.back, (prior.low, prior.high)))
        return DeckPrior(
            "L" if isinstance(prior, priors.LogUniform) else kind, tuple(ends)
        )
    if isinstance(prior, priors.Normal):
        moments = (link.back(prior.mean), prior.sd / abs(link.scale))
        ends = sorted(map(link.back, (allowed.low, min(allowed.high, 1e9))))
        return DeckPrior("I" if allowed.is_whole else "N", (*moments, *ends))
    if isinstance(prior, priors.LogNormal):
        prior = prior.median
    return DeckPrior(kind, (link.back(1.0 if prior is None else prior),) * 2)
