"""RANDOM.NUM, which is laid out as MANTST's is."""

from pyawmp.errors import InputError
from pyawmp.legacy.shared.refusals import refusal
from pyawmp.legacy.shared.seeds import read_seeds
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
