"""Outputs that may have been packed by xz, as large ones are for keeping."""

import lzma
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

from pyawmp.bounds import MOST_OUTPUT_BYTES
from pyawmp.errors import InputError
from pyawmp.files import read_bytes, read_text
from pyawmp.legacy.shared.folders import contents, find

SUFFIX = ".xz"
_CHUNK_BYTES = 1 << 20
# Fortran writes NULs for a name that was never set, which may begin a line of figures.
_UNSET_NAME = re.compile(rb"[ *]+\0{2,}[ .0-9]{8}")


def find_output(folder: Path, name: str) -> Path | None:
    """The plain file, or else the packed one."""
    return find(folder, name) or find(folder, name + SUFFIX)


def find_outputs(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """Those of these that the folder holds."""
    paths = {name: find_output(folder, name) for name in names}
    return {name: path for name, path in paths.items() if path}


def outputs_ending(folder: Path, suffix: str) -> list[str]:
    """Their names, as they would be if they were not packed."""
    names = (path.name.removesuffix(SUFFIX) for path in contents(folder))
    return [name for name in names if name.lower().endswith(suffix)]


def read_output_text(path: Path) -> str:
    """The text of a plain or a packed file."""
    if path.suffix.lower() != SUFFIX or not path.is_file():
        return _plain_text(path)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "unpacked"
        _unpack(path, plain)
        try:
            return _plain_text(plain)
        except InputError as error:
            raise InputError(str(error).replace(str(plain), str(path))) from None


def output_start(path: Path, size: int) -> str:
    """Enough to tell whose a file is, in any usual encoding. Empty if unreadable."""
    if not path.is_file():
        return ""
    is_packed = path.suffix.lower() == SUFFIX
    try:
        with lzma.open(path) if is_packed else path.open("rb") as file:
            start = file.read(size)
    except (OSError, EOFError, lzma.LZMAError):
        return ""
    return start.replace(b"\0", b"").replace(b"\r", b"\n").decode("latin-1")


def _plain_text(path: Path) -> str:
    try:
        return read_text(path, MOST_OUTPUT_BYTES)
    except InputError:
        data = read_bytes(path, MOST_OUTPUT_BYTES)
        if not _UNSET_NAME.match(data):
            raise
    return data.replace(b"\0", b" ").replace(b"\r", b"").decode("latin-1")


def _unpack(path: Path, plain: Path) -> None:
    """It stops once past the limit on size, which reading then reports."""
    try:
        with lzma.open(path) as packed, plain.open("wb") as unpacked:
            while unpacked.tell() <= MOST_OUTPUT_BYTES:
                chunk = packed.read(_CHUNK_BYTES)
                if not chunk:
                    break
                unpacked.write(chunk)
    except EOFError:
        raise InputError(f"{path}: the packed file is cut short") from None
    except lzma.LZMAError as error:
        raise InputError(f"{path}: xz cannot unpack this: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
