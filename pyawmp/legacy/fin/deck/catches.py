"""The series of catches, by column, and those of known sex, by sub-area."""

from collections.abc import Sequence

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.fin.deck.layout import SUB_AREAS
from pyawmp.legacy.fin.deck.rows import skip_lines, text_of
from pyawmp.legacy.shared.free_format import Table, read_table
from pyawmp.legacy.shared.refusals import refusal
from pyawmp.legacy.shared.sheet import Sheet

SEXED_COLUMNS = (
    "YEAR",
    *(f"{name} {sex}" for name in SUB_AREAS for sex in ("males", "females")),
)


def series_columns(count: int) -> tuple[str, ...]:
    return ("YEAR", *(f"column {number}" for number in range(1, count + 1)))


def read_series(sheet: Sheet, years: range, columns: int) -> Table:
    skip_lines(sheet, 2, "catches")
    return _by_year(sheet, series_columns(columns), years)


def read_sexed(sheet: Sheet, years: range) -> Table:
    skip_lines(sheet, 1, "catches")
    return _by_year(sheet, SEXED_COLUMNS, years)


def _by_year(sheet: Sheet, columns: tuple[str, ...], years: range) -> Table:
    def inspect(index: int, row: dict[str, float]) -> None:
        if row["YEAR"] != years[index]:
            cause = f"the row for {years[index]} should be here, not {row['YEAR']}"
            remedy = f"give a row for each year from {years.start}, below the heading"
            raise refusal(sheet.path, sheet.lines_read, "YEAR", cause, remedy)
        for column, catch in row.items():
            if catch < 0:
                cause = "a catch cannot be negative"
                raise refusal(sheet.path, sheet.lines_read, column, cause, "correct it")

    return read_table(sheet, columns, len(years), "years of catches", inspect=inspect)


def by_sub_area(series: Table, sub_areas: Sequence[int]) -> Floats:
    """By year. `sub_areas` has each column's, or 0 if it is left out."""
    totals = np.zeros((len(series), 1 + len(SUB_AREAS)))
    for column, number in zip(series.columns[1:], sub_areas, strict=True):
        totals[:, number] += series[column]
    return totals[:, 1:]


def by_sex(sexed: Table) -> Floats:
    """By year, sub-area and sex."""
    return np.array(sexed.rows, dtype=float)[:, 1:].reshape(len(sexed), -1, 2)


def series_text(series: Table) -> str:
    return text_of(["Catches of both sexes", "Year, and each column", *series.text()])


def sexed_text(sexed: Table) -> str:
    heading = "Year, and the males and females of each sub-area"
    return text_of([heading, *sexed.text()])
