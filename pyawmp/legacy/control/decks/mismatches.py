"""Draws, titles and labels that seem to belong to another deck."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.draws import OTHER_DRAWS
from pyawmp.legacy.control.decks.findings import fault_at, remark
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.shared.findings import Finding

_ROUNDING = 1e-6  # of a draw as it is printed, relative
_NUMBER = r"(\d{1,6}(?:\.\d{1,6})?)"
# What the IWC's titles say, and the settings that their numbers stand for.
_TITLE_CLAIMS = {
    rf"{_NUMBER}%/{_NUMBER}%": ("MSYR1", "MSYR2"),
    rf"Case: {_NUMBER}%[,;]": ("MSYR",),
    rf"{_NUMBER}% MSYR": ("MSYR",),
    rf"FNeed={_NUMBER}/{_NUMBER}": ("NEEDF1", "NEEDF2"),
    rf"Immigration = {_NUMBER}": ("IMMIREF",),
    rf"Phi\(PCFG\) = {_NUMBER}": ("FNORTH",),
    rf"& lost = {_NUMBER}": ("PRSTRK",),
    rf"Tau={_NUMBER}": ("IYRPRJ",),
}
_HUNT_CLAIMS = {"incidental catches only": "IY"}


def foreign_draws(deck: ControlDeck) -> Iterator[Finding]:
    """A finding for each prior that some draws cannot have come from."""
    draws = deck.draws
    sheet = deck.sheets[deck.values["FILNAM"]]
    for name, drawn in _as_drawn(deck).items():
        least, most = deck.priors[name].support
        slack = _ROUNDING * np.maximum(np.abs(drawn), _ROUNDING)
        outside = np.flatnonzero((drawn < least - slack) | (drawn > most + slack))
        if outside.size:
            prior = f"{least:g}" if least == most else f"{least:g} to {most:g}"
            cause = (
                f"{outside.size} of the {len(draws)} draws lie outside the deck's "
                "prior, and the draws are what is run"
            )
            contrast = (prior, f"{drawn[outside[0]]:g}")
            line = draws.lines[outside[0]]
            parts = (cause, OTHER_DRAWS, "other-draws", contrast)
            finding = fault_at(sheet, line, name, *parts)
            # The published trials GB01C and GB02C have K beyond their decks' priors.
            yield replace(finding, severity="note") if name[0] == "K" else finding


def _as_drawn(deck: ControlDeck) -> dict[str, NDArray[np.float64]]:
    """The draws in the terms of the priors that they came from."""
    draws = deck.draws
    values = deck.values
    is_gray = deck.layout.name == "gray"
    drawn = {
        "TRANSA": draws["AGEJ"],
        "ADULTS": draws["SURA"],
        "MATURITY": draws["MAT50"] - 1,
        "INTERVAL": 1 / np.maximum(draws["PREG1" if is_gray else "PREG"], _ROUNDING),
    }
    for name in deck.priors.keys() & set(draws.columns):
        if not name.startswith("K"):
            drawn[name] = draws[name]
        elif values["ISTART"] != values["IYRPRJ"]:  # or else K is solved for
            drawn[name] = draws[name] / 1000
    if is_gray:
        for stock in "12":
            bias = _target_bias(deck, stock)
            with np.errstate(over="ignore", invalid="ignore"):
                drawn[f"TARGET{stock}"] = draws[f"PTARG{stock}"] / 1000 * bias
    return {name: drawn[name] for name in deck.priors if name in drawn}


def _target_bias(deck: ControlDeck, stock: str) -> float:
    """NaN, which lies outside no prior, if the target is before the first survey."""
    values = deck.values
    if values["IYRTAR"] < values["ISUR1"]:
        return math.nan
    years = (values["ISUR1"], values["IYRMAN"] - 1)
    biases = (values[f"BIASH1{stock}"], values[f"BIASH2{stock}"])
    return float(np.interp(values["IYRTAR"], years, biases))


def contradictions(deck: ControlDeck) -> Iterator[Finding]:
    """Words that say one thing where the values say another. The values are run."""
    yield from _title(deck)
    sheet = deck.sheets[MANAGEMENT]
    hunt = deck.management["MANAGE"]
    label = sheet.lines[0][1:].strip().lower()
    remedy = "reword the label, or change the value"
    for words, letters in _HUNT_CLAIMS.items():
        if label.startswith(words) and hunt not in letters:
            meaning = deck.layout.hunts.get(hunt, "no hunt")
            cause = f"the label says '{words}', but column 1 picks {meaning}"
            yield remark("note", sheet, "MANAGE", cause, remedy, "label")
    if deck.conditions and "not conditioning" in sheet.lines[1].lower():
        cause = "the label says 'not conditioning', but the program conditions"
        yield remark("note", sheet, "DOCON", cause, remedy, "label")


def _title(deck: ControlDeck) -> Iterator[Finding]:
    sheet = deck.sheets[DECK]
    title = deck.values["TITLE"]
    known = {name: (value, value) for name, value in deck.values.items()}
    for name, prior in deck.priors.items():
        if name.startswith("MSYR"):
            least, most = prior.support
            known[name] = (round(100 * least, 6), round(100 * most, 6))
    remedy = "reword the title, or change the value"
    for pattern, names in _TITLE_CLAIMS.items():
        match = re.search(pattern, title, re.IGNORECASE | re.ASCII)
        if not match or names[0] not in known:
            continue
        for name, claim in zip(names, match.groups(), strict=True):
            least, most = known[name]
            if not least <= float(claim) <= most:
                value = f"{least:g}" if least == most else f"{least:g} to {most:g}"
                unit = "%" if name.startswith("MSYR") else ""
                cause = f"the title says '{match[0]}', but {name} is {value}{unit}"
                yield remark("note", sheet, "TITLE", cause, remedy, "title")
    if "pulse im" in title.lower() and deck.values.get("OPTIMMI") == 0:
        cause = "the title speaks of a pulse of migrants, but OPTIMMI is 0"
        yield remark("note", sheet, "TITLE", cause, remedy, "title")
