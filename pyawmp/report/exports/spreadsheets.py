"""Results as CSV files, in long form. `docs/results.md` lists the columns."""

import csv
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pyawmp.files import atomic
from pyawmp.kernels.types import Floats
from pyawmp.report.tables import family_of
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import code_of, in_table_order
from pyawmp.statistics.summaries import SUMMARIES
from pyawmp.trajectories import ASSESSED, AXES, assessment_axes, first_along

_MADE = ("replicates", "years", "seed", "numerics", "backend", "version")
_SINGLES = ("replicate_1", "replicate_2")
_Rows = Iterator[Sequence[Any]]


def _statistics(result: Result) -> _Rows:
    made = [result.provenance.get(key) for key in _MADE]
    for name, summary in result.statistics.items():
        figures = [summary.get(key, "") for key in (*SUMMARIES, "pooled")]
        yield name, code_of(name, family_of(result)), *figures, *made


def _replicates(result: Result) -> _Rows:
    for name in in_table_order(result.values):
        for replicate, value in enumerate(result.values[name].tolist(), 1):
            yield name, replicate, "" if math.isnan(value) else value


def _series(result: Result) -> _Rows:
    if result.trajectories is None:
        return
    block_years = result.provenance["scoring"]["block_years"]
    for name, columns in result.series().items():
        step = block_years if name == "need_satisfaction" else 1
        length = len(columns["mean"])
        blank = [""] * length
        filled = [columns.get(key, blank) for key in (*SUMMARIES, *_SINGLES)]
        for place in range(length):
            year = step * place
            figures = [column[place] for column in filled]
            yield name, year, *figures, _by_calendar(result, year)


def _by_calendar(result: Result, year: int | str) -> int | str:
    """Empty if the trial has no calendar, or the quantity no years."""
    has_both = result.first_year and isinstance(year, int)
    return result.first_year + int(year) if has_both else ""


def _trajectories(result: Result) -> _Rows:
    for quantity, replicate, year, value in _yearly_values(result):
        yield quantity, replicate, year, value, _by_calendar(result, year)


def _yearly_values(result: Result) -> _Rows:
    run = result.trajectories
    if run is None:
        return
    for name, array in run.arrays().items():
        axes = AXES.get(name, ())
        for quantity, part in run.quantities(name, array, axes).items():
            # A year without a survey is marked by a negative number.
            cells = _cells(part, first_along(axes[0], part.shape[-1]) if axes else 0)
            yield from ((quantity, *cell) for cell in cells if cell[-1] >= 0)
    for name, array in run.assessments.items():
        axes = assessment_axes(array)
        for quantity, part in run.quantities(ASSESSED + name, array, axes).items():
            cells = _cells(part, first_year=0)
            yield from ((quantity, *cell) for cell in cells if not math.isnan(cell[-1]))


def _cells(array: Floats, first_year: int) -> _Rows:
    """Each replicate, year and value. The year is empty for an array without years."""
    for replicate, row in enumerate(array.tolist(), 1):
        by_year = enumerate(row, first_year) if array.ndim > 1 else [("", row)]
        for year, value in by_year:
            yield replicate, year, value


class _Spreadsheet(NamedTuple):
    columns: tuple[str, ...]
    rows: Callable[[Result], _Rows]
    needs_trajectories: bool = False


SHEETS = {
    "statistics": _Spreadsheet(
        ("statistic", "code", *SUMMARIES, "pooled", *_MADE), _statistics
    ),
    "replicates": _Spreadsheet(("statistic", "replicate", "value"), _replicates),
    "series": _Spreadsheet(
        ("quantity", "year", *SUMMARIES, *_SINGLES, "calendar_year"), _series, True
    ),
    "trajectories": _Spreadsheet(
        ("quantity", "replicate", "year", "value", "calendar_year"), _trajectories, True
    ),
}


def write_sheet(path: Path, name: str, results: Iterable[Result]) -> None:
    with (
        atomic(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(heading_of(name))
        for result in results:
            labels = (_as_text(result.trial), _as_text(result.procedure))
            writer.writerows((*labels, *row) for row in SHEETS[name].rows(result))


def heading_of(name: str) -> list[str]:
    return ["trial", "procedure", *SHEETS[name].columns]


def _as_text(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the text as a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula or text.startswith(("\t", "\r")) else text
