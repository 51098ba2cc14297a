"""Running one procedure on one trial."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, get_args

import numpy as np

import pyawmp
from pyawmp import kernels
from pyawmp.bounds import MOST_KEPT_REPLICATE_YEARS
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.kernels.types import Floats
from pyawmp.models.trajectories import Scoring, Trajectories
from pyawmp.models.world import OperatingModel
from pyawmp.procedures.base import Procedure
from pyawmp.settings import as_plain
from pyawmp.simulation import batches
from pyawmp.simulation.batches import Progress
from pyawmp.simulation.loop import simulate
from pyawmp.simulation.results import Result
from pyawmp.simulation.statistics.replicates import replicate_statistics
from pyawmp.trials.schema import Trial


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
            raise InputError(f"numerics must be 'converged' or 'legacy', not {numerics!r}")
        kernels.load(backend)
        return cls(trial, procedure.within(numerics, backend), label, numerics, backend)

    def __str__(self) -> str:
        return f"trial {self.trial.name}, procedure {self.label}"

    def varied(self, parameter: str, value: float) -> "Job":
        label = f"{self.label}{',' if '=' in self.label.rpartition(')')[2] else ':'}{parameter}={value:.12g}"
        return replace(self, procedure=self.procedure.changed({parameter: value}), label=label)

    @property
    def provenance(self) -> dict[str, Any]:
        return {
            "version": pyawmp.__version__,
            "backend": self.backend,
            "instruction_set": chosen_instruction_set() if self.backend == "fortran" else None,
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
            return self.trial.prepare(self.numerics, self.backend, batches.thread_count(threads))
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
        trial, threads, progress = self.trial, batches.thread_count(threads), progress or _unwatched
        if keep and trial.replicates * trial.years > MOST_KEPT_REPLICATE_YEARS:
            raise InputError(
                f"trial {trial.name}: the trajectories of {trial.replicates:,} replicates of {trial.years} years "
                f"pass the limit of {MOST_KEPT_REPLICATE_YEARS:,} replicate-years; keep only the statistics"
            )
        model = model or self.prepare(threads)
        largest, span = self.procedure.largest_batch, model.past_years + trial.years
        work = partial(_run_batch, model, self.procedure, trial.scoring, keep)
        try:
            if executor is not None:
                ranges = batches.split(trial.replicates, span, None, largest)
                parts = batches.on_executor(work, ranges, executor, progress)
            else:
                ranges = batches.split(trial.replicates, span, threads, largest)
                parts = batches.on_threads(work, ranges, trial.years, threads, progress)
        except InputError as error:
            raise InputError(f"{self}: {error}") from None
        values = {name: np.concatenate([part[0][name] for part in parts]) for name in parts[0][0]}
        kept = Trajectories.joined([run for _, run in parts if run]) if keep else None
        return Result(trial.name, self.label, values, kept, {**self.provenance, "conditioning": model.facts})


def _run_batch(
    model: OperatingModel,
    procedure: Procedure,
    scoring: Scoring,
    keep: bool,
    replicates: range,
    after_year: Callable[[], None] | None = None,
) -> tuple[dict[str, Floats], Trajectories | None]:
    run = simulate(model, procedure, replicates, after_year)
    return replicate_statistics(run, scoring), run if keep else None


def _unwatched(share: float) -> None:
    """The progress of a run that nobody watches."""
