"""`awmp limit`, and the same job as an outside SLA."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import pyawmp
from pyawmp.cli import options
from pyawmp.cli.terminal import say, show_json, show_table, working

if TYPE_CHECKING:
    from pyawmp.account import Account
    from pyawmp.history import History
    from pyawmp.procedures.assessment import Assessment

_TABLE = "a CSV, TSV, text or .xlsx file, or an example from `awmp list`."
ProcedureName = Annotated[str, Argument(help=f"{options.PROCEDURE_FORMS}.")]


@options.json_on_error(limit=None)
def limit(
    procedure: ProcedureName,
    catches: Annotated[str, Option(help=f"Catches by year: {_TABLE}")],
    surveys: Annotated[str, Option(help=f"Estimates and CVs by year: {_TABLE}")],
    year: Annotated[
        int, Option(help="The first year of the limit. Only earlier data are used.")
    ],
    need: Annotated[float | None, Option(help="The need, in animals a year.")] = None,
    covariance: Annotated[
        str | None,
        Option(help="The covariance of the log estimates; it replaces their CVs."),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        Option(help="The tables' decimal mark, if in doubt."),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=HEADING",
            help="The column for year, catch, males, females, unsexed, estimate, cv, "
            "se, lower or upper. catch=A+B sums two. May be repeated.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="HEADING=VALUE", help="Take only these rows. May be repeated."),
    ] = None,
    sheet: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="The sheet, or the title above a table; catches=NAME is for that "
            "table alone. May be repeated.",
        ),
    ] = None,
    plot: options.Plot = None,
    force: options.Force = False,
    backend: options.Backend = None,
    numerics: options.Numerics = "converged",
    json: options.Json = False,
) -> None:
    """Calculate a limit from your own catches and surveys."""
    from msgspec import to_builtins

    from pyawmp import kernels
    from pyawmp.tables.choices import from_assignments

    if plot:
        from pyawmp.report import figures
        from pyawmp.report.fit_plots import limit_figure

        figures.check_target(plot, force)
    with _noted_warnings() as warned, working():
        history = pyawmp.read_history(
            catches,
            surveys,
            covariance,
            decimal=decimal,
            columns=from_assignments("column", column),
            where=from_assignments("where", where),
            sheet=sheet or None,
        )
        backend = backend or kernels.default_backend()
        chosen = pyawmp.procedure(procedure).within(numerics, backend)
        assessment = chosen.assess(history, year, need)
    if plot:
        figures.save(limit_figure(assessment, history, year, procedure), plot)
    read = _read_before(history, year)
    if not json:
        _show_limit(procedure, assessment, year, read)
        return
    posteriors = assessment.posteriors
    show_json(
        {
            "limit": assessment.limit,
            "block_limit": assessment.block_limit,
            "block_years": assessment.block_years,
            **assessment.facts,
            "posteriors": {name: each.summary() for name, each in posteriors.items()},
            "version": pyawmp.__version__,
            "procedure": chosen.provenance(),
            "year": year,
            "need": need,
            "read": to_builtins(read),
            "warnings": warned,
        }
    )


def _show_limit(
    procedure: str, assessment: "Assessment", year: int, read: "dict[str, Account]"
) -> None:
    from pyawmp.account import described
    from pyawmp.report.tables import assessment_table

    block_years = assessment.block_years
    say(f"{procedure}: {assessment.limit:,.2f} animals a year from {year}")
    say(f"Block limit: {assessment.block_limit:,.1f} over {block_years} years\n")
    if assessment.facts or assessment.posteriors:
        show_table(assessment_table(assessment))
    say(f"{described(read)}\n")
    gap = ""
    last_catch = read["catches"].last_year
    if last_catch not in (None, year - 1):
        gap = f"The catches end in {last_catch}; later years count as none. "
    say(f"{gap}This is not an IWC product, and the limit is not official advice.")


def _read_before(history: "History", year: int) -> "dict[str, Account]":
    """The account of each table, for a limit in `year`."""
    positive = [each for each, (estimate, _) in history.surveys.items() if estimate > 0]
    years = {
        "catches": list(history.catches),
        "surveys": list(history.surveys),
        "covariance": positive,
    }
    accounts = {}
    for table, account in history.read.items():
        catches = history.catches if table == "catches" else None
        accounts[table] = account.of_years(years[table], catches, stop=year)
    return accounts


@contextmanager
def _noted_warnings() -> Iterator[list[str]]:
    """Show each warning once, as it comes, and keep its text."""
    texts: list[str] = []
    show = warnings.showwarning

    def note(message: Warning | str, *details: Any, **more: Any) -> None:
        if str(message) not in texts:
            texts.append(str(message))
            show(message, *details, **more)

    warnings.showwarning = note
    try:
        yield texts
    finally:
        warnings.showwarning = show


def slause(
    procedure: ProcedureName,
    folder: Annotated[Path, Option(help="The folder that holds SLAUSE.DAT.")] = Path(),
    backend: options.Backend = None,
    numerics: options.Numerics = "legacy",
) -> None:
    """Answer the AWMP control program.

    Read SLAUSE.DAT, and write the block limit to SLAUSE.OUT.
    """
    from pyawmp.legacy.user_procedures.slause import answer

    answer(pyawmp.procedure(procedure).within(numerics, backend), folder)
