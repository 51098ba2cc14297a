"""Finding each heading in a grid, and the rows beneath it."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from pyawmp.tables.cells import Cell, CellGrid, Row, quoted
from pyawmp.tables.choices import same_text
from pyawmp.tables.headings import catch_meaning, names_years, survey_meaning
from pyawmp.tables.numbers import holds_number, is_missing
from pyawmp.tables.years import is_calendar_year, year_in

_MOST_HEADING_ROWS = 3
_MOST_ROWS_BEFORE_DATA = 20


class Column(NamedTuple):
    """`cell` is the heading's, or the first row's if there is no heading."""

    number: int
    heading: str
    cell: Cell

    def __str__(self) -> str:
        return quoted(self.heading) if self.heading else f"column {self.number}"


class Block(NamedTuple):
    """A heading and all rows down to the next.

    `columns` spans the grid's width. Where tables stand side by side, `own` holds the
    numbers of this one's.
    """

    grid: CellGrid
    columns: list[Column]
    own: range
    year_column: int
    above: list[Row]
    body: list[Row]

    @property
    def own_columns(self) -> list[Column]:
        return [column for column in self.columns if column.number in self.own]

    @property
    def has_years(self) -> bool:
        return _has_data(self.body[:_MOST_ROWS_BEFORE_DATA], self.year_column)

    @property
    def is_headed(self) -> bool:
        return any(column.heading for column in self.columns)


def headed_blocks(grid: CellGrid, year_heading: str | None) -> list[Block]:
    """Each row that names the years and has data beneath it begins a block."""

    def heads_years(text: str) -> bool:
        is_chosen = year_heading is not None and same_text(text, year_heading)
        return is_chosen or names_years(text)

    found = _heading_rows(grid, heads_years, _has_data, in_comments=False)
    found = found or _heading_rows(grid, heads_years, _has_data, in_comments=True)
    # A table whose every row is faulty must still be found, to say what the fault is.
    found = found or _heading_rows(grid, heads_years, _has_digits, in_comments=False)
    blocks: list[Block] = []
    for place, band in enumerate(found):
        stop = found[place + 1].start if place + 1 < len(found) else len(grid.rows)
        above = grid.rows[: band.start] if place == 0 else []
        body = grid.rows[band.stop : stop]
        columns = _columns(grid.rows[band.start : band.stop])
        columns = _with_row_names(grid, columns, body, heads_years)
        for own, year_column in _side_by_side(columns, heads_years):
            blocks.append(Block(grid, columns, own, year_column, above, body))
    return blocks


def block_without_year_heading(grid: CellGrid, year_column: int) -> Block | None:
    """The rows that have a year in this column, under whatever heading they have."""
    is_data = [not row.is_comment and _is_data(row, year_column) for row in grid.rows]
    if not any(is_data):
        return None
    start = is_data.index(True)
    first = grid.rows[start]
    band = grid.rows[start - 1 : start] if start else []
    if band and _is_title(band[0]):
        band = []
    if band:
        columns = _columns(band)
        is_one_short = len(columns) == len(first.cells) - 1
        if grid.delimiter and is_one_short and not names_years(band[0].text):
            columns = _moved_right(columns)
    else:
        width = first.filled[-1].column
        columns = [Column(cell.column, "", cell) for cell in first.cells[:width]]
    above = grid.rows[: start - len(band)]
    own = range(1, len(columns) + 1)
    return Block(grid, columns, own, year_column, above, grid.rows[start:])


def _is_title(row: Row) -> bool:
    """Of the row above the data. A lone word such as `Catch` is a heading."""
    if row.is_comment:
        return True
    if len(row.filled) > 1 or names_years(row.text) or row.filled[0].column > 1:
        return False
    has_meaning = catch_meaning(row.text) or survey_meaning(row.text)
    return len(row.text.split()) > 1 or not has_meaning


def _heading_rows(
    grid: CellGrid,
    heads_years: Callable[[str], bool],
    has_data: Callable[[list[Row], int], bool],
    in_comments: bool,
) -> list[range]:
    """From the foot upwards, so a title that mentions years is seen to head nothing."""
    bands: list[range] = []
    stop = len(grid.rows)
    for index in reversed(range(stop)):
        row = grid.rows[index]
        if index >= stop or row.is_comment != in_comments:
            continue
        year_cell = next((cell for cell in row.cells if heads_years(cell.text)), None)
        if year_cell is None or any(is_calendar_year(cell.text) for cell in row.cells):
            continue
        band = _band(grid.rows, index, stop, year_cell.column, heads_years)
        columns = _columns(grid.rows[band.start : band.stop])
        below = grid.rows[band.stop : min(stop, band.stop + _MOST_ROWS_BEFORE_DATA)]
        below = [each for each in below if not each.is_comment]
        if sum(bool(column.heading) for column in columns) < 2:
            continue
        if in_comments and not (below and _fits_comment(row, below[0], year_cell)):
            continue
        if has_data(below, year_cell.column):
            bands.append(band)
            stop = band.start
    return bands[::-1]


def _fits_comment(comment: Row, first: Row, year_cell: Cell) -> bool:
    """Most comments are no headings, so this asks more."""
    spare = len(first.cells) - len(comment.cells)
    names_more = any(
        catch_meaning(cell.text) or survey_meaning(cell.text)
        for cell in comment.filled
        if cell != year_cell
    )
    year = first.at(year_cell.column + spare) if spare in (0, 1) else None
    return names_more and year is not None and year_in(year.text) is not None


def _is_data(row: Row, year_column: int) -> bool:
    if year_in(row.at(year_column).text) is None:
        return False
    others = [cell for cell in row.filled if cell.column != year_column]
    return any(holds_number(cell) or is_missing(cell) for cell in others)


def _has_data(rows: list[Row], year_column: int) -> bool:
    # Row names would put the years one column further on.
    return any(
        _is_data(row, year_column) or _is_data(row, year_column + 1) for row in rows
    )


def _has_digits(rows: list[Row], year_column: int) -> bool:
    cells = [row.at(year_column) for row in rows[:1]]
    return all(cell.fault or re.search(r"\d", cell.text) for cell in cells)


def _band(
    rows: list[Row],
    index: int,
    end: int,
    year_column: int,
    heads_years: Callable[[str], bool],
) -> range:
    """The rows of a heading: the one that names the years, and any that carry it on."""

    def carries_on(row: Row) -> bool:
        beside_years = row.at(year_column).text
        is_unit = beside_years.startswith(("(", "["))
        leaves_years = not beside_years or is_unit or heads_years(beside_years)
        is_repeat = row.text == rows[index].text
        is_sentence = len(beside_years.split()) > 2
        has_numbers = any(holds_number(c) and "%" not in c.text for c in row.cells)
        has_numbers |= bool(re.search(r"(?<!\d)[12]\d{3}", row.text.replace("000", "")))
        is_other = row.is_comment or is_repeat or is_sentence or has_numbers
        return leaves_years and not is_other

    start = index
    stop = index + 1
    while stop < min(end, index + _MOST_HEADING_ROWS) and carries_on(rows[stop]):
        stop += 1
    while start > max(0, stop - _MOST_HEADING_ROWS) and carries_on(rows[start - 1]):
        upper = rows[start - 1]
        # A title begins at the margin, and a heading over several columns does not.
        is_at_margin = upper.filled[0].column <= rows[index].filled[0].column
        is_title = is_at_margin and len(rows[index].filled) > 1
        if is_title or rows[start].line - upper.line > 2:
            break
        start -= 1
    return range(start, stop)


def _columns(band: list[Row]) -> list[Column]:
    """Each column's heading, joined from the top down."""
    width = max(len(row.cells) for row in band)
    levels = [[row.at(number).text for number in range(1, width + 1)] for row in band]
    # A heading over several columns has its text in the first of them only.
    for upper, lower in pairwise(levels):
        for place in range(1, width):
            in_group = (
                lower[place] and lower[place - 1] and not names_years(lower[place])
            )
            if in_group and not upper[place] and not names_years(upper[place - 1]):
                upper[place] = upper[place - 1]
    columns = []
    for number, texts in enumerate(zip(*levels, strict=True), 1):
        parts = [text for text in dict.fromkeys(texts) if _is_heading_text(text)]
        heading = " ".join(" ".join(parts).split())
        columns.append(Column(number, heading, band[0].at(number)))
    return columns


