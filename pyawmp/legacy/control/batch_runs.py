"""Running a deck's replicates in batches, and joining what each would print."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyawmp import running
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.simulation import batches


class Tables(NamedTuple):
    """As in an `Output`."""

    parameters: dict[str, Floats]
    pristine: dict[str, Floats]
    yearly: dict[str, Floats]


def run_batches(
    run_batch: Callable[[range, Callable[[], None]], Tables],
    replicates: int,
    years: range,
    largest_batch: int,
    options: RunOptions,
) -> Tables:
    """`run_batch` calls its second argument after each year."""
    run = uuid.uuid4().hex
    notices: set[running.Notice] = set()

    def work(rows: range, after_year: Callable[[], None]) -> Tables:
        with running.batch_of(run) as batch:
            tables = run_batch(rows, after_year)
        notices.update(batch.notices)
        return tables

    threads = batches.thread_count(options.threads)
    ranges = batches.split(replicates, len(years), threads, largest_batch)
    progress = options.progress or (lambda share: None)
    parts = batches.on_threads(work, ranges, len(years), threads, progress, run)
    running.notify_all(notices)
    return Tables._make(map(_joined, zip(*parts, strict=True)))


def _joined(parts: tuple[dict[str, Floats], ...]) -> dict[str, Floats]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name this file in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
