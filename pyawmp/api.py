"""The functions that users call: a procedure by name, and a run of one on a trial."""

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from msgspec.structs import replace

from pyawmp.errors import InputError
from pyawmp.history import REAL
from pyawmp.kernels import Backend, Numerics, default_backend
from pyawmp.models.small.yields import YieldCurve, simulated_yields
from pyawmp.procedures.base import Procedure
from pyawmp.simulation.batches import Progress, thread_count
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job
from pyawmp.trials import loading
from pyawmp.trials.schema import AgeSexTrial, SmallTrial, Trial
from pyawmp.user_code.lookup import find_procedure

_MOST_RATES = 1000


def procedure(name: Any, /, **settings: Any) -> Procedure:
    """A procedure from its name and settings. The name may carry them too: `"cla:slope=4"`.

    The name may also be your own: a function or class, `"file.py:name"`, Fortran source or a program.
    """
    return find_procedure(name, {}, settings)


def run(
    trial: "str | os.PathLike[str] | Trial",
    procedure: Any = "cla",
    *,
    replicates: int | None = None,
    years: int | None = None,
    seed: int | None = None,
    numerics: Numerics | None = None,
    backend: Backend | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    trajectories: bool = True,
    progress: Progress | None = None,
) -> Result:
    """Simulate a procedure on a trial.

    The result does not depend on `threads` or `executor`. With `trajectories=False`, only the
    statistics are kept. `progress` is called with the share of the work done.
    """
    job = job_of(resized(trial, replicates, years, seed), procedure, numerics, backend)
    return job.run(threads=threads, executor=executor, keep=trajectories, progress=progress)


def condition(trial: "str | os.PathLike[str] | Trial", *, backend: Backend | None = None) -> AgeSexTrial:
    """An age-sex trial with fresh posterior draws in it, as `conditioning.posterior`."""
    chosen = loading.trial(trial)
    if not isinstance(chosen, AgeSexTrial):
        raise InputError(f"trial {chosen.name}: only a stock whose model is 'age-sex' has draws to save")
    fresh = replace(chosen.conditioning, posterior=None)
    try:
        posterior = replace(chosen, conditioning=fresh).conditioned(backend or default_backend())
    except InputError as error:
        raise InputError(f"trial {chosen.name}: {error}") from None
    return replace(chosen, conditioning=posterior.saved_in(fresh))


def yield_curve(
    trial: "str | os.PathLike[str] | Trial",
    rates: Sequence[float] | None = None,
    *,
    replicates: int = 20,
    backend: Backend | None = None,
    threads: int | None = None,
) -> YieldCurve:
    """Long-run yields of an individual-based stock; by default at 21 harvest rates up to twice its MSYR."""
    chosen = loading.trial(trial, replicates=replicates)
    if not isinstance(chosen, SmallTrial):
        raise InputError(f"trial {chosen.name}: only a stock whose model is 'individual' has a simulated yield curve")
    rates = [chosen.stock.msyr * step / 10 for step in range(21)] if rates is None else list(rates)
    if not 0 < len(rates) <= _MOST_RATES or not all(isinstance(rate, REAL) and 0 <= rate <= 1 for rate in rates):
        raise InputError(f"give from 1 to {_MOST_RATES} harvest rates, each from 0 to 1")
    return simulated_yields(chosen.stock, rates, replicates, chosen.seed, backend, thread_count(threads))


def resized(
    source: "str | os.PathLike[str] | Trial", replicates: int | None, years: int | None, seed: int | None
) -> Trial:
    given = {"replicates": replicates, "years": years, "seed": seed}
    return loading.trial(source, **{key: value for key, value in given.items() if value is not None})


def job_of(trial: Trial, given: Any, numerics: Numerics | None, backend: Backend | None) -> Job:
    label = given if isinstance(given, str) else None
    return Job.of(trial, find_procedure(given, trial.procedures), numerics, backend, label)
