"""Catches, surveys and covariances from people's tables."""

import os
from pathlib import Path
from typing import NamedTuple

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.errors import InputError
from pyawmp.history import History
from pyawmp.tables.cells import Cell, readings, table_path
from pyawmp.tables.columns import Table, read_table
from pyawmp.tables.numbers import DecimalMark, NumberReader, is_missing

_TAKEN = r"(catch(es)?|kill(s|ed)?|strikes?|removals?|takes?|harvest)"
_CATCH_ROLES = {
    "catch": rf"(total |annual )?{_TAKEN}( total| number)?|total|number|whales",
    "males": rf"({_TAKEN} )?(males?|m)( {_TAKEN})?",
    "females": rf"({_TAKEN} )?(females?|f)( {_TAKEN})?",
    "unsexed": rf"({_TAKEN} )?(sex )?(unknown|unk|unsexed|u)( sex)?( {_TAKEN})?",
}
_SURVEY_ROLES = {
    "estimate": r"(abundance |population |survey )?(estimates?|est)|abundance|population( size)?|n|n ?hat",
    "cv": r"cvs?( percent| pct)?|coefficient of variation",
    "se": r"se|s e|sd|(standard|std) ?(error|err|deviation)",
}
_GREATEST_CV = 2.0


class Catch(NamedTuple):
    """`males` is None unless the table is split by sex. Animals of unknown sex are shared evenly."""

    total: float
    males: float | None


def read_history(
    catches: "str | os.PathLike[str]",
    surveys: "str | os.PathLike[str]",
    covariance: "str | os.PathLike[str] | None" = None,
    *,
    decimal: DecimalMark | None = None,
) -> History:
    """A history from tables in CSV, TSV, plain-text or .xlsx files. See `docs/limits.md`."""
    if decimal not in (None, "point", "comma"):
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    caught = {year: catch.total for year, catch in read_catches(table_path(Path(catches)), decimal).items()}
    seen = read_surveys(table_path(Path(surveys)), decimal, needs_errors=covariance is None)
    matrix = None if covariance is None else read_covariance(table_path(Path(covariance)), sorted(seen), decimal)
    try:
        return History(caught, seen, matrix)
    except InputError as error:
        raise InputError(f"{covariance if 'covariance' in str(error) else surveys}: {error}") from None


def read_catches(path: Path, decimal: DecimalMark | None = None) -> dict[int, Catch]:
    table = read_table(
        path, _CATCH_ROLES, lambda roles: "catch" in roles or {"males", "females"} <= roles, ("catch",), decimal
    )
    catches = {}
    for year, cells in table.rows.items():
        by_sex = [role for role in ("males", "females", "unsexed") if role in cells and cells[role].text]
        parts = {role: _animals(table, cells[role], "catch") for role in by_sex}
        total = sum(parts.values())
        if "catch" in cells and (cells["catch"].text or not parts):
            stated = _animals(table, cells["catch"], "catch")
            if stated < total * (1 - 1e-9):
                raise cells["catch"].error(f"the total {stated:g} is less than the {total:g} listed by sex")
            total = stated
        elif not parts:
            raise cells["males"].error("the catch is missing")
        catches[year] = Catch(total, (total + parts.get("males", 0) - parts.get("females", 0)) / 2 if parts else None)
    if not catches:
        raise InputError(f"{path}: the table holds no catches; if there were none, list one year with 0")
    return catches


def read_surveys(
    path: Path, decimal: DecimalMark | None = None, needs_errors: bool = True
) -> dict[int, tuple[float, float]]:
    def is_enough(roles: set[str]) -> bool:
        return "estimate" in roles and (bool(roles & {"cv", "se"}) or not needs_errors)

    table = read_table(path, _SURVEY_ROLES, is_enough, ("estimate", "cv"), decimal)
    surveys = {}
    for year, cells in table.rows.items():
        if is_missing(cells["estimate"]) or table.numbers.number(cells["estimate"], "estimate") == -1:
            continue
        estimate = _animals(table, cells["estimate"], "estimate")
        given = [role for role in ("cv", "se") if role in cells and not is_missing(cells[role])]
        if given or needs_errors or estimate == 0:
            role = given[0] if given else next((role for role in ("cv", "se") if role in cells), "estimate")
            surveys[year] = (estimate, _cv(table, role, cells[role], estimate))
        else:
            surveys[year] = (estimate, 0.0)
    if not surveys:
        raise InputError(f"{path}: the table holds no surveys")
    return surveys


