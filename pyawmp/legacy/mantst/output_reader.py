"""Reading RESTEST and RES0 back."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pyawmp.bounds import MOST_OUTPUT_BYTES
from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.kernels.types import Floats

QUANTITIES = ("mature", "one_plus", "catch", "births")
CATCH = QUANTITIES.index("catch")
_DECIMAL = re.compile(r"-?\d*\.\d+|-?\d+|NaN", re.ASCII)


@dataclass(frozen=True)
class Output:
    """`table` is by replicate, year and quantity.

    `preambles` hold each replicate's other lines.
    """

    source: str
    header: list[str]
    preambles: list[list[str]]
    table: Floats
    first_lines: list[int]  # the line of each replicate's year 0
    footer: list[str]

    def lines(self, label: str) -> list[str]:
        """The heading's lines that begin with `label`, below the case's description."""
        return [line for line in self.header[3:] if line.strip().startswith(label)]

    def numbers(self, label: str, occurrence: int = 0) -> list[float]:
        """The numbers on the heading's line that begins with `label`."""
        lines = self.lines(label)
        found = numbers_in(lines[occurrence][40:]) if occurrence < len(lines) else []
        if not found:
            raise InputError(
                f"{self.source}: the heading gives no number for {label!r}"
            )
        return found

    def replicate_numbers(self, label: str) -> list[list[float]]:
        """The numbers on each replicate's line of that label, if it has one."""
        rows = []
        for preamble in self.preambles:
            line = next((line for line in preamble if label in line), "")
            rows.append(numbers_in(line.partition(":")[2]))
        return rows

    @property
    def zero_estimates(self) -> int:
        found = re.search(r"NZERO: *(\d{1,9})", "".join(self.footer))
        return int(found[1]) if found else 0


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
    preambles = []
    tables = []
    first_lines = []
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True):
        first, end = _table_span(lines, start, stop)
        preambles.append([line for line in lines[start : first - 1] if line.strip()])
        tables.append(_table(lines[first:end], first + 1, source))
        first_lines.append(first + 1)
    header = lines[: starts[0]]
    footer = [line for line in lines[end:] if line.strip()]
    output = Output(source, header, preambles, np.empty(0), first_lines, footer)

    years = output.numbers("Number of years in simulation")[0]
    for row, table in enumerate(tables):
        if len(table) != years + 1 or years < 1:
            raise InputError(
                f"{source}, line {first_lines[row] + len(table) - 1}: "
                f"replicate {row + 1} ends after {len(table)} rows, "
                f"but {years:g} years need {years + 1:g}; is the file cut short?"
            )
    return replace(output, table=np.stack(tables))


def _table_span(lines: list[str], start: int, stop: int) -> tuple[int, int]:
    """Where the rows of years begin and end, among one replicate's lines."""
    first = stop
    for index in range(start, stop):
        if lines[index].startswith("Year"):
            first = index + 1
            break
    for index in range(first, stop):
        if not lines[index].strip() or "NZERO" in lines[index]:
            return first, index
    return first, stop


def _table(rows: list[str], first_line: int, source: str) -> Floats:
    """Older versions print no births, and no catch in the last year; those are NaN."""
    table = np.full((len(rows), len(QUANTITIES)), np.nan)
    width = len(rows[0].split()) if rows else 0
    for year, row in enumerate(rows):
        try:
            numbers = [float(word) for word in row.split()]
        except ValueError:
            numbers = []
        is_full = width in (4, 5) and len(numbers) == width
        lacks_last_catch = width == 4 and len(numbers) == 3 and year == len(rows) - 1
        is_whole = is_full or lacks_last_catch
        if not is_whole or numbers[0] != year or not math.isfinite(sum(numbers)):
            raise InputError(
                f"{source}, line {first_line + year}: expected year {year} "
                f"and its numbers, not {row.strip()[:70]!r}"
            )
        table[year, : len(numbers) - 1] = numbers[1:]
    return table
