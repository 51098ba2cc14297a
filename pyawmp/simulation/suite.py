"""Several trials and procedures in one go: each is saved as it ends, and a failure loses no other."""

import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.files import make_folder
from pyawmp.simulation import storage
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job

# These describe the machine and not the calculation, so a suite may resume on another.
_NOT_SETTINGS = ("instruction_set",)


@dataclass(frozen=True)
class Failure:
    trial: str
    procedure: str
    error: str


def run_suite(
    jobs: Sequence[Job],
    *,
    out: Path | None = None,
    force: bool = False,
    keep: bool = False,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> Iterator[Result | Failure]:
    """Each job's statistics, in order. Jobs whose results are already in `out` are not run again.

    `keep` saves the trajectories too. `progress` is given a job's place and its share done.
    """
    names = [storage.file_name(job.trial.name, job.label) for job in jobs]
    for job, name in zip(jobs, names, strict=True):
        if sum(other.lower() == name.lower() for other in names) > 1:
            raise InputError(f"trial {job.trial.name} with procedure {job.label} is asked for twice")
    finished: dict[int, Result] = {}
    if out is not None:
        make_folder(out)
        for place, (job, name) in enumerate(zip(jobs, names, strict=True)):
            if not force and (out / name).exists() and (saved := _resumed(job, out / name, keep)):
                finished[place] = saved

    prepared, model = None, None
    for place, job in enumerate(jobs):
        if place in finished:
            yield finished[place]
            continue
        try:
            if prepared != (job.trial, job.numerics, job.backend):
                model, prepared = job.prepare(threads), (job.trial, job.numerics, job.backend)
            watch = partial(progress, place) if progress else None
            result = job.run(model, threads=threads, executor=executor, keep=keep, progress=watch)
            if out is not None:
                storage.save(result, out / names[place])
        except InputError as error:
            yield Failure(job.trial.name, job.label, str(error))
        else:
            yield replace(result, trajectories=None)


def _resumed(job: Job, path: Path, keep: bool) -> Result | None:
    """The saved result, or None if it lacks only its trajectories."""
    advice = "choose another --out, or give --force to overwrite it"
    try:
        saved = storage.load_file(path)
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None
    wanted: dict[str, Any] = json.loads(json.dumps(job.provenance))
    differing = [key for key in wanted if key not in _NOT_SETTINGS and saved.provenance.get(key) != wanted[key]]
    if differing:
        raise InputError(f"{path} holds a result that differs in {differing[0].replace('_', ' ')}; {advice}")
    return None if keep and saved.trajectories is None else replace(saved, trajectories=None)
