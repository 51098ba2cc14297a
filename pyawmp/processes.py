"""Running other people's programs, which may stop, crash or hang."""

import atexit
import errno
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from pyawmp import running
from pyawmp.errors import InputError

_ERRORS = ".errors"
_MESSAGES = ".messages"
_LAST_BYTES = 2000  # of a program's messages, in which its last words are sought
_TRIES_WHILE_BUSY = 200
_WINDOWS_PROGRAMS = (".exe", ".com", ".bat", ".cmd")

# What must not outlive this process, however it ends.
_STARTED: "set[subprocess.Popen[bytes]]" = set()
_SCRATCH_FOLDERS: set[Path] = set()


def is_program(path: str | Path) -> bool:
    """Whether the system can run this file. Windows tells by its name alone."""
    if not os.path.isfile(path):  # noqa: PTH113
        return False
    if sys.platform == "win32":
        return str(path).lower().endswith(_WINDOWS_PROGRAMS)
    return os.access(path, os.X_OK)


def scratch_folder() -> Path:
    """A new folder, which lasts until `remove_scratch` or the end of this process."""
    folder = Path(tempfile.mkdtemp(prefix="pyawmp-"))
    _SCRATCH_FOLDERS.add(folder)
    return folder


def remove_scratch(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    _SCRATCH_FOLDERS.discard(folder)


def start(
    command: Sequence[str], folder: Path, pass_fds: Sequence[int] = ()
) -> "subprocess.Popen[bytes]":
    """Start a program in its own process group, with no input and messages to files."""
    tries = 0
    while True:
        try:
            process = _spawn(command, folder, pass_fds)
            break
        except OSError as error:
            # A fresh copy of a program is busy while another thread's child starts.
            tries += 1
            if error.errno != errno.ETXTBSY or tries == _TRIES_WHILE_BUSY:
                raise InputError(
                    f"{command[0]} cannot be run: {error.strerror}"
                ) from None
            time.sleep(0.005)
    _STARTED.add(process)
    if batch := running.current_batch():
        batch.stoppers[process.pid] = partial(_kill, process)
        if batch.is_abandoned:
            _kill(process)
    return process


def _spawn(
    command: Sequence[str], folder: Path, pass_fds: Sequence[int]
) -> "subprocess.Popen[bytes]":
    with (
        (folder / _MESSAGES).open("wb") as messages,
        (folder / _ERRORS).open("wb") as errors,
    ):
        return subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=messages,
            stderr=errors,
            pass_fds=pass_fds,
            start_new_session=True,
            env={**os.environ, "GFORTRAN_ERROR_BACKTRACE": "0"},
        )


def _kill(process: "subprocess.Popen[bytes]") -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    elif process.poll() is None:
        # Windows has no groups to end, but its taskkill finds a program's children.
        with suppress(OSError):
            whole_tree = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
            subprocess.run(whole_tree, stdin=subprocess.DEVNULL, capture_output=True)
        process.kill()


def stop(process: "subprocess.Popen[bytes]") -> None:
    """End a program and anything that it started."""
    _kill(process)
    _STARTED.discard(process)
    if batch := running.current_batch():
        batch.stoppers.pop(process.pid, None)
    process.wait()


@atexit.register
def stop_all() -> None:
    """End every program that this process started, and remove its scratch folders."""
    for process in _STARTED.copy():
        _kill(process)
    for folder in _SCRATCH_FOLDERS.copy():
        remove_scratch(folder)


def run_to_end(command: Sequence[str], folder: Path, timeout: float) -> None:
    process = start(command, folder)
    try:
        status = process.wait(timeout)
    except subprocess.TimeoutExpired:
        raise InputError(ending(None, folder, timeout)) from None
    finally:
        stop(process)
    if status:
        raise InputError(ending(status, folder, timeout))


def ending(status: int | None, folder: Path, timeout: float) -> str:
    """How a program ended, in words. A status of None means that it did not."""
    if status is None:
        how = f"it timed out: there was no answer in {timeout:g} s"
    elif status < 0:
        how = f"it crashed ({signal.strsignal(-status)})"
    else:
        how = f"it stopped with exit status {status}"
    return how + last_words(folder)


def last_words(folder: Path) -> str:
    """The end of what a program wrote to standard error, or else to its output."""
    for name in (_ERRORS, _MESSAGES):
        if lines := _last_lines(folder / name):
            words = " / ".join(lines[-2:])[-300:]
            return f"; its last message was {words!r}"
    return ""


def _last_lines(path: Path) -> list[str]:
    try:
        with path.open("rb") as log:
            size = log.seek(0, os.SEEK_END)
            log.seek(max(size - _LAST_BYTES, 0))
            text = log.read().decode(errors="replace")
    except OSError:
        return []
    lines = [" ".join(line.split()) for line in text.splitlines()]
    # gfortran adds such a note to any STOP, and it would hide the program's own words.
    return [line for line in lines if line and "floating-point exceptions" not in line]
