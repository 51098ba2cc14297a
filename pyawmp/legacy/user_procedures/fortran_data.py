"""The data files that a user's Fortran may read, and what cannot be known of them."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from pyawmp.files import is_file, is_folder, read_bytes
from pyawmp.legacy.shared.folders import find
from pyawmp.legacy.user_procedures.fortran_sources import FIXED_FORM, Files
from pyawmp.legacy.user_procedures.user_folders import entries, files_within

_COMMENT_LINE = re.compile(r"^[ \t]*(!.*)?\n", re.MULTILINE)
_FIXED_COMMENT_LINE = re.compile(r"^[cC*].*\n", re.MULTILINE)
_CONTINUATION = re.compile(r"&[ \t]*(!.*)?\n[ \t]*&?")
_FIXED_CONTINUATION = re.compile(r"\n( {5}[^ 0\n]|\t[1-9])")
_QUOTED = re.compile(r"(?=(['\"])([^'\"\n]{1,250})\1)")
# FILE= with anything but a single quoted name after it.
_BUILT_NAME = re.compile(r"\bfile\s*=(?!\s*['\"][^'\"\n]*['\"]\s*[,)])", re.IGNORECASE)
# What gfortran reads for a unit that was opened without a name.
_UNIT_FILE = re.compile(r"fort\.(\d+)")
_WORD = re.compile(r"[\w./+-]{1,250}")
_NUMBER = re.compile(r"[+-]?\.?\d[\d.eEdD+-]*")
_MOST_BYTES_OF_NAMES = 100_000
_LARGEST_GUESS = 10**6  # bytes, for a file that is picked out of a crowded folder
_OUTSIDE_CALL = re.compile(
    r"\bcall\s+(system|execute_command_line|getenv|get_environment_variable|chdir"
    r"|system_clock|date_and_time|cpu_time|itime|idate|fdate|random_number)\b"
    r"|\b(system|chdir|access|getpid|secnds|time8?(?=\s*\(\s*\)))\s*\(",
    re.IGNORECASE,
)


class FortranData:
    """What each replicate is given, from the first of `folders` that has it.

    Attributes
    ----------
    named
        The files that the source names, by the names that it uses.
    nearby
        If it builds names as it runs, the other files that it might mean.
    crowded
        Folders that were too large to take whole.
    """

    def __init__(self, sources: Files, folders: Sequence[Path]) -> None:
        self._folders = folders
        quoted = _quoted(sources)
        names = [*quoted, *_unit_files(sources, folders)]
        names = [name for name in names if name.lower() not in dict(sources)]
        self.named = self._read(names)
        self.nearby: dict[str, bytes] = {}
        self.crowded: list[Path] = []
        if any(_BUILT_NAME.search(text) for _, text in statements(sources)):
            self._add_nearby(quoted)

    def _read(self, names: Iterable[str]) -> dict[str, bytes]:
        relative = [name for name in names if not name.startswith("/")]
        found: dict[str, bytes] = {}
        for folder in self._folders:
            for name in relative:
                place = folder / name
                if name in found or not is_folder(place.parent):
                    continue
                path = find(place.parent, place.name)
                if path and path.is_file():
                    found[name] = read_bytes(path)
        return found

    def _add_nearby(self, quoted: list[str]) -> None:
        # A name may be built from a piece in the source, or be read from a file.
        pieces = {*quoted, *_words_in(self.named.values())}
        self.nearby = self._read(sorted(pieces))
        for folder in self._folders:
            for prefix in _folders_meant(pieces, folder):
                self._add_folder(folder / prefix, prefix, quoted)
        given = {os.path.normpath(name) for name in self.named}
        self.nearby = {
            name: content
            for name, content in self.nearby.items()
            if os.path.normpath(name) not in given
        }

    def _add_folder(self, folder: Path, prefix: Path, quoted: list[str]) -> None:
        files = files_within(folder)
        if files is None:
            self.crowded.append(folder)
            files = [path for path in entries(folder) if _is_built_of(path, quoted)]
        for path in files:
            name = str(prefix / path.relative_to(folder))
            if name not in self.nearby:
                self.nearby[name] = read_bytes(path)


def files_named_in_full(sources: Files) -> list[Path]:
    """The data files that the source reads where they lie."""
    names = [name for name in _quoted(sources) if name.startswith("/")]
    return [Path(name) for name in names if is_file(name)]


def unknown_inputs(sources: Files) -> list[str]:
    """Words for what the source may read that its provenance cannot hold."""
    unknown = []
    for name, text in statements(sources):
        calls = {"".join(groups).upper() for groups in _OUTSIDE_CALL.findall(text)}
        unknown += [f"what {name} gets from {call}" for call in sorted(calls)]
        if _BUILT_NAME.search(text):
            unknown.append(f"a file whose name {name} works out as it runs")
    return unknown


def statements(sources: Files) -> Iterator[tuple[str, str]]:
    """Each source's text without comment lines, and with continued lines joined."""
    # An included file has the form of the one that includes it, whatever its suffix.
    is_all_fixed = not any(re.search(r"\.f[09]\d$", name) for name, _ in sources)
    for name, content in sources:
        text = _COMMENT_LINE.sub("", content.decode())
        if is_all_fixed or name.endswith(FIXED_FORM):
            text = _FIXED_COMMENT_LINE.sub("", text)
            text = _FIXED_CONTINUATION.sub("", text)
        yield name, _CONTINUATION.sub("", text)


def _quoted(sources: Files) -> list[str]:
    names = set()
    for _, text in statements(sources):
        names |= {name.rstrip() for _, name in _QUOTED.findall(text)}
    return sorted(names - {""})


def _unit_files(sources: Files, folders: Sequence[Path]) -> Iterator[str]:
    """Those whose unit's number is in the source."""
    text = "\n".join(text for _, text in statements(sources))
    for folder in folders:
        for path in entries(folder):
            unit = _UNIT_FILE.fullmatch(path.name)
            if unit and re.search(rf"\b{unit[1]}\b", text):
                yield path.name


def _words_in(contents: Iterable[bytes]) -> set[str]:
    """All but numbers, which name nothing and would be slow to look for."""
    words = set()
    for content in contents:
        text = content[:_MOST_BYTES_OF_NAMES].decode(errors="replace")
        words.update(_WORD.findall(text))
    return {word for word in words if not _NUMBER.fullmatch(word)}


def _folders_meant(pieces: Iterable[str], folder: Path) -> list[Path]:
    """`folder` itself, and any that these pieces of names lead to from there."""
    meant = {Path()}
    for piece in pieces:
        for prefix in (Path(piece), Path(piece).parent):
            if not prefix.is_absolute() and is_folder(folder / prefix):
                meant.add(prefix)
    return sorted(meant)


def _is_built_of(path: Path, quoted: list[str]) -> bool:
    """Whether its name begins or ends with something that the source has in quotes."""
    ends = [piece.rpartition("/")[2] for piece in quoted]
    pieces = tuple(end for end in ends if len(end) > 1)
    is_matched = path.name.startswith(pieces) or path.name.endswith(pieces)
    return is_matched and path.is_file() and path.stat().st_size < _LARGEST_GUESS