def _is_heading_text(text: str) -> bool:
    return bool(text) and not text.startswith("Unnamed: ")


def _with_row_names(
    grid: CellGrid,
    columns: list[Column],
    body: list[Row],
    heads_years: Callable[[str], bool],
) -> list[Column]:
    """R gives its row names no heading, so every heading belongs one column on."""
    if not grid.delimiter:
        return columns
    year_column = next(
        (each.number for each in columns if heads_years(each.heading)), 1
    )
    rows = [
        row
        for row in body
        if not row.is_comment
        and (_is_data(row, year_column) or _is_data(row, year_column + 1))
    ]

    names = [row.at(1).text for row in rows]
    are_long = all(len(row.cells) > len(columns) for row in rows)
    if not rows or not are_long or len(set(names)) < len(names):
        return columns
    in_place = [row.at(year_column).text for row in rows]
    moved = [row.at(year_column + 1).text for row in rows]
    # R's own names count from 1. Any others are known by where the years are.
    are_counts = names == [str(number) for number in range(1, len(rows) + 1)]
    have_moved = all(map(is_calendar_year, moved)) and (
        in_place == moved or not all(map(is_calendar_year, in_place))
    )
    has_years_in_place = all(map(is_calendar_year, in_place))
    # The column before the years may look like years too.
    overruns = all(row.at(len(columns) + 1).text for row in rows)
    has_years_one_on = overruns and all(map(is_calendar_year, moved))
    if have_moved or (are_counts and (has_years_one_on or not has_years_in_place)):
        return _moved_right(columns)
    return columns


def _moved_right(columns: list[Column]) -> list[Column]:
    moved = [column._replace(number=column.number + 1) for column in columns]
    return [Column(1, "", columns[0].cell), *moved]


def _side_by_side(
    columns: list[Column], heads_years: Callable[[str], bool]
) -> Iterator[tuple[range, int]]:
    """Each table's columns and its column of years. A second `Year` begins another."""
    of_years = [column for column in columns if heads_years(column.heading)]
    if not of_years:
        return
    firsts = [of_years[0]]
    for column in of_years[1:]:
        follows_gap = not columns[column.number - 2].heading
        is_repeat = same_text(column.heading, of_years[0].heading)
        is_apart = column.number > firsts[-1].number + 1
        if (follows_gap or is_repeat) and is_apart and column.number < len(columns):
            firsts.append(column)
    edges = [1, *(column.number for column in firsts[1:]), len(columns) + 1]
    for first, (start, stop) in zip(firsts, pairwise(edges), strict=True):
        yield range(start, stop), first.number
