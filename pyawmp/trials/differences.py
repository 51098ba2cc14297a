"""Settings in a form that can be compared, and short enough for a label."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from pyawmp.settings import flattened

# These describe a trial, and change nothing in it.
_DESCRIPTIVE = (
    "name",
    "description",
    "notes",
    "format_version",
    "data.read",
    "second_stock.data.read",
)


def is_within(key: str, *tables: str) -> bool:
    """Whether a dotted key is one of these settings, or is inside one."""
    return any(key == table or key.startswith(f"{table}.") for table in tables)


def effective_settings(trial: Mapping[str, Any]) -> dict[str, Any]:
    """A trial's settings by dotted key, without those that only describe it."""
    return {
        key: value
        for key, value in flattened(trial)
        if not is_within(key, *_DESCRIPTIVE)
    }


def short_digest(value: Any) -> str:
    text = json.dumps(value, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def shown(value: Any, longest: int = 30) -> str:
    """A setting's value. A long one is given by its digest, as `#1f3a9c07`."""
    if value is None:
        return "none"
    if isinstance(value, str):
        text = value
    elif isinstance(value, float):
        text = str(value).removesuffix(".0")
    else:
        text = json.dumps(value, separators=(",", ":"), default=str)
        text = text.replace(".0,", ",").replace(".0]", "]")
    return text if len(text) <= longest else f"#{short_digest(value)}"


def first_few(phrases: Sequence[str], most: int) -> str:
    """As in "a, b, 3 more"."""
    told = list(phrases[:most])
    if len(phrases) > most:
        told.append(f"{len(phrases) - most} more")
    return ", ".join(told)
