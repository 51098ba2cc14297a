"""Reading RESTEST and RES0 back."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyawmp.bounds import MOST_OUTPUT_BYTES
from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.kernels.types import Floats

QUANTITIES = ("mature", "one_plus", "catch", "births")
_DECIMAL = re.compile(r"-?\d*\.\d+|-?\d+|NaN", re.ASCII)


@dataclass(frozen=True)
class Output:
    """`table` is by replicate, year and quantity. `preambles` hold each replicate's other lines."""

    source: str
    header: list[str]
    preambles: list[list[str]]
    table: Floats
    first_lines: list[int]  # the line of each replicate's year 0
    footer: list[str]

    def lines(self, label: str) -> list[str]:
        """The heading's lines that begin with `label`, after the case's name and description."""
        return [line for line in self.header[3:] if line.strip().startswith(label)]

    def numbers(self, label: str, occurrence: int = 0) -> list[float]:
        """The numbers on the heading's line that begins with `label`."""
        lines = self.lines(label)
        if len(lines) <= occurrence or not (
            found := numbers_in(lines[occurrence][40:])
        ):
            raise InputError(
                f"{self.source}: the heading gives no number for {label!r}"
            )
        return found

    def replicate_numbers(self, label: str) -> list[list[float]]:
        """The numbers on each replicate's line of that label; empty where there is none."""
        lines = (
            next((line for line in preamble if label in line), "")
            for preamble in self.preambles
        )
        return [numbers_in(line.partition(":")[2]) for line in lines]

    @property
    def zero_estimates(self) -> int:
        return int(
            next(iter(re.findall(r"NZERO: *(\d{1,9})", "".join(self.footer))), 0)
        )


def numbers_in(text: str) -> list[float]:
    return [float(number) for number in _DECIMAL.findall(text)]


def read_output(path: Path) -> Output:
    return parse_output(read_text(path, MOST_OUTPUT_BYTES), str(path))


def parse_output(text: str, source: str) -> Output:
    lines = text.split("\n")
    starts = [index for index, line in enumerate(lines) if line.startswith("Trial:")]
    if not starts:
        raise InputError(
            f"{source}: no line begins 'Trial:', so this is not MANTST's output"
        )
    preambles, tables, first_lines, end = [], [], [], 0
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True):
        first = next(
            (
                index + 1
                for index in range(start, stop)
                if lines[index].startswith("Year")
            ),
            stop,
        )
        end = next(
            (
                index
                for index in range(first, stop)
                if not lines[index].strip() or "NZERO" in lines[index]
            ),
            stop,
        )
        preambles.append([line for line in lines[start : first - 1] if line.strip()])
        tables.append(_table(lines[first:end], first + 1, source))
        first_lines.append(first + 1)

    output = Output(
        source,
        lines[: starts[0]],
        preambles,
        np.empty(0),
        first_lines,
        [*filter(str.strip, lines[end:])],
    )
    years = output.numbers("Number of years in simulation")[0]
    for replicate, table in enumerate(tables):
        if len(table) != years + 1 or years < 1:
            raise InputError(
                f"{source}, line {first_lines[replicate] + len(table) - 1}: replicate {replicate + 1} ends "
                f"after {len(table)} rows, but {years:g} years need {years + 1:g}; is the file cut short?"
            )
    return Output(
        source, output.header, preambles, np.stack(tables), first_lines, output.footer
    )


def _table(rows: list[str], first_line: int, source: str) -> Floats:
    """Older versions print no births, and no catch in the last year; those are NaN."""
    table = np.full((len(rows), len(QUANTITIES)), np.nan)
    width = len(rows[0].split()) if rows else 0
    for year, row in enumerate(rows):
        try:
            numbers = [float(word) for word in row.split()]
        except ValueError:
            numbers = []
        whole = len(numbers) == width in (4, 5) or (
            width == 4 and len(numbers) == 3 and year == len(rows) - 1
        )
        if not whole or numbers[0] != year or not math.isfinite(sum(numbers)):
            raise InputError(
                f"{source}, line {first_line + year}: expected year {year} and its numbers, not {row.strip()[:70]!r}"
            )
        table[year, : len(numbers) - 1] = numbers[1:]
    return table
