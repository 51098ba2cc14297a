"""Finding a table's heading, and the row of each year below it."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from pyawmp.errors import InputError
from pyawmp.tables.cells import Cell, Grid, readings
from pyawmp.tables.numbers import DecimalMark, NumberReader, read_year

_YEAR = r"years?|yr|seasons?|date|(survey|catch) year"
_LONGEST_TITLE = 200


class Table(NamedTuple):
    """Cells by year and then by role, with each role's heading."""

    headings: dict[str, str]
    rows: dict[int, dict[str, Cell]]
    numbers: NumberReader


def read_table(
    path: Path,
    roles: Mapping[str, str],
    is_enough: Callable[[set[str]], bool],
    unheaded: tuple[str, ...],
    decimal: DecimalMark | None,
) -> Table:
    """`roles` are patterns for headings. A table without any has the columns year and `unheaded`."""
    grids = list(readings(path))
    found = [(grid, *heading) for grid in grids if (heading := _heading(grid, {"year": _YEAR, **roles}, is_enough))]
    if len(found) > 1 and not found[0][0].delimiter:
        sheets = " and ".join(grid.rows[0][0].source.rpartition("sheet ")[2] for grid, *_ in found[:2])
        raise InputError(f"{path}: the sheets {sheets} both hold such a table; keep one")
    for grid in grids:
        if not found and grid.rows and all(len(row) == len(unheaded) + 1 and _is_year(row[0]) for row in grid.rows):
            found = [(grid, -1, {role: place for place, role in enumerate(("year", *unheaded))})]
    if not found:
        raise InputError(f"{path}: no heading row names the columns {', '.join(('year', *unheaded))}")
    # Of the ways to split at spaces, take one that gives the heading as many cells as the first row.
    grid, start, places = next((each for each in found if _lines_up(*each[:2])), found[0])
    headings = {role: grid.rows[start][place].text.lower() if start >= 0 else "" for role, place in places.items()}
    return Table(headings, _rows(grid, start, places), NumberReader(grid, decimal))


def _is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"-?\d{1,4}([.,]0*|[-/]\d{2,4})?", cell.text))


def _lines_up(grid: Grid, start: int) -> bool:
    return (
        grid.delimiter != " "
        or start < 0
        or {len(row) for row in grid.rows[start : start + 2]} == {len(grid.rows[start])}
    )


def _heading(
    grid: Grid, roles: Mapping[str, str], is_enough: Callable[[set[str]], bool]
) -> tuple[int, dict[str, int]] | None:
    """The last row, before the data, that names enough columns. A title may name them too."""
    best = None
    for start, row in enumerate(grid.rows[:_LONGEST_TITLE]):
        named: dict[str, list[Cell]] = {}
        for cell in row:
            words = " ".join(re.findall(r"[a-z]+", re.sub(r"\(.*?\)|\[.*?\]|\.", "", cell.text[:100].lower())))
            for role in (role for role, pattern in roles.items() if re.fullmatch(pattern, words)):
                named.setdefault(role, []).append(cell)
        if "year" in named and is_enough(set(named)):
            best = (start, named)
        elif best and any(map(_is_year, row)):
            break
    if best is None:
        return None
    for role, cells in best[1].items():
        if len(cells) > 1:
            raise cells[1].error(f"both {cells[0].text!r} and {cells[1].text!r} could be the {role}; keep one")
        if re.search(r"000|thousand|\blog|\bln\b", cells[0].text.lower()):
            raise cells[0].error(f"{cells[0].text!r} looks scaled; give the {role} itself")
    return best[0], {role: cells[0].column - 1 for role, cells in best[1].items()}


def _rows(grid: Grid, start: int, places: dict[str, int]) -> dict[int, dict[str, Cell]]:
    heading = grid.rows[max(start, 0)]
    rows: dict[int, dict[str, Cell]] = {}
    for row in grid.rows[start + 1 :]:
        blank = row[0]._replace(text="")
        cells = {
            role: row[place] if place < len(row) else blank._replace(column=place + 1) for role, place in places.items()
        }
        if (year := read_year(cells["year"])) is None:
            if not _is_remark(row, heading, cells):
                raise cells["year"].error(f"{cells['year'].text[:40]!r} is not a year")
            continue
        if len(row) > len(heading) and (re.search(r"^\d", row[len(heading)].text) or row[len(heading)].text == ""):
            raise row[-1].error("this row has more cells than the heading; is a number split at a comma or a space?")
        if year in rows:
            raise cells["year"].error(f"the year {year} is repeated; it is also on line {rows[year]['year'].row}")
        rows[year] = cells
    return rows


def _is_remark(row: list[Cell], heading: list[Cell], cells: dict[str, Cell]) -> bool:
    """A total, a note, a rule or a repeat of the heading."""
    text = " ".join(cell.text for cell in row).strip().lower()
    if re.match(r"(grand )?totals?\b|sum\b|mean\b|source|note", text) or [c.text for c in row] == [
        c.text for c in heading
    ]:
        return True
    return not re.match(r"\W*\d", text) and not any(re.fullmatch(r"[-+\d.,]*\d", cell.text) for cell in cells.values())
