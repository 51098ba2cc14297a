"""Tables of numbers that Fortran reads in free format."""

import operator
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pyawmp.legacy.shared.fixed_format import read_real
from pyawmp.legacy.shared.refusals import RefusalError, refusal
from pyawmp.legacy.shared.sheet import Sheet, legible

_WORD = re.compile(r"[ \t]*([^ \t,;]*)[ \t]*([,;]?)")
_REAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([EeDdQq][-+]?\d{1,4})?", re.ASCII)
_WHOLE = re.compile(r"[-+]?\d{1,10}", re.ASCII)
_REPEATED = re.compile(r"([1-9]\d{0,2})\*(.+)", re.ASCII)
_TOUCHING = re.compile(r"([-+]?\d*\.\d*?)(\d\.\d+|-[\d.]+)", re.ASCII)
# Numbers that Python reads as Fortran does, and that are sure to be in range.
_PLAIN_REAL = r"[ \t]*+(-?\d{1,20}+(?:\.\d{0,30}+)?+(?:[Ee][-+]?\d\d?+)?+)(?![^ \t])"
_PLAIN_WHOLE = r"[ \t]*+(-?\d{1,9}+)(?![^ \t])"
_LONGEST_WORD = 80
_GREATEST_INTEGER = 2**31 - 1


@dataclass
class Table:
    """Named columns of numbers. `lines` says where each row starts in its file."""

    columns: tuple[str, ...] = ()
    rows: list[tuple[float, ...]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list, compare=False)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> NDArray[np.float64]:
        index = self.columns.index(column)
        return np.array([row[index] for row in self.rows], dtype=float)

    def row(self, index: int) -> dict[str, float]:
        return dict(zip(self.columns, self.rows[index], strict=True))

    def numbered(self) -> Iterator[tuple[int, dict[str, float]]]:
        """Each row of a table that was read, with its line."""
        for index, line in enumerate(self.lines):
            yield line, self.row(index)

    def text(self, whole: Collection[str] = ("YEAR",), gap: str = " ") -> list[str]:
        """Its lines, with every digit that is needed to read it back."""
        columns = []
        for name in self.columns:
            kind = int if name in whole else float
            words = [repr(kind(value)) for value in self[name]]
            width = max(map(len, words), default=0) if gap.isspace() else 0
            columns.append([word.rjust(width) for word in words])
        return [gap.join(row) for row in zip(*columns, strict=True)]


def read_table(
    sheet: Sheet,
    columns: Sequence[str],
    count: int,
    what: str,
    whole: Collection[str] = ("YEAR",),
    inspect: Callable[[int, dict[str, float]], None] | None = None,
    other_remedy: str = "",
) -> Table:
    """The next `count` rows. `inspect` is given each row's index and values."""
    table = Table(tuple(columns))
    kinds = [int if name in whole else float for name in columns]
    cells = [_PLAIN_WHOLE if name in whole else _PLAIN_REAL for name in columns]
    plain_row = re.compile("".join(cells), re.ASCII)
    for index in range(count):
        if not _skip_blank_lines(sheet):
            cause = f"too few {what}: {count} are needed, and the file has {index}"
            remedy = f"add the other {count - index}"
            remedy += f", or {other_remedy}" if other_remedy else ""
            raise refusal(sheet.path, max(len(sheet.lines), 1), what, cause, remedy)
        table.lines.append(sheet.lines_read + 1)
        # Most rows are plain, and need none of the slow search for faults.
        if plain := plain_row.match(sheet.lines[sheet.lines_read]):
            sheet.next_line(columns[0])
            table.rows.append(tuple(map(operator.call, kinds, plain.groups())))
        else:
            table.rows.append(_read_row(sheet, columns, whole))
        if inspect:
            inspect(index, table.row(index))
    return table


