"""Reading AW-RES and its like back."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_headings import TITLE, as_range
from pyawmp.legacy.control.output_layout import Layout
from pyawmp.legacy.control.output_lines import Line, LineError
from pyawmp.legacy.shared.packed import read_output_text


class _Replicates(NamedTuple):
    """As in `Output`."""

    parameters: dict[str, Floats]
    pristine: dict[str, Floats]
    yearly: dict[str, Floats]
    first_lines: list[int]


class _Lines:
    """A file's lines that are not blank, taken in turn."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.all = [line.rstrip() for line in text.split("\n")]
        self.numbers = [number for number, line in enumerate(self.all, 1) if line]
        self.taken = 0

    def error(self, number: int, cause: str) -> InputError:
        return InputError(f"{self.source}, line {number}: {cause}")

    def take(self, count: int, what: str) -> list[int]:
        """The numbers of the next lines."""
        numbers = self.numbers[self.taken : self.taken + count]
        if len(numbers) < count:
            last = self.numbers[-1] if self.numbers else 1
            raise self.error(last, f"the file ends within {what}; is it cut short?")
        self.taken += count
        return numbers

    def upcoming(self) -> tuple[int, str]:
        """The next line's number and text, which is empty at the end."""
        if self.taken == len(self.numbers):
            return len(self.all), ""
        number = self.numbers[self.taken]
        return number, self.all[number - 1]

    def read(self, line: Line, numbers: Sequence[int]) -> dict[str, Any]:
        try:
            return line.read([self.all[number - 1] for number in numbers])
        except LineError as error:
            raise self.error(numbers[error.index], str(error)) from None

    def one(self, line: Line, what: str) -> dict[str, Any]:
        values = self.read(line, self.take(1, what))
        return {name: each[0] for name, each in values.items()}


def read_output(path: Path, layout: Layout) -> Output:
    """Read a plain file, or one packed by xz."""
    return parse_output(read_output_text(path), str(path), layout)


def parse_output(text: str, source: str, layout: Layout) -> Output:
    """`source` names the text in any error."""
    lines = _Lines(text, source)
    heading = _heading(lines, layout)
    need = [
        _need(lines, layout, math.ceil(heading["years"] / heading[name]))
        for name in layout.block_settings
    ]
    if not lines.upcoming()[1]:
        cause = (
            "no replicate follows the heading; was the run stopped, or conditioning?"
        )
        raise lines.error(lines.numbers[-1], cause)

    found = _all_at_once(lines, layout, heading) or _one_by_one(lines, layout, heading)
    return Output(layout, heading, need, source=source, **found._asdict())


def _all_at_once(
    lines: _Lines, layout: Layout, heading: dict[str, Any]
) -> _Replicates | None:
    """Each kind of line for all replicates together. None if the file has a fault."""
    count = int(heading["replicates"])
    pristine_row = len(layout.preamble)
    rows = heading["years"] - heading["first_year"]  # between that and the last
    if len(lines.numbers) - lines.taken != count * (pristine_row + rows + 2):
        return None
    numbers = np.reshape(lines.numbers[lines.taken :], (count, -1))
    texts = np.array(lines.all, dtype=object)[numbers - 1]

    kinds = [(line, texts[:, row]) for row, line in enumerate(layout.preamble)]
    kinds.append((layout.row, texts[:, pristine_row]))
    kinds.append((layout.row, texts[:, pristine_row + 1 : -1]))
    kinds.append((layout.last_row, texts[:, -1]))
    tables = []
    for line, own in kinds:
        table = line.read_sound(own.ravel().tolist())
        if table is None:
            return None
        tables.append(table)
    *preamble, pristine, yearly, last_row = tables

    parameters = {name: each for table in preamble for name, each in table.items()}
    if not np.array_equal(parameters["replicate"], np.arange(1, count + 1)):
        return None
    years = np.arange(heading["first_year"], heading["years"] + 1)
    for name, each in yearly.items():
        yearly[name] = each.reshape(count, -1, *each.shape[1:])
    for name, last in last_row.items():
        yearly[name] = np.concatenate([yearly[name], last[:, None]], axis=1)
    dates = np.array(_dates(layout, years, heading["year_zero"]))
    # To give lines the type of the dates is to cut them to that length.
    if (texts[:, pristine_row + 1 :].astype(dates.dtype) != dates).any():
        return None
    first_lines = numbers[:, pristine_row + 1].tolist()
    return _Replicates(parameters, pristine, yearly, first_lines)


