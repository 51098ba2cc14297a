"""A folder of results: which may be reused, and how to add one without losing any."""

import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.files import locked, make_folder, set_aside
from pyawmp.simulation import storage
from pyawmp.simulation.results import Result
from pyawmp.simulation.reuse import differences, is_same, reason_to_rerun
from pyawmp.simulation.runner import Job

# A second result of one name is NAME+2.nc. No other file's name holds this mark.
_COPY_MARK = "+"
_ADVICE = (
    "give --redo to replace only what differs, or choose another --out. "
    "--force runs everything again"
)
_Stamp = tuple[int, int, int]


@dataclass
class Slot:
    """A job's place in a folder, and what was there before it ran.

    Attributes
    ----------
    path
        NAME.nc, where the result belongs.
    reusable
        A saved result that needs no running.
    reason_to_rerun
        Why a saved result with the job's settings cannot be reused.
    alike
        The files whose results have the job's settings.
    superseded
        The files that the user has asked to have replaced, as they then stood.
    """

    path: Path
    reusable: Result | None = None
    reason_to_rerun: str | None = None
    alike: list[Path] = field(default_factory=list)
    superseded: dict[Path, _Stamp] = field(default_factory=dict)


class Folder:
    """Where a suite saves its results.

    `force` replaces every job's saved result, and `redo` only those that differ.
    Either leaves one result under the job's name. `before_replacing` is called, with
    the folder locked, before a result is replaced, moved or removed.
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
        slot = Slot(self.path / storage.file_name(job.trial.name, job.label))
        obstacle = None
        reusable_at = None
        for path, stamp, saved in _saved_at([slot.path, *self._copies[slot.path.stem]]):
            if self._may_replace:
                slot.superseded[path] = stamp
            if conflict := _conflict(path, saved, job):
                if path == slot.path:
                    obstacle = conflict
                continue
            assert isinstance(saved, Result)
            slot.alike.append(path)
            if self._force or slot.reusable:
                continue
            slot.reason_to_rerun = reason_to_rerun(job, saved, keep)
            if slot.reason_to_rerun is None:
                slot.reusable = storage.left_in_file(replace(saved, reused=True), path)
                reusable_at = path

        if obstacle and not slot.alike and not self._may_replace:
            raise InputError(f"{obstacle}; {_ADVICE}")
        if slot.reusable and slot.superseded.keys() - {slot.path}:
            with locked(self.path):
                superseded = _unchanged(slot.superseded)
                if reusable_at in superseded:
                    path = self._keep_only(reusable_at, slot, superseded)
                    slot.reusable = storage.left_in_file(slot.reusable, path)
        return slot

    def save(self, result: Result, slot: Slot) -> Path:
        """Look again at what is there, since another run may have saved meanwhile."""
        with locked(self.path):
            superseded = _unchanged(slot.superseded)
            path = self._write(result, slot, superseded)
            if self._may_replace:
                path = self._keep_only(path, slot, superseded)
        if path != slot.path and os.path.lexists(slot.path):
            warnings.warn(
                f"{slot.path} holds a different result, which was kept; this run's is "
                f"in {path}. Delete the one that you do not want, or give --redo",
                stacklevel=1,
            )
        return path

    def _write(self, result: Result, slot: Slot, superseded: Sequence[Path]) -> Path:
        """Save over an equal result, or else under the first name that is free."""
        for path in slot.alike:
            if self._renew(path, result, superseded):
                return path
        for path in _names(slot.path):
            if path in superseded or _is_damaged(path):
                self._vacate(path, is_overwritten=True)
            elif self._renew(path, result, superseded):
                return path
            elif os.path.lexists(path):
                continue
            break
        storage.save(result, path)
        return path

    def _renew(self, path: Path, result: Result, superseded: Sequence[Path]) -> bool:
        """If the file holds these very numbers, bring it up to date and say so."""
        try:
            saved = storage.load_file(path)
        except InputError:
            return False
        if not is_same(saved, result):
            return False
        loses_trajectories = saved.trajectories and not result.trajectories
        is_forced = self._force and path in superseded
        if is_forced or not loses_trajectories:
            storage.save(result, path)
        return True

    def _keep_only(self, kept: Path, slot: Slot, superseded: Sequence[Path]) -> Path:
        """Remove the results that `kept` supersedes, and give it the plain name."""
        for path in superseded:
            if path != kept:
                self._vacate(path)
        if os.path.lexists(slot.path):
            return kept
        self._before_replacing()
        return kept.rename(slot.path)

    def _vacate(self, path: Path, is_overwritten: bool = False) -> None:
        """Give up a file. One that cannot be read may be of value, so is set aside."""
        self._before_replacing()
        try:
            storage.load_file(path)
        except InputError as error:
            is_damaged = isinstance(error, storage.DamagedFileError)
            aside = set_aside(path, "damaged" if is_damaged else "unread")
            warnings.warn(f"{error}; it was moved to {aside} and redone", stacklevel=1)
            return
        # If it is to be overwritten, it stays until the new result is whole.
        if not is_overwritten:
            path.unlink()


def _names(first: Path) -> Iterator[Path]:
    yield first
    for number in count(2):
        yield first.with_stem(f"{first.stem}{_COPY_MARK}{number}")


def _saved_at(
    paths: Sequence[Path],
) -> Iterator[tuple[Path, _Stamp, Result | InputError]]:
    """Each file's result, or why it cannot be read. Damaged ones are passed over."""
    for path in paths:
        stamp = _stamp(path)
        if stamp is None:
            continue
        try:
            yield path, stamp, storage.load_file(path)
        except storage.DamagedFileError:
            continue
        except InputError as error:
            yield path, stamp, error


def _conflict(path: Path, saved: Result | InputError, job: Job) -> str | None:
    """Why what is saved cannot be taken for a result of this job."""
    if isinstance(saved, InputError):
        return str(saved)
    if found := differences(saved.provenance, job.provenance):
        return f"{path} holds a result that differs in {found}"
    return None


def _is_damaged(path: Path) -> bool:
    try:
        storage.load_file(path)
    except InputError as error:
        return isinstance(error, storage.DamagedFileError)
    return False


def _stamp(path: Path) -> _Stamp | None:
    """Changes when the file does. None if there is none."""
    try:
        status = os.lstat(path)
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _unchanged(stamps: Mapping[Path, _Stamp]) -> list[Path]:
    return [path for path, stamp in stamps.items() if _stamp(path) == stamp]
