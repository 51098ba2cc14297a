"""Compiling a user's Fortran procedure."""

import re
import selectors
import shutil
import subprocess
import threading
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from pyawmp import processes
from pyawmp.errors import InputError
from pyawmp.legacy.user_procedures.fortran_sources import (
    FIXED_FORM,
    Files,
    compile_order,
)

# Old compilers kept local variables between calls, and old code relies on it.
_FLAGS = ("-O2", "-std=legacy", "-fno-automatic", "-w", "-fmax-errors=1", "-I.")
_COMPILING = threading.Lock()


class Linkage(NamedTuple):
    """Our main program, the subroutines that it must find, and its macros."""

    host: str
    entry_points: tuple[str, ...]
    macros: tuple[str, ...] = ()


def _compiler() -> str:
    if not hasattr(selectors, "PollSelector"):
        raise InputError(
            "a procedure in Fortran source needs POSIX pipes, which Windows lacks; "
            "use the Windows Subsystem for Linux"
        )
    if not (compiler := shutil.which("gfortran")):
        raise InputError("a Fortran procedure needs gfortran, which is not on the PATH")
    return compiler


@cache
def compiler_version() -> str:
    answer = subprocess.run(
        [_compiler(), "-dumpfullversion"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    return f"gfortran {answer.stdout.strip()}"


def executable(
    sources: Files, compiled: int, preprocessed: tuple[str, ...], linkage: Linkage
) -> Path:
    """The first `compiled` sources, linked with our host. A process builds it once."""
    with _COMPILING:
        return _build(sources, compiled, preprocessed, linkage)


@lru_cache(maxsize=64)
def _build(
    sources: Files, compiled: int, preprocessed: tuple[str, ...], linkage: Linkage
) -> Path:
    folder = processes.scratch_folder()
    for name, text in sources:
        (folder / name).write_bytes(text)
    inputs = _inputs(sources, compiled, preprocessed, linkage)
    host = Path(__file__).with_name(linkage.host)
    arguments = [*inputs, "-x", "c", str(host), "-o", ".procedure"]
    build = _compile(arguments, folder, sources[0][0])
    if build.returncode:
        failure = _build_failure(build.stderr, linkage.entry_points)
        raise InputError(f"{sources[0][0]}: {failure}")
    return folder / ".procedure"


@lru_cache(maxsize=64)
def prototypes(
    sources: Files, compiled: int, preprocessed: tuple[str, ...], linkage: Linkage
) -> str:
    """The subroutines as gfortran declares them to C. An old gfortran gives none."""
    folder = executable(sources, compiled, preprocessed, linkage).parent
    inputs = _inputs(sources, compiled, preprocessed, linkage)
    arguments = ["-fsyntax-only", "-fc-prototypes-external", *inputs]
    with _COMPILING:
        return _compile(arguments, folder, sources[0][0]).stdout


def _inputs(
    sources: Files, compiled: int, preprocessed: tuple[str, ...], linkage: Linkage
) -> list[str]:
    inputs = []
    for name in compile_order(sources, compiled):
        language = "f77" if name.endswith(FIXED_FORM) else "f95"
        if name in preprocessed:
            language += "-cpp-input"
        inputs += ["-x", language, f"./{name}"]
    return inputs + [f"-D{macro}" for macro in linkage.macros]


def _compile(
    arguments: list[str], folder: Path, name: str
) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            [_compiler(), *_FLAGS, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=600,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{name}: gfortran did not finish in ten minutes") from None


def _build_failure(messages: str, entry_points: tuple[str, ...]) -> str:
    undefined = re.findall(r"undefined reference to .(\w+?)_?'", messages)
    missing = {name.upper() for name in undefined}
    lacking = [name for name in entry_points if name in missing]
    if lacking:
        return (
            f"the source must define the subroutines {', '.join(entry_points)}; "
            f"it lacks {', '.join(lacking)}"
        )
    if missing:
        return (
            f"the source calls {', '.join(sorted(missing))}, which it does not define; "
            "join files as a.for+b.for"
        )
    if module := re.search(r"Cannot open module file .(\w+)\.mod", messages):
        return (
            f"the source uses the module {module[1]}, which it does not define; "
            "join files as a.f90+b.f90"
        )
    if re.search(r"multiple definition of .main", messages):
        return "the source holds a main program; give only the procedure's subroutines"
    first_lines = messages.strip().splitlines()[:12]
    return "\n".join(["gfortran could not compile it:", *first_lines])
