"""From a source to the rows of one table, with a role for each column that is read."""

from collections import defaultdict
from dataclasses import dataclass

from pyawmp.account import Account
from pyawmp.tables.blocks import Block, Column
from pyawmp.tables.cells import Cell, Row
from pyawmp.tables.choices import Choices
from pyawmp.tables.columns import Roles, assign_roles, unused_columns
from pyawmp.tables.filters import (
    Filters,
    doubt_mixed_groups,
    filters_for,
    kept_rows,
    matches,
    values_in,
    where_option,
)
from pyawmp.tables.kinds import Kind
from pyawmp.tables.ledger import Ledger
from pyawmp.tables.numbers import NumberReader, has_footnote, holds_number, tidy
from pyawmp.tables.sections import chosen_sections
from pyawmp.tables.selection import find_blocks
from pyawmp.tables.shifts import check_for_shifts
from pyawmp.tables.sources import Source
from pyawmp.tables.years import may_be_a_mangled_season, read_year

_MOST_OPTIONS_LISTED = 12


@dataclass
class InputTable:
    """`total_row` is the table's own total of exactly these rows, if it has one."""

    block: Block
    rows: list[Row]
    roles: Roles
    chosen_roles: set[str]
    filters: Filters
    total_row: Row | None
    numbers: NumberReader
    ledger: Ledger

    @property
    def unused(self) -> list[Column]:
        columns = unused_columns(self.block, self.roles, self.rows)
        return [column for column in columns if column not in self.filters]

    def cell(self, row: Row, role: str) -> Cell:
        return row.at(self.roles[role][0].number)

    def number(self, cell: Cell, what: str, is_small: bool = False) -> float:
        value = self.numbers.number(cell, what, is_small)
        if has_footnote(cell.text):
            self.ledger.note("a footnote mark is passed over", cell.line)
            if tidy(cell.text) == "10" and cell.text[2] not in "*\u2020\u2021\u00a7":
                cause = (
                    f"{cell.text!r} is read as 10 with a footnote, and not as a power"
                )
                self.ledger.doubt(cell.place, cause)
        return value

    def by_year(self, can_sum: bool) -> dict[int, list[Row]]:
        """A year may have a row for each of several values that were asked for."""
        years: dict[int, dict[tuple[str, ...], Row]] = defaultdict(dict)
        for row in self.rows:
            year = read_year(self.cell(row, "year"))
            group = self._values_asked_for(row) if can_sum else ()
            if group in years[year]:
                raise self._repeated(year, years[year][group], row, can_sum)
            years[year][group] = row
        return {year: list(rows.values()) for year, rows in years.items()}

    def _values_asked_for(self, row: Row) -> tuple[str, ...]:
        """Those that took this row, however the row spells them."""
        return tuple(
            wanted
            for column, choice in self.filters.items()
            for wanted in choice.values
            if matches(row.at(column.number).text, wanted)
        )

    def _repeated(self, year: int, first: Row, second: Row, can_sum: bool) -> Exception:
        cause = f"the year {year} is repeated; it is also on line {first.line}"
        used = {column for columns in self.roles.values() for column in columns}

        def differs(column: Column) -> bool:
            one, other = first.at(column.number).text, second.at(column.number).text
            return not (matches(one, other) or matches(other, one))

        differing = [
            column
            for column in self.block.own_columns
            if column.heading and column not in used and differs(column)
        ]
        if not differing:
            return self.cell(second, "year").error(
                f"{cause}. Give one row for each year"
            )
        label = min(differing, key=lambda each: holds_number(first.at(each.number)))
        options = [where_option(label, value) for value in values_in(label, self.rows)]
        cause += f". Choose rows, as with {options[0]}"
        if can_sum and len(options) <= _MOST_OPTIONS_LISTED:
            cause += f", or sum them all with {' '.join(options)}"
        return self.cell(second, "year").error(cause)

    def account(self) -> Account:
        """Give the warnings, and the account without its figures."""
        names = {role: " + ".join(map(str, each)) for role, each in self.roles.items()}
        return self.ledger.close(names)


def read_table(source: Source, kind: Kind, choices: Choices) -> InputTable:
    ledger = Ledger(source.name)
    chosen = choices.columns(kind.name)
    found = find_blocks(source, kind, choices)
    sections = chosen_sections(found, kind, choices.sheets(kind.name), ledger)
    block = sections[0].block
    every_row = [row for section in sections for row in section.rows]
    filters = filters_for(block, choices.filters(kind.name), ledger)
    roles = assign_roles(block, every_row, kind, chosen)
    used = {column for columns in roles.values() for column in columns}
    chosen_roles = {role for role in chosen if role != "year"}
    numbers_used = {column.number for column in used | set(filters)}
    check_for_shifts(block, every_row, numbers_used, bool(chosen_roles), ledger)

    rows = kept_rows(every_row, filters, ledger)
    doubt_mixed_groups(block, rows, used | set(filters), ledger)
    _doubt_what_a_spreadsheet_did(rows, roles["year"][0], ledger)
    totals = [row for section in sections for row in section.totals]
    is_subtotal = len(totals) > 0 and "sub" in totals[-1].text.lower()
    # Of several totals, the last is of all only if its label differs.
    labels = [row.filled[0].text.casefold() for row in totals]
    is_grand = bool(totals) and labels.count(labels[-1]) == 1 and not is_subtotal
    total_row = totals[-1] if is_grand and len(rows) == len(every_row) else None
    figures = used - set(roles["year"])
    cells = (row.at(column.number) for row in every_row for column in figures)
    numbers = NumberReader(cells, choices.decimal)
    return InputTable(
        block, rows, roles, chosen_roles, filters, total_row, numbers, ledger
    )


def _doubt_what_a_spreadsheet_did(
    rows: list[Row], years: Column, ledger: Ledger
) -> None:
    cells = [row.at(years.number) for row in rows]
    for row, cell in zip(rows, cells, strict=True):
        if row.is_hidden:
            cause = "this row is hidden, but is read; leave rows out with --where"
            ledger.doubt(cell.place, cause)
    dates = [cell for cell in cells if cell.text.count("-") == 2]
    if dates and all(may_be_a_mangled_season(cell.text) for cell in dates):
        ledger.doubt(
            dates[0].place,
            f"the date {dates[0].text} may be a season that a spreadsheet took for "
            "one; it is read as its own year, and not the next",
        )
