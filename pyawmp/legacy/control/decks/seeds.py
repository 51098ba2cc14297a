"""RANDOM.NUM, which is laid out as MANTST's is."""

from collections.abc import Iterable, Sequence

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.findings import refusal
from pyawmp.legacy.shared.seeds import SEED_WIDTH, read_seeds
from pyawmp.legacy.shared.sheet import Sheet


def read_seed_rows(sheet: Sheet, wanted: int) -> list[tuple[int, ...]]:
    """A row of five for each replicate, without their signs."""
    try:
        return read_seeds(sheet, wanted, wanted)
    except InputError as error:
        place, _, cause = str(error).removeprefix(str(sheet.path)).partition(": ")
    if place:
        line = int(place.split()[-1])
        remedy = "end five negative seeds in columns 8, 16, 24, 32 and 40"
    else:
        count = sheet.lines_read
        line = count + 1
        remedy = f"set NTRIAL to {count}" if count else "add a row for each replicate"
        if "".join(sheet.lines[count:]).strip():
            remedy = f"remove line {line}"
    raise refusal(sheet.path, line, "seeds", cause, remedy)


def seeds_text(rows: Iterable[Sequence[int]]) -> str:
    lines = ("".join(f"{-seed:{SEED_WIDTH}d}" for seed in row) for row in rows)
    return "".join(line + "\n" for line in lines)
