"""Where two outputs differ, and by how much."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from pyawmp.audit.archive import tolerances
from pyawmp.legacy.output_reader import QUANTITIES, Output

_NUMBER = re.compile(r"(-?\d*\.\d+|-?\d+)", re.ASCII)
_SOLVED = (
    "Density dependent exponent",
    "Resilience parameter",
    "Carrying capacity",
    "MSYL Outputs",
    "New Parameters",
)
_ROUNDING = (
    1 + 1e-6
)  # so that a difference of exactly the tolerance, in decimals, passes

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

    def __str__(self) -> str:
        parts = (
            ("line", self.line),
            ("replicate", self.replicate),
            ("year", self.year),
        )
        place = "".join(
            f", {name} {value}" for name, value in parts if value is not None
        )
        return (
            f"{self.file}{place}, {self.quantity}: {self.expected} against {self.found}"
        )


@dataclass(frozen=True)
class Comparison:
    """`count` and `first` are of the differences beyond the tolerance; `largest` also covers all trajectories."""

    largest: float = 0.0
    count: int = 0
    first: Difference | None = None

    @classmethod
    def combined(cls, parts: Iterable["Comparison"]) -> "Comparison":
        total = cls()
        for part in parts:
            total = cls(
                max(total.largest, part.largest),
                total.count + part.count,
                total.first or part.first,
            )
        return total


def compare_outputs(
    expected: Output,
    found: Output,
    file: str,
    animals: float | None = None,
    replicates: int | None = None,
) -> Comparison:
    """`animals` replaces the archive's tolerances. With `replicates`, only the first so many count."""
    loose = {"size": 0.0, "catch": 0.0}
    if animals is None:
        animals = tolerances()["mantst"]["animals"]
        if expected.lines("Maximum age") and "Natural mortality" in "".join(
            expected.lines("Density-Dependence")
        ):
            loose = tolerances()["mantst_density_dependent_mortality"]

    def allowance(line: str, number: str) -> float:
        if "." not in number:
            return 0.0
        value = abs(float(number))
        # It is A / (1 + A) that acts on mortality.
        scale = value * (1 + value) if "Resilience" in line else value
        return max(
            animals, loose["size"] * scale if line.strip().startswith(_SOLVED) else 0.0
        )

    ours, theirs = found.table[:replicates], expected.table[:replicates]
    # Versions of the program sign their output differently.
    headers = [
        [line[:31] if line.startswith("CASE:") else line for line in each.header]
        for each in (expected, found)
    ]
    if loose["size"]:
        headers = [
            [_without_vast_resilience(line) for line in lines] for lines in headers
        ]
    parts = [compare_lines(headers[0], headers[1], file, allowance)]
    if theirs.shape != ours.shape:
        shapes = [
            f"{len(table)} replicates of {table.shape[1] - 1} years"
            for table in (theirs, ours)
        ]
        return Comparison.combined(
            [
                *parts,
                Comparison(0, 1, Difference(file, None, None, None, "size", *shapes)),
            ]
        )

    allowed = np.maximum(animals, loose["size"] * np.abs(theirs))
    if loose["catch"]:
        allowed[:, :-1, 2] = (
            loose["catch"] * expected.numbers("Carrying capacity (1+)")[0]
        )
    apart = np.nan_to_num(np.abs(theirs - ours))
    for row, beyond in enumerate(apart > allowed * _ROUNDING):
        parts.append(
            compare_lines(
                expected.preambles[row], found.preambles[row], file, allowance, row + 1
            )
        )
        first = None
        if beyond.any():
            year, column = np.argwhere(beyond)[0].tolist()
            values = (float(table[row, year, column]) for table in (theirs, ours))
            first = Difference(
                file,
                expected.first_lines[row] + year,
                row + 1,
                year,
                QUANTITIES[column],
                *values,
            )
        parts.append(Comparison(float(apart[row].max()), int(beyond.sum()), first))
    if (
        len(theirs) == len(expected.table)
        and (zeros := (expected.zero_estimates, found.zero_estimates))[0] != zeros[1]
    ):
        parts.append(
            Comparison(
                0, 1, Difference(file, None, None, None, "zero estimates", *zeros)
            )
        )
    return Comparison.combined(parts)


def _without_vast_resilience(line: str) -> str:
    """A search that drives A towards infinity ends anywhere, or overflows its field."""
    if line.strip().startswith("Resilience"):
        return re.sub(r"\*{20}|\d{7,}\.\d+", "1000000.0", line)
    return line


def last_digits(line: str, number: str) -> float:
    """The allowance for MANRES's figures."""
    return (
        tolerances()["manres"]["last_digits"] * 10.0 ** -len(number.partition(".")[2])
        if "." in number
        else 0.0
    )


def compare_lines(
    expected: Sequence[str],
    found: Sequence[str],
    file: str,
    allowance: Allowance,
    replicate: int | None = None,
) -> Comparison:
    """Words must agree, apart from spacing, and numbers within their allowance."""
    parts = []
    for number, (left, right) in enumerate(
        zip_longest(expected, found, fillvalue=""), 1
    ):
        if left == right:
            continue
        place = (file, None if replicate else number, replicate, None)
        ours, theirs = _NUMBER.split(right), _NUMBER.split(left)
        if [words.split() for words in ours[::2]] != [
            words.split() for words in theirs[::2]
        ]:
            texts = (repr(" ".join(text.split())[:100]) for text in (left, right))
            parts.append(Comparison(0, 1, Difference(*place, "text", *texts)))
            continue
        label = " ".join(theirs[0].split()).strip(":")
        for index, (wanted, got) in enumerate(
            zip(theirs[1::2], ours[1::2], strict=True), 1
        ):
            apart = abs(float(wanted) - float(got)) if wanted != got else 0.0
            beyond = not apart <= allowance(left, wanted) * _ROUNDING
            quantity = (
                label
                if len(theirs) == 3 and label
                else f"{label} number {index}".strip()
            )
            first = Difference(*place, quantity, wanted, got) if beyond else None
            parts.append(
                Comparison(
                    apart if beyond and math.isfinite(apart) else 0.0,
                    int(beyond),
                    first,
                )
            )
    return Comparison.combined(parts)
