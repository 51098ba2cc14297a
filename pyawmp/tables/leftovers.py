"""Accounting for all in a file that is not the chosen table's data."""

import re

from pyawmp.tables.blocks import Block
from pyawmp.tables.cells import CellGrid, Row, quoted
from pyawmp.tables.columns import roles_named
from pyawmp.tables.kinds import CATCHES, SURVEYS, Kind
from pyawmp.tables.ledger import Ledger, line_list
from pyawmp.tables.rows import (
    RowKind,
    kind_of_row,
    marks_truncation,
    resembles_data,
    would_be_data,
    years_named,
)
from pyawmp.tables.years import year_in

_SAYS_SCALED = re.compile(
    r"(\bin |\()('?1?,?000|thousands|hundreds|tonnes)", re.IGNORECASE
)
_TEXT = (RowKind.COMMENT, RowKind.TITLE, RowKind.NOTE)


def account_for_text(blocks: list[Block], data: list[Row], ledger: Ledger) -> None:
    """The titles, notes and totals of the chosen table, whose rows are `data`."""
    years = [year_in(row.at(blocks[0].year_column).text) for row in data]
    # A season's label begins in the year before its own.
    first_year = min(filter(None, years), default=0) - 1
    for block in blocks:
        for row in block.above:
            if would_be_data(row, block) and not row.is_comment:
                cause = "this row of numbers stands above the heading; move it below"
                raise row.at(block.year_column).error(cause)
            row_kind = RowKind.COMMENT if row.is_comment else RowKind.TITLE
            _leave_out(row, row_kind, block, first_year, ledger)
        for row in block.body:
            row_kind = kind_of_row(row, block)
            if row_kind is not RowKind.DATA:
                _leave_out(row, row_kind, block, first_year, ledger)


def _leave_out(
    row: Row, row_kind: RowKind, block: Block, first_year: int, ledger: Ledger
) -> None:
    if marks_truncation(row):
        raise row.filled[0].error("this printout leaves rows out; save the whole table")
    what = row_kind.value
    if _has_digit(row):
        ledger.leave_out_line(row.line, what)
    place = f"{block.grid.source}, line {row.line}"
    is_summary = row_kind in (RowKind.TOTAL, RowKind.SUMMARY)
    if is_summary and min(years_named(row, block), default=first_year) < first_year:
        ledger.doubt(place, f"{what} is left out, but is of years that have no rows")
    if row_kind in _TEXT and (would_be_data(row, block) or resembles_data(row)):
        ledger.doubt(place, f"this looks like a row of data, but is left out as {what}")
    if row_kind in _TEXT and _SAYS_SCALED.search(row.text):
        cause = "suggests that the figures are scaled, but they are read as animals"
        ledger.doubt(place, f"{quoted(row.text)} {cause}")


def account_for_table(other: Block, rows: list[Row], ledger: Ledger) -> None:
    """Another table on the same sheet."""
    where = line_list(row.line for row in rows)
    if len(other.own) < len(other.columns):
        where += f", columns {other.own[0]}-{other.own[-1]}"
    ledger.leave_out(where, "another table")


def doubt_table(other: Block, kind: Kind, ledger: Ledger) -> None:
    """Warn of another table, unless it is plainly about something else."""
    other_kind = SURVEYS if kind.name == CATCHES.name else CATCHES
    if not other_kind.lacking(roles_named(other, other_kind, {})):
        return
    for column in other.own_columns:
        is_figures = column.heading and column.number != other.year_column
        if is_figures and not kind.is_irrelevant(column.heading):
            ledger.doubt(
                column.cell.place,
                f"another table is left out, whose column {column} may hold more of "
                f"the {kind.name}; name the table that you mean with --sheet",
            )
            return


def account_for_sheet(sheet: CellGrid, ledger: Ledger) -> None:
    if any(map(_has_digit, sheet.rows)):
        ledger.leave_out(f"sheet {sheet.sheet!r}", "another sheet")


def doubt_sheet(sheet: CellGrid, chosen: Block, ledger: Ledger) -> None:
    """Warn of a sheet that begins with rows like the chosen table's."""
    if sheet.rows and would_be_data(sheet.rows[0], chosen):
        cause = "this sheet has no heading, and is left out; is it more of the table?"
        ledger.doubt(sheet.source, cause)


def _has_digit(row: Row) -> bool:
    return any(map(str.isdigit, row.text))
