"""A file that is read by line and column."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.files import read_bytes, read_text
from pyawmp.legacy.shared.fixed_format import read_integer, read_real

Values = Mapping[str, Any]

# As one byte of a Windows code page, or as the two bytes of UTF-8.
HARD_SPACE = re.compile("\xc2?\xa0")
# How many columns before its own a number may start, and still be meant for a field.
NEARBY_COLUMNS = 6
_TITLE_LINES = 2


@dataclass(frozen=True)
class Field:
    """One line's value. `setting` is its place in a trial file."""

    name: str
    label: str
    setting: str
    columns: tuple[int, int]  # first and last, counted from 1
    implied_decimals: int | None  # None for a whole number
    bounds: tuple[float, float]  # those that the program itself enforces or needs
    is_read: Callable[[Values], bool]
    skipped_before: str | None  # a line that is passed over, as we write it

    @property
    def span(self) -> str:
        """Its columns, in words."""
        return f"columns {self.columns[0]}-{self.columns[1]}"

    def cut(self, line: str) -> str:
        return line[self.columns[0] - 1 : self.columns[1]]

    def allows(self, value: float) -> bool:
        return self.bounds[0] <= value <= self.bounds[1]


@dataclass
class Sheet:
    """The lines of a file, and what has been taken from them so far."""

    path: Path
    lines: list[str]
    values: dict[str, Any] = field(default_factory=dict)
    line_of: dict[str, int] = field(default_factory=dict)
    lines_read: int = 0

    @classmethod
    def open(cls, path: Path) -> "Sheet":
        text = read_text(path).removesuffix("\n")
        lines = text.split("\n") if text else []
        if not text.isascii() and _is_utf8(path, text):
            # The program counts bytes, so an accent in a label moves its value.
            lines[_TITLE_LINES:] = map(_as_bytes, lines[_TITLE_LINES:])
        return cls(path, lines)

    def place(self, name: str) -> str:
        if name not in self.line_of:
            return str(self.path)
        return f"{self.path}, line {self.line_of[name]} ({name})"

    def error(self, name: str, cause: str) -> InputError:
        return InputError(f"{self.place(name)}: {cause}")

    def next_line(self, wanted: str) -> str:
        if self.lines_read >= len(self.lines):
            raise InputError(
                f"{self.path}: the file is truncated: "
                f"it ends at line {len(self.lines)}, before {wanted}"
            )
        self.lines_read += 1
        return self.lines[self.lines_read - 1]

    def take(self, wanted: Field, same_line: bool = False) -> None:
        """Read a value from the next line, or from the one last read."""
        name = wanted.name
        if wanted.skipped_before is not None:
            self.next_line(name)
        line = self.lines[self.lines_read - 1] if same_line else self.next_line(name)
        self.line_of[name] = self.lines_read

        value = self._number(wanted, line)
        is_last = not "".join(self.lines[self.lines_read :]).strip()
        if is_last and not same_line and _lacks_value(wanted, line):
            raise self.error(name, "the file is truncated: this last line has no value")
        self.values[name] = value
        if not wanted.allows(value):
            least, most = wanted.bounds
            span = (
                f"at least {least}" if most == math.inf else f"from {least} to {most}"
            )
            cause = f"{value} is out of range; it must be {span}"
            raise self.error(name, cause)

    def _number(self, wanted: Field, line: str) -> float:
        text = wanted.cut(line)
        decimals = wanted.implied_decimals
        value = read_integer(text) if decimals is None else read_real(text, decimals)
        if value is None:
            kind = "a whole number" if decimals is None else "a number"
            cause = f"{wanted.span} hold {legible(text)}, which is not {kind}"
            raise self.error(wanted.name, cause)
        return value


def legible(text: str) -> str:
    """Some columns of a line, quoted, with any bytes of UTF-8 put together again."""
    if HARD_SPACE.search(text) or text.endswith("\xc2"):
        plain = HARD_SPACE.sub(" ", text).removesuffix("\xc2")
        return f"{plain!r} with non-breaking spaces"
    try:
        return repr(text.encode("latin-1").decode())
    except UnicodeError:
        return repr(text)


def _is_utf8(path: Path, text: str) -> bool:
    """Whether the text after the first line, which may bear a mark, is stored so."""
    sample = text.partition("\n")[2]
    accent = re.search(r"[^\x00-\x7f]+", sample)
    sample = accent[0] if accent else sample[:200]
    return sample.encode() in read_bytes(path).replace(b"\r", b"")


def _as_bytes(line: str) -> str:
    return line.encode().decode("latin-1")


def _lacks_value(wanted: Field, line: str) -> bool:
    nearby = line[wanted.columns[0] - NEARBY_COLUMNS :]
    has_number = re.search(r"\s[-+.]?\d[\d.]*(\s|$)", nearby)
    return not (wanted.cut(line).strip() or has_number)
