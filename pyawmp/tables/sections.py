"""A file's sheets and titled parts: which of them hold the series, and what is left."""

import re
from dataclasses import dataclass, field

from pyawmp.errors import InputError
from pyawmp.tables.blocks import Block
from pyawmp.tables.cells import Grid, Row, quoted
from pyawmp.tables.choices import Choice, same_text
from pyawmp.tables.columns import roles_named
from pyawmp.tables.headings import names_groups
from pyawmp.tables.kinds import CATCHES, SURVEYS, Kind
from pyawmp.tables.ledger import Ledger, line_list
from pyawmp.tables.rows import (
    Part,
    marks_truncation,
    part_of,
    resembles_data,
    would_be_data,
    years_named,
)
from pyawmp.tables.selection import Found, sheet_option
from pyawmp.tables.years import year_in

_SAYS_SCALED = re.compile(
    r"(\bin |\()('?1?,?000|thousands|hundreds|tonnes)", re.IGNORECASE
)
_SHEET_WORDS = {
    "catches": "catch|kill|remov|strik",
    "surveys": "surv|abund|estim|count",
}


@dataclass(eq=False)
class Section:
    """Rows of data that no title or heading interrupts."""

    block: Block
    titles: list[Row]
    rows: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.titles[-1].text if self.titles else ""

    def is_titled(self, name: str) -> bool:
        return any(same_text(row.text, name) for row in self.titles)


def chosen_sections(
    found: Found, kind: Kind, sheets: list[Choice], ledger: Ledger
) -> list[Section]:
    """The sections of one table, with all else put in the ledger."""
    everything = _sections(found.blocks)
    suitable = [each for each in everything if _is_among(each.block, found.suitable)]
    on_sheets = _on_named_sheets(suitable, found.grids, kind, sheets)
    under_titles = _under_named_titles(on_sheets, sheets)
    for choice in sheets:
        if choice.table and not choice.is_used:
            raise InputError(f"{ledger.source}: {choice} names no table of {kind.name}")
    sections = under_titles or on_sheets

    _account_for_own_rows(sections, ledger)
    _check_one_table(sections, kind, ledger, are_named=bool(under_titles))

    grid = sections[0].block.grid
    if grid.sheet is not None:
        ledger.source += f", sheet {grid.sheet!r}"
    is_settled = any(choice.is_used for choice in sheets)
    for other in everything:
        if other not in sections:
            _account_for_other(other, grid, kind, ledger, is_settled)
    for sheet in found.grids:
        if sheet is not grid and any(_has_digit(row) for row in sheet.rows):
            ledger.leave_out(f"sheet {sheet.sheet!r}", "another sheet")
            is_headed = any(block.grid is sheet for block in found.blocks)
            if not (is_headed or is_settled) and would_be_data(
                sheet.rows[0], sections[0].block
            ):
                cause = "this sheet has no heading, and is left out; does it go on from another?"
                ledger.doubt(sheet.source, cause)
    return sections


def _is_among(block: Block, blocks: list[Block]) -> bool:
    return any(block is each for each in blocks)


def _sections(blocks: list[Block]) -> list[Section]:
    sections: list[Section] = []
    titles: list[Row] = []
    for block in blocks:
        if not sections or sections[-1].block.grid is not block.grid:
            titles = list(block.above)
        sections.append(Section(block, titles))
        titles = []
        for row in block.body:
            part = part_of(row, block)
            if part is Part.TITLE or (part is Part.COMMENT and names_groups(row.text)):
                titles.append(row)
            elif part is Part.TOTAL:
                sections[-1].totals.append(row)
            elif part is Part.DATA:
                if titles and sections[-1].rows:
                    sections.append(Section(block, []))
                sections[-1].titles += titles
                sections[-1].rows.append(row)
                titles = []
    return sections


def _on_named_sheets(
    sections: list[Section], grids: list[Grid], kind: Kind, sheets: list[Choice]
) -> list[Section]:
    named = []
    for choice in sheets:
        own = [each for each in sections if _is_sheet(each.block.grid, choice)]
        choice.is_used |= bool(own)
        named += own
    if named:
        return list(dict.fromkeys(named))
    # The sheet may have been named for the other table, from the same workbook.
    barren = [grid for grid in grids for choice in sheets if _is_sheet(grid, choice)]
    words = _SHEET_WORDS[kind.name]
    if barren and not re.search(
        words, sections[0].block.grid.sheet or "", re.IGNORECASE
    ):
        other = sections[0].block.grid.sheet or ""
        raise InputError(
            f"{barren[0].source}: no table of {kind.name} is recognised here; to read "
            f"those on the sheet {other!r}, give {sheet_option(kind.name, other)}"
        )
    return sections


def _is_sheet(grid: Grid, choice: Choice) -> bool:
    return grid.sheet is not None and same_text(grid.sheet, choice.values[0])


def _under_named_titles(sections: list[Section], sheets: list[Choice]) -> list[Section]:
    named = []
    is_named = False
    for section in sections:
        choices = [each for each in sheets if section.is_titled(each.values[0])]
        for choice in choices:
            choice.is_used = True
        # A section with no title goes on from the one before.
        is_named = bool(choices) or (is_named and not section.titles)
        if is_named:
            named.append(section)
    return named


