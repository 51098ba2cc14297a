"""GUP2/tuning.txt, which tunes the Kalman filter in the gray whale SLA."""

from collections.abc import Mapping

from pyawmp.legacy.shared.free_format import read_table
from pyawmp.legacy.shared.sheet import Sheet

TUNING_FILE = "GUP2/tuning.txt"
TUNING = ("Q", "QHIST", "CVADD", "ALFA", "GAMMA", "P0HIST")


def read_tuning(sheet: Sheet) -> dict[str, float]:
    """The first number on each of six lines."""
    for name in TUNING:
        table = read_table(sheet, (name,), 1, f"lines for {name}")
        sheet.values[name] = table.rows[0][0]
        sheet.line_of[name] = table.lines[0]
    return sheet.values


def tuning_text(tuning: Mapping[str, float]) -> str:
    return "".join(f"{float(tuning[name])!r:24} {name}\n" for name in TUNING)
