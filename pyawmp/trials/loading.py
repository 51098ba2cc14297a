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
from pyawmp.files import read_text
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


@cache
def catalogue() -> dict[str, Path]:
    """The catalogue's files by trial name, in natural order within each family."""

    def order(path: Path) -> list[Any]:
        return [
            path.parent.name,
            *(
                int(part) if part.isdigit() else part
                for part in re.split(r"(\d+)", path.stem)
            ),
        ]

    return {path.stem: path for path in sorted(_CATALOGUE.glob("*/*.toml"), key=order)}


def trial(
    source: "str | os.PathLike[str] | Trial | Mapping[str, Any]", /, **changes: Any
) -> Trial:
    """A trial from the catalogue, a TOML file or a dictionary, with any settings changed.

    Tables are merged: `trial("T1-D1", years=300, stock={"msyr": 0.02})`.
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
    """The catalogue names that match a pattern such as `GB01*`; otherwise the text itself."""
    if (files and os.path.isfile(pattern)) or not set("*?[") & set(pattern):  # noqa: PTH113 (never raises)
        return [pattern]
    names = [
        name
        for name in catalogue()
        if fnmatch.fnmatchcase(name.lower(), pattern.lower())
    ]
    if not names:
        raise InputError(
            f"no trial in the catalogue matches {pattern!r}; see `awmp list`"
        )
    return names


def to_toml(trial: Trial) -> str:
    import tomli_w

    plain = {
        key: value for key, value in as_plain(trial).items() if value not in ({}, "")
    }
    text = tomli_w.dumps(plain, multiline_strings=True)
    # One line for each row of numbers.
    return re.sub(
        r"\[\n((?: {8}[-+.\de]+,\n)+) {4}\]",
        lambda row: f"[{' '.join(row[1].split()).rstrip(',')}]",
        text,
    )


def _locate(name: str, folder: Path) -> Path:
    by_case = {known.lower(): path for known, path in catalogue().items()}
    if name.lower() in by_case:
        return by_case[name.lower()]
    if os.path.isdir(folder / name):  # noqa: PTH112 (never raises)
        raise InputError(
            f"{name} is a folder, not a trial; for a MANTST deck use `awmp legacy run`"
        )
    if os.path.lexists(folder / name) or name.lower().endswith(".toml"):
        return folder / name
    raise InputError(
        f"there is no trial or file {name!r}{did_you_mean(name, catalogue())}; see `awmp list`"
    )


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
            f"{path}: format_version is {version!r}, but this pyawmp reads version {FORMAT_VERSION}"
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
