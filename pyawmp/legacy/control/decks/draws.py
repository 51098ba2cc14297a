"""The .PAR file, which has a row of conditioned parameters for each replicate.

Columns are named for what they hold, whatever the file's heading says.
"""

from pyawmp.legacy.shared.free_format import (
    Table,
    leading_numbers,
    read_table,
    refusal_here,
    skip_line,
)
from pyawmp.legacy.shared.refusals import refusal
from pyawmp.legacy.shared.sheet import Sheet, Values

# AGEJ is the last age of juvenile survival, and MAT50 the age at first birth. PINIT,
# PTARG and PLAST are the sizes in IYRPRJ, IYRTAR and the year before management.
GRAY_DRAWS = (
    *("AGEJ", "MAT50", "SURA", "MSYL1", "MSYR1", "MSYL2", "MSYR2", "SURJ1", "SURJ2"),
    *("K1", "PINIT1", "PTARG1", "K2", "PINIT2", "PTARG2", "ISEED", "PREG1", "PREG2"),
    *("CVADD1", "CVADD2", "CVADDC", "PLAST1", "PLAST2", "EXTRAS"),
)
# The program skips AR, and takes PREG for AR and GAMMA for the pregnancy rate.
GREENLAND_DRAWS = (
    *("AGEJ", "MAT50", "MSYL", "MSYR", "SURJ", "SURA", "K", "PINIT", "ISEED", "PTARG"),
    *("CVADD", "AR", "PREG", "GAMMA", "PLAST", "Q1", "SIG1", "Q2", "SIG2", "Q3"),
    "PBIAS",
)
_WHOLE = ("AGEJ", "ISEED")
OTHER_DRAWS = "name the draws that were made for this deck, or condition it again"


def read_draws(sheet: Sheet, columns: tuple[str, ...], values: Values) -> Table:
    """The first NTRIAL rows."""

    def inspect(index: int, row: dict[str, float]) -> None:
        for name, value in row.items():
            if needed := _needed(name, value, values["MAXAGE"]):
                cause = f"{value} is out of range; it must be {needed}"
                raise refusal_here(sheet, name, cause, OTHER_DRAWS)

    skip_line(sheet, "draws")
    if len(leading_numbers(sheet.lines[0])) >= len(columns):
        cause = "the first line is skipped as a heading, but this one is a draw"
        raise refusal(sheet.path, 1, "draws", cause, "insert a blank line above line 1")
    wanted = values["NTRIAL"]
    count = min(wanted, sum(bool(line.strip()) for line in sheet.lines[1:]))
    draws = read_table(sheet, columns, count, "draws", _WHOLE, inspect)
    if count < wanted:
        cause = f"too few draws: NTRIAL is {wanted}, and the file has {count}"
        remedy = f"set NTRIAL to {count}" if count else OTHER_DRAWS
        raise refusal(sheet.path, len(sheet.lines), "draws", cause, remedy)
    return draws


def _needed(name: str, value: float, oldest: int) -> str | None:
    """What a value should have been, if no stock can be made of it."""
    if name in ("AGEJ", "MAT50") and not 0 <= value <= oldest:
        return f"from 0 to MAXAGE, {oldest}"
    if name.startswith(("SUR", "MSYL")) and not 0 < value <= 1:
        return "above 0 and at most 1"
    if name.startswith(("K", "PINIT")) and value <= 0:
        return "above 0"
    return None


def draws_text(draws: Table) -> str:
    return "\n".join([" ".join(draws.columns), *draws.text(_WHOLE), ""])
