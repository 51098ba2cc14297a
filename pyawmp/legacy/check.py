"""Finding where MANTST would use something other than what a deck appears to say."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pyawmp.errors import InputError
from pyawmp.legacy import departures, layout
from pyawmp.legacy.deck import Deck, Sheet
from pyawmp.legacy.fixed_format import read_real
from pyawmp.legacy.ignored_options import ignored_options
from pyawmp.legacy.layout import Field
from pyawmp.legacy.translate import trial_of

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eEdD][-+]?\d+)?(?![\w.])"


@dataclass(frozen=True)
class Finding:
    """A `fault` changes what is run. A `note` is worth knowing, but the deck runs as written."""

    severity: Literal["fault", "note"]
    file: str
    line: int
    option: str
    says: Any
    uses: Any
    cause: str
    remedy: str

    def __str__(self) -> str:
        contrast = f"the deck says {self.says}, but MANTST uses {self.uses}: " if self.says != self.uses else ""
        return f"{self.file}, line {self.line} ({self.option}): {contrast}{self.cause}. Remedy: {self.remedy}."


@dataclass(frozen=True)
class Checked:
    """`error` is what stopped the reading, if anything did; the findings may explain it."""

    deck: Deck
    findings: list[Finding]
    error: InputError | None

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "fault"]


def check(source: Path, parameter_file: Path | None = None, needs_parameters: bool = True) -> Checked:
    deck, error = Deck.open(source), None
    try:
        trial_of(deck.read(parameter_file, needs_parameters))
    except InputError as stopped:
        error = stopped
    findings = [*_misread(deck.trial, layout.DECK), *_first_row(deck), *_file_name(deck)]
    if "OPTDPL" in deck.values:
        findings += [*_unread(deck.trial), *_mishandled(deck)]
    findings.sort(key=lambda finding: finding.line)
    if deck.parameters:
        findings += _misread(deck.parameters, layout.PARAMETERS)
    if deck.seed_sheet:
        findings += _misread_seeds(deck.seed_sheet, deck.seeds)
    return Checked(deck, findings, error)


def _apparent(line: str, expected: Field, fields: Sequence[Field]) -> tuple[str | None, str] | None:
    """The label and number that a reader would take from a line."""
    line = line[:300]
    names = "|".join(sorted((field.name for field in fields), key=len, reverse=True))
    if found := [*re.finditer(rf"(?<![\w.])({names})(?:\)|\b)[\s=:]*({_NUMBER})", line, re.ASCII | re.IGNORECASE)]:
        match = next((each for each in found if each[1].upper() == expected.name), found[0])
        return match[1].upper(), match[2]
    numbers = list(re.finditer(rf"(?<!\S){_NUMBER}(?!\S)", line, re.ASCII))
    near = [number for number in numbers if number.end() >= expected.columns[0] - 6]
    if numbers and not near and not line[numbers[-1].end() :].strip():
        near = numbers[-1:]
    return (None, near[0][0]) if near else None


def _value(text: str) -> float | None:
    return read_real(text.replace(",", "."), 0)


def _shown(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _finding(
    sheet: Sheet, line: int, option: str, says: Any, uses: Any, cause: str, remedy: str, note: bool = False
) -> Finding:
    return Finding(
        "note" if note else "fault", str(sheet.path), line, option, _shown(says), _shown(uses), cause, remedy
    )


def _misread(sheet: Sheet, fields: Sequence[Field]) -> Iterator[Finding]:
    for field in fields:
        if field.name not in sheet.line_of:
            continue
        number, used = sheet.line_of[field.name], sheet.values.get(field.name, "nothing, and stops")
        line, (first, last) = sheet.lines[number - 1], field.columns
        if (apparent := _apparent(line, field, fields)) is None:
            if not field.cut(line).strip():
                cause = f"columns {first}-{last} are blank"
                yield _finding(
                    sheet, number, field.name, "no value", used, cause, "write the value, or remove the line"
                )
            continue
        label, text = apparent
        says = _value(text)
        if label not in (None, field.name):
            taken = sheet.values.get(label or "", "no such value")
            cause = f"labels are ignored, and this line is read as {field.name} = {_shown(used)}"
            remedy = f"put {field.name} on line {number}, and {label} on " + (
                f"line {sheet.line_of[label]}" if label in sheet.line_of else "its own line only if it is needed"
            )
            yield _finding(sheet, number, label or "", says, taken, cause, remedy, note=says == taken)
        elif says != used:
            yield _finding(sheet, number, field.name, says, used, *_column_fault(field, line, text))


def _column_fault(field: Field, line: str, text: str) -> tuple[str, str]:
    first, last = field.columns
    if "," in text:
        return "a comma ends the number", f"write {text.replace(',', '.')}"
    if field.cut(line).strip() == text and field.implied_decimals:
        return "without a decimal point, the last two digits are decimals", f"write {_value(text)}"
    cause = f"only columns {first}-{last} are read, and they hold {field.cut(line)!r}"
    if "\t" in line[:last] or not line[:last].isascii():
        cause += " (a tab counts as one column, and an accented letter may count as two)"
    if field.implied_decimals is None and "." in text:
        return cause, f"write a whole number that ends in column {last}"
    return cause, f"put the value, and nothing else, within columns {first}-{last}"


def _first_row(deck: Deck) -> Iterator[Finding]:
    sheet = deck.trial
    if "IRAN" in sheet.line_of:
        number = sheet.line_of["IRAN"]
        written = re.findall(
            r"(?<!\S)\d{1,9}(?!\S)", sheet.lines[number - 1][layout.FIRST_ROW.columns[0] - 4 :], re.ASCII
        )
        if len(written) > 1 and int(written[1]) != (used := deck.values.get("IRAN")):
            fault = _column_fault(layout.FIRST_ROW, sheet.lines[number - 1], written[1])
            yield _finding(sheet, number, "IRAN", int(written[1]), used, *fault)


def _file_name(deck: Deck) -> Iterator[Finding]:
    if "DEPLNFILE" in deck.trial.line_of:
        number = deck.trial.line_of["DEPLNFILE"]
        line = deck.trial.lines[number - 1]
        used = line[layout.FILE_NAME_COLUMNS].rstrip()
        written = [word[0] for word in re.finditer(r"\S+", line) if word.end() > layout.FILE_NAME_COLUMNS.start]
        if written and written[0] != used:
            remedy = "give a name of at most ten characters that starts in column 46"
            yield _finding(
                deck.trial, number, "DEPLNFILE", written[0], repr(used), "only columns 46-55 are read", remedy
            )


def _unread(sheet: Sheet) -> Iterator[Finding]:
    """Settings below the last line that is read. Real decks park unused lines there, set to 0."""
    for number, line in enumerate(sheet.lines[sheet.lines_read : sheet.lines_read + 200], sheet.lines_read + 1):
        label, text = _apparent(line, layout.DECK[-1], layout.DECK) or (None, "")
        if label and label in line[30:] and (says := _value(text)) != sheet.values.get(label, 0):
            cause, taken = (
                f"reading ends at line {sheet.lines_read}",
                sheet.values.get(label, "no such value"),
            )
            yield _finding(sheet, number, label, says, taken, cause, "move the line to its place, or remove it")


def _mishandled(deck: Deck) -> Iterator[Finding]:
    sheet, values = deck.trial, deck.values
    for option, used, why, remedy in ignored_options(values):
        yield _finding(sheet, sheet.line_of[option], option, values[option], used, why, remedy)
    for departure in departures.DEPARTURES:
        if (name := departure.option) and departure.touches(values):
            cause, remedy = f"in MANTST {departure.summary}", "--numerics converged corrects this"
            yield _finding(sheet, sheet.line_of[name], name, values[name], values[name], cause, remedy, note=True)
    if deck.older_layout:
        cause = "the deck has the layout of an older MANTST, without the two starting values; version 14 stops here"
        remedy = "none for pyawmp; for version 14, add the INITA and INITZ lines above this one"
        yield _finding(sheet, sheet.line_of["OPTDPL"], "INITA", None, None, cause, remedy, note=True)


def _misread_seeds(sheet: Sheet, rows: Sequence[tuple[int, ...]]) -> Iterator[Finding]:
    for number, (line, row) in enumerate(zip(sheet.lines, rows, strict=False), 1):
        written, used = re.findall(r"-?\d+", line)[: len(row)], [f"-{seed}" for seed in row]
        if [word[:12].replace("-0", "-") for word in written] != used:
            cause, remedy = (
                "seeds are read from fields of eight columns",
                "end each seed in column 8, 16, 24, 32 and 40",
            )
            yield _finding(sheet, number, "seeds", " ".join(written), " ".join(used), cause, remedy)
