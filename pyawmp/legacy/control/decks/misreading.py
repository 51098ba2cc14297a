"""Where reading by line and column gives something other than a reader would see."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from pyawmp.legacy.control.decks import priors
from pyawmp.legacy.control.decks.findings import ControlFinding, fault_at
from pyawmp.legacy.control.decks.layout import Layout
from pyawmp.legacy.control.decks.marks import (
    Marks,
    apparent_distribution,
    apparent_number,
    management_marks,
)
from pyawmp.legacy.control.decks.trial_file import CASE_COLUMNS, NAME_COLUMNS
from pyawmp.legacy.shared.alignment import (
    Line,
    Place,
    first_misfit,
    realignment,
    with_claims,
)
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.labels import column_fault, written_value
from pyawmp.legacy.shared.settings import Setting
from pyawmp.legacy.shared.sheet import Sheet

_STOPS = "nothing, and stops"
_NAMES = {"CASE": CASE_COLUMNS, "FILNAM": NAME_COLUMNS, "MATNAM": NAME_COLUMNS}


def misread_trial(sheet: Sheet, layout: Layout) -> list[Finding]:
    marks = Marks(sheet, layout)
    places = marks.places()
    settings = list(layout.settings)
    findings = list(_names(sheet))
    for prior in layout.priors:
        heading = priors.heading_name(prior.name)
        if heading not in sheet.line_of:
            break
        if fault := _distribution(sheet, heading):
            findings.append(fault)  # and the lines below may be out of step
            break
        if heading in sheet.values:
            settings += priors.parameter_settings(prior.name, sheet.values[heading])
    findings += _numbers(sheet, settings, marks.number)
    if sheet.lines_read == len(places):
        findings += _unread(sheet, marks)
    return _up_to_misfit(findings, sheet, marks.lines, places)


def misread_management(sheet: Sheet, layout: Layout) -> list[Finding]:
    findings = list(_numbers(sheet, layout.management, apparent_number))
    first = sheet.lines[0] if sheet.lines else ""
    shifted = re.match(r"\s{1,3}(\w)(\s|$)", first)
    if shifted and shifted[1].upper() in layout.hunts:
        letter = shifted[1].upper()
        cause = "only column 1 is read, and a blank there picks the SLA"
        remedy = f"write {letter} in column 1"
        contrast = (letter, "a blank")
        findings.append(fault_at(sheet, 1, "MANAGE", cause, remedy, contrast=contrast))
    return _up_to_misfit(findings, sheet, *management_marks(sheet, layout))


def _up_to_misfit(
    findings: list[Finding],
    sheet: Sheet,
    lines: Sequence[Line],
    places: Sequence[Place],
) -> list[Finding]:
    """Findings end at the first line out of place, as the rest follow from it."""
    findings = sorted(findings, key=lambda each: each.line)
    places = with_claims(places, lines)
    index = first_misfit(lines, places)
    if index == min(len(lines), len(places)):
        return findings
    name = places[index].name
    held = " ".join(lines[index].text.split())[:60]
    cause = f"labels are ignored, so this line is taken for {name}, but it is "
    cause += repr(held) if held else "blank"
    remedy = realignment(lines, places, index)
    above = [each for each in findings if each.line <= index]
    # A name in the wrong columns may be on a line that is itself out of place.
    above = [each for each in above if each.option not in _NAMES]
    return [*above, fault_at(sheet, index + 1, name, cause, remedy, "misplaced")]


def _numbers(
    sheet: Sheet,
    settings: Sequence[Setting],
    number_on: Callable[[str, Setting], str | None],
) -> Iterator[Finding]:
    for setting in settings:
        name = setting.name
        if name not in sheet.line_of:
            continue
        number = sheet.line_of[name]
        line = sheet.lines[number - 1]
        used = sheet.values.get(name, _STOPS)
        text = number_on(line, setting)
        if text is None and not setting.cut(line).strip():
            cause = f"{setting.span} are blank"
            remedy = f"write the value of {name} there"
            contrast = ("no value", used)
            yield fault_at(sheet, number, name, cause, remedy, contrast=contrast)
        elif text is not None and written_value(text) != used:
            fault = column_fault(setting, line, text, ControlFinding.program)
            says = written_value(text)
            yield fault_at(sheet, number, name, *fault, contrast=(says, used))


def _names(sheet: Sheet) -> Iterator[Finding]:
    for name, columns in _NAMES.items():
        if name not in sheet.line_of:
            continue
        number = sheet.line_of[name]
        used = sheet.values[name]
        words = [
            word[0]
            for word in re.finditer(r"\S+", sheet.lines[number - 1])
            if word.end() > columns.start and word[0].upper() != name
        ]
        if not words or words[0] == used:
            continue
        if name == "CASE" and used.startswith(words[0][:10]):
            continue  # only its first letter has any effect
        span = f"columns {columns.start + 1}-{columns.stop}"
        remedy = f"write {words[0]}, and nothing else, from column {columns.start + 1}"
        if len(words[0]) > columns.stop - columns.start:
            remedy = f"give the file a name that fits {span}"
        contrast = (words[0], repr(used))
        cause = f"only {span} are read"
        yield fault_at(sheet, number, name, cause, remedy, contrast=contrast)


def _distribution(sheet: Sheet, heading: str) -> Finding | None:
    number = sheet.line_of[heading]
    kind = apparent_distribution(sheet.lines[number - 1])
    used = sheet.values.get(heading)
    if kind is None or used in (None, kind):
        return None
    cause = f"only column {priors.KIND_COLUMN} is read"
    remedy = f"start the distribution's name in column {priors.KIND_COLUMN}"
    contrast = (priors.DISTRIBUTIONS[kind][0], priors.DISTRIBUTIONS[used][0])
    return fault_at(sheet, number, heading, cause, remedy, contrast=contrast)


def _unread(sheet: Sheet, marks: Marks) -> Iterator[Finding]:
    """Settings and priors below the last line read."""
    last = sheet.lines_read
    cause = f"reading ends at line {last}"
    for number, line in enumerate(marks.lines[last:], last + 1):
        remedy = f"remove line {number}, or put it in place of the one that is read"
        for setting in marks.layout.settings:
            text = line.keys == {setting.name} and marks.number(line.text, setting)
            used = sheet.values.get(setting.name)
            if text and written_value(text) != used:
                contrast = (written_value(text), used)
                name = setting.name
                yield fault_at(sheet, number, name, cause, remedy, contrast=contrast)
        for prior in marks.layout.priors:
            heading = priors.heading_name(prior.name)
            if prior.needs and line.keys == {heading} and heading not in sheet.values:
                remedy = f"none; it is read if {prior.needs} is not 0"
                unread = fault_at(sheet, number, heading, cause, remedy, "ignored")
                yield replace(unread, severity="note")
