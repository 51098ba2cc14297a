"""Catches by year, from a table."""

import math
from typing import NamedTuple

from pyawmp.account import Account
from pyawmp.bounds import MOST_ANIMALS, MOST_HISTORY_YEARS
from pyawmp.errors import InputError
from pyawmp.tables.blocks import Column
from pyawmp.tables.cells import Cell, Row
from pyawmp.tables.choices import Choices
from pyawmp.tables.columns import SEXES, column_option, could_matter, name_of
from pyawmp.tables.headings import (
    Clarity,
    catch_meaning,
    is_part_of,
    names_other_deaths,
)
from pyawmp.tables.kinds import CATCHES
from pyawmp.tables.numbers import DASHES, holds_number, is_missing
from pyawmp.tables.sources import Source
from pyawmp.tables.table import InputTable, read_table

_BOTH_SEXES = ("males", "females")


class Catch(NamedTuple):
    """`males` is None unless the table has sexes. The unsexed are shared evenly."""

    total: float
    males: float | None

    @property
    def by_sex(self) -> tuple[float, ...]:
        """Males and females, or else the total alone."""
        if self.males is None:
            return (self.total,)
        return (self.males, self.total - self.males)


def read_catches(source: Source, choices: Choices) -> tuple[dict[int, Catch], Account]:
    table = read_table(source, CATCHES, choices)
    if "catch" in table.chosen_roles:
        _find_sexes_of_chosen_catch(table)
    if not set(_BOTH_SEXES) <= table.roles.keys():
        # One sex alone does not show whether the rest are of the other, or unsexed.
        for role in set(SEXES) - table.chosen_roles:
            table.roles.pop(role, None)
    by_year = table.by_year(can_sum=True)
    if not by_year:
        raise InputError(
            f"{source.place}: the table holds no catches; if there were none, list "
            "one year with 0"
        )
    if len(by_year) > MOST_HISTORY_YEARS:
        limit = f"the limit of {MOST_HISTORY_YEARS:,} years"
        raise InputError(f"{source.place}: there are catches for more than {limit}")

    by_line = {row.line: _catch(table, row) for row in table.rows}
    catches = {
        year: _sum([by_line[row.line] for row in rows])
        for year, rows in by_year.items()
    }
    totals = [catch.total for catch in by_line.values()]
    _account_for_unused_columns(table, totals)
    _check_the_total_row(table, totals)
    caught = {year: catch.total for year, catch in catches.items()}
    return catches, table.account().of_years(list(caught), caught)


def animals(table: InputTable, cell: Cell, what: str) -> float:
    value = table.number(cell, what)
    if not 0 <= value <= MOST_ANIMALS:
        fault = "negative" if value < 0 else "too large"
        raise cell.error(f"the {what} {cell.text} is {fault}")
    return value


def _find_sexes_of_chosen_catch(table: InputTable) -> None:
    """Give the sexes their roles if they are part of that catch, or else warn."""
    lacking = [sex for sex in _BOTH_SEXES if sex not in table.roles]
    summed = {sex: _headed(sex, table.roles["catch"]) for sex in lacking}
    beside = {sex: _headed(sex, table.unused) for sex in lacking}
    if not lacking or not all(summed[sex] or beside[sex] for sex in lacking):
        return
    if all(summed.values()):
        table.roles.update(summed)
    elif not any(summed.values()) and _are_sexes_of_catch(table, beside):
        table.roles.update(beside)
    else:
        columns = [each for sex in lacking for each in summed[sex] + beside[sex]]
        options = " ".join(f"--column {sex}=HEADING" for sex in lacking)
        table.ledger.doubt(
            columns[0].cell.place,
            f"the sexes in {' and '.join(map(str, columns))} are dropped, since they "
            "are not plainly those of the chosen catch; it is taken to be half female. "
            f"If they are part of it, give {options}",
        )


def _headed(role: str, columns: list[Column]) -> list[Column]:
    return [column for column in columns if _role_of(column) == role]


