"""Splitting a trial's replicates into batches, and running them on threads or an executor."""

import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, TypeVar

from pyawmp.bounds import MOST_THREADS
from pyawmp.errors import InputError

Progress = Callable[[float], None]
T = TypeVar("T")

# Enough to hide Python's cost per year, and few enough to keep a batch's arrays small.
_REPLICATE_YEARS_PER_BATCH = 60_000
_REPLICATE_YEARS_PER_TASK = 10_000


def thread_count(threads: int | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, int) or not 1 <= threads <= MOST_THREADS:
        raise InputError(f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}")
    return threads


def split(replicates: int, years: int, workers: int | None, largest: int) -> list[range]:
    """Even batches, a multiple of `workers` in number; smaller ones when the workers are unknown."""
    work = replicates * years
    if workers is None:
        count = math.ceil(work / _REPLICATE_YEARS_PER_TASK)
    else:
        count = workers * math.ceil(work / (workers * _REPLICATE_YEARS_PER_BATCH))
    count = min(max(count, math.ceil(replicates / largest)), replicates)
    return [range(replicates * i // count, replicates * (i + 1) // count) for i in range(count)]


def on_threads(
    work: Callable[[range, Callable[[], None]], T],
    batches: Sequence[range],
    years: int,
    threads: int,
    progress: Progress,
) -> list[T]:
    """`work` calls its second argument after each year, which also stops it if the run is abandoned."""
    total, done = years * batches[-1].stop, 0
    lock, abandoned = threading.Lock(), threading.Event()

    def after_year(batch: range) -> None:
        nonlocal done
        if abandoned.is_set():
            raise CancelledError
        with lock:
            done += len(batch)
            progress(done / total)

    if threads == 1 or len(batches) == 1:
        return [work(batch, partial(after_year, batch)) for batch in batches]
    with ThreadPoolExecutor(threads) as pool:
        try:
            return _gather([pool.submit(work, batch, partial(after_year, batch)) for batch in batches], None)
        finally:
            abandoned.set()


def on_executor(
    work: Callable[[range], T], batches: Sequence[range], executor: Executor, progress: Progress
) -> list[T]:
    return _gather([executor.submit(work, batch) for batch in batches], progress)


def _gather(futures: "list[Future[Any]]", progress: Progress | None) -> list[Any]:
    try:
        pending = set(futures)
        while pending:
            finished, pending = wait(pending, timeout=0.25, return_when=FIRST_EXCEPTION)
            for future in sorted(finished, key=futures.index):
                future.result()
            if progress:
                progress(1 - len(pending) / len(futures))
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()
