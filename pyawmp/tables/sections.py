"""A file's sheets and titled parts, and which of them hold the series."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from pyawmp.errors import InputError
from pyawmp.tables import leftovers
from pyawmp.tables.blocks import Block
from pyawmp.tables.cells import CellGrid, Row, quoted
from pyawmp.tables.choices import Choice, same_text
from pyawmp.tables.headings import names_groups
from pyawmp.tables.kinds import Kind
from pyawmp.tables.ledger import Ledger
from pyawmp.tables.rows import RowKind, kind_of_row
from pyawmp.tables.selection import Found, sheet_option

_MOST_TITLE_ROWS = 20
_SHEET_WORDS = {
    "catches": "catch|kill|remov|strik",
    "surveys": "surv|abund|estim|count",
}


@dataclass(eq=False)
class TableSection:
    """Rows of data that no title or heading interrupts."""

    block: Block
    titles: list[Row]
    rows: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.titles[-1].text if self.titles else ""

    def is_titled(self, name: str) -> bool:
        return any(same_text(row.text, name) for row in self.titles[-_MOST_TITLE_ROWS:])


def chosen_sections(
    found: Found, kind: Kind, sheets: list[Choice], ledger: Ledger
) -> list[TableSection]:
    """The sections of one table, with all else put in the ledger."""
    everything = _sections(found.blocks)
    suitable_blocks = set(map(id, found.suitable))
    suitable = [each for each in everything if id(each.block) in suitable_blocks]
    on_sheets = _on_named_sheets(suitable, found.grids, kind, sheets)
    under_titles = _under_named_titles(on_sheets, sheets)
    for choice in sheets:
        if choice.table and not choice.is_used:
            raise InputError(f"{ledger.source}: {choice} names no table of {kind.name}")
    sections = under_titles or on_sheets

    blocks = list({id(each.block): each.block for each in sections}.values())
    data = [row for section in sections for row in section.rows]
    leftovers.account_for_text(blocks, data, ledger)
    _check_one_table(sections, kind, ledger, are_named=bool(under_titles))
    grid = blocks[0].grid
    if grid.sheet is not None:
        ledger.source += f", sheet {grid.sheet!r}"

    is_settled = any(choice.is_used for choice in sheets)
    chosen = set(sections)
    for other in everything:
        if other in chosen or not other.rows:
            continue
        if other.block.grid is grid:
            leftovers.account_for_table(other.block, other.rows, ledger)
        if not is_settled:
            leftovers.doubt_table(other.block, kind, ledger)
    for sheet in found.grids:
        if sheet is not grid:
            leftovers.account_for_sheet(sheet, ledger)
        if sheet is not grid and not is_settled:
            leftovers.doubt_sheet(sheet, blocks[0], ledger)
    return sections


def _sections(blocks: list[Block]) -> list[TableSection]:
    sections: list[TableSection] = []
    titles: list[Row] = []
    for block in blocks:
        if not sections or sections[-1].block.grid is not block.grid:
            titles = list(block.above)
        sections.append(TableSection(block, titles))
        titles = []
        for row in block.body:
            row_kind = kind_of_row(row, block)
            names_a_stock = row_kind is RowKind.COMMENT and names_groups(row.text)
            if row_kind is RowKind.TITLE or names_a_stock:
                titles.append(row)
            elif row_kind is RowKind.TOTAL:
                sections[-1].totals.append(row)
            elif row_kind is RowKind.DATA:
                if titles and sections[-1].rows:
                    sections.append(TableSection(block, []))
                sections[-1].titles += titles
                sections[-1].rows.append(row)
                titles = []
    return sections


def _on_named_sheets(
    sections: list[TableSection],
    grids: list[CellGrid],
    kind: Kind,
    sheets: list[Choice],
) -> list[TableSection]:
    named = []
    for choice in sheets:
        own = [each for each in sections if _is_sheet(each.block.grid, choice)]
        choice.is_used |= bool(own)
        named += own
    if named:
        return list(dict.fromkeys(named))
    # The sheet may have been named for the other table, from the same workbook.
    barren = [grid for grid in grids for choice in sheets if _is_sheet(grid, choice)]
    other = sections[0].block.grid.sheet or ""
    if barren and not re.search(_SHEET_WORDS[kind.name], other.lower()):
        raise InputError(
            f"{barren[0].source}: no table of {kind.name} is recognised here; to read "
            f"those on the sheet {other!r}, give {sheet_option(kind.name, other)}"
        )
    return sections


def _is_sheet(grid: CellGrid, choice: Choice) -> bool:
    return grid.sheet is not None and same_text(grid.sheet, choice.values[0])


def _under_named_titles(
    sections: list[TableSection], sheets: list[Choice]
) -> list[TableSection]:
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
    sections: list[TableSection], kind: Kind, ledger: Ledger, are_named: bool
) -> None:
    first = sections[0]
    for before, section in pairwise(sections):
        block = section.block
        if block.grid is not first.block.grid:
            names = list(
                dict.fromkeys(each.block.grid.sheet or "" for each in sections)
            )
            raise InputError(
                f"{ledger.source}: the sheets {' and '.join(map(repr, names))} each "
                f"hold {kind.name}; choose one, as with "
                f"{sheet_option(kind.name, names[0])}"
            )
        heading = block.columns[block.year_column - 1].cell
        if block.own != first.block.own and block.body is first.block.body:
            raise heading.error(
                f"a second table of {kind.name} stands beside the first; choose one by "
                f"its column's number, with --column {kind.main_role}=NUMBER"
            )
        is_retitled = bool(section.titles) and not first.is_titled(section.title)
        is_new = block is not before.block
        option = sheet_option(kind.name, first.title or section.title or "TITLE")
        is_another = is_new and is_retitled and not are_named
        if is_another or _headings(block) != _headings(first.block):
            raise heading.error(
                f"a second table of {kind.name} begins here; choose one by the title "
                f"above it, as with {option}, or join them under one heading"
            )
        if is_retitled and not are_named:
            ledger.doubt(
                f"{block.grid.source}, line {section.titles[-1].line}",
                f"the rows above and below {quoted(section.title)} are read as one "
                "series; if they are of different stocks, choose one, as with "
                f"{option}",
            )
        elif is_new and not section.titles and _follows_a_break(section, before):
            ledger.doubt(
                heading.place,
                "the heading is repeated after a break, and the rows above and below "
                "are read as one series; is this another stock?",
            )


def _headings(block: Block) -> list[str]:
    headings = [column.heading.casefold() for column in block.columns]
    return "\n".join(headings).rstrip("\n").split("\n")


def _follows_a_break(section: TableSection, before: TableSection) -> bool:
    """After a total or a blank line, and not just the top of a new page."""
    last_line = before.block.body[-1].line if before.block.body else 0
    is_spaced = section.block.columns[0].cell.line > last_line + 1
    return is_spaced or bool(before.totals)