def _one_by_one(lines: _Lines, layout: Layout, heading: dict[str, Any]) -> _Replicates:
    """Slow, but it says where the first fault is."""
    replicates = [
        _replicate(lines, layout, heading, number)
        for number in range(1, int(heading["replicates"]) + 1)
    ]
    number, rest = lines.upcoming()
    if rest:
        cause = f"the heading gives {len(replicates)} replicates, but more lines follow"
        raise lines.error(number, cause)
    parameters, pristine, yearly, first_lines = zip(*replicates, strict=True)
    arrays = (_stacked(parameters), _stacked(pristine), _stacked(yearly))
    return _Replicates(*arrays, list(first_lines))


def _stacked(replicates: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    names = replicates[0]
    return {name: np.stack([each[name] for each in replicates]) for name in names}


def _heading(lines: _Lines, layout: Layout) -> dict[str, Any]:
    title_line = lines.upcoming()[0]
    heading = lines.one(TITLE, "the heading")
    heading["description"] = ""
    if lines.upcoming()[0] == title_line + 1:
        heading |= lines.one(layout.description, "the heading")

    for line in layout.heading:
        number, text = lines.upcoming()
        longer = as_range(line) if len(text) > line.width else None
        settings = lines.one(longer or line, "the heading")
        for name, value in settings.items():
            is_extent = name in ("replicates", "years", *layout.block_settings)
            is_impossible = is_extent and not 1 <= value < math.inf
            if is_impossible or (name == "first_year" and value > 0):
                raise lines.error(number, f"{name} cannot be {value:g}")
        heading |= settings
    return heading


def _need(lines: _Lines, layout: Layout, blocks: int) -> Floats:
    rows = [lines.one(line, "the need")["need"] for line in layout.need_lines(blocks)]
    return np.concatenate(rows)


def _replicate(
    lines: _Lines, layout: Layout, heading: dict[str, Any], number: int
) -> tuple[dict[str, Floats], dict[str, Floats], dict[str, Floats], int]:
    """Its parameters, pristine row and years, and the line of its first year."""
    what = f"replicate {number} of {heading['replicates']:g}"
    start = lines.upcoming()[0]
    parameters: dict[str, Floats] = {}
    for line in layout.preamble:
        parameters |= lines.one(line, what)
    if parameters["replicate"] not in (number, math.inf):
        raise lines.error(start, f"expected {what}, not {parameters['replicate']:g}")
    pristine = lines.one(layout.row, what)

    years = np.arange(heading["first_year"], heading["years"] + 1)
    first_line = lines.upcoming()[0]
    _check_years(lines, layout, years, heading["year_zero"])
    yearly = lines.read(layout.row, lines.take(len(years) - 1, what))
    for name, last in lines.read(layout.last_row, lines.take(1, what)).items():
        yearly[name] = np.concatenate([yearly[name], last])
    return parameters, pristine, yearly, first_line


def _check_years(lines: _Lines, layout: Layout, years: Floats, zero: float) -> None:
    """Before the rest is read, so that a lost or repeated row is reported as such."""
    wanted = _dates(layout, years, zero)
    numbers = lines.numbers[lines.taken : lines.taken + len(years)]
    for number, year, start in zip(numbers, years, wanted, strict=False):
        found = lines.all[number - 1][: len(start)]
        if found != start:
            cause = f"expected the row of year {year:g}, not one that begins {found!r}"
            raise lines.error(number, cause)


def _dates(layout: Layout, years: Floats, zero: float) -> list[str]:
    """How each year's row begins."""
    dates = Line(*layout.row.pieces[:3])
    return dates.write_all({"year": years, "calendar_year": years + zero})
