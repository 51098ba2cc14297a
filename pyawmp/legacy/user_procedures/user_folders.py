"""Which files in a user's folder a procedure may want to read."""

import os
import stat
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

# A folder is copied whole only within these limits.
_MOST_FILES = 300
_MOST_BYTES = 20 * 10**6

# Results, reports and logs change between runs, so count only if they are named.
_OUTPUT_SUFFIXES = (".nc", ".html", ".png", ".svg", ".pdf", ".log")
_TABLE_OF_RESULTS = "statistics.csv"


def entries(folder: Path, never: Collection[str] = ()) -> list[Path]:
    """Its readable files and folders, but for our own output and the names `never`."""
    try:
        found = sorted(folder.iterdir())
    except OSError:
        return []
    return [
        entry
        for entry in found
        if entry.name.upper() not in never
        and os.access(entry, os.R_OK)
        and (entry.is_dir() or entry.is_file())
        and not _is_our_output(entry)
    ]


def files_within(
    folder: Path, never: Collection[str] = (), uncounted: Path | None = None
) -> list[Path] | None:
    """Its files at any depth, or None if there is too much to copy.

    The size of the file `uncounted` is not held against it.
    """
    files = []
    size = 0
    for count, path in enumerate(_walk(folder, never)):
        if path.is_file():
            files.append(path)
            if path != uncounted:
                size += path.stat().st_size
        if count >= _MOST_FILES or size > _MOST_BYTES:
            return None
    return files


def _walk(folder: Path, never: Collection[str]) -> Iterator[Path]:
    for entry in entries(folder, never):
        if _is_not_input(entry):
            continue
        yield entry
        if entry.is_dir():
            yield from _walk(entry, never)


def _is_not_input(entry: Path) -> bool:
    """Whether it is hidden, an output, or a Python cache or environment."""
    if entry.name.startswith(".") or entry.name in (_TABLE_OF_RESULTS, "__pycache__"):
        return True
    if entry.suffix.lower() in _OUTPUT_SUFFIXES:
        return True
    return any(os.path.lexists(entry / mark) for mark in ("pyvenv.cfg", "pyawmp.json"))


def _is_our_output(path: Path) -> bool:
    """Whether this process's standard output or error is going to it."""
    for stream in (1, 2):
        with suppress(OSError):
            status = os.fstat(stream)
            if stat.S_ISREG(status.st_mode) and os.path.samestat(status, path.stat()):
                return True
    return False
