"""The batches under way in this process: their warnings, and how to stop them."""

import ctypes
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import FrameType
from typing import TypeVar

T = TypeVar("T")
Notice = tuple[str, type[Warning]]
# From a thread's innermost frame to the file and line of the user's code that it is in.
Locator = Callable[[FrameType | None], str]
CHANGED = "something that changed during the run"


class Abandoned(BaseException):
    """Raised in a batch whose run has ended. `except Exception` does not catch it."""


@dataclass
class Batch:
    """One thread's share of a run.

    Attributes
    ----------
    run
        Names the run, and is the same for all its batches.
    notices
        Warnings, which the run gives once however many batches met them.
    unlisted
        What a procedure was seen to use, but does not have in its provenance.
    stoppers
        By process id. Each ends a program that the batch is waiting for.
    """

    run: str
    notices: set[Notice] = field(default_factory=set)
    unlisted: set[str] = field(default_factory=set)
    stoppers: dict[int, Callable[[], None]] = field(default_factory=dict)
    is_abandoned: bool = False


# Both by thread.
_BATCHES: dict[int, Batch] = {}
_IN_USER_CODE: dict[int, Locator] = {}

# Each is called once, when a user's code is next about to run.
BEFORE_USER_CODE: list[Callable[[], None]] = []


@contextmanager
def _entered(table: dict[int, T], entry: T) -> Iterator[None]:
    """A user's procedure may itself run a trial, so entries nest."""
    thread = threading.get_ident()
    outer = table.get(thread)
    table[thread] = entry
    try:
        yield
    finally:
        if outer is None:
            del table[thread]
        else:
            table[thread] = outer


@contextmanager
def batch_of(run: str) -> Iterator[Batch]:
    batch = Batch(run)
    with _entered(_BATCHES, batch):
        yield batch


@contextmanager
def user_code(locator: Locator) -> Iterator[None]:
    """Mark this thread as being in code that may never return."""
    while BEFORE_USER_CODE:
        BEFORE_USER_CODE.pop()()
    with _entered(_IN_USER_CODE, locator):
        stop_if_abandoned()
        yield


def current_batch() -> Batch | None:
    return _BATCHES.get(threading.get_ident())


def is_in_user_code() -> bool:
    return threading.get_ident() in _IN_USER_CODE


def notify(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at once, or in a run, when it ends: a worker's warnings reach nobody."""
    if batch := current_batch():
        batch.notices.add((message, category))
    else:
        warnings.warn(message, category, stacklevel=2)


def notify_all(notices: Iterable[Notice]) -> None:
    for message, category in sorted(notices, key=str):
        notify(message, category)


@contextmanager
def noting() -> Iterator[set[Notice]]:
    """Gather the warnings of some work on this thread, and give them when it ends."""
    notices: set[Notice] = set()
    try:
        with batch_of("") as batch:
            batch.notices = notices
            yield notices
    finally:
        notify_all(notices)


def stop_if_abandoned() -> None:
    batch = current_batch()
    if batch and batch.is_abandoned:
        raise Abandoned


def user_place() -> str:
    """The file and line at which any thread is in a user's code, or else nothing."""
    frames = sys._current_frames()
    for thread, locator in _IN_USER_CODE.copy().items():
        if place := locator(frames.get(thread)):
            return place
    return ""


def abandon(run: str) -> None:
    """Stop a run's batches, even those in an endless loop or waiting for a program."""
    for thread, batch in _BATCHES.copy().items():
        if batch.run != run or batch.is_abandoned:
            continue
        batch.is_abandoned = True
        for stop in batch.stoppers.copy().values():
            stop()
        if thread in _IN_USER_CODE:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread), ctypes.py_object(Abandoned)
            )
