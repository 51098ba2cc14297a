"""Why a setting was refused: msgspec's messages, in a user's words."""

import difflib
import re
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

from msgspec import inspect

_TYPE_NAMES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "a table",
}

# A part of a key such as hunt.need[0].
_KEY_PART = re.compile(r"[^.\[\]]+")
_IN_A_NAME = " - at `key` in `$"
_SOME_NAME = "[...]"
_MOST_NAMES_TRIED = 200
_UNKNOWN = re.compile(r"Object contains unknown field `(.*)`", re.DOTALL)
_MISSING = re.compile(r"Object missing required field `(.*)`")
_EXPECTED = re.compile(r"Expected `([^`]*)`(.*?)(, got .*)?$")


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    by_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower()[:100], by_case, n=1)
    return f" (did you mean {by_case[close[0]]!r}?)" if close else ""


def key_and_cause(
    fault: str, values: Any, kind: type, has_the_fault: Callable[[Any], bool]
) -> tuple[str, str]:
    """`fault` is msgspec's, which does not say where in a table of names it lies."""
    is_in_a_name = _IN_A_NAME in fault
    message, _, place = fault.partition(_IN_A_NAME if is_in_a_name else " - at `$")
    key = place.strip("`.")
    while _SOME_NAME in key:
        table, _, rest = key.partition(_SOME_NAME)
        key = f"{table}.{_name_at_fault(values, table, has_the_fault)}{rest}"
    if not is_in_a_name:
        return key, _plain_cause(message, values, key, kind)
    name = _name_at_fault(values, key, has_the_fault)
    rule = "text"
    if "regex" in message:
        rule = "of 1 to 60 plain letters, digits and underscores"
    return key, f"the name {name!r:.80} must be {rule}"


def _name_at_fault(values: Any, key: str, has_the_fault: Callable[[Any], bool]) -> Any:
    """The first in the table at `key` that gives the same fault when it is alone."""
    table = _lookup(values, key)
    if not isinstance(table, dict):
        return "..."
    entries = dict(table)
    try:
        for name, entry in islice(entries.items(), _MOST_NAMES_TRIED):
            table.clear()
            table[name] = entry
            if has_the_fault(values):
                return name
        return "..."
    finally:
        table.clear()
        table.update(entries)


def _plain_cause(message: str, values: Any, key: str, kind: type) -> str:
    """`message` is msgspec's, of the setting `key` among the `values` for a `kind`."""
    value = _lookup(values, key)
    types = _types_at(kind, values, key)
    if unknown := _UNKNOWN.fullmatch(message):
        name = unknown[1]
        if key and name in getattr(kind, "__struct_fields__", ()):
            return (
                f"there is no setting {name!r} here; it belongs at the top, above the "
                "first heading in brackets"
            )
        known = set(re.findall(r"name='(\w+)'", repr(inspect.type_info(kind))))
        return f"there is no setting {name!r} here{did_you_mean(name, known - {name})}"
    if missing := _MISSING.fullmatch(message):
        name = missing[1]
        types = _types_at(kind, values, f"{key}.{name}")
        return f"{name!r} must be given{_offer_of_choices(types)}"
    if message.startswith(("Invalid enum value", "Invalid value")):
        return _not_a_choice(value, types)
    if expected := _EXPECTED.match(message):
        names = expected[1].split(" | ")
        kinds = " or ".join(_TYPE_NAMES[name] for name in names if name in _TYPE_NAMES)
        bounds = expected[2]
        # Only text, and what has been cut short, is shown in quotes.
        given = repr(str(value)[:60]).replace(f"'{value}'", repr(value))
        return f"must be {kinds}{bounds}, not {given}{_offer_of_choices(types)}"
    return message


def _lookup(values: Any, key: str) -> Any:
    try:
        for part in _KEY_PART.findall(key):
            values = values[int(part) if isinstance(values, list) else part]
    except (LookupError, TypeError, ValueError):
        return None
    return values


def _alternatives(info: Any) -> list[Any]:
    """The types that may stand in one place."""
    if isinstance(info, inspect.Metadata):
        return _alternatives(info.type)
    if not isinstance(info, inspect.UnionType):
        return [info]
    alternatives = []
    for member in info.types:
        alternatives += _alternatives(member)
    return alternatives


def _inner_types(info: Any, part: str, given: Any) -> list[Any]:
    """The types of one field or item of `given`, whose own type is `info`."""
    if isinstance(info, inspect.StructType):
        if part == info.tag_field:
            return [inspect.LiteralType((info.tag,))]
        if isinstance(given, dict) and given.get(info.tag_field, info.tag) != info.tag:
            return []
        return [field.type for field in info.fields if field.encode_name == part]
    if isinstance(info, inspect.TupleType):
        return [
            item for place, item in enumerate(info.item_types) if str(place) == part
        ]
    if isinstance(info, inspect.DictType):
        return [info.value_type]
    return [info.item_type] if isinstance(info, inspect.CollectionType) else []


def _types_at(kind: type, values: Any, key: str) -> list[Any]:
    types = _alternatives(inspect.type_info(kind))
    for part in _KEY_PART.findall(key):
        outer_types = types
        types = []
        for outer in outer_types:
            for inner in _inner_types(outer, part, values):
                types += _alternatives(inner)
        values = _lookup(values, part)
    return types


def _choices(types: list[Any]) -> list[Any]:
    choices: list[Any] = []
    for info in types:
        if isinstance(info, inspect.LiteralType):
            choices += info.values
        elif isinstance(info, inspect.EnumType):
            choices += [member.value for member in info.cls]
    return list(dict.fromkeys(choices))


def _listed(choices: list[Any]) -> str:
    return ", ".join(map(repr, choices))


def _not_a_choice(value: Any, types: list[Any]) -> str:
    choices = _choices(types)
    listed = f": {_listed(choices)}" if choices else ""
    if any(isinstance(info, inspect.IntType | inspect.FloatType) for info in types):
        listed += ", or a number"
    hint = did_you_mean(str(value), map(str, choices))
    return f"{value!r} is not one of the choices{listed}{hint}"


def _offer_of_choices(types: list[Any]) -> str:
    choices = _choices(types)
    return f"; the choices are {_listed(choices)}" if choices else ""
