"""Running a deck's replicates in batches."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from pyawmp import running
from pyawmp.errors import InputError
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.legacy.shared.refusals import RefusalError
from pyawmp.simulation import batches

Part = TypeVar("Part")


def run_batches(
    run_batch: Callable[[range, Callable[[], None]], Part],
    replicates: int,
    years: range,
    largest_batch: int,
    options: RunOptions,
) -> list[Part]:
    """`run_batch` calls its second argument after each year."""
    run = uuid.uuid4().hex
    notices: set[running.Notice] = set()

    def work(rows: range, after_year: Callable[[], None]) -> Part:
        with running.batch_of(run) as batch:
            part = run_batch(rows, after_year)
        notices.update(batch.notices)
        return part

    threads = batches.thread_count(options.threads)
    ranges = batches.split(replicates, len(years), threads, largest_batch)
    progress = options.progress or (lambda share: None)
    parts = batches.on_threads(work, ranges, len(years), threads, progress, run)
    running.notify_all(notices)
    return parts


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name this file in any error that does not bring a finding of its own."""
    try:
        yield
    except RefusalError:
        raise
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
