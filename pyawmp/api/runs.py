"""Running procedures on trials."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import product
from typing import Any

from pyawmp.api.jobs import (
    Trials,
    TrialSource,
    job_of,
    labelled_procedures,
    named_trials,
    resized,
)
from pyawmp.bounds import LARGEST_NUMBER, MOST_SWEEP_VALUES
from pyawmp.errors import InputError
from pyawmp.files import optional_path
from pyawmp.history import REAL
from pyawmp.kernels import Backend, Numerics
from pyawmp.lookup import find_procedure
from pyawmp.procedures.base import Procedure
from pyawmp.report.exports.folder_table import folder_with_table
from pyawmp.simulation.batches import Progress
from pyawmp.simulation.cluster import as_executor
from pyawmp.simulation.outcomes import Outcomes, Refusal
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job
from pyawmp.simulation.suite import run_suite
from pyawmp.simulation.tuning import Tuning, find_tuning
from pyawmp.statistics.measures import Measure


def procedure(name: Any, /, **settings: Any) -> Procedure:
    """A procedure, from its name and settings.

    Parameters
    ----------
    name : str, path, function or class
        A name from ``awmp list``, which may carry settings, as in ``"cla:slope=4"``.
        Or your own: a function or class, ``"file.py:name"``, Fortran source, or a
        program.
    **settings
        Any that are to differ from the procedure's defaults.

    Returns
    -------
    Procedure
        Give it to `run`, or call its `limit` or `assess` on your own data.

    Raises
    ------
    InputError
        If there is no such procedure, or a setting cannot be used.

    Examples
    --------
    >>> import pyawmp
    >>> history = pyawmp.History({1990: 120}, {1991: (15000, 0.2)})
    >>> pyawmp.procedure("constant", catch=40).limit(history, 1992)
    40.0

    >>> def share(history, rate=0.01):
    ...     estimate, cv = history.surveys[max(history.surveys)]
    ...     return rate * estimate
    >>> pyawmp.procedure(share, rate=0.02).limit(history, 1992)
    300.0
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

    Parameters
    ----------
    trial : str, path or trial
        A catalogue name, a TOML file, or what `trial` returns.
    procedure : str, path, function, class or procedure
        Anything that `procedure` takes or returns.
    replicates, years, seed : int, optional
        In place of the trial's own. The years are those of management.
    numerics : {"converged", "legacy"}, optional
        What the specification says, which is the default, or the IWC program's own
        number.
    backend : {"fortran", "python"}, optional
        By default, the fastest that is installed.
    threads : int, optional
        By default, one a core. The result does not depend on it.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Runs the replicates, in place of threads. The result does not depend on it.
    trajectories : bool
        If false, only the statistics are kept.
    progress : callable, optional
        Called with the share of the work done, from 0 to 1.

    Returns
    -------
    Result
        The statistics, the trajectories, and all that made them.

    Raises
    ------
    InputError
        If the input is bad, or the procedure fails in any replicate.

    See Also
    --------
    suite : Several trials and procedures, saved as they end.

    Examples
    --------
    >>> import pyawmp
    >>> result = pyawmp.run("BE09", "constant:catch=40", replicates=5, years=20)
    >>> result.statistics["average_catch"]["median"]
    40.0
    >>> result.trajectories.catches.shape
    (5, 20)
    """
    job = job_of(resized(trial, replicates, years, seed), procedure, numerics, backend)
    return job.run(
        threads=threads,
        executor=as_executor(executor),
        keep=trajectories,
        progress=progress,
    )


def suite(
    trials: Trials,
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
    trials : trial, list or dict
        Names, patterns such as ``"GB01*"``, TOML files or trials. In a dictionary,
        each key is a label, which takes the place of its trial's name.
    procedures : procedure, list or dict
        Anything that `procedure` takes. A dictionary labels them too.
    out : str or path, optional
        A folder in which each result is saved as it ends. Trajectories then stay on
        disk until they are wanted. A result there is reused if all that made it is
        known to be unchanged, and the number reused is logged to the logger
        ``"pyawmp"``.
    force : bool
        Run everything again, and replace what is saved.
    redo : bool
        Replace the saved results that differ, and reuse the rest.
    replicates, years, seed, numerics, backend, threads, executor, trajectories
        As for `run`.

    Returns
    -------
    list
        A `Result` or a `Failure` for each pair, in order. The list has a result's
        `to_dataframe`, `to_xarray`, `plot`, `compare` and `report`. Its `reused` is
        the number of results that were not run again.

    Raises
    ------
    InputError
        If the input is bad, or `out` holds a different result for every pair.

    Examples
    --------
    >>> import pyawmp
    >>> results = pyawmp.suite(["BE01", "BE09"], ["zero", "need"], replicates=2)
    >>> [(result.trial, result.procedure) for result in results]
    [('BE01', 'zero'), ('BE01', 'need'), ('BE09', 'zero'), ('BE09', 'need')]

    >>> trials = {"Base": "BE01", "Slow": pyawmp.trial("BE01", stock={"msyr": 0.01})}
    >>> pyawmp.suite(trials, {"No hunt": "zero"}, replicates=2)[1]
    Result(trial='Slow', procedure='No hunt', reused=False)
    """
    sizes = (replicates, years, seed)
    pairs = product(named_trials(trials, *sizes), labelled_procedures(procedures))
    jobs = [
        job_of(trial, given, numerics, backend, label)
        for trial, (label, given) in pairs
    ]
    return _run_jobs(jobs, out, force, redo, trajectories, threads, executor)


