"""Reading RANDOM.NUM, which has a row of seeds for each replicate."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.legacy.shared.fixed_format import read_integer
from pyawmp.legacy.shared.sheet import Sheet, legible
from pyawmp.models.rmp.spec import GREATEST_SEED

SEED_WIDTH = 8
SEEDS_PER_ROW = 5
_IN_WORDS = {5: "five", 6: "six"}


def read_seed_file(path: Path, wanted: int) -> list[tuple[int, ...]]:
    """The first so many rows, without their signs."""
    return read_seeds(Sheet.open(path), wanted, wanted)


def read_seeds(
    sheet: Sheet, wanted: int, most: int, per_row: int = SEEDS_PER_ROW
) -> list[tuple[int, ...]]:
    """At least `wanted` rows, and up to `most` if the file has them, without signs."""
    rows: list[tuple[int, ...]] = []
    for number, line in enumerate(sheet.lines[: max(wanted, most)], 1):
        if not line.strip():
            break
        try:
            rows.append(_row(line, f"{sheet.path}, line {number}", per_row))
        except InputError:
            if number > wanted:
                break
            raise
    sheet.lines_read = len(rows)
    if len(rows) < wanted:
        raise InputError(
            f"{sheet.path}: too few seeds: {wanted} rows are needed, "
            f"and they end at line {len(rows)}"
        )
    return rows


def _row(line: str, place: str, count: int) -> tuple[int, ...]:
    seeds = []
    for start in range(0, SEED_WIDTH * count, SEED_WIDTH):
        end = start + SEED_WIDTH
        seed = read_integer(line[start:end])
        if seed is None or not -GREATEST_SEED <= seed < 0:
            raise InputError(
                f"{place}: columns {start + 1}-{end} hold {legible(line[start:end])}; "
                f"each of the {_IN_WORDS[count]} seeds must be a whole number "
                f"from {-GREATEST_SEED} to -1"
            )
        seeds.append(-seed)
    return tuple(seeds)


def seeds_text(rows: Iterable[Sequence[int]]) -> str:
    lines = ("".join(f"{-seed:{SEED_WIDTH}d}" for seed in row) for row in rows)
    return "".join(line + "\n" for line in lines)
