"""Validated settings: the base of trial files and procedures."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple, TypeVar

import msgspec
import numpy as np
from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS, MOST_YEARS
from pyawmp.errors import InputError
from pyawmp.settings.causes import did_you_mean as did_you_mean
from pyawmp.settings.causes import key_and_cause

Proportion = Annotated[float, Meta(ge=0, le=1)]
OpenProportion = Annotated[float, Meta(gt=0, lt=1)]
Correlation = Annotated[float, Meta(ge=-0.999, le=0.999)]
Factor = Annotated[float, Meta(ge=1e-6, le=1e6)]
Animals = Annotated[float, Meta(ge=0, le=MOST_ANIMALS)]
Years = Annotated[int, Meta(ge=0, le=MOST_YEARS)]
Interval = Annotated[int, Meta(ge=1, le=MOST_YEARS)]
CalendarYear = Annotated[int, Meta(ge=-5000, le=5000)]
Duration = Annotated[float, Meta(ge=0, le=1e6)]
PLAIN_NAME = "1 to 60 letters, digits and underscores"

S = TypeVar("S", bound="Settings")


class Bounds(NamedTuple):
    """In an annotation, limits that the table checks itself, where `Meta` cannot."""

    low: float
    high: float
    is_whole: bool = False


class Settings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of a trial file, whose fields are its keys.

    A check on several fields goes in `__post_init__`, and raises `ValueError`.

    `awmp info` takes each field's meaning from the docstring's Attributes, where an
    entry is headed as in ``rate : float [per year]``. Its range is that of its
    annotation.

    Examples
    --------
    >>> class Growth(Settings, frozen=True, kw_only=True):
    ...     rate: float = 0.04
    >>> Growth(rate=0.02).rate
    0.02
    """


class SettingError(InputError):
    """A bad setting. `key` is its dotted path, so a reader can trace it to its line."""

    def __init__(self, source: str, key: str, cause: str) -> None:
        super().__init__(": ".join(part for part in (source, key, cause) if part))
        self.key = key
        self.cause = cause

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
        fault = str(error)

    def has_the_fault(values: Any) -> bool:
        try:
            msgspec.convert(values, kind, strict=not from_text)
        except msgspec.ValidationError as error:
            return str(error) == fault
        return False

    raise SettingError(source, *key_and_cause(fault, plain, kind, has_the_fault))


def as_plain(settings: Settings) -> dict[str, Any]:
    """Plain data that `validate` turns back into the same settings."""
    plain: dict[str, Any] = _plain(msgspec.to_builtins(settings))
    return plain


def nested(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Turn keys such as `akf.percentile` into tables."""
    tables: dict[str, Any] = {}
    for key, value in settings.items():
        head, dot, rest = key.partition(".")
        entry = nested({rest: value}) if dot else value
        tables = merged(tables, {head: entry})
    return tables


def flattened(
    settings: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """The opposite of `nested`."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge, unless the change is to another kind of thing."""
    result = dict(base)
    for key, change in changes.items():
        old: Any = result.get(key)
        result[key] = merged(old, change) if _are_alike(old, change) else change
    return result


def _are_alike(old: Any, new: Any) -> bool:
    """Whether both are tables, and do not name different kinds or models."""
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        return False
    tags = {"kind", "model"} & old.keys() & new.keys()
    return all(old[tag] == new[tag] for tag in tags)


def _plain(value: Any) -> Any:
    if type(value) in (float, int, str):  # nearly all, in a trial that holds draws
        return value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
