"""`awmp run`, and what `awmp sweep` shares with it."""

from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from pyawmp.cli import BAD_INPUT, completion, options
from pyawmp.cli.terminal import (
    complain,
    say,
    show_json,
    show_table,
    warn_if_not_compiled,
    working,
)

if TYPE_CHECKING:
    from pyawmp.report.tables import Table
    from pyawmp.simulation.results import Result
    from pyawmp.simulation.runner import Job

_MOST_FULL_TABLES = 3


@options.json_on_error(results=[], failures=[], reused=0)
def run(
    trials: Annotated[
        list[str],
        Argument(
            help="Catalogue names, patterns such as 'F2-*', or TOML files.",
            autocompletion=completion.trials,
        ),
    ],
    procedure: Annotated[
        list[str] | None,
        Option(
            "--procedure",
            "-p",
            help=f"{options.PROCEDURE_FORMS}; may be repeated. [default: cla]",
            autocompletion=completion.procedures,
        ),
    ] = None,
    replicates: options.Replicates = None,
    years: options.Years = None,
    seed: options.Seed = None,
    seeds: options.Seeds = None,
    changes: options.Changes = None,
    out: options.Results = None,
    statistics_only: options.StatisticsOnly = False,
    force: options.Force = False,
    redo: options.Redo = False,
    backend: options.Backend = None,
    numerics: options.Numerics = "converged",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> None:
    """Simulate procedures on trials, and print their statistics."""
    from pyawmp.api.jobs import job_of
    from pyawmp.report.tables import overview_table, statistics_table
    from pyawmp.trials.loading import matching_trials

    warn_if_not_compiled(backend)
    names = []
    for pattern in trials:
        names += matching_trials(pattern)
    sizes = {"replicates": replicates, "years": years, "seed": seed}
    chosen = [
        options.changed_trial(name, changes, seeds, **sizes)
        for name in dict.fromkeys(names)
    ]
    pairs = product(chosen, dict.fromkeys(procedure or ["cla"]))
    with working():
        jobs = [job_of(trial, given, numerics, backend) for trial, given in pairs]

    def tables(results: "list[Result]") -> "list[Table]":
        if len(results) > _MOST_FULL_TABLES:
            return [overview_table(results)]
        return [statistics_table(result) for result in results]

    run_and_show(
        jobs,
        tables,
        out=out,
        statistics_only=statistics_only,
        force=force,
        redo=redo,
        threads=threads,
        scheduler=scheduler,
        json=json,
    )


def run_and_show(
    jobs: "Sequence[Job]",
    tables: "Callable[[list[Result]], list[Table]]",
    *,
    out: Path | None,
    statistics_only: bool,
    force: bool,
    redo: bool,
    threads: int | None,
    scheduler: str | None,
    json: bool,
) -> None:
    from pyawmp.report.exports.folder_table import folder_with_table
    from pyawmp.simulation.cluster import executor_at
    from pyawmp.simulation.suite import run_suite

    keep = out is not None and not statistics_only
    with (
        working() as meter,
        executor_at(scheduler) as executor,
        folder_with_table(out, force=force, redo=redo) as folder,
    ):
        outcomes = run_suite(
            jobs, folder, keep=keep, threads=threads, executor=executor, progress=meter
        )
    # A trial that cannot be set up fails each of its jobs for one cause.
    for error in dict.fromkeys(failure.error for failure in outcomes.failures):
        complain(f"error: {error}")
    drawn = tables(outcomes.results) if outcomes.results else []
    if json:
        results = [result.as_json() for result in outcomes.results]
        failures = [vars(failure) for failure in outcomes.failures]
        show_json({"results": results, "failures": failures, "reused": outcomes.reused})
    else:
        for table in drawn:
            show_table(table)
        accounts = (result.account_of_tables() for result in outcomes.results)
        for account in filter(None, dict.fromkeys(accounts)):
            say(f"{account}\n")
        if out is not None:
            say(outcomes.account(out))
    if outcomes.failures:
        raise Exit(BAD_INPUT)
