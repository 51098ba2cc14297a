"""Finding, reading and writing trial files."""

import fnmatch
import os
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.files import is_file, is_folder, read_text
from pyawmp.models.registry import trial_class_of
from pyawmp.models.trial import FORMAT_VERSION, Trial
from pyawmp.settings import as_plain, did_you_mean, validate
from pyawmp.trials.data_tables import (
    overlaid,
    warn_of_mistyped_data,
    with_account_of_years,
    with_tables_read,
)
from pyawmp.trials.derived import amended_text, warn_of_overridden

_CATALOGUE = Path(__file__).with_name("catalogue")
_DEEPEST_EXTENSION = 20
# As tomli_w writes an inner list, with a line for each number.
_ROW_OF_NUMBERS = re.compile(r"\[\n((?: {8}[-+.\de]+,\n)+) {4}\]")


@cache
def catalogue() -> dict[str, Path]:
    """The catalogue's files by trial name, in natural order within each family."""
    paths = sorted(_CATALOGUE.glob("*/*.toml"), key=_natural_order)
    return {path.stem: path for path in paths}


def _natural_order(path: Path) -> list[Any]:
    """By family, and then with numbers in order of size: 2 before 10."""
    parts = re.split(r"(\d+)", path.stem)
    name = [int(part) if part.isdigit() else part for part in parts]
    return [path.parent.name, *name]


def trial(
    source: "str | os.PathLike[str] | Trial | Mapping[str, Any]", /, **changes: Any
) -> Trial:
    """A trial from the catalogue, a TOML file or a dictionary, with any changes.

    Parameters
    ----------
    source : str, path, dict or trial
        A name from ``awmp list``, a TOML file, such a file's settings, or a trial.
    **changes
        Settings, as in a trial file. A table is merged with the trial's own, unless
        it names another `kind` or `model`.

    Returns
    -------
    trial
        Validated, with its settings as attributes. It cannot be changed in place.

    Raises
    ------
    InputError
        If there is no such trial, or a setting cannot be used.

    Warns
    -----
    DataWarning
        If its catches or surveys look mistyped.

    Examples
    --------
    >>> import pyawmp
    >>> longer = pyawmp.trial("T1-D1", years=300, stock={"msyr": 0.02})
    >>> longer.years, longer.stock.msyr, longer.stock.msyl
    (300, 0.02, 0.6)
    """
    if isinstance(source, Trial):
        if not changes:
            return source
        label = f"trial {source.name}"
        base = as_plain(source)
    elif isinstance(source, Mapping):
        label = f"trial {source.get('name', '')}".strip()
        base = overlaid({}, dict(source), Path())
    elif isinstance(source, str | os.PathLike):
        path = _locate(os.fspath(source), Path())
        label = f"trial {path.stem}" if path.is_relative_to(_CATALOGUE) else str(path)
        base = _read(path, 0)
    else:
        raise InputError(
            f"a trial is a catalogue name or the path of a TOML file, not {source!r}"
        )
    values = with_tables_read(overlaid(base, changes, Path()))
    values |= amended_text(base, changes)
    built = with_account_of_years(_build(values, label))
    warn_of_overridden(built, base, changes)
    if "data" in changes or not isinstance(source, Trial):
        warn_of_mistyped_data(built, label)
    return built


def matching_trials(pattern: str, files: bool = True) -> list[str]:
    """The catalogue names that match a pattern such as `GB01*`, or else the text."""
    has_wildcard = any(mark in pattern for mark in "*?[")
    if not has_wildcard or (files and is_file(pattern)):
        return [pattern]
    wanted = pattern.lower()
    names = [name for name in catalogue() if fnmatch.fnmatchcase(name.lower(), wanted)]
    if not names:
        raise InputError(
            f"no trial in the catalogue matches {pattern!r}; see `awmp list`"
        )
    return names


def to_toml(trial: Trial) -> str:
    settings = as_plain(trial)
    given = {key: value for key, value in settings.items() if value not in ({}, "")}
    return plain_toml(given)


def plain_toml(values: Mapping[str, Any]) -> str:
    import tomli_w

    text = tomli_w.dumps(values, multiline_strings=True)
    return _ROW_OF_NUMBERS.sub(_on_one_line, text)


def _on_one_line(row: re.Match[str]) -> str:
    numbers = " ".join(row[1].split()).rstrip(",")
    return f"[{numbers}]"


def _locate(name: str, folder: Path) -> Path:
    by_case = {known.lower(): path for known, path in catalogue().items()}
    if name.lower() in by_case:
        return by_case[name.lower()]
    if is_folder(folder / name):
        raise InputError(
            f"{name} is a folder, not a trial; for a MANTST deck use `awmp legacy run`"
        )
    if os.path.lexists(folder / name) or name.lower().endswith(".toml"):
        return folder / name
    hint = did_you_mean(name, catalogue())
    raise InputError(f"there is no trial or file {name!r}{hint}; see `awmp list`")


def _read(path: Path, depth: int) -> dict[str, Any]:
    try:
        values = tomllib.loads(read_text(path, keeps_labels=True) + "\n")
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}") from None
    if not values:
        raise InputError(f"{path}: this trial file is empty")
    version = values.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version != FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version is {version!r}, "
            f"but this pyawmp reads version {FORMAT_VERSION}"
        )
    values = {"name": path.stem, **values}
    if "extends" not in values:
        return overlaid({}, values, path.parent)
    parent = values.pop("extends")
    if not isinstance(parent, str) or depth > _DEEPEST_EXTENSION:
        raise InputError(
            f"{path}: extends: must name another trial, and not lead back to this one"
        )
    try:
        parent_path = _locate(parent, path.parent)
    except InputError as error:
        raise InputError(f"{path}: extends: {error}") from None
    base = {**_read(parent_path, depth + 1), "description": ""}
    return overlaid(base, values, path.parent) | amended_text(base, values)


def _build(values: Mapping[str, Any], source: str) -> Trial:
    try:
        trial_class = trial_class_of(values)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return validate(values, trial_class, source)
