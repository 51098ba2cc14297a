"""Reading text as people save it, and writing without loss."""

import codecs
import hashlib
import os
import re
import uuid
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pyawmp.bounds import MOST_INPUT_BYTES
from pyawmp.errors import InputError
from pyawmp.locks import locked as locked
from pyawmp.spelling import argument

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def is_file(path: str | Path) -> bool:
    """Unlike `Path.is_file`, this takes any text, however long or odd."""
    return os.path.isfile(path)  # noqa: PTH113


def is_folder(path: str | Path) -> bool:
    """Unlike `Path.is_dir`, this takes any text, however long or odd."""
    return os.path.isdir(path)  # noqa: PTH112


def path_of(given: object, name: str) -> Path:
    """An empty name is refused, since `Path` would take it as the current folder."""
    text = os.fspath(given) if isinstance(given, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"{name} must be a path, not {given!r:.80}")
    return Path(text)


def optional_path(given: object, name: str) -> Path | None:
    return None if given is None else path_of(given, name)


def read_bytes(path: Path, most: int = MOST_INPUT_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not an ordinary file")
        if path.stat().st_size > most:
            raise InputError(
                f"{path}: the file is larger than the limit of {most // 10**6:,} MB"
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def read_text(
    path: Path, most: int = MOST_INPUT_BYTES, *, keeps_labels: bool = False
) -> str:
    """A file's text in any usual encoding, with plain line ends and no DOS end mark.

    Where labels end up in results, a code page that had to be guessed is warned of.
    """
    data = read_bytes(path, most)
    try:
        text, is_guess = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}: byte {error.start} is not valid {error.encoding} text"
        ) from None
    if is_guess and keeps_labels:
        warnings.warn(
            f"{path} is not UTF-8, so its letters are read as Windows-1252; "
            "save it as UTF-8",
            stacklevel=2,
        )
    text = text.partition("\x1a")[0]
    if "\0" in text[:30]:
        raise InputError(f"{path}: this is not a text file")
    # Fortran writes NULs for text that was never set.
    text = text.replace("\0", " ")
    if "\n" not in text:
        return text.replace("\r", "\n")
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def _decode(data: bytes) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding), False
    start = data[:200]
    if start.count(0) > len(start) / 3:
        # In UTF-16, every other byte of ASCII text is zero.
        is_little_endian = start[1::2].count(0) > start[0::2].count(0)
        return data.decode("utf-16-le" if is_little_endian else "utf-16-be"), False
    try:
        return data.decode("utf-8"), False
    except UnicodeDecodeError:
        # Numbers and keywords are ASCII in every code page, so only labels can differ.
        return data.decode("cp1252", errors="replace"), True


def shipped_folder(name: str) -> Path:
    """Inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def refuse_to_overwrite(
    paths: Iterable[Path], force: bool, name: str = "out", is_positional: bool = False
) -> None:
    """`name` is the argument that chose the paths."""
    spelt = name if is_positional else argument(name)
    for path in paths:
        if not force and os.path.lexists(path):
            raise InputError(
                f"{path} already exists; choose another {spelt}, "
                f"or give {argument('force', True)} to overwrite it"
            )


def make_folder(folder: Path) -> None:
    """Make sure before any long work that results can be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot use this as a folder for output: {error.strerror}"
        ) from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: cannot write to this folder")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` only once it has been written whole."""
    make_folder(path.parent)
    # Threads share a process number, and so may processes on different hosts.
    scratch = path.with_name(f".{path.name[:40]}.{uuid.uuid4().hex}.part")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def set_aside(path: Path, reason: str) -> Path:
    """Rename a file that is in the way, by adding `reason` to its name."""
    target = path.with_name(f"{path.name}.{reason}")
    copies = 1
    while os.path.lexists(target):
        copies += 1
        target = path.with_name(f"{path.name}.{reason}-{copies}")
    path.rename(target)
    return target


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
