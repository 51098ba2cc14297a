"""How surely a folder or a deck is one control program's."""

import re
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.control.decks.need import NEED_FILE
from pyawmp.legacy.shared.folders import find, holds
from pyawmp.legacy.shared.free_format import leading_numbers
from pyawmp.legacy.shared.packed import find_output, output_start
from pyawmp.legacy.shared.program import Likeness

_RMP_LABELS = {"OPTRAN", "OPTMOD", "NPCAT", "NPPROT", "OPTDPL", "OPTDK", "OPTDT"}
_FAMILY_LABELS = {"FILNAM", "MATNAM", "IYRPRJ", "IYRMAN", "IYRTAR", "IGSURV", "ISUR1"}
_OWN_LABELS = {
    "gray": {"OPTIMMI", "IMMIPOW", "HPCFG1", "HPCFG2", "FNORTH", "PFNEG", "PRSTRK"},
    "greenland": {"CRATIO3", "SIGFEC", "PROWFEC", "SELSUVM", "CANADA1", "SINDX"},
}
_OWN_FILES = {"gray": "GUP2", "greenland": NEED_FILE}
# Words in the heading of AW-RES that only one of the programs prints.
_OWN_HEADINGS = {"gray": "(PCFG)", "greenland": "Birth stochasticity"}
_OUTPUTS = ("AW-RES", "AW-RESZ", "AW-RESI", "AW-RESY", "AW-RESC", "AW-RESH")
_ENOUGH_LABELS = 2
_START = 40_000  # characters, which hold any deck


def gray_likeness(source: Path) -> Likeness:
    """`source` is a folder of inputs or outputs, or a deck under any name."""
    return _likeness(source, GrayDeck, GreenlandDeck)


def greenland_likeness(source: Path) -> Likeness:
    """`source` is a folder of inputs or outputs, or a deck under any name."""
    return _likeness(source, GreenlandDeck, GrayDeck)


def _likeness(
    source: Path, own: type[ControlDeck], other: type[ControlDeck]
) -> Likeness:
    """The deck decides. The files beside it count only if it is lost or illegible."""
    if not source.exists():
        return Likeness.NONE
    folder = source if source.is_dir() else source.parent
    text = _start_of(source, DECK) if source.is_dir() else _start_of(source)
    words = set(re.findall(r"\w+", text.upper()))
    own_count = len(words & _OWN_LABELS[own.layout.name])
    other_count = len(words & _OWN_LABELS[other.layout.name])
    if len(words & _RMP_LABELS) > max(own_count, other_count, 1):
        return Likeness.NONE
    if max(own_count, other_count) >= _ENOUGH_LABELS:
        return Likeness.CERTAIN if own_count >= other_count else Likeness.NONE
    if _is_readable(source, own):
        return Likeness.CERTAIN
    if _is_readable(source, other):
        return Likeness.NONE

    is_of_the_family = len(words & _FAMILY_LABELS) >= _ENOUGH_LABELS
    try:
        if not is_of_the_family and holds(folder, "CLC-N.PAR"):
            return Likeness.NONE
        own_signs = _signs(folder, own)
        other_signs = _signs(folder, other)
        has_management = holds(folder, MANAGEMENT)
    except InputError:
        return Likeness.NONE
    if own_signs > other_signs:
        return Likeness.LIKELY if has_management or own_signs > 1 else Likeness.POSSIBLE
    is_undecided = is_of_the_family and own_signs == other_signs
    return Likeness.POSSIBLE if is_undecided else Likeness.NONE


def _is_readable(source: Path, kind: type[ControlDeck]) -> bool:
    """Whether the deck has the layout, whatever its labels."""
    try:
        kind.open(source).read_trial()
    except InputError:
        return False
    return True


def _signs(folder: Path, kind: type[ControlDeck]) -> int:
    """How many of the files beside the deck are this program's."""
    name = kind.layout.name
    first_rows = _start_of(folder, "CATCHG.DAT").split("\n")[1:4]
    widths = [len(leading_numbers(row)) for row in first_rows]
    signs = holds(folder, _OWN_FILES[name]) + (len(kind.catch_columns) in widths)
    for output in _OUTPUTS:
        heading = _heading_of(folder, output)
        if "F2TST" in heading and _OWN_HEADINGS[name] in heading:
            return signs + 2
    return signs


def _heading_of(folder: Path, name: str) -> str:
    """An output may be large, so only its start is read."""
    path = find_output(folder, name)
    return output_start(path, _START) if path else ""


def _start_of(path: Path, name: str | None = None) -> str:
    """Of a file, or of the one so named in a folder. Empty if it cannot be read."""
    try:
        found = find(path, name) if name else path
        return read_text(found)[:_START] if found else ""
    except InputError:
        return ""
