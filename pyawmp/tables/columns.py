"""Giving columns their roles. Where two could be meant, the user must choose."""

import re
import shlex
from collections import defaultdict

from pyawmp.errors import InputError
from pyawmp.tables.blocks import Block, Column
from pyawmp.tables.cells import Row
from pyawmp.tables.choices import Choice, same_text
from pyawmp.tables.headings import (
    Clarity,
    Meaning,
    is_corrected_estimate,
    is_remark,
    is_scaled,
    year_meaning,
)
from pyawmp.tables.kinds import Kind
from pyawmp.tables.numbers import holds_number, is_missing, tidy
from pyawmp.tables.years import year_in

Roles = dict[str, list[Column]]
SEXES = ("males", "females", "unsexed")
_SUMMED_ROLES = ("catch", *SEXES)
ERROR_ROLES = ("cv", "se", "lower", "upper")


def find_column(block: Block, name: str) -> Column | None:
    """By its heading, exactly or else in any case; or by its number."""
    columns = block.own_columns
    found = [column for column in columns if column.heading == name]
    found = found or [column for column in columns if same_text(column.heading, name)]
    found = found or [column for column in columns if str(column.number) == name]
    if len(found) > 1:
        numbers = " or ".join(str(column.number) for column in found)
        raise found[1].cell.error(
            f"several columns are headed {name!r}; name one by its number, {numbers}"
        )
    return found[0] if name and found else None


def chosen_columns(block: Block, choice: Choice) -> list[Column]:
    """All that a choice names, or none if any is absent. A+B names two."""
    names = []
    for value in choice.values:
        is_whole = find_column(block, value) is not None
        names += [value] if is_whole else [part.strip() for part in value.split("+")]
    found = [find_column(block, name) for name in names]
    columns = [column for column in found if column]
    return list(dict.fromkeys(columns)) if len(columns) == len(found) else []


def roles_named(block: Block, kind: Kind, chosen: dict[str, Choice]) -> set[str]:
    """The roles that the headings and the user's choices could fill."""
    given = {role for role, choice in chosen.items() if chosen_columns(block, choice)}
    if not block.is_headed:
        fits = len(block.columns) == len(kind.unheaded) and given <= {"year"}
        return (
            set(kind.unheaded) if fits and block.year_column == 1 else {"year", *given}
        )
    meanings = (_meaning(column, block, kind) for column in block.own_columns)
    return given | {meaning.role for meaning in meanings if meaning}


def _meaning(column: Column, block: Block, kind: Kind) -> Meaning | None:
    if column.number == block.year_column and not column.heading:
        return Meaning("year", Clarity.PLAIN)
    return year_meaning(column.heading) or kind.meaning(column.heading)


def assign_roles(
    block: Block, rows: list[Row], kind: Kind, chosen: dict[str, Choice]
) -> Roles:
    roles = _chosen_roles(block, chosen)
    if not block.is_headed:
        if roles.keys() <= {"year"}:
            pairs = zip(kind.unheaded, block.columns, strict=True)
            return {role: [column] for role, column in pairs}
        return {"year": [block.columns[block.year_column - 1]], **roles}

    taken = {column for columns in roles.values() for column in columns}
    settled = _settled_by(set(roles))
    candidates: dict[str, dict[Column, Clarity]] = defaultdict(dict)
    for column in block.own_columns:
        meaning = _meaning(column, block, kind)
        if meaning and meaning.role not in settled and column not in taken:
            candidates[meaning.role][column] = meaning.clarity
    for role, clarities in candidates.items():
        roles[role] = [_best(role, clarities, rows)]
    _drop_empty_extras(roles, rows, kind, keep=set(chosen))

    for role, clarities in candidates.items():
        if role in roles and clarities[roles[role][0]] == Clarity.WEAK:
            _refuse_rivals(role, block, roles, rows, kind)
    for role, columns in roles.items():
        # The standard error of a log estimate is its CV, if the user says so.
        if role != "year" and not (role == "cv" and role in chosen):
            _refuse_scaled(role, columns)
    return {
        role: roles[role] for role in sorted(roles, key=lambda role: role != "year")
    }


def _chosen_roles(block: Block, chosen: dict[str, Choice]) -> Roles:
    roles: Roles = {}
    for role, choice in chosen.items():
        columns = chosen_columns(block, choice)
        if len(columns) > 1 and role not in _SUMMED_ROLES:
            raise InputError(
                f"{choice}: only catches can be summed from several columns"
            )
        for other, taken in roles.items():
            if set(columns) & set(taken):
                raise InputError(f"{choice}: that column is already the {other}")
        if columns:
            roles[role] = columns
            choice.is_used = True
    return roles


def _settled_by(chosen: set[str]) -> set[str]:
    """To choose one way of giving a quantity is to decline the others."""
    settled = set(chosen)
    if chosen & set(ERROR_ROLES):
        settled.update(ERROR_ROLES)
    if "catch" in chosen:
        # The reader of catches restores those that its figures show to be part of it.
        settled.update(SEXES)
    if {"males", "females"} <= chosen:
        settled.add("catch")
    return settled


