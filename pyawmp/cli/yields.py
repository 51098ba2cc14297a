"""`awmp yield`."""

from typing import Annotated

from typer import Argument, Option

import pyawmp
from pyawmp.cli import completion, options
from pyawmp.cli.terminal import show_json, show_table

_HEADING = ("Harvest rate", "Catch", "1+ animals", "Share extinct")


@options.json_on_error()
def yields(
    trials: Annotated[
        list[str],
        Argument(
            help="Individual-based trials: catalogue names or TOML files.",
            autocompletion=completion.trials,
        ),
    ],
    rate: Annotated[
        list[float] | None,
        Option(help="A harvest rate; may be repeated. [default: 0 to 2 MSYR]"),
    ] = None,
    replicates: Annotated[
        int, Option(help="Projections of 800 years at each rate.")
    ] = 20,
    changes: options.Changes = None,
    plot: options.Plot = None,
    force: options.Force = False,
    backend: options.Backend = None,
    threads: options.Threads = None,
    json: options.Json = False,
) -> None:
    """Simulate a small population's yield curve."""
    from pyawmp.report.tables import Table, figure

    if plot:
        from pyawmp.report.plots import figures
        from pyawmp.report.plots.curves import yield_figure

        figures.check_target(plot, force)
    chosen = {source: options.changed_trial(source, changes) for source in trials}
    curves = {}
    for source, trial in chosen.items():
        has_namesake = any(
            other.name == trial.name and other != trial for other in chosen.values()
        )
        label = f"{trial.name} [{source}]" if has_namesake else trial.name
        curves[label] = pyawmp.yield_curve(
            trial, rate, replicates=replicates, backend=backend, threads=threads
        )
    if plot:
        figures.save(yield_figure(curves), plot)
    if json:
        document = {}
        for name, curve in curves.items():
            document[name] = {key: row.tolist() for key, row in curve._asdict().items()}
        show_json(document)
        return
    note = f"Means over years 400 to 800 of {replicates} projections from K."
    for name, curve in curves.items():
        rows = []
        for harvest_rate, *means in zip(*curve, strict=True):
            rows.append([f"{harvest_rate:.4f}", *map(figure, means)])
        show_table(Table(name, _HEADING, rows, labels=0, note=note))
