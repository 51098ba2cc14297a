"""AW-RES7's files of statistics: each one's sorted values, and their percentiles."""

from collections.abc import Iterable, Iterator

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import file_names
from pyawmp.legacy.control.aw_res7 import columns
from pyawmp.legacy.control.aw_res7.columns import Column, cell, labels
from pyawmp.legacy.control.aw_res7.hunt_statistics import EARLY, PCFG, reason_counts
from pyawmp.legacy.control.aw_res7.points import Points
from pyawmp.legacy.control.aw_res7.runs import Runs
from pyawmp.legacy.control.output_headings import TITLE
from pyawmp.legacy.control.output_writer import setting_lines

# For each stock, each statistic's values by replicate.
Values = list[dict[str, Floats]]

_LINE_WIDTH = 399
_PERCENTS = (1, 5, 25, 50, 75, 95, 99)


def table_files(runs: Runs, values: Values) -> dict[str, list[str]]:
    """The lines of each, by name."""
    name = " " + runs.managed.heading["name"].ljust(10)
    points = Points.of(runs)
    summary = list(_summary(runs, values, points, name))
    return {
        file_names.SUMMARY: summary,
        **dict.fromkeys(file_names.ONE_LINE_STATISTICS, summary[-1:]),
        file_names.RISK: list(_risk(values, points)),
        file_names.EARLY_NEED: list(_need(values, points, EARLY)),
        file_names.NEED: list(_need(values, points, "")),
        file_names.TABLE: list(_table(values, points, name)),
        file_names.MANDATORY: [name, *_mandatory(values, points)],
    }


def summary_columns(runs: Runs) -> list[tuple[int, Column]]:
    """Those of the one-line summary, each with its stock."""
    chosen = [(stock, column) for stock in runs.stocks for column in columns.SUMMARY]
    if runs.has_pcfg:
        chosen += [(PCFG, column) for column in columns.PCFG_SUMMARY]
    return chosen


def _summary(runs: Runs, values: Values, points: Points, name: str) -> Iterator[str]:
    heading = runs.managed.heading
    yield ""
    yield " Ref: " + TITLE.write(heading)[len(" CASE: ") :][:31].ljust(31)
    yield f" {heading['description']}"[:50].ljust(50)
    yield ""
    for line in setting_lines(runs.managed):
        yield " " + line.ljust(_LINE_WIDTH)

    chosen = summary_columns(runs)
    titles = "".join(labels([column.label], 18) + " " for _, column in chosen)
    figures = ""
    for stock, column in chosen:
        for point in points.usual(values[stock][column.statistic]):
            figures += cell(point, 6, column.decimals)
        figures += " "
    if runs.has_pcfg:
        titles += labels(["Reasons"], 25)
        figures += "".join(f" {count:5d}" for count in reason_counts(runs))
    yield ""
    yield " Ref".ljust(11) + titles
    yield " " * 11 + " ".join([labels(["5%", "Med", "96%"], 6)] * len(chosen))
    yield name + figures.ljust(_LINE_WIDTH)


def _sorted_rows(
    values: dict[str, Floats],
    points: Points,
    chosen: Iterable[Column],
    suffix: str = "",
) -> list[str]:
    """Each column is sorted by itself, so a row is no one replicate."""
    cells = []
    for column in chosen:
        ordered = points.ordered(values[column.statistic + suffix])
        cells.append([cell(value, 8, column.decimals) for value in ordered.tolist()])
    return ["".join(row) for row in zip(*cells, strict=True)]


def _ranked(by_stock: list[list[str]]) -> Iterator[str]:
    for rank, parts in enumerate(zip(*by_stock, strict=True), 1):
        yield f"{rank:4d}" + "".join(parts)


def _need(values: Values, points: Points, suffix: str) -> Iterator[str]:
    yield "   %" + labels((each.label for each in columns.NEED), 8) * len(values)
    yield "    " + labels((each.note for each in columns.NEED), 8) * len(values)
    yield from _ranked(
        [_sorted_rows(own, points, columns.NEED, suffix) for own in values]
    )


def _risk(values: Values, points: Points) -> Iterator[str]:
    gap = " " * 4
    groups = (columns.RISK, columns.RECOVERY)
    titles = gap.join(labels((each.label for each in group), 8) for group in groups)
    notes = labels(["FinDepl", "FinDepl", "MinDepl"], 8)
    yield "   %" + titles * len(values)
    yield gap + (" " * 100).join([notes] * len(values))
    by_stock = []
    for own in values:
        halves = [_sorted_rows(own, points, group) for group in groups]
        by_stock.append([gap.join(row) for row in zip(*halves, strict=True)])
    yield from _ranked(by_stock)


def _table(values: Values, points: Points, name: str) -> Iterator[str]:
    yield " " * 14 + labels((each.label for each in columns.TABLE), 6) * len(values)
    rows = [f"{name}{cell(label, 2)}%" for label in points.usual_labels()]
    for own in values:
        for column in columns.TABLE:
            for row, point in enumerate(points.usual(own[column.statistic])):
                rows[row] += cell(point, 6, column.decimals)
    yield from rows


def _mandatory(values: Values, points: Points) -> Iterator[str]:
    titles = labels((each.label for each in columns.MANDATORY), 13)
    yield " " * 5 + titles * len(values)
    for percent in _PERCENTS:
        row = f"{percent:5d}"
        for own in values:
            for column in columns.MANDATORY:
                row += cell(points.percentile(own[column.statistic], percent), 13, 5)
        yield row
