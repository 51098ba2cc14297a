"""Where two outputs differ, and by how much."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any

from pyawmp.legacy.shared.archive import tolerances

_NUMBER = re.compile(r"(-?\d*\.\d+|-?\d+)", re.ASCII)
# A difference of exactly the tolerance, in decimals, must pass.
ROUNDING = 1 + 1e-6

# From a line and a number on it, as printed, to the difference that is allowed there.
Allowance = Callable[[str, str], float]


@dataclass(frozen=True)
class Difference:
    file: str
    line: int | None
    replicate: int | None
    year: int | None
    quantity: str
    expected: Any
    found: Any

    @classmethod
    def overall(
        cls, file: str, quantity: str, expected: Any, found: Any
    ) -> "Difference":
        """One that has no place within its file."""
        return cls(file, None, None, None, quantity, expected, found)

    def __str__(self) -> str:
        place = self.file
        for name in ("line", "replicate", "year"):
            value = getattr(self, name)
            if value is not None:
                place += f", {name} {value}"
        return f"{place}, {self.quantity}: {self.expected} against {self.found}"


@dataclass(frozen=True)
class Comparison:
    """`count` and `first` are of the differences beyond the tolerance.

    `largest` also covers the differences within it, in trajectories. It is true only
    if the two match. `left_out` is a sentence on any rows that were not compared.
    """

    largest: float = 0.0
    count: int = 0
    first: Difference | None = None
    left_out: str = ""

    def __bool__(self) -> bool:
        return not self.count

    def __str__(self) -> str:
        if not self.count:
            return f"matches; the largest difference is {self.largest:.3g}"
        places = "place" if self.count == 1 else "places"
        size = f"differs in {self.count:,} {places}, by up to {self.largest:.3g}."
        return " ".join(filter(None, [size, self.left_out, f"First: {self.first}"]))

    @classmethod
    def of(cls, difference: Difference, size: float = 0) -> "Comparison":
        return cls(size, 1, difference)

    @classmethod
    def combined(cls, parts: Iterable["Comparison"]) -> "Comparison":
        total = cls()
        for part in parts:
            total = cls(
                max(total.largest, part.largest),
                total.count + part.count,
                total.first or part.first,
                total.left_out or part.left_out,
            )
        return total


def last_digits(line: str, number: str) -> float:
    """The allowance for a statistics program, which works in single precision."""
    if "." not in number:
        return 0.0
    decimals = len(number.partition(".")[2])
    return tolerances()["manres"]["last_digits"] * 10.0**-decimals


def compare_lines(
    expected: Sequence[str],
    found: Sequence[str],
    file: str,
    allowance: Allowance,
    replicate: int | None = None,
) -> Comparison:
    """Words must agree, apart from spacing, and numbers within their allowance."""
    parts: list[Comparison] = []
    pairs = zip_longest(expected, found, fillvalue="")
    for number, (theirs, ours) in enumerate(pairs, 1):
        if theirs != ours:
            line = None if replicate else number
            here = partial(Difference, file, line, replicate, None)
            parts += _compare_line(theirs, ours, allowance, here)
    return Comparison.combined(parts)


def _compare_line(
    expected: str,
    found: str,
    allowance: Allowance,
    here: Callable[[str, str, str], Difference],
) -> Iterator[Comparison]:
    # Words and numbers alternate in these.
    theirs = _NUMBER.split(expected)
    ours = _NUMBER.split(found)
    if _words(theirs) != _words(ours):
        yield Comparison.of(here("text", _quoted(expected), _quoted(found)))
        return

    label = " ".join(theirs[0].split()).strip(":")
    numbers = list(zip(theirs[1::2], ours[1::2], strict=True))
    for index, (wanted, got) in enumerate(numbers, 1):
        apart = abs(float(wanted) - float(got)) if wanted != got else 0.0
        if apart <= allowance(expected, wanted) * ROUNDING:
            continue
        quantity = f"{label} number {index}".strip()
        if label and len(numbers) == 1:
            quantity = label
        size = apart if math.isfinite(apart) else 0.0
        yield Comparison.of(here(quantity, wanted, got), size)


def _words(pieces: list[str]) -> list[list[str]]:
    return [piece.split() for piece in pieces[::2]]


def _quoted(line: str) -> str:
    return repr(" ".join(line.split())[:100])
