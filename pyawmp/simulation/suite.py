"""Several trials and procedures in one go.

Each result is saved as it ends, and a failure loses no other.
"""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

from pyawmp import running
from pyawmp.errors import InputError
from pyawmp.models.world import OperatingModel
from pyawmp.simulation import storage
from pyawmp.simulation.cluster import SameSource
from pyawmp.simulation.failure_notes import forget_failure, note_failure
from pyawmp.simulation.folder import Folder, Slot
from pyawmp.simulation.identity import code_digest
from pyawmp.simulation.notices import notices_of, with_notices
from pyawmp.simulation.outcomes import Failure, Outcomes, Refusal
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job
from pyawmp.spelling import is_command_line

_TRIALS_AT_ONCE = 8  # on an executor, which one small trial would leave idle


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
    if executor is not None and folder is not None:
        executor = SameSource(executor)
    suite = _Suite(jobs, folder, keep, threads, executor, progress)
    suite.look_up()
    if executor is None:
        for places in suite.pending_by_trial():
            suite.run_trial(places)
    else:
        with ThreadPoolExecutor(_TRIALS_AT_ONCE) as pool:
            try:
                list(pool.map(suite.run_trial, suite.pending_by_trial()))
            finally:
                suite.abandoned.set()
    return suite.in_order()


@dataclass
class _Suite:
    """A suite under way. Each job is known by its place in `jobs`."""

    jobs: Sequence[Job]
    folder: Folder | None
    keep: bool
    threads: int | None
    executor: Executor | None
    progress: Callable[[str, float], None] | None

    def __post_init__(self) -> None:
        self.abandoned = threading.Event()
        self._slots: dict[int, Slot] = {}
        self._outcomes: dict[int, Result | Failure] = {}
        self._shares_done = [0.0] * len(self.jobs)

    def look_up(self) -> None:
        """Settle the jobs that the folder can vouch for, or must refuse."""
        if self.folder is None:
            return
        for place, job in enumerate(self.jobs):
            try:
                slot = self.folder.slot_for(job, self.keep)
            except InputError as error:
                self._outcomes[place] = Refusal(job.trial.name, job.label, str(error))
                continue
            self._slots[place] = slot
            if slot.reusable:
                self._outcomes[place] = slot.reusable
                forget_failure(slot.path)
                saved_notices = set(notices_of(slot.reusable.provenance))
                running.notify_all(saved_notices - job.notices)
        for place in self._outcomes:
            self._shares_done[place] = 1.0

    def pending_by_trial(self) -> list[list[int]]:
        """The jobs that are left, in groups that can share one prepared trial."""

        def preparation(place: int) -> Any:
            job = self.jobs[place]
            return job.trial, job.numerics, job.backend

        places = range(len(self.jobs))
        pending = [place for place in places if place not in self._outcomes]
        return [list(group) for _, group in groupby(pending, preparation)]

    def run_trial(self, places: list[int]) -> None:
        model = None
        for place in places:
            job = self.jobs[place]
            self._watch(place, 0)
            try:
                if model is None:
                    with running.noting() as notices:
                        model = job.prepare(self.threads)
                self._outcomes[place] = self._run_job(place, model, notices)
            except Exception as error:  # a lost worker must not cost the other jobs
                cause = _cause(job, error)
                failure = Failure(job.trial.name, job.label, cause)
                self._outcomes[place] = failure
                if self.folder and not self.abandoned.is_set():
                    note_failure(self._slots[place].path, failure)
            self._watch(place, 1)

    def _run_job(
        self, place: int, model: OperatingModel, notices: set[running.Notice]
    ) -> Result:
        job = self.jobs[place]
        result = job.run(
            model,
            threads=self.threads,
            executor=self.executor,
            keep=self.keep,
            progress=partial(self._watch, place),
        )
        result = replace(result, provenance=with_notices(result.provenance, notices))
        if self.folder is None:
            return result
        result = _as_saved(result, job)
        path = self.folder.save(result, self._slots[place])
        forget_failure(self._slots[place].path)
        return storage.left_in_file(result, path)

    def _watch(self, place: int, share: float) -> None:
        if self.abandoned.is_set():
            raise CancelledError
        self._shares_done[place] = share
        if self.progress:
            job = self.jobs[place]
            share_of_suite = sum(self._shares_done) / len(self.jobs)
            self.progress(f"{job.trial.name} with {job.label}", share_of_suite)

    def in_order(self) -> Outcomes:
        outcomes = Outcomes(self._outcomes[place] for place in range(len(self.jobs)))
        reasons = [slot.reason_to_rerun for slot in self._slots.values()]
        outcomes.reasons_to_rerun = [reason for reason in reasons if reason]
        return outcomes


def _refuse_repeats(jobs: Sequence[Job]) -> None:
    # Some file systems do not tell capitals from small letters.
    names = [storage.file_name(job.trial.name, job.label).lower() for job in jobs]
    counts = Counter(names)
    for job, name in zip(jobs, names, strict=True):
        if counts[name] > 1:
            remedy = ""
            if not is_command_line():
                remedy = (
                    "; to tell them apart, label the trials or procedures, as in "
                    '{"Cautious": first, "Bold": second}'
                )
            raise InputError(f"{job} is asked for twice{remedy}")


def _as_saved(result: Result, job: Job) -> Result:
    """With all that reusing it calls for."""
    made = dict(result.provenance)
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
