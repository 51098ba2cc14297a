"""A pandas data frame as a grid, laid out as `to_csv` would save it."""

import math
from datetime import date
from numbers import Real
from typing import Any

from pyawmp.bounds import MOST_TABLE_ROWS
from pyawmp.errors import InputError
from pyawmp.tables.cells import (
    Cell,
    CellGrid,
    Row,
    check_width,
    text_cell,
    without_rules,
)


def is_frame(given: Any) -> bool:
    """Known by its methods, since pandas is slow to import. A series counts."""
    return hasattr(given, "itertuples") or hasattr(given, "to_frame")


def frame_grid(source: str, frame: Any) -> CellGrid:
    if not hasattr(frame, "itertuples"):
        frame = frame.to_frame()
    if len(frame) > MOST_TABLE_ROWS:
        limit = f"the limit of {MOST_TABLE_ROWS:,} rows"
        raise InputError(f"{source}: there are more than {limit}")
    check_width(source, 1, len(frame.columns))

    lines = [[*frame.index.names, *map(_heading, frame.columns)]]
    for label, *values in frame.itertuples(name=None):
        labels = label if isinstance(label, tuple) else [label]
        lines.append([*labels, *values])
    rows = []
    for line, values in enumerate(lines, 1):
        cells = (value_cell(source, line, *each) for each in enumerate(values, 1))
        row = f"row {values[0]}" if line > 1 else "the headings"
        labelled = (
            cell._replace(labels=f"{row}, column {heading or 'the index'}")
            for cell, heading in zip(cells, lines[0], strict=True)
        )
        rows.append(Row(tuple(labelled)))
    return CellGrid(source, without_rules(rows))


def value_cell(source: str, line: int, column: int, value: Any) -> Cell:
    """A cell from a Python value, as a frame or a workbook holds it."""
    if value is None or str(value) in ("<NA>", "NaT"):
        return Cell(source, line, column, "")
    if isinstance(value, Real) and not isinstance(value, bool):
        is_absent = isinstance(value, float) and math.isnan(value)
        text = "" if is_absent else str(value)
        return Cell(source, line, column, text, is_stored_number=True)
    text = value.isoformat()[:10] if isinstance(value, date) else str(value)
    return text_cell(source, line, column, text)


def _heading(label: Any) -> str:
    """pandas calls a column without a heading 'Unnamed: 0'."""
    levels = map(str, label if isinstance(label, tuple) else [label])
    return " ".join(each for each in levels if not each.startswith("Unnamed: "))
