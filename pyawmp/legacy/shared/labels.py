"""The labels and numbers that a reader sees in a file that is read by position."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.fixed_format import read_real
from pyawmp.legacy.shared.sheet import HARD_SPACE, NEARBY_COLUMNS, Field, Sheet, legible

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eEdD][-+]?\d+)?(?![\w.])"
_SHIFTS = (0, 1, -1, 2, -2, 3, -3, 4, -4)  # in order of preference
_LINES_AHEAD = 6
_MOST_LINES = 250
_MOST_DIGITS = 17  # of a double
_IN_WORDS = {2: "two", 4: "four", 5: "five", 8: "eight"}


class LineLabels:
    """The label that each line bears, and the line on which each label belongs."""

    def __init__(self, sheet: Sheet, fields: Sequence[Field]) -> None:
        self.borne: dict[int, str] = {}
        written: dict[str, Any] = {}
        for number, line in enumerate(sheet.lines[:_MOST_LINES], 1):
            if number < min(sheet.line_of.values(), default=1):
                continue
            label, text = apparent_setting(line, fields[-1], fields) or (None, "")
            if label:
                self.borne[number] = label
                written.setdefault(label, written_value(text) or 0)
        values = defaultdict(int, sheet.values | written)

        self.proper: dict[str, int] = {}
        number = sheet.line_of.get(fields[0].name, 1)
        for field in fields:
            supplied = field.name in sheet.values and field.name not in sheet.line_of
            if field.is_read(values) and not supplied:
                if self.proper:
                    number += 1 if field.skipped_before is None else 2
                self.proper[field.name] = number
        self._partners: dict[int, int] = {}

    def lines_with(self, label: str | None) -> list[int]:
        return [number for number, each in self.borne.items() if each == label]

    def skipped_line_with(self, name: str, number: int) -> int | None:
        """Where a setting stands, if it has changed places with a heading."""
        lines = self.lines_with(name)
        if number in self.borne or len(lines) != 1 or self.shift_at(number, name):
            return None
        read = self.proper.values()
        is_skipped = lines[0] not in read and lines[0] < max(read)
        return lines[0] if is_skipped else None

    def single_move(self) -> tuple[int, int] | None:
        """From and to, if moving one line past several puts every label in place."""
        astray = {
            number: self.proper[label]
            for number, label in self.borne.items()
            if self.proper.get(label, number) != number
        }
        if len(astray) < 2:
            return None
        first = min(*astray, *astray.values())
        last = max(*astray, *astray.values())
        if last - first < 2:
            return None
        read = self.proper.values()
        for source, target in ((first, last), (last, first)):
            # Otherwise a line is missing or spare, and not merely moved.
            is_heading = target not in read and last < max(read)
            if source not in self.borne and not is_heading:
                continue
            order = [line for line in range(first, last + 1) if line != source]
            order.insert(target - first, source)
            moved = {line: place for place, line in enumerate(order, first)}
            between = moved.keys() & self.borne.keys()
            if all(moved[line] == astray.get(line) for line in between):
                return source, target
        return None

    def shift_at(self, number: int, name: str) -> int:
        """How many lines too low the labels stand, from this line on."""
        if self.borne.get(number) == name:
            return 0
        if self.proper.get(name) != number:
            return 0 if name in self.proper and not self.borne else 1
        # A missing switch changes which lines follow, so their count may still agree.
        if self._is_missing(number, name):
            return -1
        ahead = [pair for pair in self.proper.items() if pair[1] >= number]

        def agreement(shift: int) -> int:
            pairs = ahead[:_LINES_AHEAD]
            return sum(self.borne.get(line + shift) == label for label, line in pairs)

        return max(_SHIFTS, key=agreement)

    def _is_missing(self, number: int, name: str) -> bool:
        """The next label stands here, and no repeated one could be this, mistyped."""
        label = self.borne.get(number, "")
        nearby = [self.borne.get(line) for line in (number, number + 1)]
        has_repeat = any(len(self.lines_with(each)) > 1 for each in nearby)
        is_next = self.proper.get(label) == number + 1
        return is_next and not has_repeat and not self.lines_with(name)

    def realignment(self, number: int, field: Field, shift: int) -> str:
        """The remedy for a spare line, or a missing one."""
        label = self.borne.get(number)
        if shift > 0:
            proper = self.proper.get(label or "")
            if proper is None or proper == number or len(self.lines_with(label)) > 1:
                return f"remove line {number}"
            if proper > number:
                return f"move line {number} to line {proper}"
            return f"remove line {proper}"
        follows_a_gap = field.skipped_before is not None
        if follows_a_gap and self.borne.get(number - 1) == field.name:
            return f"insert a blank line above line {number - 1}"
        below = [line for line in self.lines_with(field.name) if line > number]
        if below:
            return f"move line {below[0]} to line {number}"
        return (
            f"insert a line for {field.name} above line {number}, "
            f"with its value in {field.span}"
        )

    def partner(self, number: int, name: str) -> int | None:
        """The line with which this one seems to have changed places."""
        label = self.borne.get(number, "")
        others = [line for line in self.lines_with(name) if line != number]
        proper = self.proper.get(label, number)
        if proper != number and self.borne.get(proper) != label:
            others.append(proper)
        if others and number not in self._partners:
            self._partners |= {number: others[0], others[0]: number}
        return self._partners.get(number)


def apparent_setting(
    line: str, expected: Field, fields: Sequence[Field]
) -> tuple[str | None, str] | None:
    """The label and number that a reader would take from a line."""
    line = HARD_SPACE.sub(" ", line[:300])
    names = "|".join(sorted((field.name for field in fields), key=len, reverse=True))
    labelled = rf"(?<![\w.])({names})(?:\)|\b)[\s=:]*({_NUMBER})"
    found = list(re.finditer(labelled, line, re.ASCII | re.IGNORECASE))
    if found:
        own = (each for each in found if each[1].upper() == expected.name)
        match = next(own, found[0])
        return match[1].upper(), match[2]
    numbers = list(re.finditer(rf"(?<!\S){_NUMBER}(?!\S)", line, re.ASCII))
    earliest = expected.columns[0] - NEARBY_COLUMNS
    near = [number for number in numbers if number.end() >= earliest]
    if numbers and not near and not line[numbers[-1].end() :].strip():
        near = numbers[-1:]
    return (None, near[0][0]) if near else None


def written_value(text: str) -> float | None:
    """A number as a reader takes it, with a comma for a decimal point."""
    return read_real(text.replace(",", "."), 0)


def column_fault(field: Field, line: str, text: str, program: str) -> tuple[str, str]:
    """Why the number `text` on this line is not what is read, and the remedy."""
    last = field.columns[1]
    held = field.cut(line)
    columns = field.span
    remedy = _rewriting(field, text)

    if HARD_SPACE.search(line[:last]):
        cause = (
            f"the line has non-breaking spaces, which {program} does not take for "
            "blanks, and which count as two columns in UTF-8"
        )
        return cause, "replace the file's non-breaking spaces with ordinary ones"
    if "," in text:
        return "a comma ends the number", remedy
    if held.strip() == text and field.implied_decimals:
        count = _IN_WORDS.get(field.implied_decimals, field.implied_decimals)
        return f"without a decimal point, the last {count} digits are decimals", remedy
    if field.implied_decimals is None and "." in text:
        cause = f"only a whole number is read, and {columns} hold {legible(held)}"
        return cause, remedy
    cause = f"only {columns} are read, and they hold {legible(held)}"
    if held.strip() and text.startswith(held.strip()):
        cause = f"{text} runs past {columns} and is read as {held.strip()}"
    if "\t" in line[:last] or not line[:last].isascii():
        cause += (
            " (a tab counts as one column, and an accented letter may count as two)"
        )
    return cause, remedy


def _rewriting(field: Field, text: str) -> str:
    """How to write a number so that it fits the field, and is read as it is meant."""
    first, last = field.columns
    width = last - first + 1
    value = written_value(text) or 0.0
    there = f"and nothing else, within {field.span}"
    if field.implied_decimals is None:
        if not value.is_integer():
            return f"write a whole number, {there}"
        spellings = [str(round(value))]
    else:
        as_typed = text.replace(",", ".") if "." in text or "," in text else str(value)
        spellings = [as_typed, *_spellings(value)]

    fitting = {
        each: read
        for each in spellings
        if len(each) <= width
        if (read := read_real(each, field.implied_decimals or 0)) is not None
    }
    if not fitting:
        return f"{text} cannot fit within {field.span}, so choose another value"
    nearest = min(fitting, key=lambda each: abs(fitting[each] - value))
    if fitting[nearest] == value:
        return f"write {nearest}, {there}"
    return f"{text} cannot fit, so round it and write {nearest}, {there}"


def _spellings(value: float) -> Iterator[str]:
    """To every number of digits, plainest first. The point stops implied decimals."""
    for digits in range(_MOST_DIGITS):
        plain = f"{value:#.{digits}f}"
        if float(plain) or not value:
            yield plain
            yield re.sub(r"^(-?)0(?=\.\d)", r"\1", plain)
    for digits in range(_MOST_DIGITS):
        mantissa, exponent = f"{value:#.{digits}e}".split("e")
        yield f"{mantissa}e{int(exponent)}"


def seed_faults(
    sheet: Sheet, rows: Sequence[tuple[int, ...]], kind: type[Finding]
) -> Iterator[Finding]:
    """The rows of RANDOM.NUM whose seeds are not the ones that were read."""
    for number, (line, row) in enumerate(zip(sheet.lines, rows, strict=False), 1):
        written = re.findall(r"-?\d+", line)[: len(row)]
        used = [f"-{seed}" for seed in row]
        if [word[:12].replace("-0", "-") for word in written] != used:
            cause = "seeds are read from fields of eight columns"
            remedy = "end each seed in column 8, 16, 24, 32 and 40"
            place = (str(sheet.path), number, "seeds")
            seeds = (" ".join(written), " ".join(used))
            yield kind("fault", *place, *seeds, cause, remedy)
