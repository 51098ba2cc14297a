"""Taking some rows of a table with `--where`, and noticing when that is called for."""

import shlex

from pyawmp.errors import InputError
from pyawmp.tables.blocks import Block, Column
from pyawmp.tables.cells import Row, quoted
from pyawmp.tables.choices import Choice, same_text
from pyawmp.tables.columns import find_column, name_of
from pyawmp.tables.headings import names_groups
from pyawmp.tables.ledger import Ledger
from pyawmp.tables.numbers import is_missing, looks_numeric

Filters = dict[Column, Choice]
_MOST_VALUES_LISTED = 6


def filters_for(block: Block, choices: list[Choice], ledger: Ledger) -> Filters:
    filters = {}
    for choice in sorted(choices, key=lambda choice: choice.table is not None):
        column = find_column(block, choice.key)
        if column:
            filters[column] = choice
            choice.is_used = True
        elif not choice.table:
            ledger.note(f"{choice} does not apply: there is no such column")
    return filters


def kept_rows(rows: list[Row], filters: Filters, ledger: Ledger) -> list[Row]:
    for column, choice in filters.items():
        present = values_in(column, rows)
        for wanted in choice.values:
            if not any(matches(value, wanted) for value in present):
                cause = (
                    f"no row has {column} of {wanted!r}; there are {_listed(present)}"
                )
                raise InputError(f"{column.cell.source}: {choice}: {cause}")
        kept = []
        for row in rows:
            cell = row.at(column.number)
            if any(matches(cell.text, wanted) for wanted in choice.values):
                kept.append(row)
            elif (not cell.text or cell.fault) and "" not in choice.values:
                # A blank often means "as above".
                raise cell.error(
                    f"{column} has no value here, so {choice} cannot be applied"
                )
            else:
                ledger.leave_out_line(row.line, f"{column} is {quoted(cell.text)}")
        rows = kept
    return rows


def matches(value: str, wanted: str) -> bool:
    """pandas writes the area 3 as 3.0, and a label may have a footnote mark."""
    if same_text(value, wanted):
        return True
    value = value.rstrip("*\u2020\u2021\u00a7\u00b9\u00b2\u00b3")
    return same_text(value.removesuffix(".0"), wanted.removesuffix(".0"))


def doubt_mixed_groups(
    block: Block, rows: list[Row], settled: set[Column], ledger: Ledger
) -> None:
    for column in block.own_columns:
        if column in settled or not names_groups(column.heading):
            continue
        labelled = [row for row in rows if not is_missing(row.at(column.number))]
        values = values_in(column, labelled)
        # An area of 35,000 is a measurement, and an area of 3 is a label.
        are_measurements = all(looks_numeric(each) and len(each) > 3 for each in values)
        if len(values) > 1 and not are_measurements:
            ledger.doubt(
                column.cell.place,
                f"rows whose {column} is {_listed(values)} are read as one series; "
                f"choose with {where_option(column, values[0])}",
            )


def values_in(column: Column, rows: list[Row]) -> list[str]:
    texts = [row.at(column.number).text for row in rows]
    first_spellings: dict[str, str] = {}
    for text in texts:
        first_spellings.setdefault(text.casefold(), text)
    return list(first_spellings.values())


def where_option(column: Column, value: str) -> str:
    return f"--where {shlex.quote(f'{name_of(column)}={value}')}"


def _listed(values: list[str]) -> str:
    shown = ", ".join(map(quoted, values[:_MOST_VALUES_LISTED]))
    return shown + (", ..." if values[_MOST_VALUES_LISTED:] else "")
