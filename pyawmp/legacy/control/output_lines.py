"""A line of fixed columns, described once for reading, writing and comparing."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.shared.fixed_columns import (
    Codes,
    codes_of,
    columns_of,
    print_reals,
    scan_reals,
)
from pyawmp.legacy.shared.fixed_format import real

_NOT_FINITE = ("NaN", "Inf", "+Inf", "-Inf", "Infinity", "+Infinity", "-Infinity")


class LineError(ValueError):
    """What is wrong with the line at `index`, among those that were read together."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


@dataclass(frozen=True)
class Number:
    """`place` is its stock, area or seed, where several share a name."""

    name: str
    width: int
    decimals: int = 0
    place: int | None = None
    is_count: bool = False  # and so exact, unlike a size rounded to whole animals

    def __str__(self) -> str:
        return self.name if self.place is None else f"{self.name} {self.place + 1}"

    @property
    def pattern(self) -> str:
        """Of an ordinary number, which ends in the last column."""
        if self.decimals:
            return rf" *+-?[0-9]*+\.[0-9]{{{self.decimals}}}"
        return " *+-?[0-9]++"

    def read(self, cell: str) -> float | None:
        """Asterisks, for a number too wide to print, are infinity. None is damage."""
        if cell == "*" * self.width:
            return math.inf
        is_odd = self.decimals > 0 and cell.lstrip(" ") in _NOT_FINITE
        return float(cell) if is_odd or re.fullmatch(self.pattern, cell) else None

    def write(self, value: float) -> str:
        if math.isinf(value) or (math.isnan(value) and not self.decimals):
            return "*" * self.width
        return real(value, self.width, self.decimals)

    def read_all(self, codes: Codes) -> Floats | None:
        """As `read`, from codes by column and number. None if any is damaged."""
        values, is_plain = scan_reals(codes, self.decimals)
        for index in np.flatnonzero(~is_plain):
            value = self.read(codes[:, index].tobytes().decode("ascii"))
            if value is None:
                return None
            values[index] = value
        return values

    def write_all(self, values: Floats) -> Codes:
        """As `write`, by column and number."""
        codes = print_reals(values, self.width, self.decimals)
        is_starred = np.isinf(values) if self.decimals else ~np.isfinite(values)
        codes[:, is_starred] = ord("*")
        return codes

    def of(self, arrays: Mapping[str, Any]) -> Floats:
        values = np.asarray(arrays[self.name], dtype=float)
        return values if self.place is None else values[..., self.place]


@dataclass(frozen=True)
class Text:
    """Words padded to a width. At the end of a line they may run on."""

    name: str
    width: int


def nearest(values: Floats) -> Floats:
    """Whole numbers, with halves rounded away from zero as Fortran does."""
    return np.trunc(values + np.copysign(0.5, values)) + 0.0  # which clears a -0


class Line:
    """Fixed words, numbers and text, in the order of their columns."""

    def __init__(self, *pieces: str | Number | Text) -> None:
        self.pieces = pieces
        self.numbers = [piece for piece in pieces if isinstance(piece, Number)]
        self.width = sum(_width(piece) for piece in pieces)

    def read(self, lines: Sequence[str]) -> dict[str, Any]:
        """Each name's values by line, and then by place if it has several."""
        lines = [line.ljust(self.width) for line in lines]
        values: dict[str, Any] = {}
        places: dict[str, list[Floats]] = {}
        for piece, span in self._spans():
            cells = [line[span] for line in lines]
            if isinstance(piece, Text):
                values[piece.name] = [cell.rstrip() for cell in cells]
            elif isinstance(piece, str):
                _expect(piece, cells, span)
            elif piece.place is None:
                values[piece.name] = _numbers(piece, cells, span)
            else:
                places.setdefault(piece.name, []).append(_numbers(piece, cells, span))
        if not isinstance(self.pieces[-1], Text):
            rest = slice(self.width, None)
            _expect("", [line[rest].rstrip() for line in lines], rest)
        return values | {name: np.stack(each, -1) for name, each in places.items()}

    def write(self, values: Mapping[str, Any]) -> str:
        """One line, from a single value for each piece."""
        cells = []
        for piece in self.pieces:
            if isinstance(piece, Number):
                cells.append(piece.write(float(_rounded(piece, values))))
            elif isinstance(piece, Text):
                cells.append(values[piece.name].ljust(piece.width))
            else:
                cells.append(piece)
        return "".join(cells)

    def read_sound(self, lines: Sequence[str]) -> dict[str, Floats] | None:
        """As `read` but much faster, or None if there is any fault for it to report.

        It may hold no `Text`.
        """
        text = "".join([line.ljust(self.width) for line in lines])
        if len(text) != self.width * len(lines):
            return None
        columns = columns_of(text, self.width)
        values = {}
        places: dict[str, list[Floats]] = {}
        for piece, span in self._spans():
            if isinstance(piece, str):
                if (columns[span] != codes_of(piece)[:, None]).any():
                    return None
                continue
            assert isinstance(piece, Number)
            numbers = piece.read_all(columns[span])
            if numbers is None:
                return None
            if piece.place is None:
                values[piece.name] = numbers
            else:
                places.setdefault(piece.name, []).append(numbers)
        return values | {name: np.stack(each, -1) for name, each in places.items()}

    def write_codes(self, arrays: Mapping[str, Any], count: int) -> Codes:
        """`count` lines, by line and column, with their ends. It may hold no `Text`."""
        columns = np.empty((self.width + 1, count), np.uint8)
        columns[-1] = ord("\n")
        for piece, span in self._spans():
            if isinstance(piece, Number):
                columns[span] = piece.write_all(_rounded(piece, arrays).ravel())
            else:
                assert isinstance(piece, str)
                columns[span] = codes_of(piece)[:, None]
        return columns.T

    def write_all(self, arrays: Mapping[str, Any]) -> list[str]:
        """A line for each row of the arrays. It may hold no `Text`."""
        codes = self.write_codes(arrays, self.numbers[0].of(arrays).size)
        return codes.tobytes().decode("ascii").splitlines()

    def _spans(self) -> Iterator[tuple[str | Number | Text, slice]]:
        start = 0
        for piece in self.pieces:
            stop = start + _width(piece)
            runs_on = isinstance(piece, Text) and stop == self.width
            yield piece, slice(start, None if runs_on else stop)
            start = stop


def _width(piece: str | Number | Text) -> int:
    return len(piece) if isinstance(piece, str) else piece.width


def _rounded(number: Number, arrays: Mapping[str, Any]) -> Floats:
    values = number.of(arrays)
    return values if number.decimals else nearest(values)


def _expect(words: str, cells: list[str], span: slice) -> None:
    for index, cell in enumerate(cells):
        if cell != words:
            wanted = repr(words.strip()) if words.strip() else "nothing"
            raise LineError(
                index,
                f"expected {wanted} at column {span.start + 1}, not {cell[:70]!r}",
            )


def _numbers(number: Number, cells: list[str], span: slice) -> Floats:
    # One match for a whole column is many times faster than one for each cell.
    if re.fullmatch(f"(?:{number.pattern}\n)*+", "\n".join([*cells, ""])):
        return np.array(cells, dtype=float)
    values = [number.read(cell) for cell in cells]
    if None in values:
        index = values.index(None)
        raise LineError(
            index,
            f"expected {number} in columns {span.start + 1}-{span.stop}, "
            f"not {cells[index]!r}",
        )
    return np.array(values, dtype=float)
