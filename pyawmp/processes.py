"""Running other people's programs, which may stop, crash or hang."""

import os
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pyawmp.errors import InputError

_ERRORS, _MESSAGES = ".errors", ".messages"


def start(command: Sequence[str], folder: Path, pass_fds: Sequence[int] = ()) -> "subprocess.Popen[bytes]":
    """Start a program in its own process group, with no input, and its messages going to files."""
    try:
        with (folder / _MESSAGES).open("wb") as messages, (folder / _ERRORS).open("wb") as errors:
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
    except OSError as error:
        raise InputError(f"{command[0]} cannot be run: {error.strerror}") from None


def stop(process: "subprocess.Popen[bytes]") -> None:
    """End a program and anything that it started."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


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
    """The end of what a program wrote to standard error, or failing that to standard output."""
    for name in (_ERRORS, _MESSAGES):
        with suppress(OSError), (folder / name).open("rb") as log:
            log.seek(max(log.seek(0, os.SEEK_END) - 2000, 0))
            lines = [" ".join(line.split()) for line in log.read().decode(errors="replace").splitlines()]
            if lines := [line for line in lines if line and "floating-point exceptions" not in line]:
                return f"; its last message was {' / '.join(lines[-2:])[-300:]!r}"
    return ""
