"""Finding the legacy programs' files, whatever their letter case."""

from collections.abc import Iterable
from pathlib import Path

from pyawmp.errors import InputError


def find(folder: Path, name: str) -> Path | None:
    matches = [path for path in contents(folder) if path.name.lower() == name.lower()]
    if folder / name in matches:
        return folder / name
    if len(matches) > 1:
        raise InputError(
            f"{folder}: both {matches[0].name} and {matches[1].name} "
            f"could be {name}; keep one"
        )
    return matches[0] if matches else None


def require(folder: Path, name: str) -> Path:
    path = find(folder, name)
    if path is None:
        raise InputError(f"{folder}: there is no {name} in this folder")
    return path


def find_all(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """Those of these files that the folder holds."""
    paths = {name: find(folder, name) for name in names}
    return {name: path for name, path in paths.items() if path}


def holds(folder: Path, name: str) -> bool:
    """Whether the file is there, under one spelling or several."""
    return any(path.name.lower() == name.lower() for path in contents(folder))


def target(folder: Path, name: str) -> Path:
    """Where to write a file: under the spelling that it already has, if any."""
    return find(folder, name) or folder / name


def contents(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
