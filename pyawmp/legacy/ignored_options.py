"""Settings that MANTST 14 reads correctly and then does not apply."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pyawmp.legacy.layout import Values, is_age_structured

_CONVERGED = "run with --numerics converged, which applies it"


class Ignored(NamedTuple):
    option: str
    used: Any
    why: str
    remedy: str


def ignored_options(deck: Values) -> Iterator[Ignored]:
    yield from _trends(deck)
    yield from _density(deck)
    yield from _sizes(deck)
    if deck["ENDSUR"] < deck["NYEAR"] - 2 and (deck["OPTSUR"] or deck["IFREQ"] <= 0):
        yield Ignored("ENDSUR", "no end", "random and strategic surveys never end", _CONVERGED)
    if deck["OPTDPL"] and deck["OPTRAN"] == 1:
        yield Ignored("OPTDPL", "random depletions", "OPTRAN 1 overrides the file", "set one of the two to 0")


def _trends(deck: Values) -> Iterator[Ignored]:
    trend, tent = deck["MSYR99"] not in (0, 1), deck["OPTMOD"] == 2
    if deck["MSYR99"] < 0:
        yield Ignored("MSYR99", "no change", "only a positive factor is a trend", "write a positive factor, or 0")
    elif trend and is_age_structured(deck):
        yield Ignored("MSYR99", "no change", "the age-structured models ignore the trend in MSYR", _CONVERGED)
    elif trend and tent:
        yield Ignored("MSYR99", "no change", "the tent model has a constant MSYR", _CONVERGED)
    if deck["ISTEP"] and deck["MSYR99"] > 0:
        yield Ignored("ISTEP", "no steps", "a positive MSYR99 overrides it", "set one of the two to 0")
    elif deck["ISTEP"] and tent:
        yield Ignored("ISTEP", "no steps", "the tent model has a constant MSYR", _CONVERGED)
    if deck["K99"] not in (0, 1) and tent:
        yield Ignored("K99", "no change", "the tent model has a constant K", _CONVERGED)
    for start in ("KYEAR", "MSYRYR"):
        if start in deck and deck[start] >= deck["NYEAR"] - 1:
            yield Ignored(start, "no change", "the trend starts too late", f"start it before year {deck['NYEAR'] - 1}")


def _density(deck: Values) -> Iterator[Ignored]:
    general = deck["OPTMOD"] == 5
    if deck["OPTDK"] and not general:
        yield Ignored("OPTDK", 0, "only population model 5 has this option", "set it to 0, or use OPTMOD 5")
    elif deck["OPTDK"] and deck["OPTDT"]:
        yield Ignored("OPTDK", "a constant birth rate", "density acts on mortality", "set one of the two to 0")
    if deck["OPTDT"] and not is_age_structured(deck):
        yield Ignored("OPTDT", 0, "in models 0 to 2 density always acts on births", "set it to 0, or use OPTMOD 5")
    elif deck["OPTDT"] and not general:
        yield Ignored("OPTDT", "no density dependence at all", "models 3 and 4 never update mortality", _CONVERGED)
    if deck["OPTMOD"] == 2 and deck["TLAG"] != deck["TM"]:
        yield Ignored("TLAG", deck["TM"], "the tent model has no separate lag", "set it equal to TM")


def _sizes(deck: Values) -> Iterator[Ignored]:
    """Here MANTST reads or writes past its arrays, whereas pyawmp runs the deck as written."""
    rows = min(deck["NTRIAL"], 1000)
    if deck["NTRIAL"] == 99_000:
        yield Ignored("NTRIAL", 600_000, "it takes this number as a code", "choose another number")
    elif deck["NTRIAL"] > 1000 and deck["OPTRAN"] < 2:
        yield Ignored("NTRIAL", "seeds for 1000", "later replicates get stray memory", "use pyawmp's own output")
    if deck["OPTRAN"] >= 2 and deck["IRAN"] > rows:
        yield Ignored("IRAN", "no seeds", f"it reads only {rows} rows", f"choose a row from 1 to {rows}")
    interval = 1 if deck["OPTSUR"] else deck["IFREQ"] if deck["IFREQ"] > 0 else 5
    span = deck["NYEAR"] - 1 if deck["OPTSUR"] or deck["IFREQ"] <= 0 else min(deck["ENDSUR"] + 1, deck["NYEAR"] - 1)
    if span // interval + 1 > 101 or deck["NYEAR"] + deck["NPCAT"] + deck["NPPROT"] > 1002:
        why = "its CLA has room for 101 surveys and 1001 years"
        yield Ignored("NYEAR", "stray memory", why, "use pyawmp's own output")
