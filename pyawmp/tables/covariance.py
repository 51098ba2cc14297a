"""The covariance of the log estimates, from a square matrix or either triangle."""

import re
from typing import NamedTuple

from pyawmp.account import Account
from pyawmp.errors import InputError
from pyawmp.plausibility import GREATEST_CV
from pyawmp.tables.cells import Cell, CellGrid, Row
from pyawmp.tables.choices import Choices, same_text
from pyawmp.tables.ledger import Ledger
from pyawmp.tables.numbers import NumberReader, holds_number, is_missing
from pyawmp.tables.selection import sheet_option
from pyawmp.tables.sources import Source
from pyawmp.tables.surveys import Survey
from pyawmp.tables.years import is_calendar_year, year_in


class _Matrix(NamedTuple):
    """Cells by row and column, from 0. Labels are None where there are none."""

    grid: CellGrid
    size: int
    cells: dict[tuple[int, int], Cell]
    row_labels: list[Cell] | None
    column_labels: list[Cell] | None
    text_rows: list[Row]


def read_covariance(
    source: Source, choices: Choices, surveys: dict[int, Survey]
) -> tuple[list[list[float]], Account]:
    """Over the positive estimates, in year order. `surveys` is in its table's order."""
    ledger = Ledger(source.name)
    matrix = _find_matrix(source, choices, surveys)
    if matrix.grid.sheet is not None:
        ledger.source += f", sheet {matrix.grid.sheet!r}"
    for row in matrix.text_rows:
        if re.search(r"\d", row.text):
            ledger.leave_out_line(row.line, "a title or a note")

    years = sorted(year for year, (estimate, _) in surveys.items() if estimate > 0)
    down, across = _years_of(matrix, surveys, years, ledger)
    numbers = NumberReader(matrix.cells.values(), choices.decimal)
    cells = {(down[i], across[j]): cell for (i, j), cell in matrix.cells.items()}

    def cell_at(first: int, second: int) -> Cell:
        cell = cells.get((first, second)) or cells.get((second, first))
        if cell is None:
            cause = f"the covariance of {first} and {second} is missing"
            raise InputError(f"{matrix.grid.source}: {cause}")
        return cell

    values = [
        [numbers.number(cell_at(first, second), "covariance", True) for second in years]
        for first in years
    ]
    variances = {cell_at(year, year): values[i][i] for i, year in enumerate(years)}
    _check_scale(variances)
    return values, ledger.close({}).of_years(years)


def _find_matrix(
    source: Source, choices: Choices, surveys: dict[int, Survey]
) -> _Matrix:
    for grids in source.readings():
        named = []
        for choice in choices.sheets("covariance"):
            named += [
                (grid, choice)
                for grid in grids
                if same_text(grid.sheet or "", choice.values[0])
            ]
        found = [matrix for grid in grids if (matrix := _as_matrix(grid, surveys))]
        for grid, choice in named:
            for matrix in found:
                if matrix.grid is grid:
                    choice.is_used = True
                    return matrix
        if len(found) > 1:
            names = [matrix.grid.sheet or "" for matrix in found]
            raise InputError(
                f"{source.place}: the sheets {' and '.join(map(repr, names))} each "
                "hold a matrix; choose one, as with "
                f"{sheet_option('covariance', names[0])}"
            )
        if found:
            return found[0]
    raise InputError(
        f"{source.place}: the covariance must be {len(surveys)} rows of {len(surveys)} "
        "numbers, one for each survey, or either triangle of them"
    )


def _as_matrix(grid: CellGrid, surveys: dict[int, Survey]) -> _Matrix | None:
    """None unless the grid holds a square or a triangle, apart from its labels."""
    live = [row for row in grid.rows if not row.is_comment]
    numeric = [row for row in live if _is_mostly_numbers(row)]
    if not numeric:
        return None
    first = live.index(numeric[0])
    heading = None
    if _is_row_of_labels(numeric[0], surveys) and len(numeric) > 1:
        heading = numeric.pop(0)
    elif first > 0 and len(live[first - 1].filled) - len(numeric) in (0, 1):
        heading = live[first - 1]
    size = len(numeric)

    margin = min(row.filled[0].column for row in numeric) - 1
    rows = [list(row.cells[margin : row.filled[-1].column]) for row in numeric]
    row_labels = None
    if max(map(len, rows)) > size or all(_is_label(row[0]) for row in rows):
        row_labels = [row[0] for row in rows]
        rows = [row[1:] for row in rows]
    cells = _placed(rows)
    if cells is None:
        return None
    column_labels = heading.filled[-size:] if heading else None
    used_lines = {row.line for row in (*numeric, heading) if row}
    text_rows = [row for row in grid.rows if row.line not in used_lines]
    return _Matrix(grid, size, cells, row_labels, column_labels, text_rows)


