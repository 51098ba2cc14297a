"""Taking turns to change a folder."""

import errno
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pyawmp.errors import InputError

_ONE_THREAD = threading.Lock()
_PAUSE_SECONDS = 0.02
_TRIES_WHILE_REMOVED = 25


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Take turns with other threads, processes and hosts that change this folder.

    The system frees the lock of a process that is killed.
    """
    path = folder / ".pyawmp.lock"
    with _ONE_THREAD:
        descriptor = _lock(path)
        try:
            yield
        finally:
            _release(path, descriptor)


def _lock(path: Path) -> int:
    while True:
        try:
            descriptor = _open(path)
        except OSError as error:
            raise InputError(f"{path}: cannot write: {error.strerror}") from None
        try:
            _wait_for_turn(descriptor)
        except (ImportError, OSError):
            warnings.warn(
                f"{path.parent} cannot be locked; let only one run at a time use it",
                stacklevel=1,
            )
            return descriptor
        # The last holder removes the file, and a lock on that one excludes nobody.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)


if sys.platform == "win32":
    import msvcrt

    def _open(path: Path) -> int:
        """Windows refuses a file for the moment in which another is removing it."""
        for _ in range(_TRIES_WHILE_REMOVED):
            with suppress(PermissionError):
                return os.open(path, os.O_RDWR | os.O_CREAT)
            time.sleep(_PAUSE_SECONDS)
        return os.open(path, os.O_RDWR | os.O_CREAT)

    def _wait_for_turn(descriptor: int) -> None:
        while True:
            try:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
                return
            except OSError as error:
                if error.errno != errno.EACCES:
                    raise
            time.sleep(_PAUSE_SECONDS)

    def _release(path: Path, descriptor: int) -> None:
        """An open file cannot be removed, so it stays if another is waiting for it."""
        with suppress(OSError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()

else:

    def _open(path: Path) -> int:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)

    def _wait_for_turn(descriptor: int) -> None:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX)

    def _release(path: Path, descriptor: int) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)