def sweep(
    trials: Trials,
    procedure: Any,
    parameter: str,
    values: Iterable[float],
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
    """Run a procedure at several values of a parameter, on the same random numbers.

    Parameters
    ----------
    trials : trial, list or dict
        As for `suite`.
    procedure
        As for `run`.
    parameter : str
        The procedure's setting to vary.
    values : list of float
        Each gives a procedure, whose name ends with it.
    out, force, redo, replicates, years, seed, numerics, backend, threads, executor
        As for `suite`.
    trajectories : bool
        If false, only the statistics are kept.

    Returns
    -------
    list
        As from `suite`. Its ``plot("response")`` draws the curves.

    Raises
    ------
    InputError
        If the input is bad, or a value comes twice.

    Examples
    --------
    >>> import pyawmp
    >>> results = pyawmp.sweep("BE09", "constant", "catch", [10, 20], replicates=2)
    >>> [result.procedure for result in results]
    ['constant:catch=10', 'constant:catch=20']
    """
    levels = list(values) if isinstance(values, Iterable) else []
    are_numbers = all(isinstance(x, REAL) and abs(x) < LARGEST_NUMBER for x in levels)
    if not are_numbers or not 0 < len(levels) <= MOST_SWEEP_VALUES:
        raise InputError(f"values: give a list of 1 to {MOST_SWEEP_VALUES:,} numbers")
    jobs = []
    for trial in named_trials(trials, replicates, years, seed):
        jobs += job_of(trial, procedure, numerics, backend).swept(parameter, levels)
    return _run_jobs(jobs, out, force, redo, trajectories, threads, executor)


def _run_jobs(
    jobs: Sequence[Job],
    out: str | os.PathLike[str] | None,
    force: bool,
    redo: bool,
    keep: bool,
    threads: int | None,
    executor: Executor | None,
) -> Outcomes:
    path = optional_path(out, "out")
    executor = as_executor(executor)
    with folder_with_table(path, force=force, redo=redo) as folder:
        outcomes = run_suite(
            jobs, folder, keep=keep, threads=threads, executor=executor
        )
    refusals = [each for each in outcomes if isinstance(each, Refusal)]
    if refusals and len(refusals) == len(outcomes):
        raise InputError(refusals[0].error)
    for refusal in refusals:
        warnings.warn(refusal.error, stacklevel=3)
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
    """Find the value of a procedure's parameter at which a statistic meets a target.

    Every run meets the same random numbers. The search steps outwards until it has
    passed the target, and then closes in by Brent's method.

    Parameters
    ----------
    trial, procedure
        As for `run`.
    parameter : str
        The procedure's setting to vary.
    statistic : str
        A statistic and its summary, such as ``"final_depletion.median"``.
    target : float
        The value that the statistic should have.
    between : (float, float), optional
        The range to search. By default, outwards from the setting's value.
    replicates, years, seed, numerics, backend, threads, executor
        As for `run`.
    progress : callable, optional
        Called with words for the run in hand, and the share of it that is done.

    Returns
    -------
    Tuning
        With `value`, `standard_error`, `closest`, `achieved`, `verdict`, `tried` and
        `result`. The `value` is None if the target is out of reach.

    Raises
    ------
    InputError
        If the input is bad, or the parameter takes only whole numbers.

    Examples
    --------
    >>> import pyawmp
    >>> def rule(history, boats=2.0):
    ...     return 3 * boats
    >>> found = pyawmp.tune(
    ...     "BE09", rule, "boats", "average_catch.mean", 12, replicates=2, years=10
    ... )
    >>> round(found.value, 1)
    4.0
    """
    if not isinstance(target, REAL) or not abs(target) < LARGEST_NUMBER:
        raise InputError(f"the target must be a number, not {target!r}")
    job = job_of(resized(trial, replicates, years, seed), procedure, numerics, backend)
    measure = Measure.named(statistic, job.trial.own_statistics)
    executor = as_executor(executor)
    model = job.prepare(threads)

    def run_at(value: float) -> Result:
        watch = partial(progress, f"{parameter} = {value:.4g}") if progress else None
        return job.varied(parameter, value).run(
            model, threads=threads, executor=executor, keep=False, progress=watch
        )

    return find_tuning(run_at, job.procedure, parameter, measure, target, between)