def _animals(table: Table, cell: Cell, what: str) -> float:
    value = table.numbers.number(cell, what)
    if not 0 <= value <= MOST_ANIMALS:
        raise cell.error(f"the {what} {cell.text} is {'negative' if value < 0 else 'too large'}")
    return value


def _cv(table: Table, role: str, cell: Cell, estimate: float) -> float:
    if estimate == 0:
        if role == "estimate" or is_missing(cell) or not (multiplier := table.numbers.number(cell, "multiplier")) > 0:
            raise cell.error("beside a zero estimate, give the estimate that one sighting would have made")
        return multiplier
    if role == "se":
        cv = table.numbers.number(cell, "standard error") / estimate
    else:
        heading = table.headings[role]
        in_percent = cell.text.endswith("%") or any(word in heading for word in ("%", "percent", "pct"))
        cv = table.numbers.number(cell._replace(text=cell.text.rstrip("% ")), "CV", small=True)
        if in_percent and cv < 1 and not cell.text.endswith("%"):
            raise cell.error(f"the heading says per cent, but {cell.text} looks like a fraction")
        cv /= 100 if in_percent else 1
    if cv > _GREATEST_CV:
        advice = f"it looks like a percentage: write {cv / 100:g} or {cv:g}%" if role == "cv" else "is it a variance?"
        raise cell.error(f"a CV of {cv:g} is above {_GREATEST_CV:g}; {advice}")
    if cv < (1e-3 if role == "se" else 1e-4):
        raise cell.error(f"a CV of {cv:.3g} is too small to be one" + ("; is this column a CV?" * (role == "se")))
    return cv


def read_covariance(path: Path, years: list[int], decimal: DecimalMark | None = None) -> list[list[float]]:
    """A square matrix or its lower triangle, in year order; or in any order if labelled by year."""
    size, doubtful = len(years), None
    for grid in readings(path):
        rows = [row for row in grid.rows if any(cell.text[-1:].isdigit() for cell in row[1:] or row)]
        order = _labels(rows[0][-size:], years) if len(rows) == size + 1 else None
        rows = rows[1:] if len(rows) == size + 1 and (order or not _is_numeric(rows[0])) else rows
        if by_row := _labels([row[0] for row in rows], years):
            rows = [row[1:] for row in rows]
        lengths = [len(row) for row in rows]
        if lengths not in ([size] * size, list(range(1, size + 1))):
            continue
        if words := [cell for row in rows for cell in row if not _is_numeric([cell])]:
            doubtful = doubtful or words[0].error(f"the covariance {words[0].text[:40]!r} is not a number")
        else:
            numbers = NumberReader(grid, decimal)
            values = {
                (down, across): numbers.number(cell, "covariance", small=True)
                for down, row in zip(by_row or order or years, rows, strict=True)
                for across, cell in zip(order or by_row or years, row, strict=False)
            }
            if all(values.get((year, year)) == 1 for year in years):
                raise rows[0][0].error(
                    "the diagonal is all ones, so this looks like a correlation and not a covariance"
                )
            return [[values.get((down, across), values.get((across, down), 0.0)) for across in years] for down in years]
    raise doubtful or InputError(f"{path}: the covariance must be {size} rows of {size} numbers, one for each survey")


def _is_numeric(row: list[Cell]) -> bool:
    return all(cell.text[:1] in "+-.,0123456789" and not set(cell.text) & set(" ;\t") for cell in row)


def _labels(cells: list[Cell], years: list[int]) -> list[int] | None:
    labels = [int(cell.text) for cell in cells if cell.text.isascii() and cell.text.isdigit() and len(cell.text) < 5]
    return labels if sorted(labels) == years and len(cells) == len(years) else None
