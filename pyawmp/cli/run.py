"""`awmp run`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from pyawmp.cli import BAD_INPUT, options
from pyawmp.cli.terminal import complain, show_json, show_table, warn_if_not_compiled, working

_MOST_FULL_TABLES = 3


def run(
    trials: Annotated[list[str], Argument(help="Catalogue names, patterns such as 'F2-*', or TOML files.")],
    procedure: Annotated[
        list[str] | None,
        Option("--procedure", "-p", help="name, name:key=value,..., or your own; may be repeated. [default: cla]"),
    ] = None,
    replicates: options.Replicates = None,
    years: options.Years = None,
    seed: options.Seed = None,
    seeds: options.Seeds = None,
    changes: options.Changes = None,
    out: Annotated[Path | None, Option(help="A folder in which to save each result. A rerun resumes there.")] = None,
    statistics_only: Annotated[bool, Option("--statistics-only", help="Save no trajectories.")] = False,
    force: options.Force = False,
    backend: options.Backend = None,
    numerics: options.Numerics = "converged",
    threads: options.Threads = None,
    json: options.Json = False,
) -> None:
    """Simulate procedures on trials, and print their statistics."""
    from pyawmp.api import job_of
    from pyawmp.report.tables import overview_table, statistics_table
    from pyawmp.simulation.results import Result
    from pyawmp.simulation.suite import Failure, run_suite
    from pyawmp.trials.loading import matching_trials

    warn_if_not_compiled(backend)
    names = dict.fromkeys(name for pattern in trials for name in matching_trials(pattern))
    with working() as meter:
        chosen = [
            options.changed_trial(name, changes, seeds, replicates=replicates, years=years, seed=seed) for name in names
        ]
        jobs = [
            job_of(each, text, numerics, backend) for each in chosen for text in dict.fromkeys(procedure or ["cla"])
        ]

        def progress(place: int, share: float) -> None:
            meter(f"{jobs[place].trial.name} with {jobs[place].label}", (place + share) / len(jobs))

        keep = out is not None and not statistics_only
        outcomes = list(run_suite(jobs, out=out, force=force, keep=keep, threads=threads, progress=progress))
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    failures = [outcome for outcome in outcomes if isinstance(outcome, Failure)]

    if json and results:
        show_json({"results": [result.as_json() for result in results], "failures": [*map(vars, failures)]})
    elif len(results) > _MOST_FULL_TABLES:
        show_table(overview_table(results))
    else:
        for result in results:
            show_table(statistics_table(result))
    for failure in failures:
        complain(f"error: {failure.error}")
    if failures:
        raise Exit(BAD_INPUT)
