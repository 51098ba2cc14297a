"""Cells, rows and grids: what every kind of source is turned into."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pyawmp.bounds import MOST_SURVEYS
from pyawmp.errors import InputError

MOST_COLUMNS = 2 * MOST_SURVEYS
SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|NAME\?|[A-Z_]{3,12}!)|#{3,}$|Err:\d{3}")


class Cell(NamedTuple):
    """One cell. Lines and columns count from 1."""

    source: str
    line: int
    column: int
    text: str
    # A number that a workbook or frame stores as one, which no comma makes ambiguous.
    is_stored_number: bool = False
    # Why the cell's value cannot be known, if it cannot.
    fault: str = ""
    # Its place by the labels of a data frame, which has no lines.
    labels: str = ""

    @property
    def place(self) -> str:
        if self.labels:
            return f"{self.source}, {self.labels}"
        letters = ""
        number = self.column
        while number:
            number, digit = divmod(number - 1, 26)
            letters = chr(ord("A") + digit) + letters
        position = f"line {self.line}, column {self.column}"
        return f"{self.source}, {position} (cell {letters}{self.line})"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


class Row(NamedTuple):
    """A line that is not blank. It keeps any empty cells that the file gives it."""

    cells: tuple[Cell, ...]
    is_comment: bool = False
    is_hidden: bool = False

    @property
    def line(self) -> int:
        return self.cells[0].line

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.text]

    @property
    def text(self) -> str:
        return " ".join(cell.text for cell in self.filled)

    def at(self, column: int) -> Cell:
        """The cell in a column, which is empty if the row stops before it."""
        if column <= len(self.cells):
            return self.cells[column - 1]
        return Cell(self.cells[0].source, self.line, column, "")


class CellGrid(NamedTuple):
    """A sheet, a data frame, or one way to split a text file.

    `delimiter` is empty where each cell's column is certain.
    """

    source: str
    rows: list[Row]
    delimiter: str = ""
    sheet: str | None = None


def text_cell(source: str, line: int, column: int, text: str) -> Cell:
    text = text.strip().strip('"').strip()
    is_error = SPREADSHEET_ERROR.fullmatch(text)
    fault = f"the spreadsheet error {text}" if is_error else ""
    return Cell(source, line, column, text, fault=fault)


def check_width(source: str, line: int, width: int) -> None:
    if width > MOST_COLUMNS:
        limit = f"the limit of {MOST_COLUMNS:,} columns"
        raise InputError(f"{source}, line {line}: there are more than {limit}")


def without_rules(rows: Iterable[Row]) -> list[Row]:
    """Drop blank rows, ruled lines, and the row of types that R prints."""
    layout_only = re.compile(r"[-=_:+|\s\u2500-\u257f]*|(<\w+>\s*)+")
    return [row for row in rows if not layout_only.fullmatch(row.text)]


def quoted(text: str) -> str:
    """Users' text, cut to fit a message."""
    return repr(text if len(text) <= 50 else f"{text[:47]}...")
