"""Running one procedure on one trial."""

import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import pyawmp
from pyawmp import kernels, running
from pyawmp.bounds import MOST_KEPT_REPLICATE_YEARS
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Numerics, require_numerics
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
    # Warnings that were given when it was set up, for its result to keep.
    notices: frozenset[running.Notice] = frozenset()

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
        require_numerics(numerics)
        kernels.load(backend)
        pinned = procedure.within(numerics, backend).pinned()
        return cls(trial, pinned, label, numerics, backend)

    def __str__(self) -> str:
        return f"trial {self.trial.name}, procedure {self.label}"

    def varied(self, parameter: str, value: float) -> "Job":
        # What follows an average's bracket are its own settings.
        has_settings = "=" in self.label.rpartition(")")[2]
        separator = "," if has_settings else ":"
        return replace(
            self,
            procedure=self.procedure.changed({parameter: value}),
            label=f"{self.label}{separator}{parameter}={value:.12g}",
        )

    def swept(self, parameter: str, levels: Iterable[float]) -> "list[Job]":
        # Rounded as in a job's name, so that the name gives the very same run.
        rounded = [float(f"{level:.12g}") for level in levels]
        # A setting that takes only whole numbers would refuse 3.0.
        return [
            self.varied(parameter, int(x) if x.is_integer() else x) for x in rounded
        ]

    @property
    def provenance(self) -> dict[str, Any]:
        is_compiled = self.backend == "fortran"
        return {
            "version": pyawmp.__version__,
            "backend": self.backend,
            "instruction_set": chosen_instruction_set() if is_compiled else None,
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
        threads = batches.thread_count(threads)
        if keep:
            _refuse_too_much_to_keep(self.trial)
        with running.noting() as notices:
            model = model or self.prepare(threads)
        if running.is_in_user_code():
            # A procedure that runs trials of its own may hold what other threads need.
            threads = 1
        planned = self.provenance
        parts = self._parts(model, threads, executor, keep, progress or _unwatched)

        values = {}
        for name in parts[0].values:
            values[name] = np.concatenate([part.values[name] for part in parts])
        kept = [part.trajectories for part in parts if part.trajectories]
        trajectories = Trajectories.joined(kept) if keep else None
        provenance = with_notices(self._as_run(planned, parts), notices | self.notices)
        provenance["conditioning"] = model.facts
        return Result(self.trial.name, self.label, values, trajectories, provenance)

    def _parts(
        self,
        model: OperatingModel,
        threads: int,
        executor: Executor | None,
        keep: bool,
        progress: Progress,
    ) -> "list[_Part]":
        """Run the replicates in batches."""
        trial = self.trial
        ranges = batches.split(
            trial.replicates,
            years=model.past_years + trial.years,
            workers=threads if executor is None else None,
            largest=self.procedure.largest_batch,
        )
        run = uuid.uuid4().hex
        work = partial(_run_batch, run, model, self.procedure, _Plan.of(trial, keep))
        try:
            if executor is not None:
                return batches.on_executor(work, ranges, executor, progress, run)
            return batches.on_threads(work, ranges, trial.years, threads, progress, run)
        except InputError as error:
            raise InputError(f"{self}: {error}") from None

    def _as_run(self, planned: dict[str, Any], parts: "list[_Part]") -> dict[str, Any]:
        """Add what only the batches could know, and give their warnings."""
        provenance = dict(planned)
        if self.backend == "fortran":
            used = {part.instruction_set for part in parts if part.instruction_set}
            provenance["instruction_set"] = "+".join(sorted(used))

        provenance["first_year"] = parts[0].first_year
        if parts[0].labels.are_several:
            provenance["labels"] = parts[0].labels.as_plain()

        notices: set[running.Notice] = set()
        unlisted: set[str] = set()
        for part in parts:
            notices |= part.notices
            unlisted |= part.unlisted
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
    first_year: int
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
        first_year=world.years.start,
        instruction_set=chosen_instruction_set(),
        notices=batch.notices,
        unlisted=batch.unlisted,
    )


def _refuse_too_much_to_keep(trial: Trial) -> None:
    if trial.replicates * trial.years > MOST_KEPT_REPLICATE_YEARS:
        raise InputError(
            f"trial {trial.name}: the trajectories of {trial.replicates:,} replicates "
            f"of {trial.years} years pass the limit of {MOST_KEPT_REPLICATE_YEARS:,} "
            "replicate-years; keep only the statistics"
        )


def _unwatched(share: float) -> None:
    """The progress of a run that nobody watches."""
