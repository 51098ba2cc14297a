"""What each setting means, and its unit, as its class's docstring says.

An entry under Attributes or Parameters is headed `name : type [unit]`. A class has the
entries of its bases, unless it gives its own.
"""

import inspect
import re
from functools import cache
from typing import NamedTuple

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}$", re.MULTILINE)
_ENTRY = re.compile(r"^(\w[\w, ]*?)(?: :(.*))?$((?:\n(?: .*)?$)*)", re.MULTILINE)
_UNIT = re.compile(r" \[([^\[\]]+)\]$")


class Meaning(NamedTuple):
    text: str = ""
    unit: str = ""


@cache
def meanings_of(kind: type) -> dict[str, Meaning]:
    """By the name of the field."""
    meanings = {}
    for base in reversed(kind.__mro__):
        _, *sections = _SECTION.split(inspect.cleandoc(base.__doc__ or ""))
        for title, body in zip(sections[::2], sections[1::2], strict=True):
            if title in ("Attributes", "Parameters"):
                meanings.update(_entries(body))
    return meanings


def summary_of(kind: type) -> str:
    """The first line of its docstring."""
    return (kind.__doc__ or "").strip().partition("\n")[0]


def _entries(section: str) -> dict[str, Meaning]:
    entries = {}
    for names, heading, text in _ENTRY.findall(section):
        unit = _UNIT.search(heading)
        meaning = Meaning(" ".join(text.split()), unit[1] if unit else "")
        for name in names.split(","):
            entries[name.strip()] = meaning
    return entries
