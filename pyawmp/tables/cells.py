"""From a text file or workbook to rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pyawmp.bounds import MOST_INPUT_BYTES, MOST_SURVEYS, MOST_TABLE_ROWS
from pyawmp.errors import InputError
from pyawmp.files import read_bytes, read_text

_MOST_COLUMNS = 2 * MOST_SURVEYS
_EXAMPLES = Path(__file__).parents[1] / "data"
_EXAMPLE_PREFIX = "example:"


class Cell(NamedTuple):
    """`typed` is false for a number that a workbook stores as one, which no comma can make ambiguous."""

    source: str
    row: int
    column: int
    text: str
    typed: bool = True

    def error(self, cause: str) -> InputError:
        letters, number = "", self.column
        while number:
            number, digit = divmod(number - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return InputError(f"{self.source}, line {self.row}, column {self.column} (cell {letters}{self.row}): {cause}")


class Grid(NamedTuple):
    """One reading of a file. Blank rows and comments are left out."""

    rows: list[list[Cell]]
    delimiter: str


def examples() -> dict[str, Path]:
    return {f"{_EXAMPLE_PREFIX}{path.stem}": path for path in sorted(_EXAMPLES.glob("*.csv"))}


def table_path(name: "str | Path", folder: Path = Path()) -> Path:
    """A file, or one of the shipped series under a name such as `example:gray_catches`."""
    if not str(name).startswith(_EXAMPLE_PREFIX):
        return folder / name
    if str(name) not in examples():
        raise InputError(f"there is no {name}; the examples are {', '.join(examples())}")
    return examples()[str(name)]


def readings(path: Path) -> Iterator[Grid]:
    """Each sheet of a workbook, or a text file split by each likely delimiter in turn."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        yield from _sheets(path, data)
        return
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted Excel file; save it as .xlsx or CSV")
    text = re.sub("[\ufeff\u200b]", "", read_text(path))
    if text.count("\n") > MOST_TABLE_ROWS:
        raise InputError(f"{path}: there are more than the limit of {MOST_TABLE_ROWS:,} rows")
    lines = [
        "" if line.lstrip().startswith("#") and not _is_commented_header(line) else line for line in text.split("\n")
    ]
    lines = [line.lstrip("# ") if line.lstrip().startswith("#") else line for line in lines]
    for delimiter in "\t;|,":
        if any(delimiter in line for line in lines):
            reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
            try:
                rows = [_cells(str(path), reader.line_num, row) for row in reader]
            except csv.Error as error:
                raise InputError(f"{path}, line {reader.line_num}: {error}") from None
            yield Grid([row for row in rows if row], delimiter)
    # Columns lined up with runs of spaces may have single ones in their headings.
    for pattern in (r'"[^"]*"|\S+', r"\S+(?: \S+)*"):
        rows = [_cells(str(path), number, re.findall(pattern, line)) for number, line in enumerate(lines, 1)]
        yield Grid([row for row in rows if row], " ")


def _is_commented_header(line: str) -> bool:
    return bool(re.fullmatch(r"[#\s]*(year|season)([\s,;]+\w+){1,5}\s*", line, re.IGNORECASE))


def _cells(source: str, number: int, values: "list[str] | tuple[object, ...]") -> list[Cell]:
    if len(values) > _MOST_COLUMNS:
        raise InputError(f"{source}, line {number}: there are more than the limit of {_MOST_COLUMNS:,} columns")
    cells = []
    for column, value in enumerate(values, 1):
        text = "" if value is None else value.isoformat()[:10] if isinstance(value, date) else str(value)
        cells.append(Cell(source, number, column, text.strip().strip('"').strip(), isinstance(value, str)))
    while cells and not cells[-1].text:
        cells.pop()
    return cells


def _sheets(path: Path, data: bytes) -> list[Grid]:
    import openpyxl

    grids = []
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * MOST_INPUT_BYTES:
            raise InputError(
                f"{path}: this workbook unpacks to more than the limit of {5 * MOST_INPUT_BYTES // 10**6} MB"
            )
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()
                source = f"{path}, sheet {sheet.title!r}"
                values = islice(sheet.iter_rows(values_only=True), MOST_TABLE_ROWS + 1)
                rows = [_cells(source, number, row) for number, row in enumerate(values, 1)]
                if len(rows) > MOST_TABLE_ROWS and rows[-1]:
                    raise InputError(f"{source}: there are more than the limit of {MOST_TABLE_ROWS:,} rows")
                grids.append(Grid([row for row in rows if row and not row[0].text.startswith("#")], ""))
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path}: this is not an .xlsx workbook, or it is damaged") from None
    return grids
