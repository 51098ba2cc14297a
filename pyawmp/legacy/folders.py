"""Finding the legacy programs' files, whatever their letter case."""

from pathlib import Path

from pyawmp.errors import InputError


def find(folder: Path, name: str) -> Path | None:
    try:
        matches = sorted(
            path for path in folder.iterdir() if path.name.lower() == name.lower()
        )
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    if len(matches) > 1 and folder / name not in matches:
        raise InputError(
            f"{folder}: both {matches[0].name} and {matches[1].name} could be {name}; keep one"
        )
    return folder / name if folder / name in matches else next(iter(matches), None)


def require(folder: Path, name: str) -> Path:
    if path := find(folder, name):
        return path
    raise InputError(f"{folder}: there is no {name} in this folder")
