"""Several trials and procedures in one go: each is saved as it ends, and a failure loses no other."""

import json
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.files import make_folder
from pyawmp.simulation import storage
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job

# These describe the machine and not the calculation, so a suite may resume on another.
_NOT_SETTINGS = ("instruction_set",)
_TRIALS_AT_ONCE = 8  # on an executor, which one small trial would leave idle


@dataclass(frozen=True)
class Failure:
    """A trial and procedure that gave no result, and why."""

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
    progress: Callable[[str, float], None] | None = None,
) -> list[Result | Failure]:
    """Each job's outcome, in order. Jobs whose results are already in `out` are not run again.

    `keep` keeps the trajectories: in `out` if there is one, or else in the results. `progress` is
    given the job in hand and the share of the suite that is done.
    """
    names = [storage.file_name(job.trial.name, job.label) for job in jobs]
    counts = Counter(name.lower() for name in names)
    outcomes: dict[int, Result | Failure] = {}
    for place, (job, name) in enumerate(zip(jobs, names, strict=True)):
        if counts[name.lower()] > 1:
            raise InputError(f"{job} is asked for twice")
        if out is not None and not force and (out / name).exists() and (saved := _resumed(job, out / name, keep)):
            outcomes[place] = saved
    if out is not None:
        make_folder(out)
    shares, abandoned = [float(place in outcomes) for place in range(len(jobs))], threading.Event()

    def run_trial(places: list[int]) -> None:
        """These jobs share one prepared trial."""
        model = None
        for place in places:

            def watch(share: float, place: int = place) -> None:
                if abandoned.is_set():
                    raise CancelledError
                shares[place] = share
                if progress:
                    progress(f"{jobs[place].trial.name} with {jobs[place].label}", sum(shares) / len(jobs))

            job = jobs[place]
            watch(0)
            try:
                model = model or job.prepare(threads)
                result = job.run(model, threads=threads, executor=executor, keep=keep, progress=watch)
                if out is not None:
                    storage.save(result, out / names[place])
                outcomes[place] = result if out is None else replace(result, trajectories=None)
            except Exception as error:  # a lost worker, say, which must not cost the other jobs
                cause = str(error) if isinstance(error, InputError) else f"{job}: {type(error).__name__}: {error}"
                outcomes[place] = Failure(job.trial.name, job.label, cause)
            watch(1)

    pending = (place for place in range(len(jobs)) if place not in outcomes)
    trials = [[*group] for _, group in groupby(pending, lambda i: (jobs[i].trial, jobs[i].numerics, jobs[i].backend))]
    if executor is None:
        for places in trials:
            run_trial(places)
    else:
        with ThreadPoolExecutor(_TRIALS_AT_ONCE) as pool:
            try:
                list(pool.map(run_trial, trials))
            finally:
                abandoned.set()
    return [outcomes[place] for place in range(len(jobs))]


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
