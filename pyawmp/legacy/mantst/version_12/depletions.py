"""Version 12's file of depletions: a heading, and six values for each replicate."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.legacy.mantst.findings import MantstFinding
from pyawmp.legacy.mantst.layout import DEPLETIONS_PER_ROW
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.fixed_format import read_real

HEADING_WIDTH = 9
_USUAL_REPLICATES = 100
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")


class _Value(NamedTuple):
    line: int
    text: str


@dataclass(frozen=True)
class DepletionFile:
    path: Path
    lines: list[str]

    @classmethod
    def open(cls, path: Path) -> "DepletionFile":
        return cls(path, read_text(path).split("\n"))

    @property
    def heading(self) -> str:
        return self.lines[0][:HEADING_WIDTH].rstrip()

    def column(self, column: int, wanted: int) -> list[float]:
        """The first so many rows' values. Columns count from 1."""
        depletions: list[float] = []
        for row in self._rows():
            numbers = [self._number(value) for value in row]
            if not 0 < numbers[column - 1] < 1:
                line, text = row[column - 1]
                raise InputError(
                    f"{self.path}, line {line}: column {column} holds {text[:40]!r}, "
                    "which is not a depletion between 0 and 1"
                )
            depletions.append(numbers[column - 1])
            if len(depletions) == wanted:
                return depletions
        raise InputError(
            f"{self.path}: too few depletions: {wanted} rows of six are needed "
            f"below the heading, and {len(depletions)} are given"
        )

    def findings(self, wanted: int) -> Iterator[Finding]:
        """`wanted` is the number of replicates."""
        first = [read_real(word, 0) for word in _words(self.lines[0])]
        if None not in first and any(value and value < 1 for value in first):
            cause = (
                "the first line is taken for a heading, so its depletions are lost and "
                "each replicate gets the next one's"
            )
            remedy = "insert a heading above line 1"
            place = (str(self.path), 1, "")
            yield MantstFinding(
                "fault", *place, None, None, cause, remedy, "no-heading"
            )
            return

        lines = list(self._filled_lines())
        for number, words in lines[:wanted]:
            if len(words) < DEPLETIONS_PER_ROW:
                cause = (
                    f"this row has {len(words)} of its six values, so MANTST takes "
                    "the rest from the lines below"
                )
                remedy = "fill each row out to six values with zeros"
                place = (str(self.path), number, "")
                yield MantstFinding(
                    "fault", *place, None, None, cause, remedy, "short-row"
                )
                return

        count = len(lines)
        if count > wanted and count - 1 in (wanted, _USUAL_REPLICATES):
            number = lines[0][0]
            cause = (
                f"there are {count} rows for {wanted} replicates, and replicate 1 gets "
                "this one; if it is row 0, the fit to the real data, every replicate "
                "is one out of step"
            )
            remedy = f"remove line {number} if it is row 0"
            place = (str(self.path), number, "")
            yield MantstFinding("note", *place, None, None, cause, remedy, "row-0")

    def _filled_lines(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(self.lines[1:], 2):
            if line.strip():
                yield number, _words(line)

    def _rows(self) -> Iterator[list[_Value]]:
        """A row runs on until it has six values. The rest of that line is dropped."""
        row: list[_Value] = []
        for number, words in self._filled_lines():
            row += [_Value(number, word) for word in words]
            if len(row) >= DEPLETIONS_PER_ROW:
                yield row[:DEPLETIONS_PER_ROW]
                row = []

    def _number(self, value: _Value) -> float:
        number = read_real(value.text, 0) if re.search(r"\d", value.text) else None
        if number is None:
            raise InputError(
                f"{self.path}, line {value.line}: {value.text[:40]!r} is not a number; "
                "all six of a row's values are read, so write 0 for any that is unused"
            )
        return number


def _words(line: str) -> list[str]:
    """As in Fortran, `3*0.5` repeats. Two commas together leave an empty word."""
    words: list[str] = []
    for word in _SEPARATOR.split(line.strip().rstrip(",;").rstrip()):
        repeat = re.fullmatch(r"([1-9][0-9]{0,2})\*(.*)", word)
        words += [repeat[2]] * int(repeat[1]) if repeat else [word]
    return words