def _are_sexes_of_catch(table: InputTable, beside: dict[str, list[Column]]) -> bool:
    """They must add up to it, or be within one that is plainly the whole catch."""
    if any(len(columns) > 1 for columns in beside.values()):
        return False
    roles = table.roles | beside
    series = [_values(table, column) for sex in SEXES for column in roles.get(sex, [])]
    known = [values for values in series if values is not None]
    if len(known) < len(series):
        return False
    is_whole = any(map(_is_plain, _headed("catch", table.roles["catch"])))
    for row, *counts in zip(table.rows, *known, strict=True):
        total = _sum_of_columns(table, row, "catch")
        if total is None or min(counts) < 0:
            return False
        is_within = is_whole and sum(counts) < total
        if not (is_within or math.isclose(sum(counts), total)):
            return False
    return True


def _sum(catches: list[Catch]) -> Catch:
    total = sum(catch.total for catch in catches)
    if all(catch.males is None for catch in catches):
        return Catch(total, None)
    males = (each.total / 2 if each.males is None else each.males for each in catches)
    return Catch(total, sum(males))


def _catch(table: InputTable, row: Row) -> Catch:
    stated = _sum_of_columns(table, row, "catch")
    by_sex = {role: _sum_of_columns(table, row, role) for role in SEXES}
    counts = {role: count for role, count in by_sex.items() if count is not None}
    listed = sum(counts.values())
    if stated is None and not counts:
        cell = table.cell(row, "catch" if "catch" in table.roles else "males")
        written = f", and {cell.text!r} may not mean none" if cell.text else ""
        raise cell.error(f"the catch is missing{written}; write 0 if there was none")
    if stated is None:
        _report_gaps(table, row, [role for role in SEXES if role in table.roles])
    else:
        _report_gaps(table, row, ["catch"])
        if counts:
            _check_against_sexes(table, row, stated, listed)
    total = listed if stated is None else stated
    if not counts:
        return Catch(total, None)
    return Catch(total, (total + counts.get("males", 0) - counts.get("females", 0)) / 2)


def _sum_of_columns(table: InputTable, row: Row, role: str) -> float | None:
    cells = [row.at(column.number) for column in table.roles.get(role, [])]
    counts = [animals(table, cell, "catch") for cell in cells if not is_missing(cell)]
    return sum(counts) if counts else None


def _report_gaps(table: InputTable, row: Row, roles: list[str]) -> None:
    """Of the cells that were summed for the catch."""
    for role in roles:
        for column in table.roles[role]:
            cell = row.at(column.number)
            if not is_missing(cell):
                continue
            cause = f"{column} has no figure, and is counted as none"
            if cell.text in DASHES or (role == "unsexed" and not cell.text):
                table.ledger.note(cause, row.line)
            else:
                table.ledger.doubt(cell.place, cause)


def _check_against_sexes(
    table: InputTable, row: Row, stated: float, listed: float
) -> None:
    cell = table.cell(row, "catch")
    if math.isclose(stated, listed, rel_tol=1e-9):
        return
    column = table.roles["catch"][0]
    if not _is_plain(column) and "catch" not in table.chosen_roles:
        sexes = [name_of(table.roles[role][0]) for role in SEXES if role in table.roles]
        raise cell.error(
            f"{column} is not the sum of the sexes, so it may be the total or a "
            f"further catch; choose with {column_option('catch', name_of(column))} or "
            f"{column_option('catch', *sexes, name_of(column))}"
        )
    if stated < listed:
        raise cell.error(
            f"the total {stated:g} is less than the {listed:g} listed by sex"
        )
    if "unsexed" in table.roles:
        table.ledger.doubt(cell.place, "the total is used, but is more than its parts")
    else:
        table.ledger.note(
            "the total is more than the sexes; the rest are unsexed", row.line
        )