def _best(role: str, clarities: dict[Column, Clarity], rows: list[Row]) -> Column:
    """The plainest heading, of the columns that hold anything of the kind."""

    def values(column: Column) -> list[object]:
        texts = [row.at(column.number).text for row in rows]
        return [year_in(text) if role == "year" else text for text in texts]

    def merit(column: Column) -> tuple[bool, bool, Clarity]:
        has_years = any(year is not None for year in values(column))
        is_filled = has_years if role == "year" else holds_numbers(column, rows)
        return is_filled, not is_scaled(column.heading), clarities[column]

    merits = {column: merit(column) for column in clarities}
    best = max(merits, key=merits.__getitem__)
    is_filled, is_unscaled, clarity = merits[best]
    # "Calf estimate" is no better a guess than "N".
    is_partial = clarity == Clarity.PARTIAL and not is_corrected_estimate(best.heading)
    least = (True, is_unscaled, Clarity.WEAK if is_partial else clarity)
    rivals = [
        column
        for column in clarities
        if merits[column] >= least and values(column) != values(best)
    ]
    if is_filled and rivals:
        raise _either(role, [best, *rivals])
    return best


def _drop_empty_extras(
    roles: Roles, rows: list[Row], kind: Kind, keep: set[str]
) -> None:
    for role in list(roles):
        cells = [row.at(column.number) for column in roles[role] for row in rows]
        is_needed = role == "year" or kind.lacking(roles.keys() - {role})
        if role not in keep and not is_needed and all(map(is_missing, cells)):
            del roles[role]


def _refuse_rivals(
    role: str, block: Block, roles: Roles, rows: list[Row], kind: Kind
) -> None:
    """A weak heading stands only if no other column could be meant."""
    weak = roles[role][0]
    rivals = [
        column
        for column in unused_columns(block, roles, rows)
        if could_matter(column, rows, kind)
        and (role == "catch" or is_as_large(column, weak, rows))
    ]
    if rivals:
        raise _either(role, [weak, *rivals])


def is_as_large(column: Column, other: Column, rows: list[Row]) -> bool:
    """To within a digit. A far smaller figure is no other estimate of the stock."""

    def digits(each: Column) -> int:
        texts = (tidy(row.at(each.number).text) for row in rows)
        wholes = (
            re.sub(r"[.,](\d{1,2}|\d{4,})$|^0[.,]\d*|\D", "", text) for text in texts
        )
        return max(map(len, wholes), default=0)

    return digits(column) >= digits(other) - 1


def _either(role: str, columns: list[Column]) -> InputError:
    are_distinct = len({column.heading.casefold() for column in columns}) == len(
        columns
    )
    names = [name_of(each) if are_distinct else str(each.number) for each in columns]
    options = [column_option(role, name) for name in names]
    if role in _SUMMED_ROLES:
        options.append(f"{column_option(role, *names)} for their sum")
    listed = f"{', '.join(map(str, columns[:-1]))} and {columns[-1]}"
    return columns[1].cell.error(
        f"{listed} could each be the {role}; choose with {' or '.join(options)}"
    )


def _refuse_scaled(role: str, columns: list[Column]) -> None:
    for column in columns:
        if is_scaled(column.heading):
            option = column_option("cv", name_of(column))
            remedy = f"; if it is the error of the log estimate, give {option}"
            raise column.cell.error(
                f"{column} looks scaled; give the {role} itself"
                + (remedy if role in ("cv", "se") else "")
            )


def holds_numbers(column: Column, rows: list[Row]) -> bool:
    return any(holds_number(row.at(column.number)) for row in rows)


def unused_columns(block: Block, roles: Roles, rows: list[Row]) -> list[Column]:
    """Those that hold any digit but have no role, with any beyond the heading's end."""
    columns = block.own_columns
    # An unquoted note may run on past the heading's end.
    ends_in_note = block.grid.delimiter and is_remark(block.columns[-1].heading)
    if block.own[-1] == len(block.columns) and not ends_in_note:
        width = max((len(row.cells) for row in rows), default=0)
        heading = block.columns[-1].cell
        columns += [
            Column(number, "", heading._replace(column=number))
            for number in range(len(block.columns) + 1, width + 1)
        ]
    used = {column for each in roles.values() for column in each}

    def has_digits(column: Column) -> bool:
        cells = (row.at(column.number) for row in rows)
        return any(cell.fault or any(map(str.isdigit, cell.text)) for cell in cells)

    return [column for column in columns if column not in used and has_digits(column)]


def could_matter(column: Column, rows: list[Row], kind: Kind) -> bool:
    """Whether an unused column may hold the catch or the estimate."""
    if kind.is_irrelevant(column.heading) or is_row_numbers(column, rows):
        return False
    cells = [row.at(column.number) for row in rows]
    # 'ca. 20' and '5 lost' count, but 'Smith 2001' does not.
    return any(
        cell.fault or any(digit in cell.text[:5] for digit in "123456789")
        for cell in cells
    )


def is_row_numbers(column: Column, rows: list[Row]) -> bool:
    if column.number != 1:
        return False
    if column.heading.lower() in ("", "x", "#", "...1", "level_0"):
        return True
    texts = [row.at(1).text for row in rows]
    counts = ([str(first + step) for step in range(len(rows))] for first in (0, 1))
    return len(rows) > 2 and texts in counts


def name_of(column: Column) -> str:
    return column.heading or str(column.number)


def column_option(role: str, *names: str) -> str:
    """The option that names a column, or the sum of several."""
    if any("+" in name for name in names):
        return " ".join(f"--column {role}={shlex.quote(name)}" for name in names)
    return f"--column {role}={shlex.quote('+'.join(names))}"
