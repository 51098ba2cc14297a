"""A folder of results: which may be reused, and how to add one without losing any."""

import json
import os
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pyawmp.errors import InputError
from pyawmp.files import locked, make_folder, set_aside
from pyawmp.simulation import storage
from pyawmp.simulation.identity import (
    OF_PROCEDURE,
    Provenance,
    code_digest,
    differing_settings,
    settings_of,
)
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job
from pyawmp.trials.differences import shown

# A second result of one name is NAME+2.nc. No other file's name holds this mark.
_COPY_MARK = "+"
_ADVICE = "give --redo to replace only what differs, or choose another --out"
_MOST_DIFFERENCES = 3
_Stamp = tuple[int, int, int]


@dataclass(frozen=True)
class Slot:
    """Where a job's result goes, and what was there before it ran.

    `reusable` is a result that needs no running. `doubt` says why one with the same
    settings does. `replaceable` marks the file that the user asked to have replaced.
    """

    path: Path
    reusable: Result | None = None
    doubt: str | None = None
    replaceable: _Stamp | None = None


class Folder:
    """`force` replaces every job's saved result, and `redo` only those that differ.

    `before_replacing` is called, with the folder locked, before a result changes.
    """

    def __init__(
        self,
        path: Path,
        force: bool,
        redo: bool,
        before_replacing: Callable[[], object],
    ) -> None:
        make_folder(path)
        self.path = path
        self._force = force
        self._may_replace = force or redo
        self._before_replacing = before_replacing
        self._copies = defaultdict[str, list[Path]](list)
        for file in storage.result_files(path):
            stem, mark, _ = file.stem.partition(_COPY_MARK)
            if mark:
                self._copies[stem].append(file)

    def slot_for(self, job: Job, keep: bool) -> Slot:
        """Raises `InputError` if another result is in the way, and may not be replaced.

        With `keep`, a result without its trajectories is not enough.
        """
        first = self.path / storage.file_name(job.trial.name, job.label)
        wanted = json.loads(json.dumps(job.provenance))
        obstacle = None
        alike = []
        for path in [first, *self._copies[first.stem]]:
            stamp = _stamp(path)
            if stamp is None:
                continue
            try:
                saved = storage.load_file(path)
            except storage.DamagedFileError:
                continue
            except InputError as error:
                cause: str | None = str(error)
            else:
                cause = _difference(path, saved.provenance, wanted)
            if cause is None:
                slot = Slot(
                    path, doubt=_doubt(job, saved), replaceable=self._asked(stamp)
                )
                is_whole = saved.trajectories is not None or not keep
                if is_whole and not slot.doubt and not self._force:
                    return Slot(path, replace(saved, trajectories=None, reused=True))
                alike.append(slot)
            elif path == first:
                obstacle = cause
                first_stamp = stamp
        if alike:
            return alike[0]
        if obstacle is None:
            return Slot(first)
        if not self._may_replace:
            raise InputError(f"{obstacle}; {_ADVICE}. --force runs everything again")
        return Slot(first, replaceable=first_stamp)

    def _asked(self, stamp: _Stamp) -> _Stamp | None:
        return stamp if self._may_replace else None

    def save(self, result: Result, slot: Slot) -> None:
        """Look again at what is there, since another run may have saved meanwhile."""
        stem = slot.path.stem.partition(_COPY_MARK)[0]
        path = slot.path
        copies = 1
        with locked(self.path):
            while not self._save_at(path, result, slot):
                copies += 1
                path = self.path / f"{stem}{_COPY_MARK}{copies}.nc"
        if path != slot.path:
            warnings.warn(
                f"{slot.path} holds a different result, which was kept; "
                f"this run's is in {path}. Delete the one that you do not want",
                stacklevel=1,
            )

    def _save_at(self, path: Path, result: Result, slot: Slot) -> bool:
        """False if the file holds a different result that must be kept."""
        stamp = _stamp(path)
        is_asked = path == slot.path and stamp == slot.replaceable
        try:
            saved = None if stamp is None else storage.load_file(path)
        except InputError as error:
            is_damaged = isinstance(error, storage.DamagedFileError)
            if not (is_damaged or is_asked):
                return False
            self._before_replacing()
            aside = set_aside(path, "damaged" if is_damaged else "unread")
            warnings.warn(f"{error}; it was moved to {aside} and redone", stacklevel=1)
            saved = None
        if saved is not None and is_asked:
            self._before_replacing()
        elif saved is not None:
            if not _is_same(saved, result):
                return False
            if saved.trajectories is not None and result.trajectories is None:
                return True
        storage.save(result, path)
        return True


def _stamp(path: Path) -> _Stamp | None:
    """Changes when the file does. None if there is none."""
    try:
        status = os.lstat(path)
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _differing(saved: Provenance, wanted: Provenance) -> list[str]:
    old = settings_of(saved)
    keys = differing_settings([old, settings_of(wanted)])
    if "code" in saved:
        return keys
    # Such a result records less of a procedure. It is never reused, so a run will tell.
    return [key for key in keys if key in old or not key.startswith(OF_PROCEDURE)]


def _difference(path: Path, saved: Provenance, wanted: Provenance) -> str | None:
    old = settings_of(saved)
    new = settings_of(wanted)
    keys = _differing(saved, wanted)
    if not keys:
        return None
    parts = [
        f"{key} ({shown(old.get(key))}, not {shown(new.get(key))})"
        for key in keys[:_MOST_DIFFERENCES]
    ]
    if len(keys) > len(parts):
        parts.append(f"{len(keys) - len(parts)} more")
    return f"{path} holds a result that differs in {', '.join(parts)}"


def _doubt(job: Job, saved: Result) -> str | None:
    """Why a result with the same settings may not be the one that a run would give."""
    unknown = job.procedure.unknown_parts or saved.provenance.get("unknown_parts")
    if unknown:
        return f"changes cannot be seen in {', '.join(unknown)}"
    if code_digest() is None:
        return "pyawmp's files have changed since it was imported"
    if saved.provenance.get("code") != code_digest():
        return "another build of pyawmp, NumPy or SciPy saved them"
    return None


def _is_same(saved: Result, new: Result) -> bool:
    """Whether the new result has the saved one's settings and its very numbers."""
    made = json.loads(json.dumps(new.provenance))
    if _differing(saved.provenance, made):
        return False
    pairs = [(saved.values, new.values)]
    if saved.trajectories and new.trajectories:
        pairs.append((saved.trajectories.arrays(), new.trajectories.arrays()))
    return all(
        name in after and np.array_equal(array, after[name], equal_nan=True)
        for before, after in pairs
        for name, array in before.items()
    )
