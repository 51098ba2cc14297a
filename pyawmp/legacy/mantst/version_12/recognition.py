"""Telling version 12's deck and output from those of version 14."""

import re
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.legacy.mantst import file_names
from pyawmp.legacy.shared.fixed_format import read_real
from pyawmp.legacy.shared.folders import find
from pyawmp.legacy.shared.packed import find_outputs, output_start

_LATER_LABELS = {"OPTDK", "OPTDT", "INITA", "INITZ"}
_OWN_LABELS = {"OPTMOD", "OPTDET", "NPCAT"}
_OPTDET_LINE_IN_14 = 10
_MSYL_LINE = 14  # where version 14 has a whole number
_HEADING_BYTES = 10_000


def holds_version_12(source: Path) -> bool:
    """By the deck, or in a folder that has none by the outputs."""
    try:
        deck = find(source, file_names.DECK) if source.is_dir() else source
        if deck:
            return _is_deck(read_text(deck).split("\n"))
        outputs = find_outputs(source, file_names.OUTPUTS).values()
    except InputError:
        return False  # whichever program takes the files says what is wrong
    return any(is_output(output_start(path, _HEADING_BYTES)) for path in outputs)


def is_output(text: str) -> bool:
    return "\nTrial:" in text and "\nYear  Stock 1 " in text


def _is_deck(lines: list[str]) -> bool:
    """Labels come first, since they outlast a missing or a spare line."""
    words = [set(re.findall(r"\w+", line[:300].upper())) for line in lines[:60]]
    labels: set[str] = set()
    for line in words[2:]:
        labels |= line
        if "OPTDPL" in line:
            break  # unused settings may be parked below
    if labels & _LATER_LABELS or len(lines) < _MSYL_LINE:
        return False
    if labels >= _OWN_LABELS and "OPTDET" not in words[_OPTDET_LINE_IN_14 - 1]:
        return True
    # Whole numbers down to NPPROT, and then MSYL and MSYR.
    counts = [line[43:48].strip() for line in lines[3 : _MSYL_LINE - 1]]
    shares = [read_real(line[45:55], 0) for line in lines[_MSYL_LINE - 1 :][:2]]
    are_counts = all(count[-1:].isdigit() for count in counts)
    return are_counts and all(share and 0 < share < 1 for share in shares)
