"""Writing a trial as MANTST's input files."""

from collections.abc import Sequence

import numpy as np

from pyawmp.errors import InputError
from pyawmp.legacy.mantst import file_names, layout
from pyawmp.legacy.mantst.deck_values import deck_values
from pyawmp.legacy.shared.seeds import SEED_WIDTH
from pyawmp.legacy.shared.sheet import Field, Values
from pyawmp.models.rmp.streams import derived_seeds
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.procedures.cla import Cla
from pyawmp.settings import validate


def deck_files(trial: RmpTrial) -> dict[str, str]:
    """The text of each file by name. A setting that a deck cannot hold is an error."""
    values = deck_values(trial)
    cla = validate(trial.procedures.get("cla", {}), Cla, "procedures.cla")
    if cla.tolerance:
        raise InputError(
            "procedures.cla.tolerance: a deck can hold only relative_tolerance"
        )
    files = common_files(trial, values, cla)
    files[file_names.SCALE] = [str(values["ISCALE"])]
    if isinstance(trial.stock.depletion, tuple):
        depletions = [repr(depletion) for depletion in trial.stock.depletion]
        files[depletion_file_name(values)] = depletions
    return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def common_files(trial: RmpTrial, values: Values, cla: Cla) -> dict[str, list[str]]:
    """The lines of the deck, the parameters and the seeds, by their files' names."""
    version = layout.layout_of(values)
    if layout.has_too_long_a_past(values):
        raise InputError(
            "stock.catch_years and stock.protection_years: "
            f"a deck can hold only {layout.LONGEST_PAST} in all"
        )
    parameters = [
        _line(field.name, field, getattr(cla, field.setting))
        for field in version.parameters
    ]
    return {
        file_names.DECK: _trial_lines(trial, values),
        file_names.PARAMETERS: parameters,
        file_names.SEEDS: [_seed_line(row) for row in _seeds(trial, version)],
    }


def depletion_file_name(values: Values) -> str:
    name = str(values["DEPLNFILE"])
    columns = layout.layout_of(values).file_name_columns
    if name.upper() in file_names.INPUTS or not _is_file_name(name, columns):
        raise InputError(
            f"legacy.DEPLNFILE: {name!r} cannot be the name of the depletion file"
        )
    return name


def _is_file_name(name: str, columns: slice) -> bool:
    """Whether it fits its columns, and stays within the deck's folder."""
    fits = len(name) <= columns.stop - columns.start
    return fits and bool(name.strip(".")) and set(name).isdisjoint("/\\\0\n")


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _seed_line(row: Sequence[int]) -> str:
    return "".join(f"{-seed:{SEED_WIDTH}d}" for seed in row)


def _trial_lines(trial: RmpTrial, values: Values) -> list[str]:
    title = f"{'Trial deck':30}CASE  {printable(trial.name)}"
    lines = [title, printable(trial.description)]
    version = layout.layout_of(values)
    for field in version.deck:
        if field.is_read(values):
            if field.skipped_before is not None and field.name != "DEPLCOL":
                lines.append(field.skipped_before)
            lines.append(
                _line(f"{field.label:37}{field.name}", field, values[field.name])
            )
        if field.name == "OPTRAN" and values["IRAN"]:
            lines[-1] = _line(lines[-1], layout.FIRST_ROW, values["IRAN"])
        if field.name == "OPTDPL" and values["OPTDPL"]:
            label = "File of depletions".ljust(version.file_name_columns.start)
            lines.append(f"{label}{values['DEPLNFILE']}")
    return lines


def _line(label: str, field: Field, value: float) -> str:
    first, last = field.columns
    width = last - first + 1
    place = field.setting or f"legacy.{field.name}"
    if not isinstance(value, int | float) or not field.allows(value):
        least, most = field.bounds
        raise InputError(f"{place}: MANTST takes {least} to {most}, not {value!r}")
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
    fitting = [form for form in forms if len(form) <= width]
    if not fitting:
        raise InputError(
            f"{place}: {value} does not fit the {width} columns that a deck has for it"
        )
    return f"{label:{first - 1}}{fitting[0]}"


def _seeds(trial: RmpTrial, version: layout.Layout) -> Sequence[Sequence[int]]:
    """MANTST reads a row for each replicate, even when it uses only one."""
    seeding = trial.seeding
    needed = trial.replicates if seeding.mode == "reseed" else seeding.first_row
    count = max(needed, min(trial.replicates, version.most_rows))
    if seeding.rows is None:
        return derived_seeds(trial.seed, count).tolist()
    if len(seeding.rows) < needed:
        raise InputError(
            f"seeding.rows: too few seeds: {needed} rows are needed "
            f"and {len(seeding.rows)} are given"
        )
    return [*seeding.rows, *[seeding.rows[-1]] * (count - len(seeding.rows))]
