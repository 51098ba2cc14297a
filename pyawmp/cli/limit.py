"""`awmp limit`, and the same job as an outside SLA."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import pyawmp
from pyawmp.cli import options
from pyawmp.cli.terminal import say, show_json, show_table, working

_TABLE = "a CSV, TSV, text or .xlsx file, or an example from `awmp list`."
ProcedureName = Annotated[str, Argument(help="name, name:key=value,..., or your own.")]


def limit(
    procedure: ProcedureName,
    catches: Annotated[str, Option(help=f"Catches by year: {_TABLE}")],
    surveys: Annotated[str, Option(help=f"Estimates and CVs by year: {_TABLE}")],
    year: Annotated[int, Option(help="The first year of the limit. Only earlier data are used.")],
    need: Annotated[float | None, Option(help="The need, in animals a year.")] = None,
    covariance: Annotated[
        str | None, Option(help="The covariance of the log estimates; it replaces their CVs.")
    ] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The tables' decimal mark, if in doubt.")] = None,
    plot: options.Plot = None,
    force: options.Force = False,
    backend: options.Backend = None,
    numerics: options.Numerics = "converged",
    json: options.Json = False,
) -> None:
    """Calculate a limit from your own catches and surveys."""
    from pyawmp import kernels
    from pyawmp.report.tables import assessment_table

    if plot:
        from pyawmp.report import figures
        from pyawmp.report.fit_plots import limit_figure

        figures.check_target(plot, force)
    history = pyawmp.read_history(catches, surveys, covariance, decimal=decimal)
    with working():
        chosen = pyawmp.procedure(procedure).within(numerics, backend or kernels.default_backend())
        assessment = chosen.assess(history, year, need)
    if plot:
        figures.save(limit_figure(assessment, history, year, procedure), plot)
    last_catch = max((each for each in history.catches if each < year), default=None)
    gap = f"The catches end in {last_catch}; later years count as none. " if last_catch not in (None, year - 1) else ""
    if json:
        document: dict[str, Any] = {key: getattr(assessment, key) for key in ("limit", "block_limit", "block_years")}
        posteriors = {name: each.summary() for name, each in assessment.posteriors.items()}
        made = {"version": pyawmp.__version__, "procedure": chosen.provenance(), "year": year, "need": need}
        show_json({**document, **assessment.facts, "posteriors": posteriors, **made})
        return
    say(f"{procedure}: {assessment.limit:,.2f} animals a year from {year}")
    say(f"Block limit: {assessment.block_limit:,.1f} over {assessment.block_years} years\n")
    if assessment.facts or assessment.posteriors:
        show_table(assessment_table(assessment))
    say(f"{gap}This is not an IWC product, and the limit is not official advice.")


def slause(
    procedure: ProcedureName,
    folder: Annotated[Path, Option(help="The folder that holds SLAUSE.DAT.")] = Path(),
    backend: options.Backend = None,
    numerics: options.Numerics = "legacy",
) -> None:
    """Answer the AWMP control program: read SLAUSE.DAT, and write the block limit to SLAUSE.OUT."""
    from pyawmp.legacy.slause import answer

    answer(pyawmp.procedure(procedure).within(numerics, backend), folder)
