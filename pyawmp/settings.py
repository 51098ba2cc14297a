"""Validated settings: the base of trial files and procedures, and their error messages."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, TypeVar

import msgspec
import numpy as np
from msgspec import Meta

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


def validate(values: Mapping[str, Any], kind: type[S], source: str, *, from_text: bool = False) -> S:
    """Settings from plain data. `from_text` lets strings stand for numbers."""
    plain = _plain(values)
    try:
        return msgspec.convert(plain, kind, strict=not from_text)
    except msgspec.ValidationError as error:
        message, _, place = str(error).partition(" - at `$")
        key = place.strip("`.")
        raise SettingError(source, key, _cause(message, _lookup(plain, key), kind)) from None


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


def flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The opposite of `nested`."""
    for key, value in settings.items():
        yield from flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else [(prefix + key, value)]


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge, unless the change is to another kind of thing."""
    result = dict(base)
    for key, change in changes.items():
        old = result.get(key)
        if isinstance(old, Mapping) and isinstance(change, Mapping):
            alike = all(change[tag] == old[tag] for tag in ("kind", "model") if tag in old and tag in change)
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
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _lookup(values: Any, key: str) -> Any:
    try:
        for part in re.findall(r"[^.\[\]]+", key):
            values = values[int(part) if isinstance(values, list) else part]
    except (LookupError, TypeError, ValueError):
        return None
    return values


def _cause(message: str, value: Any, kind: type[Settings]) -> str:
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", message, re.DOTALL):
        known = re.findall(r"name='(\w+)'", repr(msgspec.inspect.type_info(kind)))
        return f"there is no setting {unknown[1]!r} here{did_you_mean(unknown[1], set(known) - {unknown[1]})}"
    if missing := re.fullmatch(r"Object missing required field `(.*)`", message):
        return f"{missing[1]!r} must be given"
    if message.startswith(("Invalid enum value", "Invalid value")):
        return f"{value!r} is not one of the choices"
    if expected := re.match(r"Expected `([^`]*)`(.*?)(, got .*)?$", message):
        kinds = " or ".join(_TYPE_NAMES[name] for name in expected[1].split(" | ") if name in _TYPE_NAMES)
        return f"must be {kinds}{expected[2]}, not {str(value)[:60]!r}".replace(f"'{value}'", repr(value))
    return message
