"""The files that an outside program may read, of which each replicate gets a copy."""

import os
import re
import shutil
import stat
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.legacy.user_procedures.program import file_digest

# A folder is copied whole only within these limits.
_MOST_FILES = 300
_MOST_BYTES = 20 * 10**6
_MOST_BYTES_SEARCHED = 50 * 10**6

# Results, reports and logs change between runs, so count only if they are named.
_OUTPUTS = (".nc", ".html", ".png", ".svg", ".pdf", ".log")
_SYSTEM_FOLDERS = ("/bin", "/sbin", "/usr", "/lib", "/etc", "/dev", "/proc", "/sys")
_DISTANT_PATH = re.compile(rb"(>\s*['\"]?)?((?:\.\./|/)[\w./+-]{2,250})")


class ProgramFiles:
    """What is beside a program, and what it names in the current folder.

    A file is named if its name is in the program, or in another file that is named.

    Attributes
    ----------
    copied
        Each file's origin, by its place in a replicate's folder.
    distant
        Files elsewhere that the program names by their paths. They are not copied.
    crowded
        Folders that were too large to copy whole.
    """

    def __init__(self, program: Path, current: Path, never: Sequence[str]) -> None:
        self._program = program
        self._never = {name.lower() for name in never}
        self.copied: dict[str, Path] = {}
        self.distant: set[Path] = set()
        self.crowded: list[Path] = []
        self._runs_as_copy = (
            _start_of(program).startswith(b"#!") and not program.is_symlink()
        )
        # The control program runs an SLA in the current folder, so that comes first.
        self._add_named(list(dict.fromkeys([current, program.parent])))
        self._add_folder(program.parent, program.parent)
        if self._runs_as_copy:
            self.copied[program.name] = program

    def _add_named(self, folders: list[Path]) -> None:
        unnamed = [entry for folder in folders for entry in self._entries(folder)]
        queue = [self._program]
        for path in queue:
            text = _start_of(path)
            self._add_distant(text)
            text = text.lower()
            for entry in [each for each in unnamed if _is_named(each, text)]:
                unnamed.remove(entry)
                if entry.is_dir():
                    queue += self._add_folder(entry, entry.parent)
                elif self.copied.setdefault(entry.name, entry) == entry:
                    queue.append(entry)
                else:
                    # Of two files with one name, the program may reach either.
                    self.distant.add(entry)
                    self._runs_as_copy = False

    def _add_distant(self, text: bytes) -> None:
        if b".." in text:
            # It may look for things above its own folder.
            self._runs_as_copy = False
        for redirection, written in _DISTANT_PATH.findall(text):
            name = os.fsdecode(written)
            if redirection or name.startswith(_SYSTEM_FOLDERS):
                continue
            for path in (
                self._program.parent / name,
                self._program.parent / name.lstrip("/"),
            ):
                if os.path.isfile(path) and os.access(path, os.R_OK):  # noqa: PTH113 (never raises)
                    self.distant.add(path)

    def _add_folder(self, folder: Path, root: Path) -> list[Path]:
        """Add all of a folder's files, or if it is too large, none."""
        found: list[Path] = []
        size = 0
        for count, path in enumerate(self._walk(folder)):
            if path.is_file():
                found.append(path)
                size += path.stat().st_size if path != self._program else 0
            if count >= _MOST_FILES or size > _MOST_BYTES:
                self.crowded.append(folder)
                self._runs_as_copy = False
                return []
        for path in found:
            self.copied.setdefault(str(path.relative_to(root)), path)
        return found

    def _walk(self, folder: Path) -> Iterator[Path]:
        for entry in self._entries(folder):
            if entry.name.startswith(".") or entry.suffix.lower() in _OUTPUTS:
                continue
            if entry.is_dir() and _is_not_input(entry):
                continue
            if entry.name != "statistics.csv":
                yield entry
            if entry.is_dir():
                yield from self._walk(entry)

    def _entries(self, folder: Path) -> list[Path]:
        """Its readable files and folders, but for the protocol's and our own output."""
        try:
            entries = sorted(folder.iterdir())
        except OSError:
            return []
        return [
            entry
            for entry in entries
            if entry.name.lower() not in self._never
            and os.access(entry, os.R_OK)
            and (entry.is_dir() or entry.is_file())
            and not _is_our_output(entry)
        ]

    def digests(self) -> dict[str, str]:
        digests = {
            name: file_digest(path) for name, path in sorted(self.copied.items())
        }
        for path in sorted(self.distant - set(self.copied.values())):
            digests[str(path)] = file_digest(path)
        return digests

    def copy_to(self, folder: Path) -> None:
        folder.mkdir()
        for name, path in self.copied.items():
            if path == self._program and not self._runs_as_copy:
                continue
            try:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(path, folder / name)
            except OSError as error:
                raise InputError(
                    f"{path}: cannot copy it for {self._program.name}: {error.strerror}"
                ) from None
        # A program may expect to write into a folder that is empty as yet.
        for entry in self._entries(self._program.parent):
            if entry.is_dir() and not self.crowded:
                with suppress(FileExistsError):
                    (folder / entry.name).mkdir()

    def program_in(self, folder: Path) -> Path:
        """A script runs as its copy, so what it writes beside itself stays apart."""
        return folder / self._program.name if self._runs_as_copy else self._program


def _start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_MOST_BYTES_SEARCHED)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _is_named(entry: Path, text: bytes) -> bool:
    name = os.fsencode(entry.name).lower()
    if name not in text:
        return False
    if entry.is_dir():
        return bool(re.search(rb"(?<![\w/.])(\./)?" + re.escape(name) + b"/", text))
    # Compilers run strings together, so a name with a suffix need not stand alone.
    return b"." in name or bool(
        re.search(rb"(?<!\w)" + re.escape(name) + rb"(?!\w)", text)
    )


def _is_not_input(folder: Path) -> bool:
    """Whether it is a Python cache or environment, or holds saved results."""
    marks = ("pyvenv.cfg", "pyawmp.json")
    return folder.name == "__pycache__" or any(
        os.path.lexists(folder / mark) for mark in marks
    )


def _is_our_output(path: Path) -> bool:
    """Whether this process's standard output or error is going to it."""
    for stream in (1, 2):
        with suppress(OSError):
            status = os.fstat(stream)
            if stat.S_ISREG(status.st_mode) and os.path.samestat(status, path.stat()):
                return True
    return False
