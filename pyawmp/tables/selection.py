"""Picking the one table that is meant, from all that a file holds."""

import shlex
from typing import NamedTuple

from pyawmp.errors import InputError
from pyawmp.tables.blocks import Block, block_without_year_heading, headed_blocks
from pyawmp.tables.cells import CellGrid, Row, quoted
from pyawmp.tables.choices import Choice, Choices
from pyawmp.tables.columns import chosen_columns, roles_named
from pyawmp.tables.kinds import Kind
from pyawmp.tables.sources import Source

_MOST_HEADINGS_LISTED = 15


class Found(NamedTuple):
    """One reading of a file: its grids, their blocks, and those that could be meant."""

    grids: list[CellGrid]
    blocks: list[Block]
    suitable: list[Block]


def find_blocks(source: Source, kind: Kind, choices: Choices) -> Found:
    """By the first reading that gives a heading, or else a table without one."""
    chosen = choices.columns(kind.name)
    year = chosen["year"].values[0] if "year" in chosen else None
    year_column = (
        int(year) if year and year.isdecimal() and 0 < int(year) < 10**4 else 1
    )
    readings = []
    seen: list[Block] = []
    for grids in source.readings():
        blocks = [block for grid in grids for block in headed_blocks(grid, year)]
        suitable = [block for block in blocks if _suits(block, kind, chosen)]
        if suitable:
            return Found(grids, blocks, suitable)
        readings.append((grids, blocks))
        seen += blocks
        # Years in their column show that the file is split rightly.
        if any(block.has_years for block in blocks):
            break
    for grids, headed in readings:
        bare = [grid for grid in grids if all(each.grid is not grid for each in headed)]
        found = (block_without_year_heading(grid, year_column) for grid in bare)
        blocks = [block for block in found if block]
        suitable = [block for block in blocks if _suits(block, kind, chosen)]
        if suitable:
            return Found(grids, headed + blocks, suitable)
        seen += blocks
    rows = [row for grids, _ in readings[:1] for grid in grids for row in grid.rows]
    raise _no_table(source, kind, chosen, seen, rows)


def _suits(block: Block, kind: Kind, chosen: dict[str, Choice]) -> bool:
    if _unmet(block, chosen):
        return False
    roles = roles_named(block, kind, chosen)
    return "year" in roles and not kind.lacking(roles)


def _unmet(block: Block, chosen: dict[str, Choice]) -> list[Choice]:
    """A heading for the years of all tables need not be in each."""
    binding = [each for each in chosen.values() if each.key != "year" or each.table]
    return [choice for choice in binding if not chosen_columns(block, choice)]


def _no_table(
    source: Source,
    kind: Kind,
    chosen: dict[str, Choice],
    blocks: list[Block],
    rows: list[Row],
) -> InputError:
    if not rows:
        return InputError(f"{source.place}: the table is empty")
    if not blocks:
        first = next((row for row in rows if len(row.filled) > 1), rows[0])
        return InputError(
            f"{source.place}: no heading row names the columns "
            f"{', '.join(kind.unheaded)}, with a row for each year beneath it; line "
            f"{first.line} holds {_listed([cell.text for cell in first.filled])}. If "
            "the years are in a column, name it with --column year=HEADING"
        )

    def promise(block: Block) -> tuple[bool, int]:
        return block.is_headed, len(roles_named(block, kind, chosen))

    block = max(blocks, key=promise)
    place = f"{block.grid.source}, line {block.columns[0].cell.line}"
    unmet = _unmet(block, chosen)
    if not block.is_headed and not unmet:
        return InputError(f"{place}: {_add_a_heading(kind, len(block.columns))}")
    names = [column.heading for column in block.own_columns if column.heading]
    there = f"the headings are {_listed(names)}" if names else "there is no heading"
    if unmet:
        return InputError(f"{place}: {unmet[0]} names no column; {there}")
    roles = roles_named(block, kind, chosen)
    lacking = [*({"year"} - roles), *kind.lacking(roles)]
    remedy = " ".join(f"--column {role}=HEADING" for role in lacking)
    if "cv" in lacking:
        remedy += (
            ". A standard error will do for the CV (--column se=HEADING), or "
            "confidence limits (--column lower=HEADING --column upper=HEADING)"
        )
    return InputError(
        f"{place}: no column is named as the {' or the '.join(lacking)}; {there}. "
        f"Rename one, or give {remedy}"
    )


def _add_a_heading(kind: Kind, width: int) -> str:
    by_sex = kind.name == "catches" and width == 3
    roles = ("year", "males", "females") if by_sex else kind.unheaded
    options = " ".join(f"--column {role}={n}" for n, role in enumerate(roles, 1))
    return (
        f"this table has {width} columns and no heading; add one, such as "
        f"'{' '.join(roles)}', or give the columns by number, as in {options}"
    )


def _listed(texts: list[str]) -> str:
    shown = ", ".join(map(quoted, texts[:_MOST_HEADINGS_LISTED]))
    return shown + (", ..." if texts[_MOST_HEADINGS_LISTED:] else "")


def sheet_option(table: str, name: str) -> str:
    return f"--sheet {table}={shlex.quote(name)}"
