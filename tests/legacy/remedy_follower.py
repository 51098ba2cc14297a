"""Doing to a deck exactly what a remedy's words say, as a user would."""

import re
from pathlib import Path

from pyawmp.legacy.mantst import layout
from pyawmp.legacy.registry import program_of

FIELDS = {
    field.name: field for field in (*layout.DECK, *layout.PARAMETERS, layout.FIRST_ROW)
}
MOST_ROUNDS = 12


def follow_remedies(folder, intended=None, depth="run", notes=()):
    """Follow the first fault's remedy until there is none, and return those followed.

    `intended` holds the values of any lines that have to be written afresh.
    `notes` are the reasons of any notes whose remedies are to be followed too.
    """
    followed = []
    for _ in range(MOST_ROUNDS):
        checked = program_of(folder).check(folder, depth=depth)
        noted = [each for each in checked.findings if each.reason in notes]
        findings = checked.faults + noted
        if not findings:
            assert checked.error is None
            return followed
        followed.append(findings[0].remedy)
        _follow(findings[0], checked.deck, intended)
    raise AssertionError(f"the remedies go on for ever: {followed}")


def _follow(fault, deck, intended):
    remedy = fault.remedy.partition(", or ")[0]
    if remedy.startswith("set "):
        for name, value in re.findall(r"(\w+) to ([-\d.e]+)", remedy):
            sheet = deck.sheet_with(name)
            lines = sheet.path.read_text().splitlines()
            row = sheet.line_of[name] - 1
            lines[row] = _with_value(lines[row], FIELDS[name].columns, value)
            sheet.path.write_text("\n".join(lines) + "\n")
        return

    path = Path(fault.file)
    lines = path.read_text().splitlines()
    for step in re.split(r", and (?=write)", remedy):
        _edit(lines, fault.line - 1, step, intended)
    path.write_text("\n".join(lines) + "\n")


def _edit(lines, row, step, intended):
    numbers = [int(number) for number in re.findall(r"lines? (\d+)", step)]
    rows = [number - 1 for number in numbers]
    words = step.replace(",", "").split()
    if step.startswith("swap lines"):
        first = rows[0]
        second = int(words[-1]) - 1
        lines[first], lines[second] = lines[second], lines[first]
    elif step.startswith("move line"):
        lines.insert(rows[1], lines.pop(rows[0]))
    elif step.startswith("remove line"):
        del lines[rows[0]]
    elif step.startswith("insert a blank line above"):
        lines.insert(rows[0], "")
    elif step.startswith("insert a line for"):
        lines.insert(rows[0], _new_line(words[4], intended))
    elif step.startswith("replace line"):
        lines[rows[0]] = _new_line(words[-1], intended)
    elif step.startswith("write the value of"):
        lines[row] = _new_line(words[4], intended)
    elif step.startswith("change the label to"):
        lines[row] = f"{'':35}{words[-1]:9}{lines[row][44:]}"
    elif re.fullmatch(r"write \S+, and nothing else, within columns \d+-\d+", step):
        columns = [int(column) for column in words[-1].split("-")]
        label = re.sub(r"\s+[-\d.,]+\s*$", "", lines[row]).expandtabs(1)
        lines[row] = _with_value(label, columns, words[1])
    elif step == "replace the file's non-breaking spaces with ordinary ones":
        lines[:] = [line.replace("\xa0", " ") for line in lines]
    else:
        raise AssertionError(f"this remedy cannot be followed: {step}")


def _with_value(line, columns, value):
    first, last = columns
    assert len(value) <= last - first + 1
    return f"{line[: first - 1]:{first - 1}}{value:>{last - first + 1}}{line[last:]}"


def _new_line(name, intended):
    return _with_value(f"{'':35}{name}", FIELDS[name].columns, str(intended[name]))
