"""Several trials and procedures in one go.

Each result is saved as it ends, and a failure loses no other.
"""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from pyawmp import running
from pyawmp.errors import InputError
from pyawmp.simulation import storage
from pyawmp.simulation.cluster import SameSource
from pyawmp.simulation.folder import Folder, Slot
from pyawmp.simulation.identity import code_digest
from pyawmp.simulation.notices import notices_of, with_notices
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job

_TRIALS_AT_ONCE = 8  # on an executor, which one small trial would leave idle


@dataclass(frozen=True)
class Failure:
    """A trial and procedure that gave no result, and why."""

    trial: str
    procedure: str
    error: str


class Refusal(Failure):
    """A job that was not run, because a different result is saved under its name."""


class Outcomes(list[Result | Failure]):
    """A suite's outcomes, in the order of its jobs."""

    # Why results with the same settings were not reused, once for each.
    reasons_to_rerun: Sequence[str] = ()

    @property
    def results(self) -> list[Result]:
        return [each for each in self if isinstance(each, Result)]

    @property
    def failures(self) -> list[Failure]:
        return [each for each in self if isinstance(each, Failure)]

    @property
    def reused(self) -> int:
        """How many results were found in the folder, and not run again."""
        return sum(result.reused for result in self.results)

    def account(self, folder: Path) -> str:
        lines = [f"Reused {self.reused} of {len(self)} results from {folder}."]
        for reason, count in Counter(self.reasons_to_rerun).items():
            lines.append(f"Ran {count} again, because {reason}.")
        return " ".join(lines)


def run_suite(
    jobs: Sequence[Job],
    folder: Folder | None = None,
    *,
    keep: bool = False,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Outcomes:
    """Each job's outcome. Those that the `folder` can vouch for are not run again.

    `keep` keeps the trajectories: in the folder if there is one, or else in the
    results. `progress` is given the job in hand and the share of the suite done.
    """
    _refuse_repeats(jobs)
    slots, outcomes = _look_up(jobs, folder, keep)
    shares = [float(place in outcomes) for place in range(len(jobs))]
    abandoned = threading.Event()
    if executor is not None and folder is not None:
        executor = SameSource(executor)

    def run_trial(places: list[int]) -> None:
        """These jobs share one prepared trial."""
        model = None
        for place in places:

            def watch(share: float, place: int = place) -> None:
                if abandoned.is_set():
                    raise CancelledError
                shares[place] = share
                if progress:
                    label = f"{jobs[place].trial.name} with {jobs[place].label}"
                    progress(label, sum(shares) / len(jobs))

            job = jobs[place]
            watch(0)
            try:
                if model is None:
                    with running.noting() as notices:
                        model = job.prepare(threads)
                result = job.run(
                    model, threads=threads, executor=executor, keep=keep, progress=watch
                )
                if folder is not None:
                    result = _as_saved(result, job, notices)
                    folder.save(result, slots[place])
                    result = replace(result, trajectories=None)
                outcomes[place] = result
            except Exception as error:  # a lost worker must not cost the other jobs
                outcomes[place] = Failure(job.trial.name, job.label, _cause(job, error))
            watch(1)

    def preparation(place: int) -> Any:
        return jobs[place].trial, jobs[place].numerics, jobs[place].backend

    pending = [place for place in range(len(jobs)) if place not in outcomes]
    trials = [list(group) for _, group in groupby(pending, preparation)]
    if executor is None:
        for places in trials:
            run_trial(places)
    else:
        with ThreadPoolExecutor(_TRIALS_AT_ONCE) as pool:
            try:
                list(pool.map(run_trial, trials))
            finally:
                abandoned.set()
    ordered = Outcomes(outcomes[place] for place in range(len(jobs)))
    reasons = [slot.reason_to_rerun for slot in slots.values()]
    ordered.reasons_to_rerun = [reason for reason in reasons if reason]
    return ordered


def _refuse_repeats(jobs: Sequence[Job]) -> None:
    # Some file systems do not tell capitals from small letters.
    names = [storage.file_name(job.trial.name, job.label).lower() for job in jobs]
    counts = Counter(names)
    for job, name in zip(jobs, names, strict=True):
        if counts[name] > 1:
            raise InputError(f"{job} is asked for twice")


def _look_up(
    jobs: Sequence[Job], folder: Folder | None, keep: bool
) -> tuple[dict[int, Slot], dict[int, Result | Failure]]:
    """By a job's place: its slot in the folder, and its outcome if that is settled."""
    slots = {}
    settled: dict[int, Result | Failure] = {}
    if folder is None:
        return {}, {}
    for place, job in enumerate(jobs):
        try:
            slots[place] = slot = folder.slot_for(job, keep)
        except InputError as error:
            settled[place] = Refusal(job.trial.name, job.label, str(error))
        else:
            if slot.reusable:
                settled[place] = slot.reusable
                running.notify_all(notices_of(slot.reusable.provenance))
    return slots, settled


def _as_saved(result: Result, job: Job, notices: set[running.Notice]) -> Result:
    """With all that reusing it calls for. `notices` arose in preparing its trial."""
    made = with_notices(result.provenance, notices)
    made["code"] = code_digest()
    if job.procedure.unknown_parts:
        made["unknown_parts"] = job.procedure.unknown_parts
    return replace(result, provenance=made)


def _cause(job: Job, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, CancelledError):
        return f"{job}: the executor cancelled the work; was it shut down, or lost?"
    return f"{job}: {type(error).__name__}: {error}".removesuffix(": ")
