"""What the user says to read: `--column`, `--where`, `--sheet` and `--decimal`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pyawmp.errors import InputError
from pyawmp.settings import did_you_mean, flattened
from pyawmp.tables.numbers import DecimalMark

ROLES = {
    "catches": ("year", "catch", "males", "females", "unsexed"),
    "surveys": ("year", "estimate", "cv", "se", "lower", "upper"),
    "covariance": (),
}
AREA = "area"  # a role only where tables are read by area
_OTHER_ROLE_NAMES = {"unknown": "unsexed", "male": "males", "female": "females"}


@dataclass(eq=False)
class Choice:
    """One choice. With no `table`, it applies to each table that it fits."""

    option: str
    table: str | None
    key: str
    values: list[str]
    is_used: bool = False

    def __str__(self) -> str:
        key = ".".join(filter(None, [self.table, self.key]))
        return " ".join(
            f"--{self.option} {key}{'=' * bool(key)}{each}" for each in self.values
        )


class Choices:
    """All the choices for one set of tables. Each must come to be used."""

    def __init__(
        self,
        columns: Any = None,
        where: Any = None,
        sheet: Any = None,
        decimal: Any = None,
    ) -> None:
        if decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
        self.decimal: DecimalMark | None = decimal
        self._all = [
            *map(_with_known_role, _keyed("column", columns)),
            *_keyed("where", where),
            *_sheets(sheet),
        ]

    def columns(self, table: str) -> dict[str, Choice]:
        """By role. A choice for this table alone overrides one for all."""
        fitting = [
            each for each in self._for("column", table) if each.key in ROLES[table]
        ]
        fitting.sort(key=lambda choice: choice.table is not None)
        return {choice.key: choice for choice in fitting}

    def area_column(self, table: str) -> Choice | None:
        fitting = [each for each in self._for("column", table) if each.key == AREA]
        return max(fitting, key=lambda each: each.table is not None, default=None)

    def only(self, table: str, heading: str, value: str) -> "Choices":
        """With one more filter, which replaces any on that column. Use is shared."""
        narrowed = copy(self)
        narrowed._all = [*self._all, Choice("where", table, heading, [value])]
        return narrowed

    def filters(self, table: str) -> list[Choice]:
        return self._for("where", table)

    def sheets(self, table: str) -> list[Choice]:
        choices = self._for("sheet", table)
        return [choice for choice in choices if choice.table] or choices

    def _for(self, option: str, table: str) -> list[Choice]:
        return [
            choice
            for choice in self._all
            if choice.option == option and choice.table in (None, table)
        ]

    def refuse_unused(self) -> None:
        for choice in self._all:
            if not choice.is_used and (choice.option, choice.key) == ("column", AREA):
                raise InputError(
                    f"{choice}: areas are read only with --areas; take one area's rows "
                    "with --where"
                )
            if not choice.is_used:
                lacking = "sheet or title" if choice.option == "sheet" else "heading"
                raise InputError(
                    f"{choice}: no table that was read has such a {lacking}"
                )


def from_assignments(option: str, texts: Iterable[str] | None) -> dict[str, list[str]]:
    """From the command line's KEY=VALUE, which may be repeated."""
    values = defaultdict(list)
    for text in texts or ():
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals):
            form = "ROLE=HEADING" if option == "column" else "HEADING=VALUE"
            raise InputError(f"--{option} {text[:80]}: write it as {form}")
        values[key].append(value)
    return dict(values)


def _keyed(option: str, given: Any) -> list[Choice]:
    if given is None:
        return []
    if not isinstance(given, Mapping):
        form = "roles to headings" if option == "column" else "headings to values"
        name = "columns" if option == "column" else option
        raise InputError(f"{name} must map {form}, not be {given!r}")
    choices = []
    for key, value in flattened({str(key): value for key, value in given.items()}):
        table, dot, rest = key.partition(".")
        if dot and table in ROLES:
            choices.append(Choice(option, table, rest, _texts(option, value)))
        else:
            choices.append(Choice(option, None, key, _texts(option, value)))
    return choices


def _with_known_role(choice: Choice) -> Choice:
    role = choice.key.lower()
    choice.key = _OTHER_ROLE_NAMES.get(role, role)
    tables = [choice.table] if choice.table else ROLES
    roles = dict.fromkeys(role for table in tables for role in ROLES[table])
    if choice.key not in (*roles, AREA):
        raise InputError(
            f"{choice}: there is no role {role!r}{did_you_mean(role, roles)}; "
            f"the roles are {', '.join(roles) or 'none'}"
        )
    return choice


def _sheets(given: Any) -> list[Choice]:
    if given is None:
        return []
    if isinstance(given, Mapping):
        unknown = [table for table in given if table not in ROLES]
        if unknown:
            raise InputError(f"sheet: {unknown[0]!r} is none of {', '.join(ROLES)}")
        given = [
            f"{table}={name}"
            for table, names in given.items()
            for name in _texts("sheet", names)
        ]
    choices = []
    for text in _texts("sheet", given):
        table, equals, name = text.partition("=")
        if equals and table in ROLES:
            choices.append(Choice("sheet", table, "", [name.strip()]))
        else:
            choices.append(Choice("sheet", None, "", [text]))
    return choices


def _texts(option: str, given: Any) -> list[str]:
    values = list(given) if isinstance(given, list | tuple | set) else [given]
    if not values or not all(isinstance(each, str | Real) for each in values):
        raise InputError(
            f"{option}: give text, a number or a list of them, not {given!r}"
        )
    return list(dict.fromkeys(str(each).strip() for each in values))


def same_text(first: str, second: str) -> bool:
    return first.casefold().split() == second.casefold().split()
