"""The program's main output, `*.restest`, whose figures are all whole animals."""

import re
from dataclasses import dataclass

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.shared.fixed_columns import columns_of, rows_of_reals, scan_reals

_YEAR_WIDTH = 4
_WIDTH = 7
_COLUMN = re.compile(r"(Fem|PK|CJ|CK): ?(\d+)")
_REPLICATE = "Trial:"
_FOOTER = " Zero estimates:"

# By the heading of their columns.
QUANTITIES = {
    "Fem": "mature_females",  # by stock
    "PK": "one_plus",  # by modelled sub-area
    "CJ": "stock_catches",
    "CK": "area_catches",
}


@dataclass(frozen=True)
class Block:
    """One replicate's figures, or the best fit's, which has no title and no future.

    `stock_sizes` are the 1+ animals of each stock, pristine and as management begins.
    `yearly` has each of `QUANTITIES`, by year and by stock or sub-area.
    """

    title: str
    past_years: int
    stock_sizes: Floats
    years: range
    yearly: dict[str, Floats]
    first_line: int = 0  # of the yearly figures, in a file that was read


@dataclass(frozen=True)
class FinOutput:
    heading: list[str]
    best_fit: Block
    replicates: list[Block]
    footer: list[str]


def replicate_title(number: int, seeds: tuple[int, ...]) -> str:
    written = "".join(f"{-seed:8}" for seed in seeds)
    return f"{_REPLICATE}{number:4}    Seeds:{written}"


def output_text(output: FinOutput) -> str:
    lines = [*output.heading, *_block_lines(output.best_fit)]
    for block in output.replicates:
        lines += ["", block.title, "", *_block_lines(block)]
    return "\n".join([*lines, *output.footer, ""])


def _block_lines(block: Block) -> list[str]:
    def rows(labels: range | tuple[int, int], table: Floats) -> list[str]:
        # Fortran rounds a half away from zero.
        texts = rows_of_reals(np.floor(table + 0.5), _WIDTH, 0)
        pairs = zip(labels, texts, strict=True)
        return [f"{label:{_YEAR_WIDTH}}{text}" for label, text in pairs]

    tables = {key: block.yearly[name] for key, name in QUANTITIES.items()}
    headings = [
        f"{key + ':':>5}{number:2}"
        for key, table in tables.items()
        for number in range(1, table.shape[1] + 1)
    ]
    return [
        *rows((-block.past_years, 0), block.stock_sizes),
        "  Yr" + "".join(headings),
        *rows(block.years, np.hstack(list(tables.values()))),
    ]


def parse_output(text: str, source: str) -> FinOutput:
    lines = text.rstrip().split("\n")
    starts = [index for index, line in enumerate(lines) if line.startswith("  Yr Fem")]
    ends = [index for index, line in enumerate(lines) if line.startswith(_FOOTER)]
    if not starts or starts[0] < 2:
        raise InputError(f"{source}: this has no table of the fin whale program's")
    if not ends or ends[-1] < starts[-1]:
        raise InputError(
            f"{source}: the file is truncated: it ends at line {len(lines)}, before "
            "the counts of surveys"
        )

    # Each later table has its title and two lines of sizes above it.
    stops = [start - 5 for start in starts[1:]] + ends[-1:]
    blocks = [
        _block(lines, start, stop, source)
        for start, stop in zip(starts, stops, strict=True)
    ]
    return FinOutput(lines[: starts[0] - 2], blocks[0], blocks[1:], lines[ends[-1] :])


def _block(lines: list[str], start: int, stop: int, source: str) -> Block:
    keys = [match[1] for match in _COLUMN.finditer(lines[start])]
    stocks = keys.count("Fem")
    sizes = _figures(lines, range(start - 2, start), stocks, source)
    table = _figures(lines, range(start + 1, stop), len(keys), source)

    first = int(np.nan_to_num(table[0, 0]))
    years = range(first, first + len(table))
    for step in np.flatnonzero(table[:, 0] != years):
        raise InputError(
            f"{source}, line {start + 2 + step}: the row for {years[step]} is missing"
        )

    title = lines[max(start - 4, 0)]
    columns = np.array(keys)
    return Block(
        title=title if title.startswith(_REPLICATE) else "",
        past_years=-int(np.nan_to_num(sizes[0, 0])),
        stock_sizes=sizes[:, 1:],
        years=years,
        yearly={x: table[:, 1:][:, columns == key] for key, x in QUANTITIES.items()},
        first_line=start + 2,
    )


def _figures(lines: list[str], rows: range, count: int, source: str) -> Floats:
    """With the year first. One that was too wide to print is NaN."""
    width = _YEAR_WIDTH + _WIDTH * count
    texts = [lines[row].rstrip() for row in rows]
    lengths = [len(text) for text in texts] or [0]
    for step, length in enumerate(lengths):
        if length != width:
            raise InputError(
                f"{source}, line {rows.start + step + 1}: this should be a year and "
                f"{count} figures, in {width} columns"
            )

    padded = "".join(text.rjust(_WIDTH * (1 + count)) for text in texts)
    codes = columns_of(padded, _WIDTH)
    values, is_plain = scan_reals(codes, 0)
    for index in np.flatnonzero(~is_plain & (codes[-1] != ord("*"))):
        row = rows[index // (1 + count)]
        field = padded[index * _WIDTH :][:_WIDTH].strip()
        raise InputError(f"{source}, line {row + 1}: {field!r} is not a whole number")
    return np.where(is_plain, values, np.nan).reshape(len(texts), -1)
