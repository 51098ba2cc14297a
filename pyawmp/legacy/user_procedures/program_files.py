"""The files that an outside program may read, of which each replicate gets a copy."""

import os
import re
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.files import file_digest, is_file
from pyawmp.legacy.user_procedures.user_folders import entries, files_within
from pyawmp.legacy.user_procedures.working_folders import place_for, working_folder

_IS_WINDOWS = os.name == "nt"
_MOST_BYTES_SEARCHED = 50 * 10**6
_FOLDERS_OF_TOOLS = ("/bin", "/sbin", "/usr", "/lib", "/etc", "/dev", "/proc", "/sys")
_DISTANT_PATH = re.compile(rb"(>\s*['\"]?)?((?:\.\./|/)[\w./+-]{2,250})")
_WINDOWS_PATH = re.compile(
    rb"(>\s*['\"]?)?((?:\.\./|(?<!\w)[A-Za-z]:/(?!/))[\w./+~-]{2,250})"
)


class ProgramFiles:
    """What is beside a program, and what it names in the current folder.

    A file is named if its name is in the program, or in another file that is named.

    Attributes
    ----------
    copied
        Each file's origin, by its name from a replicate's working folder.
    origins
        The folders in which they were looked for.
    distant
        Files elsewhere that the program names by their paths. They are not copied.
    crowded
        Folders that were too large to copy whole.
    """

    def __init__(self, program: Path, current: Path, never: Collection[str]) -> None:
        self._program = program
        self._never = never
        self._named = {program}
        self.copied: dict[str, Path] = {}
        self.distant: set[Path] = set()
        self.crowded: list[Path] = []
        # The control program runs an SLA in the current folder, so that comes first.
        self.origins = list(dict.fromkeys([current, program.parent]))
        is_script = _start_of(program).startswith(b"#!")
        self._runs_as_copy = is_script and not program.is_symlink()
        self._add_named()
        self._add_folder(program.parent, program.parent)
        if self._runs_as_copy:
            self.copied[program.name] = program

    def _add_named(self) -> None:
        unnamed = []
        for folder in self.origins:
            unnamed += entries(folder, self._never)
        queue = [self._program]
        for path in queue:
            text = _start_of(path)
            if _IS_WINDOWS:
                text = text.replace(b"\\", b"/")
            self._add_distant(text)
            text = text.lower()
            for entry in [each for each in unnamed if _is_named(each, text)]:
                unnamed.remove(entry)
                if entry.is_dir():
                    within = self._add_folder(entry, entry.parent)
                    self._named.update(each for each in within if _is_named(each, text))
                    queue += within
                elif self.copied.setdefault(entry.name, entry) == entry:
                    self._named.add(entry)
                    queue.append(entry)
                else:
                    # Of two files with one name, the program may reach either.
                    self.distant.add(entry)
                    self._runs_as_copy = False

    def _add_distant(self, text: bytes) -> None:
        if b".." in text:
            # It may look for things above its own folder.
            self._runs_as_copy = False
        # Windows would take the //host/ of any web address for a folder to visit.
        pattern = _WINDOWS_PATH if _IS_WINDOWS else _DISTANT_PATH
        for redirection, written in pattern.findall(text):
            name = os.fsdecode(written)
            if redirection or name.startswith(_FOLDERS_OF_TOOLS):
                continue
            if name.startswith("../"):
                self._add_above(name)
            beside = self._program.parent
            paths = (beside / name, beside / name.lstrip("/"))
            self.distant.update(filter(_is_readable, paths))

    def _add_above(self, name: str) -> None:
        for path in filter(_is_readable, (folder / name for folder in self.origins)):
            self._named.add(self.copied.setdefault(name, path))

    def _add_folder(self, folder: Path, root: Path) -> list[Path]:
        """Add all of a folder's files, or if it is too large, none."""
        files = files_within(folder, self._never, uncounted=self._program)
        if files is None:
            self.crowded.append(folder)
            self._runs_as_copy = False
            return []
        for path in files:
            self.copied.setdefault(path.relative_to(root).as_posix(), path)
        return files

    def digests(self) -> tuple[dict[str, str], dict[str, str]]:
        """By name: those of the files that are named, and of the rest."""
        named = {}
        nearby = {}
        for name, path in sorted(self.copied.items()):
            if path in self._named:
                named[name] = file_digest(path)
            else:
                nearby[name] = file_digest(path)
        for path in sorted(self.distant - set(self.copied.values())):
            named[str(path)] = file_digest(path)
        return named, nearby

    def copy_to(self, root: Path) -> None:
        """Fill a replicate's folder."""
        folder = working_folder(root)
        folder.mkdir(parents=True)
        for name, path in self.copied.items():
            if path == self._program and not self._runs_as_copy:
                continue
            try:
                shutil.copy(path, place_for(name, root))
            except OSError as error:
                raise InputError(
                    f"{path}: cannot copy it for {self._program.name}: {error.strerror}"
                ) from None
        # A program may expect to write into a folder that is empty as yet.
        for entry in entries(self._program.parent, self._never):
            if entry.is_dir() and not self.crowded:
                with suppress(FileExistsError):
                    (folder / entry.name).mkdir()

    def program_in(self, folder: Path) -> Path:
        """A script runs as its copy, so what it writes beside itself stays apart."""
        return folder / self._program.name if self._runs_as_copy else self._program


def _is_readable(path: Path) -> bool:
    return is_file(path) and os.access(path, os.R_OK)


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
    if b"." in name:
        return True
    return bool(re.search(rb"(?<!\w)" + re.escape(name) + rb"(?!\w)", text))
