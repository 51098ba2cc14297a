"""manage.dat, which picks the CLA, and the files of each CLA's parameters."""

from typing import NamedTuple

from pyawmp.legacy.fin.deck.rows import row_text, take_row, take_word, text_of
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.settings import Setting, real, take, written
from pyawmp.legacy.shared.sheet import Sheet, Values


class ClaFile(NamedTuple):
    """The lines are named as the procedure's settings are."""

    name: str
    procedure: str
    lines: tuple[Setting, ...]


def _lines(*names: str) -> tuple[Setting, ...]:
    return tuple(real(name, name, form=(10, 0), start=30) for name in names)


_SHARED = (
    *("scale", "phase_out_after", "phase_out_rate"),
    *("cycle_years", "protection_level", "slope"),
)
NORWEGIAN = "n"
GRID = "C"

# By the letter that picks each.
CLA_FILES = {
    NORWEGIAN: ClaFile(
        "clc-n.par",
        "cla-1999",
        _lines(
            *("probability", "mu_min", "mu_max", "depletion_min", "depletion_max"),
            *("bias_min", "bias_max", *_SHARED, "tolerance"),
        ),
    ),
    GRID: ClaFile(
        "clc-c.par",
        "cla-1994",
        _lines(
            *("probability", "mu_max", "mu_steps", "k_step", "depletion_step"),
            *("bias_min", "bias_max", "bias_steps", *_SHARED),
        ),
    ),
}


def read_management(sheet: Sheet) -> None:
    take_row(sheet, ("DOCON",), ("DOCON",))
    if sheet.values["DOCON"] != 0:
        cause = (
            "this asks for conditioning, which fits tags and ages; pyawmp runs only "
            "the projections"
        )
        remedy = "condition with the program, copy its .all file to nafcon.dat, and "
        raise refusal_of(sheet, "DOCON", cause, remedy + "set DOCON to 0")

    take_row(sheet, ("OPTDET",), ("OPTDET",))
    if sheet.values["OPTDET"] not in (0, 1):
        remedy = "write 0, or 1 to print only the past of the best fit"
        raise refusal_of(sheet, "OPTDET", "it must be 0 or 1", remedy)

    letter = sheet.values["OPTCLC"] = take_word(sheet, "OPTCLC")[:1]
    if letter not in CLA_FILES:
        cause = f"{letter!r} names no CLA, so the program would set no true limit"
        remedy = "write n (a small letter) for the Norwegian CLA, or C for the grid"
        raise refusal_of(sheet, "OPTCLC", cause, remedy)


def read_cla(sheet: Sheet, layout: ClaFile) -> None:
    for setting in layout.lines:
        take(sheet, setting)


def management_text(values: Values) -> str:
    return text_of(
        [
            row_text([values["DOCON"]], "DOCON: 0 to project"),
            row_text([values["OPTDET"]], "OPTDET: 0 for every replicate"),
            f"{values['OPTCLC']:43} = OPTCLC: n for the Norwegian CLA, C for the grid",
        ]
    )


def cla_text(layout: ClaFile, values: Values) -> str:
    return text_of(
        f"{each.name:29}{written(each, values[each.name])}" for each in layout.lines
    )