def skip_line(sheet: Sheet, what: str) -> None:
    """Pass over a heading or a gap, whatever it holds."""
    if sheet.lines_read >= len(sheet.lines):
        cause = f"the file is truncated: it ends before the {what}"
        remedy = f"add the {what}"
        raise refusal(sheet.path, max(len(sheet.lines), 1), what, cause, remedy)
    sheet.lines_read += 1


def refusal_here(sheet: Sheet, option: str, cause: str, remedy: str) -> RefusalError:
    """An error on the line last read."""
    return refusal(sheet.path, sheet.lines_read, option, cause, remedy)


def leading_numbers(line: str) -> list[float]:
    """The numbers with which a line starts."""
    numbers = []
    for word in re.findall(r"[^\s,;]+", line):
        is_number = len(word) <= _LONGEST_WORD and _REAL.fullmatch(word)
        value = read_real(word, 0) if is_number else None
        if value is None:
            break
        numbers.append(value)
    return numbers


def _skip_blank_lines(sheet: Sheet) -> bool:
    """Whether any line is left."""
    while sheet.lines_read < len(sheet.lines):
        if sheet.lines[sheet.lines_read].strip(" \t"):
            return True
        sheet.lines_read += 1
    return False


def _read_row(
    sheet: Sheet, columns: Sequence[str], whole: Collection[str]
) -> tuple[float, ...]:
    """A row may go on over several lines, but not into the middle of the next row."""
    first_line = sheet.lines_read + 1
    values: list[float] = []
    found = 0
    while len(values) < len(columns) and _skip_blank_lines(sheet):
        line = sheet.next_line(columns[len(values)])
        wanted = columns[len(values) :]
        if values and not 0 < len(leading_numbers(line)) <= len(wanted):
            break
        for name, word in zip(wanted, _words(sheet, line, wanted), strict=False):
            values.append(_number(sheet, name, word, name in whole))
        found = found or len(values)
    if len(values) < len(columns):
        cause = f"this row has {found} numbers, and {len(columns)} are needed"
        remedy = f"complete the row, whose columns are {', '.join(columns)}"
        raise refusal(sheet.path, first_line, columns[found], cause, remedy)
    return tuple(values)


def _words(sheet: Sheet, line: str, wanted: Sequence[str]) -> list[str]:
    """The words that are read from a line. As in Fortran, `3*0` repeats."""
    words: list[str] = []
    gaps: list[str] = []
    end = 0
    while len(words) < len(wanted) and line[end:].strip(" \t"):
        match = _WORD.match(line, end)
        assert match
        end = match.end()
        repeated = _REPEATED.fullmatch(match[1])
        words += [repeated[2]] * int(repeated[1]) if repeated else [match[1]]
        gaps.append(match[2])
        splits_digits = re.fullmatch(r"\d,\d", line[max(end - 2, 0) : end + 1])
        if splits_digits and (len(wanted) == 1 or set(gaps) != {","}):
            name = wanted[min(len(words), len(wanted)) - 1]
            cause = f"a comma ends the number {match[1][:20]}"
            remedy = "write decimal points, and no commas within numbers"
            raise refusal_here(sheet, name, cause, remedy)
    return words


def _number(sheet: Sheet, name: str, word: str, is_whole: bool) -> float:
    is_short = len(word) <= _LONGEST_WORD
    if is_whole and _WHOLE.fullmatch(word) and abs(int(word)) <= _GREATEST_INTEGER:
        return int(word)
    if not is_whole and is_short and _REAL.fullmatch(word):
        value = read_real(word, 0)
        if value is not None:
            return value

    touching = _TOUCHING.fullmatch(word) if is_short else None
    if touching:
        cause = f"two columns touch in {word}, which cannot be read"
        remedy = f"write {touching[1]} {touching[2]}, and part them so in every row"
        raise refusal_here(sheet, name, cause, remedy)
    kind = "a whole number" if is_whole else "a number"
    cause = f"{legible(word[:40])} is not {kind}" if word else "the value is missing"
    remedy = f"write {kind} for {name}, or remove the line if it is not a row"
    raise refusal_here(sheet, name, cause, remedy)
