"""Each setting's meaning, unit, range and default, for `awmp info` and the manual."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from msgspec import NODEFAULT, structs, to_builtins

from pyawmp.settings import Settings
from pyawmp.settings.meanings import Meaning, meanings_of, summary_of
from pyawmp.settings.ranges import is_table, range_of, tag_of


class Description(NamedTuple):
    """One setting.

    Attributes
    ----------
    key, meaning, unit, range : str
        A setting that holds no numbers has no unit.
    is_required : bool
    default
        Plain data. It is None if the setting is required, or by default not set.
    tables : tuple
        Each class of table that it may hold, after what that adds to the key: nothing,
        `[]` in a list, or `.NAME` in a table by name.
    only_if : tuple of str
        The choices without which there is no such setting, as `stock.model = "lite"`.
    """

    key: str
    meaning: str
    unit: str
    range: str
    is_required: bool = False
    default: Any = None
    tables: tuple[tuple[str, type[Settings]], ...] = ()
    only_if: tuple[str, ...] = ()


@cache
def settings_in(kind: type[Settings]) -> tuple[Description, ...]:
    """A table's own settings, in the order in which it is written."""
    described = []
    if tag := tag_of(kind):
        key, value = tag
        described.append(Description(key, summary_of(kind), "", f'"{value}"', True))
    for field in structs.fields(kind):
        meaning = meanings_of(kind).get(field.name, Meaning())
        default = field.default
        if field.default_factory is not NODEFAULT:
            default = field.default_factory()
        described.append(
            Description(
                key=field.encode_name,
                meaning=meaning.text,
                unit=meaning.unit,
                range=_range(field.type),
                is_required=field.required,
                default=None if field.required else to_builtins(default),
                tables=tuple(_tables_in(field.type)),
            )
        )
    return tuple(described)


def settings_under(
    kind: type[Settings], prefix: str = "", only_if: tuple[str, ...] = ()
) -> Iterator[Description]:
    """Every setting that a table may have, at any depth, by its dotted key."""
    for setting in settings_in(kind):
        setting = setting._replace(key=prefix + setting.key, only_if=only_if)
        yield setting
        yield from settings_within(setting)


def settings_within(setting: Description) -> Iterator[Description]:
    """Those of every table that this setting may hold."""
    for suffix, kind in setting.tables:
        prefix = f"{setting.key}{suffix}."
        only_if = setting.only_if
        if tag := tag_of(kind):
            only_if += (f'{prefix}{tag[0]} = "{tag[1]}"',)
        yield from settings_under(kind, prefix, only_if)


def inline_toml(value: Any) -> str:
    """Plain data on one line."""
    if not isinstance(value, dict):
        return json.dumps(value)
    entries = (f"{key} = {inline_toml(item)}" for key, item in value.items())
    return f"{{{', '.join(entries)}}}"


def _range(annotation: Any) -> str:
    # A field is left untyped only to hold a procedure, which may be of any class.
    return "a procedure" if annotation is Any else range_of(annotation)


def _tables_in(
    annotation: Any, suffix: str = ""
) -> Iterator[tuple[str, type[Settings]]]:
    origin = get_origin(annotation)
    parts = get_args(annotation)
    if origin is Annotated:
        yield from _tables_in(parts[0], suffix)
    elif origin is dict:
        yield from _tables_in(parts[1], f"{suffix}.NAME")
    elif origin in (tuple, list):
        yield from _tables_in(parts[0], f"{suffix}[]")
    elif is_table(annotation):
        yield suffix, annotation
    elif origin is not Literal:
        for part in parts:
            yield from _tables_in(part, suffix)
