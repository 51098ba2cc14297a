"""The `statistics.csv` of a folder, which always follows from the results there."""

import csv
import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from pyawmp.bounds import MOST_OUTPUT_BYTES
from pyawmp.errors import InputError
from pyawmp.files import locked, read_text, set_aside
from pyawmp.report.exports.spreadsheets import heading_of, write_sheet
from pyawmp.report.labels import labelled
from pyawmp.simulation import storage
from pyawmp.simulation.folder import Folder
from pyawmp.simulation.results import Result
from pyawmp.trajectories import NAME

_NAME = "statistics.csv"


@contextmanager
def folder_with_table(
    path: Path | None, *, force: bool, redo: bool
) -> Iterator[Folder | None]:
    """A folder for a suite's results, whose table is rewritten however the suite ends.

    The table is removed before a result is replaced, so that even a run that is
    killed leaves no stale row.
    """
    if path is None:
        yield None
        return
    folder = Folder(path, force, redo, partial(_withdraw, path / _NAME))
    try:
        yield folder
    finally:
        try:
            with locked(path):
                _rewrite(path / _NAME)
        except (InputError, OSError) as error:
            warnings.warn(f"{path / _NAME} is not up to date: {error}", stacklevel=1)


def _rewrite(table: Path) -> None:
    entries = labelled(list(_readable(table.parent)))
    if not _withdraw(table, unlink=not entries):
        warnings.warn(
            f"{table} is not as pyawmp wrote it, so it was left alone and "
            "lacks this run's results; use `awmp export`",
            stacklevel=1,
        )
    elif entries:
        write_sheet(table, "statistics", [entry.result for entry in entries])


def _readable(folder: Path) -> Iterator[Result]:
    for path in storage.result_files(folder):
        try:
            result = storage.load_file(path)
        except InputError as error:
            warnings.warn(f"skipped {error}", stacklevel=1)
        else:
            yield storage.left_in_file(result, path)


def _withdraw(table: Path, unlink: bool = True) -> bool:
    """Clear the way for a new table. False if the file there is somebody else's."""
    if not os.path.lexists(table):
        return True
    try:
        text = read_text(table, MOST_OUTPUT_BYTES)
        rows = [row for row in csv.reader(io.StringIO(text)) if row]
    except (InputError, csv.Error):
        return False
    heading = heading_of("statistics")
    if not rows or rows[0] == heading:
        is_ours = all(
            len(row) == len(heading) and NAME.match(row[2]) for row in rows[1:]
        )
    elif ",".join(heading).startswith(text) or text.startswith(",".join(heading[:4])):
        is_ours = False
    else:
        return False
    if not is_ours:
        aside = set_aside(table, "edited")
        message = f"{table} was edited or damaged, so it was moved to {aside}"
        warnings.warn(message, stacklevel=1)
    elif unlink:
        with suppress(FileNotFoundError):
            table.unlink()
    return True
