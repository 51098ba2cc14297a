"""`awmp condition`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import pyawmp
from pyawmp.cli import options
from pyawmp.cli.terminal import say, show_json, show_table


@options.json_on_error()
def condition(
    trial: Annotated[
        str, Argument(help="An age-sex trial: a catalogue name or a TOML file.")
    ],
    out: Annotated[
        Path | None,
        Option(help="A TOML file for the trial with its draws, to run or extend."),
    ] = None,
    changes: options.Changes = None,
    plot: options.Plot = None,
    force: options.Force = False,
    backend: options.Backend = None,
    json: options.Json = False,
) -> None:
    """Condition a stock on its catches and surveys, and save the draws."""
    from msgspec import to_builtins

    from pyawmp import kernels
    from pyawmp.account import described
    from pyawmp.files import make_folder, refuse_to_overwrite, write_text
    from pyawmp.report.tables import summary_rows
    from pyawmp.statistics.summaries import summarise
    from pyawmp.trials.loading import to_toml

    if out:
        refuse_to_overwrite([out], force)
        make_folder(out.parent)
    if plot:
        from pyawmp.report import figures
        from pyawmp.report.fit_plots import conditioning_figure

        figures.check_target(plot, force)
    chosen = options.changed_trial(trial, changes)
    conditioned = pyawmp.condition(chosen, backend=backend)
    posterior = conditioned.conditioned(backend or kernels.default_backend())
    sizes = posterior.past_sizes(kernels.load(backend))
    if out:
        write_text(out, to_toml(conditioned))
    if plot:
        figures.save(conditioning_figure(conditioned, sizes), plot)
    values = {
        **posterior.draws._asdict(),
        "size": sizes[:, -1],
        "depletion": sizes[:, -1] / posterior.draws.capacity,
    }
    summaries = {}
    for name, draws in values.items():
        summaries[name] = {key: float(each) for key, each in summarise(draws).items()}
    read = {str(table): each for table, each in (conditioned.data.read or {}).items()}
    if json:
        found = {**posterior.facts, "posterior": summaries, "read": to_builtins(read)}
        show_json({"trial": conditioned.name, **found})
        return
    note = (
        f"Size and depletion are of 1+ animals in {conditioned.hunt.first_year}. "
        f"The effective sample size is {posterior.effective_sample_size:,.0f}, "
        f"from {conditioned.conditioning.draws:,} draws."
    )
    show_table(summary_rows(f"The posterior of {conditioned.name}", summaries, note))
    if read:
        say(f"{described(read)}\n")
    if out:
        say(
            f"Saved to {out}. Run it with `awmp run`, "
            "or extend it in another trial file."
        )
