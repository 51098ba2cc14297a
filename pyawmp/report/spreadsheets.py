"""Results as CSV files, in long form. `docs/results.md` lists the columns."""

import csv
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pyawmp.files import atomic
from pyawmp.kernels.types import Floats
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import code_of, in_table_order
from pyawmp.statistics.summaries import SUMMARIES
from pyawmp.trajectories import ASSESSED, AXES, assessment_axes

_MADE = ("replicates", "years", "seed", "numerics", "backend", "version")
_SINGLES = ("replicate_1", "replicate_2")
_Rows = Iterator[Sequence[Any]]


def _statistics(result: Result) -> _Rows:
    for name, summary in result.statistics.items():
        figures = (summary.get(key, "") for key in (*SUMMARIES, "pooled"))
        yield (
            name,
            code_of(name, result.provenance["scoring"]["family"]),
            *figures,
            *map(result.provenance.get, _MADE),
        )


def _replicates(result: Result) -> _Rows:
    for name in in_table_order(result.values):
        for replicate, value in enumerate(result.values[name].tolist(), 1):
            yield name, replicate, "" if math.isnan(value) else value


def _series(result: Result) -> _Rows:
    for name, columns in result.series().items() if result.trajectories else ():
        step = (
            result.provenance["scoring"]["block_years"]
            if name == "need_satisfaction"
            else 1
        )
        for place in range(len(columns["mean"])):
            yield (
                name,
                step * place,
                *(
                    columns[key][place] if key in columns else ""
                    for key in (*SUMMARIES, *_SINGLES)
                ),
            )


def _trajectories(result: Result) -> _Rows:
    run = result.trajectories
    if run is None:
        return
    for name, array in run.arrays().items():
        axes = AXES.get(name, ())
        for quantity, part in run.quantities(name, array, axes).items():
            # A year without a survey is marked by a negative number.
            cells = _cells(part, first_year=-1 if "survey_year" in axes else 0)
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


class _Sheet(NamedTuple):
    columns: tuple[str, ...]
    rows: Callable[[Result], _Rows]


SHEETS = {
    "statistics": _Sheet(
        ("statistic", "code", *SUMMARIES, "pooled", *_MADE), _statistics
    ),
    "replicates": _Sheet(("statistic", "replicate", "value"), _replicates),
    "series": _Sheet(("quantity", "year", *SUMMARIES, *_SINGLES), _series),
    "trajectories": _Sheet(("quantity", "replicate", "year", "value"), _trajectories),
}


def write_sheet(path: Path, name: str, results: Iterable[Result]) -> None:
    with (
        atomic(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(heading_of(name))
        for result in results:
            labels = _labels(result)
            writer.writerows((*labels, *row) for row in SHEETS[name].rows(result))


def heading_of(name: str) -> list[str]:
    return ["trial", "procedure", *SHEETS[name].columns]


def _labels(result: Result) -> tuple[str, ...]:
    """A leading apostrophe stops a spreadsheet from running the text as a formula."""
    return tuple(
        f"'{text}"
        if text.lstrip().startswith(tuple("=+-@")) or text.startswith(tuple("\t\r"))
        else text
        for text in (result.trial, result.procedure)
    )
