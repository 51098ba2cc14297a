"""Where reading by line and column gives something other than a reader would see."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pyawmp.legacy.mantst import layout
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.findings import MantstFinding
from pyawmp.legacy.shared.findings import Finding, Severity, shown
from pyawmp.legacy.shared.labels import (
    LineLabels,
    apparent_setting,
    column_fault,
    seed_faults,
    written_value,
)
from pyawmp.legacy.shared.sheet import Field, Sheet, legible

_DECIDE_THE_LAYOUT = {"OPTC", "OPTMOD", "NYEAR", "K99", "MSYR99", "IYRCV"}
_STOPS = "nothing, and stops"


class Misreadings(NamedTuple):
    """`shifted` if a line is missing or spare, so that nothing below it is in place."""

    findings: list[Finding]
    shifted: bool


def misread_trial(deck: Deck) -> Misreadings:
    findings, shifted = misread_sheet(deck.trial, deck.layout.deck)
    findings += _first_row(deck)
    if not shifted:
        findings += _file_name(deck)
        if "OPTDPL" in deck.values:
            findings += _unread(deck.trial, deck.layout.deck)
    return Misreadings(findings, shifted)


def misread_sheet(sheet: Sheet, fields: Sequence[Field]) -> Misreadings:
    """Findings end at the first missing or spare line, as the rest follow from it."""
    labels = LineLabels(sheet, fields)
    move = labels.single_move()
    findings: list[Finding] = []
    for field in fields:
        if field.name not in sheet.line_of:
            continue
        number = sheet.line_of[field.name]
        if move and number >= min(move):
            findings.append(_moved_line(sheet, field, *move))
            return Misreadings(findings, shifted=True)
        finding = _misread_line(sheet, field, fields, labels)
        if finding is None:
            continue
        shift = labels.shift_at(number, field.name)
        if shift:
            faulty = {each.option for each in findings if each.severity == "fault"}
            # A misread switch puts good lines out of place, and mending it is enough.
            if not faulty & _DECIDE_THE_LAYOUT:
                remedy = labels.realignment(number, field, shift)
                cause = f"{finding.cause}; the lines below are out of place too"
                parts = (finding.option, finding.says, finding.uses, cause, remedy)
                findings.append(_finding(sheet, number, *parts))
            return Misreadings(findings, shifted=True)
        findings.append(finding)
    return Misreadings(findings, shifted=False)


def _moved_line(sheet: Sheet, field: Field, source: int, target: int) -> Finding:
    """`field` is the first that the move has put out of place."""
    used = sheet.values.get(field.name, _STOPS)
    first, last = sorted((source, target))
    cause = f"labels are ignored, and lines {first} to {last} are out of order"
    remedy = f"move line {source} to line {target}"
    number = sheet.line_of[field.name]
    return _finding(sheet, number, field.name, "no value", used, cause, remedy)


def _misread_line(
    sheet: Sheet, field: Field, fields: Sequence[Field], labels: LineLabels
) -> Finding | None:
    number = sheet.line_of[field.name]
    line = sheet.lines[number - 1]
    used = sheet.values.get(field.name, _STOPS)
    if skipped := labels.skipped_line_with(field.name, number):
        cause = f"its value is on line {skipped}, which is skipped"
        remedy = _swap(number, skipped)
        return _finding(sheet, number, field.name, "no value", used, cause, remedy)

    apparent = apparent_setting(line, field, fields)
    if apparent is None:
        held = field.cut(line)
        cause = f"{field.span} are blank"
        if held.strip():
            # A heading has moved up into its place. Other text is the reader's error.
            if not labels.shift_at(number, field.name):
                return None
            cause = f"{field.span} hold {legible(held)}"
        remedy = f"write the value of {field.name} there"
        return _finding(sheet, number, field.name, "no value", used, cause, remedy)

    label, text = apparent
    says = written_value(text)
    if label is None or label == field.name:
        if says == used:
            return None
        fault = _column_fault(field, line, text)
        return _finding(sheet, number, field.name, says, used, *fault)

    cause = f"labels are ignored, and this line is read as {field.name} = {shown(used)}"
    partner = labels.partner(number, field.name)
    if partner:
        remedy = _swap(number, partner)
    elif label not in labels.proper:
        remedy = f"replace line {number} with one for {field.name}"
    else:
        remedy = f"change the label to {field.name}"
        if says != used:
            cause, column_remedy = _column_fault(field, line, text)
            cause += f"; and the label should be {field.name}, not {label}"
            remedy += f", and {column_remedy}"
            return _finding(sheet, number, field.name, says, used, cause, remedy)
    taken = sheet.values.get(label, "no such value")
    return _finding(sheet, number, label, says, taken, cause, remedy, says == taken)


def _swap(line: int, other: int) -> str:
    return f"swap lines {min(line, other)} and {max(line, other)}"


def _finding(
    sheet: Sheet,
    line: int,
    option: str,
    says: Any,
    uses: Any,
    cause: str,
    remedy: str,
    harmless: bool = False,
) -> Finding:
    place = (str(sheet.path), line, option)
    severity: Severity = "note" if harmless else "fault"
    return MantstFinding(severity, *place, shown(says), shown(uses), cause, remedy)


def _column_fault(field: Field, line: str, text: str) -> tuple[str, str]:
    return column_fault(field, line, text, MantstFinding.program)


def _first_row(deck: Deck) -> Iterator[Finding]:
    sheet = deck.trial
    if "IRAN" not in sheet.line_of:
        return
    number = sheet.line_of["IRAN"]
    line = sheet.lines[number - 1]
    tail = line[layout.FIRST_ROW.columns[0] - 4 :]
    written = re.findall(r"(?<!\S)\d{1,9}(?!\S)", tail, re.ASCII)
    used = deck.values.get("IRAN")
    if len(written) > 1 and int(written[1]) != used:
        fault = _column_fault(layout.FIRST_ROW, line, written[1])
        yield _finding(sheet, number, "IRAN", int(written[1]), used, *fault)


def _file_name(deck: Deck) -> Iterator[Finding]:
    sheet = deck.trial
    if "DEPLNFILE" not in sheet.line_of:
        return
    number = sheet.line_of["DEPLNFILE"]
    line = sheet.lines[number - 1]
    columns = deck.layout.file_name_columns
    used = line[columns].rstrip()
    words = [
        word[0] for word in re.finditer(r"\S+", line) if word.end() > columns.start
    ]
    if words and words[0] != used:
        cause = f"only {deck.layout.file_name_span} are read"
        most = columns.stop - columns.start
        remedy = f"give a name of at most {most} characters that starts in column 46"
        yield _finding(sheet, number, "DEPLNFILE", words[0], repr(used), cause, remedy)


def _unread(sheet: Sheet, fields: Sequence[Field]) -> Iterator[Finding]:
    """Settings below the last line read. Real decks park unused ones there, as 0."""
    last = sheet.lines_read
    for number, line in enumerate(sheet.lines[last : last + 200], last + 1):
        label, text = apparent_setting(line, fields[-1], fields) or (None, "")
        if not label or label not in line[30:]:
            continue
        says = written_value(text)
        if says != sheet.values.get(label, 0):
            taken = sheet.values.get(label, "no such value")
            cause = f"reading ends at line {last}"
            remedy = f"remove line {number}, or move it to its place"
            yield _finding(sheet, number, label, says, taken, cause, remedy)


def misread_seeds(sheet: Sheet, rows: Sequence[tuple[int, ...]]) -> Iterator[Finding]:
    return seed_faults(sheet, rows, MantstFinding)
