"""Writing a trial as MANTST's input files."""

from collections.abc import Sequence

import numpy as np

from pyawmp.errors import InputError
from pyawmp.legacy import layout
from pyawmp.legacy.layout import Field, Values
from pyawmp.legacy.translate import deck_values
from pyawmp.models.rmp.streams import derived_seeds
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.models.trial import Trial
from pyawmp.procedures.cla import Cla
from pyawmp.settings import validate


def deck_files(trial: Trial) -> dict[str, str]:
    """The text of each file by name. A setting that a deck cannot hold exactly is an error."""
    if not isinstance(trial, RmpTrial):
        raise InputError(
            "MANTST runs only the RMP's single-stock trials, and this is another kind"
        )
    values = deck_values(trial)
    cla = validate(trial.procedures.get("cla", {}), Cla, "procedures.cla")
    if cla.tolerance:
        raise InputError(
            "procedures.cla.tolerance: a deck can hold only relative_tolerance"
        )
    if values["OPTRAN"] != 1 and values["NPCAT"] + values["NPPROT"] > 65:
        raise InputError(
            "stock.catch_years and stock.protection_years: a deck can hold only 65 in all"
        )
    parameters = [
        _line(field.name, field, getattr(cla, field.setting))
        for field in layout.PARAMETERS
    ]
    files = {
        "COPY.DAT": _trial_lines(trial, values),
        "CLC-N.PAR": parameters,
        "RANDOM.NUM": [
            "".join(f"{-seed:{layout.SEED_WIDTH}d}" for seed in row)
            for row in _seeds(trial)
        ],
        "ISCALE.DAT": [str(values["ISCALE"])],
    }
    if isinstance(trial.stock.depletion, tuple):
        name = str(values["DEPLNFILE"])
        if (
            name.upper() in files
            or not name.strip(".")
            or set(name) & set("/\\\0\n")
            or len(name) > 10
        ):
            raise InputError(
                f"legacy.DEPLNFILE: {name!r} cannot be the name of the depletion file"
            )
        files[name] = [repr(depletion) for depletion in trial.stock.depletion]
    return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def _trial_lines(trial: RmpTrial, values: Values) -> list[str]:
    name, description = (
        "".join(c if c.isprintable() else " " for c in text)
        for text in (trial.name, trial.description)
    )
    lines = [f"{'Trial deck':30}CASE  {name}", description]
    for field in layout.DECK:
        if field.is_read(values):
            if field.skipped_before is not None:
                lines.append(field.skipped_before)
            lines.append(
                _line(f"{field.label:37}{field.name}", field, values[field.name])
            )
        if field.name == "OPTRAN" and values["IRAN"]:
            lines[-1] = _line(lines[-1], layout.FIRST_ROW, values["IRAN"])
    if values["OPTDPL"]:
        lines.append(
            f"{'File of depletions':{layout.FILE_NAME_COLUMNS.start}}{values['DEPLNFILE']}"
        )
    return lines


def _line(label: str, field: Field, value: float) -> str:
    first, last = field.columns
    width, place = last - first + 1, field.setting or f"legacy.{field.name}"
    if (
        not isinstance(value, int | float)
        or not field.bounds[0] <= value <= field.bounds[1]
    ):
        raise InputError(
            f"{place}: MANTST takes {field.bounds[0]} to {field.bounds[1]}, not {value!r}"
        )
    if field.implied_decimals is None:
        forms = [f"{int(value):{width}d}"]
    else:
        plain = np.format_float_positional(value, trim="0")
        forms = [
            f" {plain}",
            plain,
            plain.strip("0"),
            np.format_float_scientific(value, trim=".", exp_digits=1),
        ]
    if not (fitting := [form for form in forms if len(form) <= width]):
        raise InputError(
            f"{place}: {value} does not fit the {width} columns that a deck has for it"
        )
    return f"{label:{first - 1}}{fitting[0]}"


def _seeds(trial: RmpTrial) -> Sequence[Sequence[int]]:
    """MANTST reads a row for each replicate, even when it uses only one."""
    seeding = trial.seeding
    needed = trial.replicates if seeding.mode == "reseed" else seeding.first_row
    count = max(needed, min(trial.replicates, 1000))
    if seeding.rows is None:
        return derived_seeds(trial.seed, count).tolist()
    if len(seeding.rows) < needed:
        raise InputError(
            f"seeding.rows: too few seeds: {needed} rows are needed and {len(seeding.rows)} are given"
        )
    return [*seeding.rows, *[seeding.rows[-1]] * (count - len(seeding.rows))]
