"""The sheets of an .xlsx workbook, as their reader sees them on the screen."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from typing import Any

from pyawmp.bounds import MOST_INPUT_BYTES, MOST_TABLE_ROWS, MOST_WORKBOOK_CELLS
from pyawmp.errors import InputError
from pyawmp.tables.cells import Cell, CellGrid, Row, check_width, without_rules
from pyawmp.tables.sources.frames import value_cell
from pyawmp.tables.years import is_calendar_year

_MOST_UNPACKED_BYTES = 5 * MOST_INPUT_BYTES
_SPANNING_RANGE = re.compile(
    rb'<(?:\w+:)?(?:mergeCell|hyperlink)\b[^<>]*?\bref="([^"]*:[^"]*)"'
)
_NO_STORED_VALUE = (
    "a formula with no stored value; open the workbook in a spreadsheet, recalculate "
    "it and save it"
)


def sheets(name: str, data: bytes) -> list[CellGrid]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sheets(name, data)
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever its parsers do
        cause = "this is not an .xlsx workbook, or it is damaged"
        raise InputError(f"{name}: {cause}") from None


def _sheets(name: str, data: bytes) -> list[CellGrid]:
    import openpyxl

    xml = _checked_xml(name, data)
    values = openpyxl.load_workbook(io.BytesIO(data), data_only=True, rich_text=True)
    has_formulas = re.search(rb"<(\w+:)?f[ >/]", xml)
    formulas = openpyxl.load_workbook(io.BytesIO(data)) if has_formulas else values
    # XlsxWriter, and so pandas, stores 0 for each formula, and sets this flag.
    never_calculated = re.search(rb'fullCalcOnLoad="(1|true)"', xml)
    placeholders = (None, 0) if never_calculated else (None,)
    return [
        _grid(name, sheet, formulas[sheet.title], placeholders)
        for sheet in values.worksheets
    ]


def _checked_xml(name: str, data: bytes) -> bytes:
    """All of the workbook's XML, once it is known to be small enough to load."""
    from openpyxl.utils import range_boundaries

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED_BYTES:
        limit = f"the limit of {_MOST_UNPACKED_BYTES // 10**6} MB"
        raise InputError(f"{name}: this workbook unpacks to more than {limit}")
    parts = [part for part in archive.namelist() if part.endswith(".xml")]
    xml = b"".join(map(archive.read, parts))

    # openpyxl makes an object for every cell of a merged or linked range.
    cells = xml.count(b"<c ") + xml.count(b"<c>") + xml.count(b":c ")
    for reference in _SPANNING_RANGE.findall(xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        cells += (right - left + 1) * (bottom - top + 1)
    if cells > MOST_WORKBOOK_CELLS:
        limit = f"the limit of {MOST_WORKBOOK_CELLS:,} cells"
        raise InputError(f"{name}: this workbook has more than {limit}")
    return xml


def _grid(
    name: str, sheet: Any, formulas: Any, placeholders: tuple[Any, ...]
) -> CellGrid:
    source = f"{name}, sheet {sheet.title!r}"
    by_line: dict[int, dict[int, Cell]] = defaultdict(dict)
    # `iter_rows` would visit every place up to the farthest cell that has a format.
    for (line, column), stored in sheet._cells.items():
        cell = value_cell(source, line, column, _shown(stored))
        is_formula = formulas.cell(line, column).data_type == "f"
        gave_empty_text = stored.data_type == "str"
        if is_formula and stored.value in placeholders and not gave_empty_text:
            cell = Cell(source, line, column, "=...", fault=_NO_STORED_VALUE)
        if cell.text:
            by_line[line][column] = cell
    _spread_merged_labels(sheet, by_line)
    if len(by_line) > MOST_TABLE_ROWS:
        limit = f"the limit of {MOST_TABLE_ROWS:,} rows"
        raise InputError(f"{source}: there are more than {limit}")

    rows = []
    for line, filled in sorted(by_line.items()):
        check_width(source, line, max(filled))
        cells = [
            filled.get(column, Cell(source, line, column, ""))
            for column in range(1, max(filled) + 1)
        ]
        is_comment = cells[0].text.startswith("#") and not cells[0].fault
        if is_comment:
            cells[0] = cells[0]._replace(text=cells[0].text.lstrip("# "))
        is_hidden = bool(sheet.row_dimensions[line].hidden)
        rows.append(Row(tuple(cells), is_comment, is_hidden))
    return CellGrid(source, without_rules(rows), sheet=sheet.title)


def _shown(stored: Any) -> Any:
    """A cell's value, with the formats that change its meaning."""
    value = stored.value
    if isinstance(value, list):
        return "".join(map(_run_text, value))
    # A quoted or escaped sign is only decoration.
    number_format = re.sub(r'"[^"]*"|\\.', "", stored.number_format or "")
    if isinstance(value, int | float) and "%" in number_format:
        return f"{100 * value:.15g}%"
    return value


def _run_text(run: Any) -> str:
    """Part of a cell of rich text. What is raised is a footnote mark, and no digit."""
    font = getattr(run, "font", None)
    is_raised = font is not None and font.vertAlign == "superscript"
    return f"[{run}]" if is_raised else str(run)


def _spread_merged_labels(sheet: Any, by_line: dict[int, dict[int, Cell]]) -> None:
    """Text that is merged down a column, such as a stock or a year, labels each row."""
    for merged in sheet.merged_cells.ranges:
        label = by_line.get(merged.min_row, {}).get(merged.min_col)
        if label is None:
            continue
        is_first = merged.min_col == min(by_line[merged.min_row])
        if not (label.text[0].isalpha() or (is_first and is_calendar_year(label.text))):
            continue
        for line in range(merged.min_row + 1, merged.max_row + 1):
            if line in by_line:
                by_line[line][merged.min_col] = label._replace(line=line)