def _check_one_table(
    sections: list[Section], kind: Kind, ledger: Ledger, are_named: bool
) -> None:
    first = sections[0]
    for section in sections[1:]:
        block = section.block
        if block.grid is not first.block.grid:
            names = list(
                dict.fromkeys(each.block.grid.sheet or "" for each in sections)
            )
            raise InputError(
                f"{ledger.source}: the sheets {' and '.join(map(repr, names))} each hold "
                f"{kind.name}; choose one, as with {sheet_option(kind.name, names[0])}"
            )
        heading = block.columns[block.year_column - 1].cell
        if block.own != first.block.own and block.body is first.block.body:
            raise heading.error(
                f"a second table of {kind.name} stands beside the first; choose one by "
                f"its column's number, with --column {kind.main_role}=NUMBER"
            )
        is_retitled = bool(section.titles) and not first.is_titled(section.title)
        is_new = block is not sections[sections.index(section) - 1].block
        option = sheet_option(kind.name, first.title or section.title or "TITLE")
        if _headings(block) != _headings(first.block) or (
            is_new and is_retitled and not are_named
        ):
            raise heading.error(
                f"a second table of {kind.name} begins here; choose one by the title "
                f"above it, as with {option}, or join them under one heading"
            )
        if is_retitled and not are_named:
            ledger.doubt(
                f"{block.grid.source}, line {section.titles[-1].line}",
                f"the rows above and below {quoted(section.title)} are read as one "
                f"series; if they are of different stocks, choose one, as with {option}",
            )
        elif is_new and not section.titles and _follows_a_break(section, sections):
            ledger.doubt(
                heading.place,
                "the heading is repeated after a break, and the rows above and below "
                "are read as one series; is this another stock?",
            )


def _headings(block: Block) -> list[str]:
    headings = [column.heading.casefold() for column in block.columns]
    return "\n".join(headings).rstrip("\n").split("\n")


def _follows_a_break(section: Section, sections: list[Section]) -> bool:
    """After a total or a blank line, and not just the top of a new page."""
    before = sections[sections.index(section) - 1]
    last_line = before.block.body[-1].line if before.block.body else 0
    is_spaced = section.block.columns[0].cell.line > last_line + 1
    return is_spaced or bool(before.totals)


def _account_for_own_rows(sections: list[Section], ledger: Ledger) -> None:
    blocks = {id(section.block): section.block for section in sections}
    years = [
        year_in(row.at(section.block.year_column).text)
        for section in sections
        for row in section.rows
    ]
    # A season's label begins in the year before its own.
    first_year = min(filter(None, years), default=0) - 1
    for block in blocks.values():
        for row in block.above:
            if would_be_data(row, block) and not row.is_comment:
                cause = "this row of numbers stands above the heading; move it below"
                raise row.at(block.year_column).error(cause)
            _account_for_text(
                row, Part.COMMENT if row.is_comment else Part.TITLE, block, ledger
            )
        for row in block.body:
            part = part_of(row, block)
            if part is not Part.DATA:
                _account_for_text(row, part, block, ledger)
            is_summary = part in (Part.TOTAL, Part.SUMMARY)
            if is_summary and any(
                year < first_year for year in years_named(row, block)
            ):
                cause = f"{part.value} is left out, but is of years that have no rows"
                ledger.doubt(f"{block.grid.source}, line {row.line}", cause)


def _account_for_text(row: Row, part: Part, block: Block, ledger: Ledger) -> None:
    if marks_truncation(row):
        raise row.filled[0].error("this printout leaves rows out; save the whole table")
    if _has_digit(row):
        ledger.leave_out_line(row.line, part.value)
    if part not in (Part.COMMENT, Part.TITLE, Part.NOTE):
        return
    place = f"{block.grid.source}, line {row.line}"
    if would_be_data(row, block) or resembles_data(row):
        ledger.doubt(
            place, f"this looks like a row of data, but is left out as {part.value}"
        )
    if _SAYS_SCALED.search(row.text):
        cause = "suggests that the figures are scaled, but they are read as animals"
        ledger.doubt(place, f"{quoted(row.text)} {cause}")


def _account_for_other(
    other: Section, grid: Grid, kind: Kind, ledger: Ledger, is_settled: bool
) -> None:
    if not other.rows:
        return
    block = other.block
    if block.grid is grid:
        where = line_list(row.line for row in other.rows)
        if len(block.own) < len(block.columns):
            where += f", columns {block.own[0]}-{block.own[-1]}"
        ledger.leave_out(where, "another table")
    other_kind = SURVEYS if kind.name == CATCHES.name else CATCHES
    is_of_other_kind = not other_kind.lacking(roles_named(block, other_kind, {}))
    unexplained = [
        column
        for column in block.own_columns
        if column.heading and column.number != block.year_column
        if not kind.is_irrelevant(column.heading)
    ]
    if unexplained and not is_of_other_kind and not is_settled:
        ledger.doubt(
            unexplained[0].cell.place,
            f"another table is left out, whose column {unexplained[0]} may hold more of "
            f"the {kind.name}; name the table that you mean with --sheet",
        )


def _has_digit(row: Row) -> bool:
    return any(map(str.isdigit, row.text))
