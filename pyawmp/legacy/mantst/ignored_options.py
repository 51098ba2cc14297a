"""Settings that MANTST reads correctly and then does not apply."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pyawmp import spelling
from pyawmp.legacy.mantst.layout import is_age_structured, layout_of
from pyawmp.legacy.shared.sheet import Values

_MOST_CLA_SURVEYS = 101
_MOST_CLA_YEARS = 1001


class Ignored(NamedTuple):
    option: str
    used: Any
    why: str
    remedy: str
    reason: str = "ignored"


def ignored_options(deck: Values) -> Iterator[Ignored]:
    yield from _trends(deck)
    yield from _density(deck)
    yield from _sizes(deck)
    if deck["ENDSUR"] < deck["NYEAR"] - 2 and (deck["OPTSUR"] or deck["IFREQ"] <= 0):
        yield Ignored(
            "ENDSUR",
            "no end",
            "random and strategic surveys never end",
            f"set ENDSUR to {deck['NYEAR']}{_or_converged()}",
        )
    if deck["OPTDPL"] and deck["OPTRAN"] == 1:
        yield Ignored(
            "OPTDPL",
            "random depletions",
            "OPTRAN 1 overrides the file",
            "set OPTDPL to 0, or OPTRAN",
        )


def _trends(deck: Values) -> Iterator[Ignored]:
    trend = deck["MSYR99"] not in (0, 1)
    tent = deck["OPTMOD"] == 2
    # A factor of 1 keeps the line for the trend's first year, and 0 does not.
    no_trend = "set MSYR99 to 1.0" + _or_converged()
    if deck["MSYR99"] < 0:
        yield Ignored(
            "MSYR99",
            "no change",
            "only a positive factor is a trend",
            "set MSYR99 to 0.0",
        )
    elif trend and is_age_structured(deck) and layout_of(deck).version == 14:
        yield Ignored(
            "MSYR99",
            "no change",
            "the age-structured models ignore the trend in MSYR",
            no_trend,
        )
    elif trend and tent:
        yield Ignored(
            "MSYR99", "no change", "the tent model has a constant MSYR", no_trend
        )
    if deck["ISTEP"] and deck["MSYR99"] > 0:
        yield Ignored(
            "ISTEP", "no steps", "a positive MSYR99 overrides it", "set ISTEP to 0"
        )
    elif deck["ISTEP"] and tent:
        yield Ignored(
            "ISTEP",
            "no steps",
            "the tent model has a constant MSYR",
            "set ISTEP to 0" + _or_converged(),
        )
    if deck["K99"] not in (0, 1) and tent:
        remedy = f"set K99 to {float(deck['K99'] > 0)}{_or_converged()}"
        yield Ignored("K99", "no change", "the tent model has a constant K", remedy)
    for start, factor in (("KYEAR", "K99"), ("MSYRYR", "MSYR99")):
        if start in deck and deck[start] >= deck["NYEAR"] - 1 and deck[factor] != 1:
            remedy = f"set {start} to 0, or to any year before {deck['NYEAR'] - 1}"
            if deck["NYEAR"] == 1:
                remedy = f"set {factor} to 1.0"
            yield Ignored(start, "no change", "the trend starts too late", remedy)


def _density(deck: Values) -> Iterator[Ignored]:
    general = deck["OPTMOD"] == 5
    if deck["OPTDK"] and not general:
        yield Ignored(
            "OPTDK", 0, "only population model 5 has this option", "set OPTDK to 0"
        )
    elif deck["OPTDK"] and deck["OPTDT"]:
        yield Ignored(
            "OPTDK",
            "a constant birth rate",
            "density acts on mortality",
            "set OPTDK to 0, or OPTDT",
        )
    if deck["OPTDT"] and not is_age_structured(deck):
        yield Ignored(
            "OPTDT",
            0,
            "in models 0 to 2 density always acts on births",
            "set OPTDT to 0",
        )
    elif deck["OPTDT"] and not general:
        yield Ignored(
            "OPTDT",
            "no density dependence at all",
            "models 3 and 4 never update mortality",
            "set OPTMOD to 5" + _or_converged(),
        )
    if deck["OPTMOD"] == 2 and deck["TLAG"] != deck["TM"]:
        yield Ignored(
            "TLAG",
            deck["TM"],
            "the tent model has no separate lag",
            f"set TLAG to {deck['TM']}",
        )


def _sizes(deck: Values) -> Iterator[Ignored]:
    """Here MANTST runs past its arrays, whereas pyawmp runs the deck as written."""
    most_rows = layout_of(deck).most_rows
    rows = min(deck["NTRIAL"], most_rows)
    own = f", or use the output of {spelling.command('legacy run')}"
    if deck["NTRIAL"] == 99_000:
        yield Ignored(
            "NTRIAL", 600_000, "it takes this number as a code", "set NTRIAL to 99001"
        )
    elif deck["NTRIAL"] > most_rows and (deck["OPTRAN"] < 2 or deck["OPTDPL"]):
        why = "later replicates get stray memory"
        yield Ignored(
            "NTRIAL",
            f"seeds and depletions for {most_rows}",
            why,
            f"set NTRIAL to {most_rows}{own}",
            "overrun",
        )
    if deck["OPTRAN"] >= 2 and deck["IRAN"] > rows:
        remedy = f"set IRAN to {rows}, or to any earlier row"
        yield Ignored(
            "IRAN", "no seeds", f"it reads only {rows} rows", remedy, "overrun"
        )

    # The CLA gets the years from the first catch to the last but one, with surveys.
    past = deck["NPPROT"] + (40 if deck["OPTRAN"] == 1 else deck["NPCAT"])
    most_years = _MOST_CLA_YEARS + 1 - past
    interval = deck["IFREQ"] if deck["IFREQ"] > 0 else 5  # the mean of random ones
    if deck["OPTSUR"]:
        interval = 1
    never_end = deck["OPTSUR"] or deck["IFREQ"] <= 0
    if never_end or (deck["ENDSUR"] + 1) // interval + 1 > _MOST_CLA_SURVEYS:
        most_years = min(most_years, _MOST_CLA_SURVEYS * interval)
    if deck["NYEAR"] > most_years:
        why = (
            f"its CLA has room for {_MOST_CLA_SURVEYS} surveys "
            f"and {_MOST_CLA_YEARS} years"
        )
        remedy = f"set NYEAR to {most_years}"
        if most_years <= deck["IYRCV"] < deck["NYEAR"]:
            remedy += f" and IYRCV to {most_years - 1}"  # so that CV2EST is still read
        yield Ignored("NYEAR", "stray memory", why, remedy + own, "overrun")


def _or_converged() -> str:
    return f", or run with {spelling.converged()}, which applies it"
