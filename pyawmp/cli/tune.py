"""`awmp tune` and `awmp sweep`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import pyawmp
from pyawmp.bounds import LARGEST_NUMBER, MOST_SWEEP_VALUES
from pyawmp.cli import completion, options
from pyawmp.cli.run import run_and_show
from pyawmp.cli.terminal import complain, say, show_json, warn_if_not_compiled, working
from pyawmp.errors import InputError

if TYPE_CHECKING:
    from pyawmp.report.tables import Table
    from pyawmp.simulation.results import Result
    from pyawmp.simulation.tuning import Tuning

OneTrial = Annotated[
    str,
    Argument(help="A catalogue name or a TOML file.", autocompletion=completion.trials),
]
OneProcedure = Annotated[
    str,
    Option(
        "--procedure",
        "-p",
        help=f"{options.PROCEDURE_FORMS}.",
        autocompletion=completion.procedures,
    ),
]
Parameter = Annotated[str, Option(help="The procedure's setting to vary.")]


@options.json_on_error(value=None, reached=False)
def tune(
    trial: OneTrial,
    parameter: Parameter,
    target: Annotated[str, Option(help="As in final_depletion.median=0.72.")],
    procedure: OneProcedure = "cla",
    between: Annotated[
        tuple[float, float] | None,
        Option(
            help="The range to search. [default: outwards from the setting's value]"
        ),
    ] = None,
    replicates: options.Replicates = None,
    years: options.Years = None,
    seed: options.Seed = None,
    seeds: options.Seeds = None,
    changes: options.Changes = None,
    plot: options.Plot = None,
    force: options.Force = False,
    backend: options.Backend = None,
    numerics: options.Numerics = "converged",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> None:
    """Find the value of a procedure's parameter at which a statistic meets a target."""
    from pyawmp.simulation.cluster import executor_at

    warn_if_not_compiled(backend)
    statistic, _, level = target.partition("=")
    wanted = _numbers("--target", level, "final_depletion.median=0.72", most=1)[0]
    if plot:
        from pyawmp.report.plots import figures
        from pyawmp.report.plots.curves import tuning_figure

        figures.check_target(plot, force)
    chosen = options.changed_trial(
        trial, changes, seeds, replicates=replicates, years=years, seed=seed
    )
    with working() as meter, executor_at(scheduler) as executor:
        found = pyawmp.tune(
            chosen,
            procedure,
            parameter,
            statistic,
            wanted,
            between=between,
            numerics=numerics,
            backend=backend,
            threads=threads,
            executor=executor,
            progress=meter,
        )
    if plot:
        figures.save(tuning_figure(found, parameter, statistic, wanted), plot)
    if json:
        document = dict(vars(found))
        result = document.pop("result")
        document["reached"] = found.value is not None
        document["result"] = result.as_json()
        show_json(document)
    elif found.value is not None:
        _show_tuning(found, parameter)
    if found.value is None:
        complain(found.verdict)
        raise Exit(options.FOUND_DIFFERENCE)


def _show_tuning(found: "Tuning", parameter: str) -> None:
    from pyawmp.report.tables import conditions

    say(found.verdict)
    error = found.standard_error
    if error is not None:
        say(f"The Monte Carlo standard error of {parameter} is {error:.2g}.")
    say(f"{found.result.trial}: {conditions(found.result)}; {len(found.tried)} runs.")
    if account := found.result.account_of_tables():
        say(account)


@options.json_on_error(results=[], failures=[], reused=0)
def sweep(
    trial: OneTrial,
    parameter: Parameter,
    values: Annotated[
        str, Option(help="As in 0.3,0.4,0.5, or LOW:HIGH:COUNT for even steps.")
    ],
    procedure: OneProcedure = "cla",
    replicates: options.Replicates = None,
    years: options.Years = None,
    seed: options.Seed = None,
    seeds: options.Seeds = None,
    changes: options.Changes = None,
    out: options.Results = None,
    statistics_only: options.StatisticsOnly = False,
    plot: options.Plot = None,
    force: options.Force = False,
    redo: options.Redo = False,
    backend: options.Backend = None,
    numerics: options.Numerics = "converged",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> None:
    """Run a procedure at several values of a parameter, on the same random numbers."""
    from pyawmp.api.jobs import job_of
    from pyawmp.report.tables import overview_table

    warn_if_not_compiled(backend)
    levels = _levels(values)
    if plot:
        from pyawmp.report.plots import figures
        from pyawmp.report.plots.curves import Sweep, response_figure

        figures.check_target(plot, force or redo)
    chosen = options.changed_trial(
        trial, changes, seeds, replicates=replicates, years=years, seed=seed
    )
    with working():
        base = job_of(chosen, procedure, numerics, backend)
        jobs = dict(zip(levels, base.swept(parameter, levels), strict=True))

    def tables(results: "list[Result]") -> "list[Table]":
        if plot:
            level_of = {job.label: level for level, job in jobs.items()}
            by_level = {level_of[result.procedure]: result for result in results}
            title = f"{chosen.name} with {procedure}"
            figures.save(response_figure([Sweep(title, parameter, by_level)]), plot)
        return [overview_table(results)]

    run_and_show(
        [*jobs.values()],
        tables,
        out=out,
        statistics_only=statistics_only,
        force=force,
        redo=redo,
        threads=threads,
        scheduler=scheduler,
        json=json,
    )


def _levels(values: str) -> list[float]:
    """From a list, or from LOW:HIGH:COUNT."""
    if ":" not in values:
        return _numbers("--values", values, "0.3,0.4,0.5", most=MOST_SWEEP_VALUES)
    listed = values.replace(":", ",")
    low, high, count = _numbers("--values", listed, "0.3:0.5:5", most=3, fewest=3)
    if count not in range(2, MOST_SWEEP_VALUES + 1):
        raise InputError(
            f"--values: the count must be a whole number from 2 to {MOST_SWEEP_VALUES}"
        )
    return [low + (high - low) * step / (count - 1) for step in range(int(count))]


def _numbers(
    option: str, text: str, example: str, most: int, fewest: int = 1
) -> list[float]:
    try:
        numbers = [float(word) for word in text.split(",")]
    except ValueError:
        numbers = []
    are_finite = all(abs(number) < LARGEST_NUMBER for number in numbers)
    if not are_finite or not fewest <= len(numbers) <= most:
        raise InputError(f"{option}: write it as in {example}")
    return numbers
