"""Gathering a user's Fortran procedure, and compiling it."""

import atexit
import re
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path, PureWindowsPath

from pyawmp.errors import InputError
from pyawmp.files import read_bytes, read_text
from pyawmp.legacy.folders import find

Files = tuple[tuple[str, bytes], ...]

_INCLUDE = re.compile(r"^([ \t]*include[ \t]*)['\"]([^'\"\n]+)['\"]", re.IGNORECASE | re.MULTILINE)
_QUOTED_NAME = re.compile(r"(?=['\"]([\w][\w.\- ]{0,80})['\"])")
_ENTRY_POINTS = ("MANSS", "RSETSS", "RDPARS")
# Old compilers kept local variables between calls, and old code relies on it.
_FLAGS = ("-O2", "-std=legacy", "-fno-automatic", "-w", "-fmax-errors=1")
_COMPILING = threading.Lock()


def gather_sources(paths: Sequence[Path]) -> Files:
    """The named files first, and then all that they include, under flat lower-case names."""
    names = [path.name.lower() for path in paths]
    queue, texts = list(paths), {}
    for path in queue:
        text = read_text(path)
        for include in _INCLUDE.finditer(text):
            wanted = path.parent / include[2].replace("\\", "/")
            if (found := find(wanted.parent, wanted.name)) is None:
                raise InputError(f"{path}: the included file {include[2]} is not in {wanted.parent}")
            if found.name.lower() not in names:
                names.append(found.name.lower())
                queue.append(found)
        flat = _INCLUDE.sub(lambda line: f"{line[1]}'{PureWindowsPath(line[2]).name.lower()}'", text)
        texts[path.name.lower()] = flat.encode()
    return tuple(texts.items())


def gather_data(sources: Files, folders: Iterable[Path]) -> Files:
    """The files that the source names in quotes, from the first folder that has each."""
    quoted = {name for _, text in sources for name in _QUOTED_NAME.findall(text.decode())}
    data: dict[str, bytes] = {}
    for folder in folders:
        present = {path.name.lower() for path in folder.iterdir() if path.is_file()}
        for name in sorted(quoted - set(data)):
            if name.lower() in present and name.lower() not in dict(sources) and (path := find(folder, name)):
                data[name] = read_bytes(path)
    return tuple(data.items())


def executable(sources: Files, compiled: int) -> Path:
    """The first `compiled` sources, linked with our host. It is built once in a process."""
    with _COMPILING:
        return _build(sources, compiled)


@lru_cache(maxsize=64)
def _build(sources: Files, compiled: int) -> Path:
    if not (compiler := shutil.which("gfortran")):
        raise InputError("a Fortran procedure needs gfortran, which is not on the PATH")
    folder = Path(tempfile.mkdtemp(prefix="pyawmp-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, text in sources:
        (folder / name).write_bytes(text)
    inputs = [
        argument
        for name, _ in sources[:compiled]
        for argument in ("-x", "f77" if name.endswith((".f", ".for", ".ftn", ".f77")) else "f95", f"./{name}")
    ]
    host = Path(__file__).with_name("fortran_host.c")
    command = [compiler, *_FLAGS, *inputs, "-x", "c", str(host), "-o", ".procedure"]
    try:
        build = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=600,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{sources[0][0]}: gfortran did not finish in ten minutes") from None
    if build.returncode:
        raise InputError(f"{sources[0][0]}: {_build_failure(build.stderr)}")
    return folder / ".procedure"


def _build_failure(messages: str) -> str:
    missing = {name.upper() for name in re.findall(r"undefined reference to .(\w+?)_?'", messages)}
    if entries := [name for name in _ENTRY_POINTS if name in missing]:
        return f"the source must define the subroutines {', '.join(_ENTRY_POINTS)}; it lacks {', '.join(entries)}"
    if missing:
        return f"the source calls {', '.join(sorted(missing))}, which it does not define; join files as a.for+b.for"
    if re.search(r"multiple definition of .main", messages):
        return "the source holds a main program; give only the procedure's subroutines"
    return "gfortran could not compile it:\n" + "\n".join(messages.strip().splitlines()[:12])
