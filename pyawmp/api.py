"""The functions that users call. `docs/reference.md` describes them."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from pyawmp.bounds import LARGEST_NUMBER, MOST_SWEEP_VALUES
from pyawmp.errors import InputError
from pyawmp.history import REAL
from pyawmp.kernels import Backend, Numerics, default_backend, require_numerics
from pyawmp.lookup import find_procedure
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.models.multistock.model import MultiStockModel
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.models.small.trial import SmallTrial
from pyawmp.models.small.yields import YieldCurve, simulated_yields
from pyawmp.models.trial import Trial
from pyawmp.procedures.base import Procedure
from pyawmp.report.exports.folder_table import folder_with_table
from pyawmp.running import notify
from pyawmp.simulation.batches import Progress, thread_count
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job
from pyawmp.simulation.suite import Outcomes, Refusal, run_suite
from pyawmp.simulation.tuning import Tuning, find_tuning
from pyawmp.statistics.measures import Measure
from pyawmp.trials import loading
from pyawmp.trials.idle import warn_of_idle_settings

TrialSource = str | os.PathLike[str] | Trial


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
    executor : concurrent.futures.Executor, optional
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

    Examples
    --------
    >>> import pyawmp
    >>> results = pyawmp.suite(["BE01", "BE09"], ["zero", "need"], replicates=2)
    >>> [(result.trial, result.procedure) for result in results]
    [('BE01', 'zero'), ('BE01', 'need'), ('BE09', 'zero'), ('BE09', 'need')]
    """
    chosen = [_resized(each, replicates, years, seed) for each in _matching(trials)]
    if not isinstance(procedures, list | tuple):
        procedures = [procedures]
    pairs = product(chosen, procedures)
    jobs = [job_of(each, given, numerics, backend) for each, given in pairs]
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
    job = job_of(_resized(trial, replicates, years, seed), procedure, numerics, backend)
    measure = Measure.named(statistic, job.trial.own_statistics)
    model = job.prepare(threads)

    def run_at(value: float) -> Result:
        watch = partial(progress, f"{parameter} = {value:.4g}") if progress else None
        return job.varied(parameter, value).run(
            model, threads=threads, executor=executor, keep=False, progress=watch
        )

    return find_tuning(run_at, job.procedure, parameter, measure, target, between)


def condition(
    trial: TrialSource,
    *,
    numerics: Numerics = "converged",
    backend: Backend | None = None,
    threads: int | None = None,
) -> AgeSexTrial | MultiStockTrial:
    """Condition a trial's stocks on their catches and surveys, and keep the draws.

    Parameters
    ----------
    trial : str, path or trial
        One whose stock has the model ``"age-sex"`` or ``"multi-stock"``.
    numerics : {"converged", "legacy"}
        Under the first, sequential Monte Carlo takes over if weighting the draws from
        the priors leaves too small an effective sample.
    backend : {"fortran", "python"}, optional
    threads : int, optional
        Both as for `run`.

    Returns
    -------
    trial
        The same, with fresh draws in `conditioning.posterior`, or for several stocks in
        `draws`. Running it does not condition it again.

    Raises
    ------
    InputError
        If the stock is of another model, or no draw fits the data.

    Warns
    -----
    AccuracyWarning
        If the effective sample size is small.

    Examples
    --------
    >>> import pyawmp
    >>> quick = pyawmp.trial("GE01", conditioning={"draws": 20_000, "resamples": 20})
    >>> conditioned = pyawmp.condition(quick)
    >>> conditioned.conditioning.posterior is not None
    True
    """
    chosen = loading.trial(trial)
    if isinstance(chosen, MultiStockTrial):
        model = fitted_stocks(chosen, numerics, backend)
        return model.trial.with_fit_saved(model)
    if not isinstance(chosen, AgeSexTrial):
        raise InputError(
            f"trial {chosen.name}: only a stock whose model is 'age-sex' or "
            "'multi-stock' has draws to save"
        )
    require_numerics(numerics)
    warn_of_idle_settings(chosen, numerics)
    if chosen.control_program and chosen.conditioning.posterior:
        notify(
            f"trial {chosen.name} has a deck's draws, but not the data that they were "
            "fitted to; the new draws are fitted to data.surveys, which the SLA sees"
        )
    fresh = replace(chosen.conditioning, posterior=None)
    unconditioned = replace(chosen, conditioning=fresh)
    try:
        posterior = unconditioned.conditioned(
            backend or default_backend(), numerics, thread_count(threads)
        )
    except InputError as error:
        raise InputError(f"trial {chosen.name}: {error}") from None
    return posterior.saved_in(unconditioned)


def fitted_stocks(
    trial: MultiStockTrial, numerics: Numerics, backend: Backend | None
) -> MultiStockModel:
    require_numerics(numerics)
    warn_of_idle_settings(trial, numerics)
    try:
        return trial.fitted_afresh(numerics, backend or default_backend())
    except InputError as error:
        raise InputError(f"trial {trial.name}: {error}") from None


def yield_curve(
    trial: TrialSource,
    rates: Sequence[float] | None = None,
    *,
    replicates: int = 20,
    backend: Backend | None = None,
    threads: int | None = None,
) -> YieldCurve:
    """Simulate the long-run yields of an individual-based stock.

    Parameters
    ----------
    trial : str, path or trial
        One whose stock has the model ``"individual"``.
    rates : sequence of float, optional
        Harvest rates, each from 0 to 1. By default, 21 from zero to twice the MSYR.
    replicates : int
        Projections of 800 years from K, at each rate.
    backend, threads
        As for `run`.

    Returns
    -------
    YieldCurve
        Four arrays by rate: the `rates`; the mean `catches` and 1+ `sizes` over years
        400 to 800; and the share of projections that are `extinct` by then.

    Raises
    ------
    InputError
        If the stock is of another model, or a rate is out of range.

    Examples
    --------
    >>> import pyawmp
    >>> curve = pyawmp.yield_curve("small-1b", [0.0, 0.5], replicates=2)
    >>> curve.extinct
    array([0., 1.])
    """
    chosen = loading.trial(trial, replicates=replicates)
    if not isinstance(chosen, SmallTrial):
        raise InputError(
            f"trial {chosen.name}: only a stock whose model is 'individual' has a "
            "simulated yield curve"
        )
    if rates is None:
        rates = [chosen.stock.msyr * step / 10 for step in range(21)]
    rates = list(rates)
    are_shares = all(isinstance(rate, REAL) and 0 <= rate <= 1 for rate in rates)
    if not are_shares or not 0 < len(rates) <= MOST_SWEEP_VALUES:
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
    changes = {key: value for key, value in given.items() if value is not None}
    return loading.trial(source, **changes)


def _matching(trials: TrialSource | Iterable[TrialSource]) -> list[TrialSource]:
    """With each pattern replaced by the names that it matches."""
    if isinstance(trials, str | os.PathLike | Trial):
        trials = [trials]
    matching: list[TrialSource] = []
    for source in trials:
        if isinstance(source, str):
            matching += loading.matching_trials(source)
        else:
            matching.append(source)
    return matching
