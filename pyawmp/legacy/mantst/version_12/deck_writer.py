"""Writing a trial as MANTST 12's input files."""

from pyawmp.errors import InputError
from pyawmp.legacy.mantst import layout
from pyawmp.legacy.mantst.deck_values import deck_values
from pyawmp.legacy.mantst.deck_writer import (
    common_files,
    depletion_file_name,
    printable,
)
from pyawmp.legacy.mantst.version_12.deck import ONLY_RESEEDS
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.procedures.cla_1999 import Cla1999
from pyawmp.settings import validate

# The options for which it has no line, and their settings.
_UNWRITTEN = {
    "OPTDK": "stock.births_above_capacity",
    "OPTDT": "stock.density_acts_on",
    "ISCALE": "scale_by",
}


def deck_files(trial: RmpTrial) -> dict[str, str]:
    """The text of each file by name. A setting that a deck cannot hold is an error."""
    values = deck_values(trial)
    if trial.seeding.mode != "reseed":
        raise InputError(f"seeding.mode: {ONLY_RESEEDS}")
    for option, setting in _UNWRITTEN.items():
        if values[option]:
            raise InputError(f"{setting}: MANTST 12 has only the default")
    files = common_files(trial, values, _cla(trial))
    if isinstance(trial.stock.depletion, tuple):
        rows = [_row(depletion, values) for depletion in trial.stock.depletion]
        files[depletion_file_name(values)] = [printable(str(values["DEPLREF"])), *rows]
    return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def _cla(trial: RmpTrial) -> Cla1999:
    own = layout.VERSION_12.cla
    name = own if own in trial.procedures else "cla"
    settings = trial.procedures.get(name, {})
    if trial.procedures.get("cla", settings) != settings:
        raise InputError(
            f"procedures.cla and procedures.{own} differ, and a deck has one "
            "parameter file; keep one of them, or make them alike"
        )
    fixed = Cla1999()
    written = {field.setting for field in layout.VERSION_12.parameters}
    cla = validate(settings, Cla1999, f"procedures.{name}")
    for key in settings.keys() - written:
        if getattr(cla, key) != getattr(fixed, key):
            raise InputError(
                f"procedures.{name}.{key}: MANTST 12 takes only {getattr(fixed, key)}"
            )
    return cla


def _row(depletion: float, values: Values) -> str:
    cells = ["0"] * layout.DEPLETIONS_PER_ROW
    cells[int(values["DEPLCOL"]) - 1] = repr(depletion)
    return " ".join(cells)
