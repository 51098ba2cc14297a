"""Rows of text files in which a cell may have slipped into another column.

A row with a cell too many or too few does not show which cell that is.
"""

import re
from itertools import pairwise

from pyawmp.tables.blocks import Block
from pyawmp.tables.cells import Cell, Row
from pyawmp.tables.headings import is_remark
from pyawmp.tables.ledger import Ledger
from pyawmp.tables.numbers import holds_number, is_missing
from pyawmp.tables.years import is_calendar_year

_LEADING_DIGITS = re.compile(r"[1-9]\d{0,2}")
_THOUSANDS = re.compile(r"\d{3}(\.\d+)?")


def check_for_shifts(
    block: Block, rows: list[Row], used: set[int], is_chosen: bool, ledger: Ledger
) -> None:
    """`used` holds the numbers of the columns that are read."""
    if not block.grid.delimiter:
        return
    shape = _Shape(block, rows, max(used))
    for row in rows:
        if len(row.cells) > shape.width:
            shape.check_long_row(row)
        elif len(row.cells) < shape.width and sum(map(holds_number, row.cells)) > 1:
            shape.check_short_row(row, ledger)
        if block.grid.delimiter in (",", " "):
            shape.check_for_split_number(row, is_chosen, ledger)


class _Shape:
    """Which of a table's columns hold numbers, and which hold words."""

    def __init__(self, block: Block, rows: list[Row], last_used: int) -> None:
        self.block = block
        self.last_used = last_used
        self.width = len(block.columns)
        self.shortest = min((len(row.cells) for row in rows), default=0)
        self.remarks = {
            each.number for each in block.columns if is_remark(each.heading)
        }
        cells = [cell for row in rows for cell in row.filled]
        self.of_words = self.remarks | {
            cell.column for cell in cells if self._is_word(cell)
        }
        numeric = {cell.column for cell in cells if holds_number(cell)}
        self.of_numbers = numeric - self.remarks

    def _is_word(self, cell: Cell) -> bool:
        is_year = cell.column == self.block.year_column
        return not (holds_number(cell) or is_missing(cell) or is_year)

    def check_long_row(self, row: Row) -> None:
        """The extra cells are harmless only if they are the rest of a closing note."""
        extra = [cell for cell in row.filled if cell.column > self.width]
        if not extra:
            return
        note_start = row.at(self.width) if self.width in self.of_words else extra[0]
        ends_in_note = self._is_word(note_start)
        # A name split before the year would have put a word in the year's place.
        first = self.block.year_column if self._follows_words(row) else 0
        words_come_first = any(first < each < self.last_used for each in self.of_words)
        is_pushed = words_come_first and holds_number(row.at(self.last_used + 1))
        if is_pushed or not ends_in_note or self.remarks - {self.width}:
            raise extra[0].error(
                "this row has more cells than the heading; is a number or a name "
                "split at a comma or a space?"
            )

    def _follows_words(self, row: Row) -> bool:
        """Whether the year is in place, next after a column of words."""
        year_column = self.block.year_column
        is_after_words = year_column - 1 in self.of_words
        return is_after_words and is_calendar_year(row.at(year_column).text)

    def check_short_row(self, row: Row, ledger: Ledger) -> None:
        """The absent cells are surely the last ones only if those are words."""
        end = row.at(row.filled[-1].column + 1)
        later = self.block.columns[end.column - 1 :]
        absent = {column.number for column in later if column.heading}
        words = {cell.column for cell in row.filled if self._is_word(cell)}
        is_in_doubt = bool((absent | words) & self.of_numbers)
        is_spaced = self.block.grid.delimiter.startswith(" ")
        if is_spaced and (is_in_doubt or not absent <= self.of_words):
            raise end.error(
                "this row has fewer cells than the heading, and does not line up to "
                "show which is missing; write NA or 0 in the gap"
            )
        if is_in_doubt:
            ledger.doubt(
                end.place,
                "this row has fewer cells than the heading; the missing ones are "
                "taken to be its last",
            )

    def check_for_split_number(self, row: Row, is_chosen: bool, ledger: Ledger) -> None:
        """An unquoted 1,250 pushes a number into the column after the last one read."""
        overflow = row.at(self.last_used + 1)
        is_out_of_place = (
            overflow.column in self.of_words or overflow.column > self.shortest
        )
        if not (holds_number(overflow) and is_out_of_place):
            return
        for left, right in pairwise(row.cells[: overflow.column]):
            is_row_name = left.column == 1 and not self.block.columns[0].heading
            if is_row_name or not _LEADING_DIGITS.fullmatch(left.text):
                continue
            if not _THOUSANDS.fullmatch(right.text):
                continue
            whole = f"{left.text}{self.block.grid.delimiter}{right.text}"
            cause = f"{whole!r} may be one number, split between two columns"
            if not is_chosen:
                raise left.error(
                    f"{cause}; if so, write it as {left.text}{right.text}. If not, "
                    "name the columns with --column"
                )
            ledger.doubt(left.place, cause)
