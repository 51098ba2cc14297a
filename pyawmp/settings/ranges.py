"""What a setting may be, in words, from its annotation."""

import json
from collections.abc import Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from msgspec import Meta

from pyawmp.settings import Bounds, Settings


def range_of(annotation: Any, notes: Sequence[Any] = ()) -> str:
    """`notes` are those of an enclosing `Annotated`, such as a `Meta`."""
    origin = get_origin(annotation)
    parts = get_args(annotation)
    if origin is Annotated:
        return range_of(parts[0], [*notes, *parts[1:]])
    if words := _stated(notes, "description"):
        return words
    if origin in (Union, UnionType):
        return _one_of([part for part in parts if part is not NoneType], notes)
    if origin is Literal:
        return _either([json.dumps(part) for part in parts])
    if origin in (tuple, list):
        return _list(parts, origin is list or parts[-1] is Ellipsis, notes)
    if origin is dict:
        return _many(f"a table of {_count(notes)}entries by name", parts[1])
    if is_table(annotation):
        return _one_of([annotation], notes)
    if annotation in (int, float):
        return _number(annotation is int, notes)
    if annotation is str:
        return f"text of {_count(notes)}characters" if _count(notes) else "text"
    return "true or false" if annotation is bool else "anything"


def is_table(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Settings)


def tag_of(kind: type[Settings]) -> tuple[str, str] | None:
    """The key and value that tell this table from the others that could stand there."""
    config = kind.__struct_config__
    return (config.tag_field, str(config.tag)) if config.tag_field else None


def _one_of(choices: Sequence[Any], notes: Sequence[Any]) -> str:
    words = [range_of(choice, notes) for choice in choices if not is_table(choice)]
    tables = [choice for choice in choices if is_table(choice)]
    if tags := [tag for tag in map(tag_of, tables) if tag]:
        values = _either([json.dumps(value) for _, value in tags])
        words.append(f"a table whose {tags[0][0]} is {values}")
    elif tables:
        words.append("a table")
    return "; or ".join(words)


def _either(words: Sequence[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def _list(parts: Sequence[Any], has_any_length: bool, notes: Sequence[Any]) -> str:
    if has_any_length:
        return _many(f"a list of {_count(notes)}entries", parts[0])
    ranges = [range_of(part) for part in parts]
    if len(set(ranges)) == 1:
        return f"a list of {len(parts)} entries, each {ranges[0]}"
    return f"[{'; '.join(ranges)}]"


def _many(container: str, item: Any) -> str:
    container = container.replace(" of entries", "")
    return container if item is Any else f"{container}, each {range_of(item)}"


def _count(notes: Sequence[Any]) -> str:
    least = _stated(notes, "min_length")
    most = _stated(notes, "max_length")
    if most is None:
        return f"{least:,} or more " if least else ""
    return f"{least:,} to {most:,} " if least else f"up to {most:,} "


def _number(is_whole: bool, notes: Sequence[Any]) -> str:
    above, least, below, most = (
        _stated(notes, key) for key in ("gt", "ge", "lt", "le")
    )
    for note in notes:
        if isinstance(note, Bounds):
            least, most, is_whole = note
    noun = "a whole number" if is_whole else "a number"
    if least is not None and most is not None:
        return f"{noun} from {_figure(least)} to {_figure(most)}"
    ends = {"above": above, "at least": least, "below": below, "at most": most}
    limits = [f"{word} {_figure(end)}" for word, end in ends.items() if end is not None]
    return f"{noun} that is {' and '.join(limits)}" if limits else noun


def _figure(number: float) -> str:
    """As it could be typed, and never rounded."""
    if number == int(number) and abs(number) < 1e6:
        return str(int(number))
    short = f"{number:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return short if float(short) == number else str(number)


def _stated(notes: Sequence[Any], key: str) -> Any:
    values = (getattr(note, key) for note in reversed(notes) if isinstance(note, Meta))
    return next((value for value in values if value is not None), None)
