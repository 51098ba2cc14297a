"""Splitting replicates into batches, and running those on threads or an executor."""

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, wait
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

from pyawmp import running
from pyawmp.bounds import MOST_THREADS
from pyawmp.errors import InputError

Progress = Callable[[float], None]
T = TypeVar("T")

# Enough to hide Python's cost per year, and few enough to keep a batch's arrays small.
_REPLICATE_YEARS_PER_BATCH = 60_000
_REPLICATE_YEARS_PER_TASK = 10_000
_SECONDS_TO_STOP = 1.0


def thread_count(threads: int | None) -> int:
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not isinstance(threads, int) or not 1 <= threads <= MOST_THREADS:
        raise InputError(
            f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}"
        )
    return threads


def split(
    replicates: int, years: int, workers: int | None, largest: int
) -> list[range]:
    """Even batches, a multiple of `workers` in number. For unknown workers, smaller."""
    work = replicates * years
    if workers is None:
        count = math.ceil(work / _REPLICATE_YEARS_PER_TASK)
    else:
        count = workers * math.ceil(work / (workers * _REPLICATE_YEARS_PER_BATCH))
    count = max(count, math.ceil(replicates / largest))
    count = min(count, replicates)
    edges = [replicates * batch // count for batch in range(count + 1)]
    return [range(start, stop) for start, stop in pairwise(edges)]


def on_threads(
    work: Callable[[range, Callable[[], None]], T],
    batches: Sequence[range],
    years: int,
    threads: int,
    progress: Progress,
    run: str,
) -> list[T]:
    """`work` calls its second argument after each year. `run` names the run."""
    total = years * batches[-1].stop
    done = 0
    lock = threading.Lock()

    def after_year(batch: range) -> None:
        nonlocal done
        with lock:
            done += len(batch)
            progress(done / total)

    if threads == 1 or len(batches) == 1:
        return [work(batch, partial(after_year, batch)) for batch in batches]

    futures: list[Future[T]] = [Future() for _ in batches]
    waiting = iter(list(zip(batches, futures, strict=True)))

    def serve() -> None:
        for batch, future in waiting:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work(batch, partial(after_year, batch)))
                except BaseException as error:
                    future.set_exception(error)

    # Unlike a pool's threads, these cannot keep Python from ending.
    workers = [threading.Thread(target=serve, daemon=True) for _ in batches[:threads]]
    return _gather(futures, None, run, workers)


def on_executor(
    work: Callable[[range], T],
    batches: Sequence[range],
    executor: Executor,
    progress: Progress,
    run: str,
) -> list[T]:
    futures = [executor.submit(work, batch) for batch in batches]
    return _gather(futures, progress, run)


def _gather(
    futures: "list[Future[Any]]",
    progress: Progress | None,
    run: str,
    workers: Sequence[threading.Thread] = (),
) -> list[Any]:
    """Start any workers, and wait for the results. The first failure stops the rest."""
    try:
        for worker in workers:
            worker.start()
        pending = set(futures)
        while pending:
            finished, pending = wait(pending, timeout=0.25, return_when=FIRST_EXCEPTION)
            for future in sorted(finished, key=futures.index):
                future.result()
            if progress:
                progress(1 - len(pending) / len(futures))
        return [future.result() for future in futures]
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) and (place := running.user_place()):
            error.add_note(f"The procedure was at {place}")
        for future in futures:
            future.cancel()
        _stop(run, workers)
        raise


def _stop(run: str, workers: Sequence[threading.Thread]) -> None:
    """A thread that is in a long kernel is left to stop when that returns."""
    running.abandon(run)
    deadline = time.monotonic() + _SECONDS_TO_STOP
    for worker in workers:
        while worker.is_alive() and time.monotonic() < deadline:
            worker.join(0.1)
            # A batch may have been only just starting.
            running.abandon(run)
