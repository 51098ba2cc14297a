"""The ways to split a text file into cells."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pyawmp.bounds import MOST_TABLE_ROWS
from pyawmp.errors import InputError
from pyawmp.files import read_bytes, read_text
from pyawmp.tables.cells import (
    SPREADSHEET_ERROR,
    CellGrid,
    Row,
    check_width,
    text_cell,
    without_rules,
)
from pyawmp.tables.sources.aligned_text import PHRASE, WORD, aligned_columns

_DELIMITERS = "\t;|,"
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060]")


class _Text(NamedTuple):
    """A file's lines, with the marks of its comments blanked."""

    source: str
    lines: list[str]
    comments: set[int]

    def row(self, line: int, texts: list[str]) -> Row:
        check_width(self.source, line, len(texts))
        cells = (text_cell(self.source, line, *each) for each in enumerate(texts, 1))
        return Row(tuple(cells), is_comment=line in self.comments)

    def grid(self, split_lines: list[list[str]], delimiter: str) -> CellGrid:
        rows = (self.row(*each) for each in enumerate(split_lines, 1))
        return CellGrid(self.source, without_rules(rows), delimiter)


def splittings(source: str, path: Path) -> Iterator[CellGrid]:
    """By each delimiter that the file holds, and then by spaces."""
    text = _read(source, path)
    for delimiter in _DELIMITERS:
        if any(delimiter in line for line in text.lines):
            yield CellGrid(
                source, without_rules(_delimited(text, delimiter)), delimiter
            )

    for number, line in enumerate(text.lines, 1):
        if number not in text.comments:
            check_width(source, number, len(line.split()))
    aligned = aligned_columns(text.lines, text.comments)
    if aligned:
        yield text.grid(aligned, "")
        return
    # Where runs of spaces part the columns, single ones may lie within a cell.
    phrases = [PHRASE.findall(line) for line in text.lines]
    if len({len(each) for each in phrases if len(each) > 1}) == 1:
        yield text.grid(phrases, "  ")
    yield text.grid([WORD.findall(line) for line in text.lines], " ")


def _read(source: str, path: Path) -> _Text:
    content = _INVISIBLE.sub("", read_text(path))
    if content.count("\n") > MOST_TABLE_ROWS:
        limit = f"the limit of {MOST_TABLE_ROWS:,} rows"
        raise InputError(f"{source}: there are more than {limit}")
    lines = content.split("\n")
    _check_nothing_follows_the_end(source, path, len(lines))

    comments = set()
    for number, line in enumerate(lines, 1):
        start = line.lstrip()
        if start.startswith("#") and not SPREADSHEET_ERROR.match(start):
            comments.add(number)
            lines[number - 1] = start.lstrip("#").rjust(len(line))
    return _Text(source, lines, comments)


def _check_nothing_follows_the_end(source: str, path: Path, last_line: int) -> None:
    """Joining DOS files leaves an end-of-file mark between them."""
    data = read_bytes(path)
    # In UTF-16, only a mark beside a zero byte is one.
    mark = rb"\x1a\x00|\x00\x1a" if b"\x00" in data[:200] else rb"\x1a"
    found = re.search(mark, data)
    if found and re.search(rb"\d", data[found.end() :]):
        raise InputError(
            f"{source}, line {last_line}: numbers follow an end-of-file mark "
            "(Ctrl-Z); remove the mark"
        )


def _delimited(text: _Text, delimiter: str) -> Iterator[Row]:
    # A quotation mark in a comment must not open a cell.
    lines = [
        (line.replace('"', "") if number in text.comments else line) + "\n"
        for number, line in enumerate(text.lines, 1)
    ]
    # The last line is empty, so a cell that reaches it was never closed.
    reader = csv.reader([*lines, "\n"], delimiter=delimiter, skipinitialspace=True)
    swallowed_row = re.compile(rf"\n.*\d ?[{delimiter}] ?\d")
    line = 1
    try:
        for texts in reader:
            is_open = line <= len(lines) < reader.line_num
            if is_open or any(swallowed_row.search(each[:2000]) for each in texts):
                raise InputError(
                    f"{text.source}, line {line}: a quotation mark opens here, and "
                    "takes in the rows that follow; close it or remove it"
                )
            yield text.row(line, texts)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{text.source}, line {line}: {error}") from None
