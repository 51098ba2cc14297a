"""What the benchmarks share: one core, the best of several runs, and a ratio."""

import os
import resource
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple


class Ratio(NamedTuple):
    """Seconds for the same work."""

    work: str
    theirs: float
    ours: float

    def __str__(self) -> str:
        times = f"{self.theirs:9.2f} {self.ours:8.3f} {self.theirs / self.ours:7.1f}"
        return f"{self.work:52} {times}"


HEADING = f"{'One core, start-up excluded':52} Legacy, s  Ours, s   Ratio"


@contextmanager
def one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def processor_time() -> float:
    """Seconds used by this process and its children, which other work hardly alters."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_time(
    work: Callable[[], object],
    repeats: int,
    clock: Callable[[], float] = processor_time,
) -> float:
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def program_time(program: Path, folder: Path, repeats: int = 1) -> float:
    def run() -> None:
        subprocess.run(program.absolute(), cwd=folder, capture_output=True, check=True)

    return best_time(run, repeats)
