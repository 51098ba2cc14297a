"""Running one procedure on one trial."""

import uuid
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, get_args

import numpy as np

import pyawmp
from pyawmp import kernels, running
from pyawmp.bounds import MOST_KEPT_REPLICATE_YEARS
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.kernels.types import Floats
from pyawmp.models.trial import Delay, Trial
from pyawmp.models.world import OperatingModel
from pyawmp.procedures.base import Procedure
from pyawmp.settings import as_plain
from pyawmp.simulation import batches
from pyawmp.simulation.batches import Progress
from pyawmp.simulation.loop import simulate
from pyawmp.simulation.notices import with_notices
from pyawmp.simulation.results import Result
from pyawmp.trajectories import Labels, Scoring, Trajectories


@dataclass(frozen=True)
class Job:
    """A trial and a procedure, with every choice made."""

    trial: Trial
    procedure: Procedure
    label: str
    numerics: Numerics
    backend: Backend

    @classmethod
    def of(
        cls,
        trial: Trial,
        procedure: Procedure,
        numerics: Numerics | None = None,
        backend: Backend | None = None,
        label: str | None = None,
    ) -> "Job":
        label = label or procedure.describe()
        numerics = numerics or procedure.numerics or "converged"
        backend = backend or procedure.backend or kernels.default_backend()
        if numerics not in get_args(Numerics):
            raise InputError(
                f"numerics must be 'converged' or 'legacy', not {numerics!r}"
            )
        kernels.load(backend)
        return cls(
            trial,
            procedure.within(numerics, backend).pinned(),
            label,
            numerics,
            backend,
        )

    def __str__(self) -> str:
        return f"trial {self.trial.name}, procedure {self.label}"

    def varied(self, parameter: str, value: float) -> "Job":
        label = f"{self.label}{',' if '=' in self.label.rpartition(')')[2] else ':'}{parameter}={value:.12g}"
        return replace(
            self, procedure=self.procedure.changed({parameter: value}), label=label
        )

    @property
    def provenance(self) -> dict[str, Any]:
        return {
            "version": pyawmp.__version__,
            "backend": self.backend,
            "instruction_set": chosen_instruction_set()
            if self.backend == "fortran"
            else None,
            "numerics": self.numerics,
            "replicates": self.trial.replicates,
            "years": self.trial.years,
            "seed": self.trial.seed,
            "scoring": self.trial.scoring._asdict(),
            "procedure_settings": self.procedure.provenance(),
            "trial_settings": as_plain(self.trial),
        }

    def prepare(self, threads: int | None = None) -> OperatingModel:
        try:
            return self.trial.prepare(
                self.numerics, self.backend, batches.thread_count(threads)
            )
        except InputError as error:
            raise InputError(f"trial {self.trial.name}: {error}") from None

    def run(
        self,
        model: OperatingModel | None = None,
        *,
        threads: int | None = None,
        executor: Executor | None = None,
        keep: bool = True,
        progress: Progress | None = None,
    ) -> Result:
        """`model` is the trial already prepared, when several jobs share it."""
        trial, threads, progress = (
            self.trial,
            batches.thread_count(threads),
            progress or _unwatched,
        )
        if keep and trial.replicates * trial.years > MOST_KEPT_REPLICATE_YEARS:
            raise InputError(
                f"trial {trial.name}: the trajectories of {trial.replicates:,} replicates of {trial.years} years "
                f"pass the limit of {MOST_KEPT_REPLICATE_YEARS:,} replicate-years; keep only the statistics"
            )
        model = model or self.prepare(threads)
        if running.is_in_user_code():
            # A procedure that runs trials of its own may hold what other threads need.
            threads = 1
        provenance = self.provenance
        largest, span = self.procedure.largest_batch, model.past_years + trial.years
        run = uuid.uuid4().hex
        work = partial(_run_batch, run, model, self.procedure, _Plan.of(trial, keep))
        try:
            if executor is not None:
                ranges = batches.split(trial.replicates, span, None, largest)
                parts = batches.on_executor(work, ranges, executor, progress, run)
            else:
                ranges = batches.split(trial.replicates, span, threads, largest)
                parts = batches.on_threads(
                    work, ranges, trial.years, threads, progress, run
                )
        except InputError as error:
            raise InputError(f"{self}: {error}") from None
        values = {
            name: np.concatenate([part.values[name] for part in parts])
            for name in parts[0].values
        }
        kept = (
            Trajectories.joined(
                [part.trajectories for part in parts if part.trajectories]
            )
            if keep
            else None
        )
        provenance = self._as_run(provenance, parts)
        return Result(
            trial.name,
            self.label,
            values,
            kept,
            {**provenance, "conditioning": model.facts},
        )

    def _as_run(self, planned: dict[str, Any], parts: "list[_Part]") -> dict[str, Any]:
        """Add what only the batches could know, and give their warnings."""
        provenance = dict(planned)
        if self.backend == "fortran":
            used = {part.instruction_set for part in parts if part.instruction_set}
            provenance["instruction_set"] = "+".join(sorted(used))

        if parts[0].labels.are_several:
            provenance["labels"] = parts[0].labels.as_plain()

        notices = {notice for part in parts for notice in part.notices}
        unlisted = {each for part in parts for each in part.unlisted}
        if self.procedure.provenance() != planned["procedure_settings"]:
            unlisted.add(running.CHANGED)
        if running.CHANGED in unlisted:
            message = (
                f"the files or shared data of procedure {self.label} changed during "
                "the run, so its replicates may not be independent"
            )
            notices.add((message, UserWarning))
        model = type(self.trial)
        if not model.__module__.startswith("pyawmp."):
            unlisted.add(f"the code of the model {model.__name__}")
        if unlisted and not self.procedure.unknown_parts:
            provenance["unknown_parts"] = sorted(unlisted)
        running.notify_all(notices)
        return with_notices(provenance, notices)


class _Part(NamedTuple):
    """What a batch sends back, perhaps from another machine."""

    values: dict[str, Floats]
    trajectories: Trajectories | None
    labels: Labels
    instruction_set: str | None
    notices: set[running.Notice]
    unlisted: set[str]


class _Plan(NamedTuple):
    """What a batch must know of its trial, without the data and draws that it holds."""

    trial_class: type[Trial]
    scoring: Scoring
    seed: int
    delay: Delay | None
    keeps_trajectories: bool

    @classmethod
    def of(cls, trial: Trial, keep: bool) -> "_Plan":
        return cls(type(trial), trial.scoring, trial.seed, trial.delay, keep)


def _run_batch(
    run: str,
    model: OperatingModel,
    procedure: Procedure,
    plan: _Plan,
    replicates: range,
    after_year: Callable[[], None] | None = None,
) -> _Part:
    with running.batch_of(run) as batch:
        world = model.start(replicates)
        trajectories = simulate(
            world, procedure, replicates, plan.seed, plan.delay, after_year
        )
    return _Part(
        values=plan.trial_class.statistics(trajectories, plan.scoring),
        trajectories=trajectories if plan.keeps_trajectories else None,
        labels=trajectories.labels,
        instruction_set=chosen_instruction_set(),
        notices=batch.notices,
        unlisted=batch.unlisted,
    )


def _unwatched(share: float) -> None:
    """The progress of a run that nobody watches."""
