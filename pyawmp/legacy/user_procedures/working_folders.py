"""The folder in which one replicate's program runs."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.legacy.user_procedures.user_folders import entries
from pyawmp.running import notify

# It lies this deep in the replicate's own folder, so that ../ is the replicate's too.
_DEPTH = 8


def working_folder(root: Path) -> Path:
    return root.joinpath(*["_"] * _DEPTH)


def place_for(name: str, root: Path) -> Path:
    """Where a file goes so that the program finds it by `name`. Folders are made."""
    if Path(name).parts.count("..") > _DEPTH:
        raise InputError(
            f"{name}: a procedure's file may be at most {_DEPTH} folders up; "
            "give its full path"
        )
    place = working_folder(root) / name
    place.parent.mkdir(parents=True, exist_ok=True)
    return place


def warn_of_missed_files(
    root: Path, given: Collection[str], origins: Sequence[Path], procedure: str
) -> None:
    """Fortran's OPEN makes an empty file where it finds none, and carries on.

    `given` are the names that were copied, from the folders `origins`.
    """
    copied = {os.path.normpath(name) for name in given}
    for folder, _, files in os.walk(root):
        for file in files:
            path = Path(folder, file)
            name = os.path.relpath(path, working_folder(root))
            if name in copied or path.lstat().st_size:
                continue
            for origin in origins:
                if meant := _with_contents(origin / name):
                    notify(
                        f"{procedure} opened {name}, but had no copy of {meant}, so "
                        "found it empty; if it is an input, give its full path"
                    )


def _with_contents(path: Path) -> Path | None:
    """The file of this name, in any letter case, unless it is empty."""
    for entry in entries(path.parent):
        is_namesake = entry.name.lower() == path.name.lower()
        if is_namesake and entry.is_file() and entry.stat().st_size:
            return entry
    return None
