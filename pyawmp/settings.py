"""Validated settings: the base of trial files and procedures, and their error messages."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, TypeVar

import msgspec
import numpy as np
from msgspec import Meta, inspect

from pyawmp.bounds import MOST_ANIMALS, MOST_YEARS
from pyawmp.errors import InputError

Proportion = Annotated[float, Meta(ge=0, le=1)]
OpenProportion = Annotated[float, Meta(gt=0, lt=1)]
Correlation = Annotated[float, Meta(ge=-0.999, le=0.999)]
Factor = Annotated[float, Meta(ge=1e-6, le=1e6)]
Animals = Annotated[float, Meta(ge=0, le=MOST_ANIMALS)]
Years = Annotated[int, Meta(ge=0, le=MOST_YEARS)]
Interval = Annotated[int, Meta(ge=1, le=MOST_YEARS)]
CalendarYear = Annotated[int, Meta(ge=-5000, le=5000)]
Duration = Annotated[float, Meta(ge=0, le=1e6)]

_TYPE_NAMES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "a table",
}

S = TypeVar("S", bound="Settings")


class Settings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Subclasses check what spans several fields in `__post_init__`, raising `ValueError`."""


class SettingError(InputError):
    """A bad setting. `key` is its dotted path, for readers that know where it came from."""

    def __init__(self, source: str, key: str, cause: str) -> None:
        super().__init__(": ".join(part for part in (source, key, cause) if part))
        self.key, self.cause = key, cause

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def validate(
    values: Mapping[str, Any], kind: type[S], source: str, *, from_text: bool = False
) -> S:
    """Settings from plain data. `from_text` lets strings stand for numbers."""
    plain = _plain(values)
    try:
        return msgspec.convert(plain, kind, strict=not from_text)
    except msgspec.ValidationError as error:
        message, _, place = str(error).partition(" - at `$")
        key = place.strip("`.")
        raise SettingError(source, key, _cause(message, plain, key, kind)) from None


def as_plain(settings: Settings) -> dict[str, Any]:
    """Plain data that `validate` turns back into the same settings."""
    plain: dict[str, Any] = _plain(msgspec.to_builtins(settings))
    return plain


def nested(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Turn keys such as `akf.percentile` into tables."""
    tables: dict[str, Any] = {}
    for key, value in settings.items():
        head, dot, rest = key.partition(".")
        tables = merged(tables, {head: nested({rest: value}) if dot else value})
    return tables


def flattened(
    settings: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """The opposite of `nested`."""
    for key, value in settings.items():
        yield from (
            flattened(value, f"{prefix}{key}.")
            if isinstance(value, Mapping)
            else [(prefix + key, value)]
        )


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge, unless the change is to another kind of thing."""
    result = dict(base)
    for key, change in changes.items():
        old = result.get(key)
        if isinstance(old, Mapping) and isinstance(change, Mapping):
            alike = all(
                change[tag] == old[tag]
                for tag in ("kind", "model")
                if tag in old and tag in change
            )
            change = merged(old, change) if alike else change
        result[key] = change
    return result


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    by_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower()[:100], by_case, n=1)
    return f" (did you mean {by_case[close[0]]!r}?)" if close else ""


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return (
        [_plain(item) for item in value] if isinstance(value, list | tuple) else value
    )


def _lookup(values: Any, key: str) -> Any:
    try:
        for part in re.findall(r"[^.\[\]]+", key):
            values = values[int(part) if isinstance(values, list) else part]
    except (LookupError, TypeError, ValueError):
        return None
    return values


def _alternatives(info: Any) -> list[Any]:
    """The types that may stand in one place."""
    if isinstance(info, inspect.Metadata):
        return _alternatives(info.type)
    if isinstance(info, inspect.UnionType):
        return [each for member in info.types for each in _alternatives(member)]
    return [info]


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


def _types_at(kind: type[Settings], values: Any, key: str) -> list[Any]:
    types = _alternatives(inspect.type_info(kind))
    for part in re.findall(r"[^.\[\]]+", key):
        inner = [each for info in types for each in _inner_types(info, part, values)]
        types = [each for info in inner for each in _alternatives(info)]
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
    return f"{value!r} is not one of the choices{listed}{did_you_mean(str(value), map(str, choices))}"


def _cause(message: str, values: Any, key: str, kind: type[Settings]) -> str:
    value = _lookup(values, key)
    types = _types_at(kind, values, key)
    if unknown := re.fullmatch(
        r"Object contains unknown field `(.*)`", message, re.DOTALL
    ):
        known = re.findall(r"name='(\w+)'", repr(inspect.type_info(kind)))
        return f"there is no setting {unknown[1]!r} here{did_you_mean(unknown[1], set(known) - {unknown[1]})}"
    if missing := re.fullmatch(r"Object missing required field `(.*)`", message):
        choices = _choices(_types_at(kind, values, f"{key}.{missing[1]}"))
        among = f"; the choices are {_listed(choices)}" if choices else ""
        return f"{missing[1]!r} must be given{among}"
    if message.startswith(("Invalid enum value", "Invalid value")):
        return _not_a_choice(value, types)
    if expected := re.match(r"Expected `([^`]*)`(.*?)(, got .*)?$", message):
        kinds = " or ".join(
            _TYPE_NAMES[name]
            for name in expected[1].split(" | ")
            if name in _TYPE_NAMES
        )
        cause = f"must be {kinds}{expected[2]}, not {str(value)[:60]!r}".replace(
            f"'{value}'", repr(value)
        )
        choices = _choices(types)
        return f"{cause}; the choices are {_listed(choices)}" if choices else cause
    return message
