"""The functions that users call. `docs/reference.md` describes them."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from pyawmp.bounds import MOST_SWEEP_VALUES
from pyawmp.errors import InputError
from pyawmp.history import REAL
from pyawmp.kernels import Backend, Numerics, default_backend
from pyawmp.lookup import find_procedure
from pyawmp.models.awmp.trial import AgeSexTrial
from pyawmp.models.small.trial import SmallTrial
from pyawmp.models.small.yields import YieldCurve, simulated_yields
from pyawmp.models.trial import Trial
from pyawmp.procedures.base import Procedure
from pyawmp.report.folder_table import folder_with_table
from pyawmp.simulation.batches import Progress, thread_count
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job
from pyawmp.simulation.suite import Outcomes, Refusal, run_suite
from pyawmp.simulation.tuning import Tuning, find_tuning
from pyawmp.statistics.summaries import Measure
from pyawmp.trials import loading
from pyawmp.trials.idle import warn_of_idle_settings

TrialSource = str | os.PathLike[str] | Trial


def procedure(name: Any, /, **settings: Any) -> Procedure:
    """A procedure from its name and settings. The name may carry them too: `"cla:slope=4"`.

    The name may also be your own: a function or class, `"file.py:name"`, Fortran source or a program.
    """
    return find_procedure(name, {}, settings)


def run(
    trial: TrialSource,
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
    job = job_of(_resized(trial, replicates, years, seed), procedure, numerics, backend)
    return job.run(
        threads=threads, executor=executor, keep=trajectories, progress=progress
    )


def suite(
    trials: TrialSource | Iterable[TrialSource],
    procedures: Any = "cla",
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    redo: bool = False,
    replicates: int | None = None,
    years: int | None = None,
    seed: int | None = None,
    numerics: Numerics | None = None,
    backend: Backend | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    trajectories: bool = True,
) -> Outcomes:
    """Run every procedure on every trial.

    Parameters
    ----------
    trials : trial or list of trials
        Names, patterns such as ``"GB01*"``, TOML files or trials.
    procedures : procedure or list of procedures
        Anything that `procedure` takes.
    out : str or path, optional
        A folder in which each result is saved as it ends. Trajectories then stay on
        disk. A result there is reused if all that made it is known to be unchanged,
        and the number reused is logged to the logger ``"pyawmp"``.
    force : bool
        Run everything again, and replace what is saved.
    redo : bool
        Replace the saved results that differ, and reuse the rest.
    replicates, years, seed, numerics, backend, threads, executor, trajectories
        As for `run`.

    Returns
    -------
    list
        A `Result` or a `Failure` for each pair, in order. The list's `reused` is the
        number of results that were not run again.

    Raises
    ------
    InputError
        If the input is bad, or `out` holds a different result for every pair.
    """
    sources = [trials] if isinstance(trials, str | os.PathLike | Trial) else trials
    named = [
        each
        for source in sources
        for each in (
            loading.matching_trials(source) if isinstance(source, str) else [source]
        )
    ]
    chosen = [_resized(each, replicates, years, seed) for each in named]
    given = procedures if isinstance(procedures, list | tuple) else [procedures]
    jobs = [job_of(each, rule, numerics, backend) for each in chosen for rule in given]
    path = None if out is None else Path(out)
    with folder_with_table(path, force=force, redo=redo) as folder:
        outcomes = run_suite(
            jobs, folder, keep=trajectories, threads=threads, executor=executor
        )
    refusals = [each for each in outcomes if isinstance(each, Refusal)]
    if refusals and len(refusals) == len(outcomes):
        raise InputError(refusals[0].error)
    for refusal in refusals:
        warnings.warn(refusal.error, stacklevel=2)
    if path is not None:
        # Python shows no lower level unless it is asked to.
        level = logging.WARNING if outcomes.reused else logging.INFO
        logging.getLogger("pyawmp").log(level, outcomes.account(path))
    return outcomes


def tune(
    trial: TrialSource,
    procedure: Any,
    parameter: str,
    statistic: str,
    target: float,
    *,
    between: tuple[float, float] | None = None,
    replicates: int | None = None,
    years: int | None = None,
    seed: int | None = None,
    numerics: Numerics | None = None,
    backend: Backend | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Tuning:
    """The value of `parameter` at which a `statistic` such as `"final_depletion.median"` meets `target`.

    `progress` is called with the run in hand and its share done.
    """
    if not isinstance(target, REAL) or not abs(target) < 1e300:
        raise InputError(f"the target must be a number, not {target!r}")
    job = job_of(_resized(trial, replicates, years, seed), procedure, numerics, backend)
    measure = Measure.named(statistic, job.trial.own_statistics)
    model = job.prepare(threads)

    def run_at(value: float) -> Result:
        watch = partial(progress, f"{parameter} = {value:.4g}") if progress else None
        return job.varied(parameter, value).run(
            model, threads=threads, executor=executor, keep=False, progress=watch
        )

    return find_tuning(run_at, job.procedure, parameter, measure, target, between)


def condition(trial: TrialSource, *, backend: Backend | None = None) -> AgeSexTrial:
    """An age-sex trial with fresh posterior draws in it, as `conditioning.posterior`."""
    chosen = loading.trial(trial)
    if not isinstance(chosen, AgeSexTrial):
        raise InputError(
            f"trial {chosen.name}: only a stock whose model is 'age-sex' has draws to save"
        )
    warn_of_idle_settings(chosen)
    fresh = replace(chosen.conditioning, posterior=None)
    try:
        posterior = replace(chosen, conditioning=fresh).conditioned(
            backend or default_backend()
        )
    except InputError as error:
        raise InputError(f"trial {chosen.name}: {error}") from None
    return replace(chosen, conditioning=posterior.saved_in(fresh))


def yield_curve(
    trial: TrialSource,
    rates: Sequence[float] | None = None,
    *,
    replicates: int = 20,
    backend: Backend | None = None,
    threads: int | None = None,
) -> YieldCurve:
    """Long-run yields of an individual-based stock; by default at 21 harvest rates up to twice its MSYR."""
    chosen = loading.trial(trial, replicates=replicates)
    if not isinstance(chosen, SmallTrial):
        raise InputError(
            f"trial {chosen.name}: only a stock whose model is 'individual' has a simulated yield curve"
        )
    rates = (
        [chosen.stock.msyr * step / 10 for step in range(21)]
        if rates is None
        else list(rates)
    )
    if not 0 < len(rates) <= MOST_SWEEP_VALUES or not all(
        isinstance(rate, REAL) and 0 <= rate <= 1 for rate in rates
    ):
        raise InputError(
            f"give from 1 to {MOST_SWEEP_VALUES:,} harvest rates, each from 0 to 1"
        )
    return simulated_yields(
        chosen.stock, rates, replicates, chosen.seed, backend, thread_count(threads)
    )


def job_of(
    trial: Trial, given: Any, numerics: Numerics | None, backend: Backend | None
) -> Job:
    label = given if isinstance(given, str) else None
    # Procedures' names may be written in any case.
    defaults = {name.lower(): each for name, each in trial.procedures.items()}
    rule = find_procedure(given, defaults | trial.procedures)
    job = Job.of(trial, rule, numerics, backend, label)
    warn_of_idle_settings(trial, job.numerics)
    return job


def _resized(
    source: TrialSource, replicates: int | None, years: int | None, seed: int | None
) -> Trial:
    given = {"replicates": replicates, "years": years, "seed": seed}
    return loading.trial(
        source, **{key: value for key, value in given.items() if value is not None}
    )
