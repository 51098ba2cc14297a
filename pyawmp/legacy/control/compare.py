"""Comparing two outputs of a control program."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.conditioning.files import TOLERANCE, differences
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_lines import Number
from pyawmp.legacy.control.output_writer import setting_lines
from pyawmp.legacy.shared.comparison import (
    ROUNDING,
    Comparison,
    Difference,
    compare_lines,
    last_digits,
)

_FIRST_SETTING_LINE = 5


def compare_outputs(
    expected: Output,
    found: Output,
    file: str,
    tolerance: float | None = None,
    replicates: int | None = None,
) -> Comparison:
    """Allow one in the last printed place, or else `tolerance`, and none in counts.

    Builds of the programs differ by that much. Only the first `replicates` count.
    """
    parts = list(_headings(expected, found, file, replicates))
    sizes = [_size(output, replicates) for output in (expected, found)]
    if sizes[0] != sizes[1]:
        parts.append(Comparison.of(Difference.overall(file, "size", *sizes)))
        return Comparison.combined(parts)

    for theirs, ours in zip(expected.need, found.need, strict=True):
        # Blocks of other lengths have been reported with the heading.
        if theirs.shape == ours.shape:
            need = Number("need", 0, 2)
            parts.append(_numbers(need, theirs, ours, file, tolerance)[0])
    for replicate in range(expected.replicates)[:replicates]:
        parts += _replicate(expected, found, replicate, file, tolerance)
    return Comparison.combined(parts)


def compare_draws(
    expected: str, found: str, file: str, tolerance: float | None = None
) -> Comparison:
    """Two files that conditioning wrote. `tolerance` is relative."""
    sentences = differences(expected, found, tolerance or TOLERANCE)
    parts = []
    for sentence in sentences:
        place, _, values = sentence.partition(": ")
        difference = Difference.overall(file, place, *values.split(" against "))
        parts.append(Comparison.of(difference))
    return Comparison.combined(parts)


def _size(output: Output, replicates: int | None) -> str:
    count = len(range(output.replicates)[:replicates])
    return f"{count} replicates of years {-output.past_years} to {output.years}"


def _headings(
    expected: Output, found: Output, file: str, replicates: int | None
) -> Iterator[Comparison]:
    """The signature, which names the program that wrote the file, may differ."""
    for name in ("name", "description"):
        words = (expected.heading[name], found.heading[name])
        if words[0] != words[1]:
            yield Comparison.of(Difference.overall(file, name, *map(repr, words)))
    if replicates is not None:
        heading = found.heading | {"replicates": expected.heading["replicates"]}
        found = replace(found, heading=heading)
    above = [""] * (_FIRST_SETTING_LINE - 1)
    theirs = above + setting_lines(expected)
    yield compare_lines(theirs, above + setting_lines(found), file, last_digits)


def _replicate(
    expected: Output, found: Output, row: int, file: str, tolerance: float | None
) -> list[Comparison]:
    """A comparison for each quantity, with the earliest difference first."""
    layout = expected.layout
    drawn = [number for line in layout.preamble for number in line.numbers]
    groups = (
        (drawn, expected.parameters, found.parameters),
        (layout.row.numbers, expected.pristine, found.pristine),
        (layout.row.numbers, expected.yearly, found.yearly),
    )
    dated = []
    for numbers, theirs, ours in groups:
        for number in numbers:
            pair = (number.of(theirs)[row], number.of(ours)[row])
            part, index = _numbers(number, *pair, file, tolerance)
            if part.first:
                first = replace(part.first, replicate=row + 1)
                if theirs is expected.yearly:
                    line = expected.line_of(row, index)
                    first = replace(first, line=line, year=index - expected.past_years)
                elif theirs is expected.pristine:
                    first = replace(first, quantity=f"pristine {first.quantity}")
                part = replace(part, first=first)
            dated.append((index, part))
    return [part for _, part in sorted(dated, key=lambda pair: pair[0])]


def _numbers(
    number: Number, expected: Floats, found: Floats, file: str, tolerance: float | None
) -> tuple[Comparison, int]:
    """Their comparison, and the index of the first that differs."""
    allowed = 10.0**-number.decimals if tolerance is None else tolerance
    if number.is_count:
        allowed = 0.0
    expected = np.atleast_1d(expected)
    found = np.atleast_1d(found)
    is_close = np.isclose(expected, found, 0, allowed * ROUNDING, equal_nan=True)
    is_finite = np.isfinite(expected) & np.isfinite(found)
    largest = np.abs(expected[is_finite] - found[is_finite]).max(initial=0)
    index = int(is_close.argmin())
    first = None
    if not is_close[index]:
        values = (float(expected[index]), float(found[index]))
        first = Difference.overall(file, str(number), *values)
    return Comparison(float(largest), int((~is_close).sum()), first), index