def _account_for_unused_columns(table: InputTable, totals: list[float]) -> None:
    doubtful = [
        each for each in table.unused if could_matter(each, table.rows, CATCHES)
    ]
    reasons = dict.fromkeys(table.unused, "its heading is not that of a catch")
    if "catch" in table.chosen_roles:
        reasons |= dict.fromkeys(doubtful, "it was not chosen")
    elif _are_parts_of(totals, doubtful, table):
        reasons |= dict.fromkeys(doubtful, "it is part of the total")
    else:
        used = _summed_columns(table)
        for column in doubtful:
            if _role_of(column) == "catch" and _values(table, column) == totals:
                reasons[column] = "it repeats the total"
            elif any(is_part_of(column.heading, each.heading) for each in used):
                reasons[column] = "it is part of the catch"
            elif _is_a_lone_sex(table, column, totals):
                reasons[column] = "the other sex is not given"
            else:
                reasons[column] = "its heading is not known to mean the catch"
                _doubt_column(table, column)
    for column, reason in reasons.items():
        table.ledger.leave_out_column(column, reason)


def _summed_columns(table: InputTable) -> list[Column]:
    roles = ["catch"] if "catch" in table.roles else SEXES
    return [column for role in roles for column in table.roles.get(role, [])]


def _doubt_column(table: InputTable, column: Column) -> None:
    used = [name_of(each) for each in _summed_columns(table)]
    with_it = column_option("catch", *used, name_of(column))
    without_it = column_option("catch", *used)
    remedy = f"count it with {with_it}, or confirm with {without_it}"
    if names_other_deaths(column.heading):
        remedy = (
            f"confirm with {without_it}, and under rmp give such deaths as "
            f"expected_deaths; or count them as the hunt's own with {with_it}"
        )
    table.ledger.doubt(
        column.cell.place,
        f"{column} is left out, but may hold more of the catch; {remedy}",
    )


def _values(table: InputTable, column: Column) -> list[float] | None:
    """An unused column's numbers, if it holds nothing else. A gap counts as none."""
    cells = [row.at(column.number) for row in table.rows]
    try:
        return [
            0 if is_missing(cell) else table.numbers.number(cell, "") for cell in cells
        ]
    except InputError:
        return None


def _are_parts_of(
    totals: list[float], doubtful: list[Column], table: InputTable
) -> bool:
    """Whether the total is the sum of these columns, with or without the sexes."""
    if "catch" not in table.roles:
        return False
    sexes = [column for role in SEXES for column in table.roles.get(role, [])]
    for columns in (doubtful, doubtful + sexes):
        series = [_values(table, column) for column in columns]
        known = [values for values in series if values is not None]
        if len(known) == len(series) > 1:
            sums = map(sum, zip(*known, strict=True))
            if all(map(math.isclose, sums, totals)):
                return True
    return False


def _is_plain(column: Column) -> bool:
    meaning = catch_meaning(column.heading)
    return meaning is not None and meaning.clarity == Clarity.PLAIN


def _role_of(column: Column) -> str | None:
    meaning = catch_meaning(column.heading)
    return meaning.role if meaning else None


def _is_a_lone_sex(table: InputTable, column: Column, totals: list[float]) -> bool:
    values = _values(table, column)
    is_a_sex = _role_of(column) in _BOTH_SEXES
    if not is_a_sex or values is None or "catch" not in table.roles:
        return False
    if not _is_plain(table.roles["catch"][0]):
        return False
    return all(value <= total for value, total in zip(values, totals, strict=True))


def _check_the_total_row(table: InputTable, totals: list[float]) -> None:
    """A table's own total shows a row that has been lost or mistyped."""
    if table.total_row is None:
        return
    cells = [table.total_row.at(column.number) for column in _summed_columns(table)]
    if not all(map(holds_number, cells)):
        return
    try:
        stated = sum(table.numbers.number(cell, "total") for cell in cells)
    except InputError:
        return
    are_whole = all(total % 1 == 0 for total in totals)
    rounding = 0 if are_whole else 0.5 + 0.05 * len(totals)
    if abs(stated - sum(totals)) > rounding:
        table.ledger.doubt(
            cells[0].place,
            f"the table's total is {stated:,.10g}, but its rows add up to "
            f"{sum(totals):,.10g}",
        )
