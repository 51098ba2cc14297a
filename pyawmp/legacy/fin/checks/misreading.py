"""Where reading by line and column gives something other than a reader would see."""

import re
from collections.abc import Iterator, Sequence

from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.deck import layout
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.management import CLA_FILES
from pyawmp.legacy.fin.findings import FinFinding, finding
from pyawmp.legacy.shared.alignment import (
    GAP,
    Line,
    Place,
    first_misfit,
    realignment,
    with_claims,
)
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.free_format import leading_numbers
from pyawmp.legacy.shared.labels import column_fault, written_value
from pyawmp.legacy.shared.settings import Setting
from pyawmp.legacy.shared.sheet import HARD_SPACE, NEARBY_COLUMNS, Sheet

_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)
_LEADING = (layout.CATCH_COLUMNS, layout.CATCH_FACTOR, layout.PRO_RATED)
# The rows in free format that the IWC's decks or ours label.
_ROWS = (
    *("CTYPE", "NCOL", "NREG", "CMULT", "OPTSGT", "EGWIP", "ICBYA1", "TAGEXC1"),
    *("SRATIO", "VRATIO", "OPTPSI", "NGAMMA", "NDELTA", "AVDISP", "NMIX"),
)
_ALIASES = {
    word: setting.alias
    for setting in layout.by_column(layout.MOST_STOCKS)
    for word in (setting.name, setting.alias)
}
_ALIASES |= {name: name for name in _ROWS}
_WORD = re.compile(r"[A-Z]+\d*", re.ASCII)
_SPARE_LINES = 5
_WEIGHTS = ("TAGWT", "WTAGEI")


def misread(deck: FinDeck) -> list[Finding]:
    """In whichever files have been opened."""
    findings = _in_main_file(deck.sheet)
    letter = deck.management.get("OPTCLC")
    if letter in CLA_FILES and (sheet := deck.sheets.get(deck.cla_file.name)):
        findings += _numbers(sheet, deck.cla_file.lines)
    if deck.draws and not any(each.reason == "misplaced" for each in findings):
        findings += _spare_parameters(deck)
    return findings


def _in_main_file(sheet: Sheet) -> list[Finding]:
    """Findings end at the first line out of place, as the rest follow from it."""
    stocks = sheet.values.get("NSTK", layout.MOST_STOCKS)
    settings = layout.by_column(min(max(stocks, 1), layout.MOST_STOCKS))
    findings = list(_numbers(sheet, (*settings, *_LEADING)))
    misplaced = _misplaced_setting(sheet, settings) or _misplaced_row(sheet)
    if misplaced:
        return [*(each for each in findings if each.line < misplaced.line), misplaced]
    return findings + list(_mislabelled_mixing(sheet))


def _keys(line: str) -> frozenset[str]:
    """The settings that a line's words name. A value may touch its label."""
    keys = set()
    for word in _WORD.findall(line[:200].upper()):
        letters = word.rstrip("0123456789")
        for length in range(len(word), len(letters) - 1, -1):
            if word[:length] in _ALIASES:
                keys.add(_ALIASES[word[:length]])
                break
    return frozenset(keys)


def _misplaced_setting(sheet: Sheet, settings: Sequence[Setting]) -> Finding | None:
    gap = Place(GAP, frozenset(), None)
    places = [gap, gap]
    for each in settings:
        if each not in layout.ADDED_CVS[1:]:
            places.append(Place(each.name, frozenset([each.alias]), True, each.span))

    texts = sheet.lines[: len(places) + _SPARE_LINES]
    lines = [Line(text, _keys(text), bool(_NUMBER.search(text))) for text in texts]
    if lines:
        lines[0] = lines[0]._replace(keys=frozenset())
    places = with_claims(places, lines)
    index = first_misfit(lines, places)
    if index == min(len(lines), len(places)):
        return None
    remedy = realignment(lines, places, index)
    return _taken_for(sheet, places[index].name, index + 1, remedy)


