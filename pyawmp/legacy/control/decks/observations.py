"""MATRIX?.DAT, which holds the data that a trial is conditioned on."""

from collections.abc import Mapping
from typing import NamedTuple

from pyawmp.legacy.shared.free_format import (
    Table,
    read_table,
    refusal_here,
    skip_line,
)
from pyawmp.legacy.shared.sheet import Sheet, Values


class Series(NamedTuple):
    """A count, and that many rows. A gap follows each but the last."""

    name: str
    columns: tuple[str, ...]
    most: int  # the rows that the program has room for
    covariance: str | None = None  # the name of a matrix that comes below the rows


_ESTIMATES = ("YEAR", "ESTIMATE", "CV")
GRAY_SERIES = (
    Series("north", (*_ESTIMATES, "BIAS"), 30, "north_covariance"),
    Series("pcfg", (*_ESTIMATES, "BIAS"), 30, "pcfg_covariance"),
    Series("calves", ("YEAR", "COUNT", "SE"), 20),
)
GREENLAND_SERIES = (
    Series("absolute", _ESTIMATES, 22),
    Series("index1", _ESTIMATES, 22),
    Series("index2", _ESTIMATES, 22),
    Series("counts", ("YEAR", "COUNT", "EFFORT"), 22),
    Series("biased", _ESTIMATES, 10),
)


def covariance_columns(count: int) -> tuple[str, ...]:
    """The first is a label, which is not used."""
    return ("LABEL", *(f"COV{index}" for index in range(1, count + 1)))


def read_observations(
    sheet: Sheet, series: tuple[Series, ...], values: Values
) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for each in series:
        if tables:
            _skip_gap(sheet, each.name)
        tables[each.name] = _read_series(sheet, each, values)
        if each.covariance:
            count = len(tables[each.name])
            _skip_gap(sheet, each.covariance)
            _skip_gap(sheet, each.covariance)
            columns = covariance_columns(count)
            tables[each.covariance] = read_table(sheet, columns, count, "covariances")
    return tables


def _skip_gap(sheet: Sheet, before: str) -> None:
    skip_line(sheet, f"{before} table")
    if sheet.lines[sheet.lines_read - 1].lstrip()[:1].isdigit():
        cause = "this line is skipped as a gap, but it holds data"
        remedy = (
            "correct the count of the rows above, or else "
            f"insert a blank line above line {sheet.lines_read}"
        )
        raise refusal_here(sheet, before, cause, remedy)


def _read_series(sheet: Sheet, series: Series, values: Values) -> Table:
    name = series.name
    count = int(read_table(sheet, (name,), 1, f"counts of {name}", (name,)).rows[0][0])
    if not 0 <= count <= series.most:
        cause = f"{count} rows are counted, and there is room for {series.most}"
        remedy = f"start the table with its count, from 0 to {series.most}"
        raise refusal_here(sheet, name, cause, remedy)
    first = values["IYRPRJ"]
    last = values["IYRMAN"] - 1
    if series.covariance:
        first = max(first, values["ISUR1"])  # the bias is known only from then

    def inspect(index: int, row: dict[str, float]) -> None:
        remedy = "correct the row, or remove it and lower the count"
        if not first <= row["YEAR"] <= last:
            cause = f"{row['YEAR']} is outside the years fitted, {first} to {last}"
            raise refusal_here(sheet, "YEAR", cause, remedy)
        if row.get("ESTIMATE", 1) <= 0:
            cause = "an estimate must be above 0, since its logarithm is fitted"
            raise refusal_here(sheet, "ESTIMATE", cause, remedy)

    return read_table(sheet, series.columns, count, f"rows of {name}", inspect=inspect)


def observations_text(series: tuple[Series, ...], tables: Mapping[str, Table]) -> str:
    lines = []
    for each in series:
        table = tables[each.name]
        lines += [f"{len(table)}  {each.name}: {' '.join(each.columns)}"]
        lines += [*table.text(), ""]
        if each.covariance:
            lines += ["Covariance of the logarithms"]
            lines += [*tables[each.covariance].text(whole=()), ""]
    return "\n".join(lines)
