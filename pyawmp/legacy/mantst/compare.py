"""Comparing two of MANTST's outputs."""

import re
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.mantst.output_reader import CATCH, QUANTITIES, Output
from pyawmp.legacy.shared.archive import tolerances
from pyawmp.legacy.shared.comparison import (
    ROUNDING,
    Comparison,
    Difference,
    compare_lines,
)

# The lines whose numbers come from MANTST's searches.
_SOLVED = (
    "Density dependent exponent",
    "Resilience parameter",
    "Carrying capacity",
    "MSYL Outputs",
    "New Parameters",
)
_SIGNATURE_COLUMN = 31  # where the title goes on to name the program's version


class _Tolerance(NamedTuple):
    animals: float
    size: float = 0.0  # relative, in sizes, births and solved parameters
    catch: float = 0.0  # as a share of the pristine 1+ size

    def in_line(self, line: str, number: str) -> float:
        if "." not in number:
            return 0.0
        if not line.strip().startswith(_SOLVED):
            return self.animals
        scale = abs(float(number))
        if "Resilience" in line:
            scale *= 1 + scale  # it is A / (1 + A) that acts on mortality
        return max(self.animals, self.size * scale)

    def in_table(self, expected: Output, table: Floats) -> Floats:
        allowed = np.maximum(self.animals, self.size * np.abs(table))
        if self.catch:
            pristine = expected.numbers("Carrying capacity (1+)")[0]
            allowed[:, :-1, CATCH] = self.catch * pristine
        return allowed


def compare_outputs(
    expected: Output,
    found: Output,
    file: str,
    animals: float | None = None,
    replicates: int | None = None,
) -> Comparison:
    """`animals` replaces the archive's tolerances. Only the first replicates count."""
    tolerance = _archived(expected) if animals is None else _Tolerance(animals)
    headings = [_heading(output, tolerance) for output in (expected, found)]
    parts = [compare_lines(headings[0], headings[1], file, tolerance.in_line)]

    theirs = expected.table[:replicates]
    ours = found.table[:replicates]
    if theirs.shape != ours.shape:
        sizes = Difference.overall(file, "size", _size(theirs), _size(ours))
        return Comparison.combined([*parts, Comparison.of(sizes)])

    apart = np.nan_to_num(np.abs(theirs - ours))
    allowed = tolerance.in_table(expected, theirs)
    for row, beyond in enumerate(apart > allowed * ROUNDING):
        replicate = row + 1
        preambles = (expected.preambles[row], found.preambles[row])
        parts.append(compare_lines(*preambles, file, tolerance.in_line, replicate))
        first = None
        if beyond.any():
            year, column = np.argwhere(beyond)[0].tolist()
            first = Difference(
                file,
                line=expected.first_lines[row] + year,
                replicate=replicate,
                year=year,
                quantity=QUANTITIES[column],
                expected=float(theirs[row, year, column]),
                found=float(ours[row, year, column]),
            )
        parts.append(Comparison(float(apart[row].max()), int(beyond.sum()), first))

    is_whole = len(theirs) == len(expected.table)
    if is_whole and expected.zero_estimates != found.zero_estimates:
        zeros = (expected.zero_estimates, found.zero_estimates)
        parts.append(Comparison.of(Difference.overall(file, "zero estimates", *zeros)))
    return Comparison.combined(parts)


def _archived(expected: Output) -> _Tolerance:
    animals = tolerances()["mantst"]["animals"]
    density = "".join(expected.lines("Density-Dependence"))
    if expected.lines("Maximum age") and "Natural mortality" in density:
        return _Tolerance(animals, **tolerances()["mantst_density_dependent_mortality"])
    return _Tolerance(animals)


def _heading(output: Output, tolerance: _Tolerance) -> list[str]:
    """The heading, without what may differ between two right answers."""
    lines = []
    for line in output.header:
        if line.startswith("CASE:"):
            line = line[:_SIGNATURE_COLUMN]
        elif tolerance.size and line.strip().startswith("Resilience"):
            # A search that drives A towards infinity ends anywhere, or overflows.
            line = re.sub(r"\*{20}|\d{7,}\.\d+", "1000000.0", line)
        lines.append(line)
    return lines


def _size(table: Floats) -> str:
    return f"{len(table)} replicates of {table.shape[1] - 1} years"