def _is_mostly_numbers(row: Row) -> bool:
    """Its first cell may be a label."""
    numbers = sum(map(holds_number, row.filled))
    words = sum(not (holds_number(cell) or is_missing(cell)) for cell in row.filled[1:])
    return numbers > 0 and numbers >= words and not row.text.lower().startswith("table")


def _is_row_of_labels(row: Row, surveys: dict[int, Survey]) -> bool:
    """Years, or the counting numbers that pandas gives to columns without names."""
    texts = [
        cell.text for cell in row.filled if holds_number(cell) or year_in(cell.text)
    ]
    counts = ([str(first + step) for step in range(len(texts))] for first in (0, 1))
    are_years = all(
        is_calendar_year(text) or year_in(text) in surveys for text in texts
    )
    return texts in counts or are_years


def _is_label(cell: Cell) -> bool:
    is_word = not holds_number(cell) and not is_missing(cell)
    return is_word or bool(re.fullmatch(r"\d{4}", cell.text))


def _placed(rows: list[list[Cell]]) -> dict[tuple[int, int], Cell] | None:
    size = len(rows)
    lengths = [len(row) for row in rows]
    is_upper_flush_left = lengths == list(range(size, 0, -1))
    if (
        lengths not in ([size] * size, list(range(1, size + 1)))
        and not is_upper_flush_left
    ):
        return None
    cells = {
        (i, j + i * is_upper_flush_left): cell
        for i, row in enumerate(rows)
        for j, cell in enumerate(row)
    }
    # One whole triangle may be left blank, or filled with NA.
    for side in (1, -1):
        triangle = {(i, j) for i, j in cells if side * (i - j) > 0}
        if triangle and all(is_missing(cells[place]) for place in triangle):
            return {
                place: cell for place, cell in cells.items() if place not in triangle
            }
    return cells


def _years_of(
    matrix: _Matrix, surveys: dict[int, Survey], positive: list[int], ledger: Ledger
) -> tuple[list[int], list[int]]:
    """The year of each row, and of each column."""
    down = _labelled_years(matrix.row_labels, surveys, positive)
    across = _labelled_years(matrix.column_labels, surveys, positive)
    labelled = down or across
    if labelled:
        others = sorted(set(labelled) - set(positive))
        if others:
            ledger.leave_out(
                f"the years {', '.join(map(str, others))}",
                "they have no positive estimate",
            )
        return down or labelled, across or labelled
    years = positive if matrix.size == len(positive) else sorted(surveys)
    if matrix.size != len(years):
        raise InputError(
            f"{matrix.grid.source}: the covariance has {matrix.size} rows, but there "
            f"are {len(surveys)} surveys; give a row for each, or label the rows by "
            "year"
        )
    ledger.note("the rows are not labelled by year, so are taken to be in year order")
    if list(surveys) != sorted(surveys):
        ledger.doubt(
            matrix.grid.source,
            "the covariance is taken to be in year order, but the table of surveys "
            "is not; label its rows by year",
        )
    return years, years


def _labelled_years(
    labels: list[Cell] | None, surveys: dict[int, Survey], positive: list[int]
) -> list[int] | None:
    """None if the labels only count the rows, or name no years."""
    if labels is None:
        return None
    # R makes X2005 of the heading 2005, and X2004.05 of a season.
    texts = [re.sub(r"^[A-Za-z_. ]{1,12}(?=\d{4})", "", cell.text) for cell in labels]
    texts = [re.sub(r"^(\d{4})\.(?!0$)", r"\1/", text) for text in texts]
    found = [year_in(text) for text in texts]
    years = [year for year in found if year is not None]
    if len(set(years)) == len(labels) and set(positive) <= set(years):
        return years
    if not any(re.search(r"\d{4}", text) for text in texts):
        return None
    lacking = sorted(set(positive) - set(years))
    cause = (
        f"it has no row for the survey in {lacking[0]}"
        if lacking
        else "one is repeated or is no year"
    )
    shown = ", ".join(cell.text[:12] for cell in labels[:8])
    raise labels[0].error(
        f"the covariance is labelled for other years ({shown}): {cause}"
    )


def _check_scale(variances: dict[Cell, float]) -> None:
    if variances and all(variance == 1 for variance in variances.values()):
        raise next(iter(variances)).error(
            "the diagonal is all ones, so this looks like a correlation and not a "
            "covariance"
        )
    for cell, variance in variances.items():
        if variance > GREATEST_CV**2:
            raise cell.error(
                f"a variance of {cell.text} would be a CV above {GREATEST_CV:g}, so "
                "this looks like the covariance of the estimates, and not of their "
                "logs; divide each cell by the product of its two estimates"
            )