def _misplaced_row(sheet: Sheet) -> Finding | None:
    for name in _ROWS:
        number = sheet.line_of.get(name)
        if number is None:
            return None
        words = set(_WORD.findall(sheet.lines[number - 1].upper()))
        if name not in words and words & set(_ROWS):
            remedy = f"add or remove lines above, until that for {name} is read here"
            return _taken_for(sheet, name, number, remedy)
    return None


def _taken_for(sheet: Sheet, name: str, number: int, remedy: str) -> Finding:
    held = " ".join(sheet.lines[number - 1].split())[:60]
    cause = f"labels are ignored, so this line is taken for {name}, but it is "
    cause += repr(held) if held else "blank"
    return finding("fault", sheet, name, cause, remedy, "misplaced", line=number)


def _apparent_number(line: str, setting: Setting) -> str | None:
    """The one in the setting's columns, or else the first that is near them."""
    first, last = setting.columns
    line = HARD_SPACE.sub(" ", line[:200])
    numbers = list(_NUMBER.finditer(line))
    for each in numbers:
        if each.start() < last and each.end() >= first:
            return each[0]
    if setting in layout.ADDED_CVS[1:]:
        return None
    apart = [x for x in numbers if not line[: x.start()][-1:].strip()]
    near = [each for each in apart if each.end() >= first - NEARBY_COLUMNS]
    # Tabs may leave the value far to the left.
    near = near or [each for each in apart if not line[each.end() :].strip()]
    return near[0][0] if near else None


def _numbers(sheet: Sheet, settings: Sequence[Setting]) -> Iterator[Finding]:
    for setting in settings:
        name = setting.name
        if name not in sheet.line_of:
            continue
        line = sheet.lines[sheet.line_of[name] - 1]
        used = sheet.values.get(name, "nothing, and stops")
        text = _apparent_number(line, setting)

        if text is None and not setting.cut(line).strip():
            if setting in layout.ADDED_CVS[1:]:
                continue
            cause = f"{setting.span} are blank"
            remedy = f"write the value of {name} there"
            contrast = ("no value", used)
            yield finding(
                "fault", sheet, name, cause, remedy, "misread", contrast=contrast
            )
        elif text is not None and written_value(text) != used:
            cause, remedy = column_fault(setting, line, text, FinFinding.program)
            if name in _WEIGHTS:
                cause += "; it bears only on the conditioning behind nafcon.dat"
                remedy += ", and condition again"
            values = (written_value(text), used)
            yield finding(
                "fault", sheet, name, cause, remedy, "misread", contrast=values
            )


def _mislabelled_mixing(sheet: Sheet) -> Iterator[Finding]:
    for stock, table in enumerate(sheet.values.get("MIXING", ()), 1):
        for matrix, (line, row) in enumerate(table.numbered(), 1):
            says = f"stock {row['stock']}, matrix {row['matrix']}"
            uses = f"stock {stock}, matrix {matrix}"
            cause = "rows of mixing are read in order, as NMIX counts them"
            remedy = "correct NMIX, or the rows"
            if says == uses:
                extra = len(leading_numbers(sheet.lines[line - 1])) - len(row)
                if extra <= 0:
                    continue
                says = f"{len(row) + extra} numbers"
                uses = str(len(row))
                cause = "the factors follow a weight for each of NSUBA sub-areas"
                remedy = "correct NSUBA, or the count of numbers in the row"
            yield finding(
                *("fault", sheet, "mixing", cause, remedy, "misread"),
                line=line,
                contrast=(says, uses),
            )


def _spare_parameters(deck: FinDeck) -> Iterator[Finding]:
    sheet = deck.sheets[file_names.DRAWS]
    wanted = len(deck.draws.columns)
    for line in deck.draws.lines:
        found = len(leading_numbers(sheet.lines[line - 1]))
        if found > wanted:
            cause = (
                f"this row has {found} numbers, and the deck reads {wanted}, so it "
                "was conditioned for another deck"
            )
            remedy = "use the file made for this deck; check NGAMMA, NDELTA and SELYR"
            yield finding("fault", sheet, "", cause, remedy, "foreign", line=line)
            return
