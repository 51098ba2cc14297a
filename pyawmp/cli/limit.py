"""`awmp limit`, and the same job as an outside SLA."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from typer import Argument, Option

import pyawmp
from pyawmp.cli import completion, options
from pyawmp.cli import limit_output as output
from pyawmp.cli.terminal import show_json, working
from pyawmp.errors import InputError

if TYPE_CHECKING:
    from pyawmp.account import Account
    from pyawmp.history import History
    from pyawmp.procedures.base import Procedure

_ALL_CLAS = [
    "cla",
    "cla:numerics=legacy",
    "cla-1999",
    "cla-1994-fine",
    "cla-1994",
]
_TABLE = "a CSV, TSV, text or .xlsx file, or an example from `awmp list`."
ProcedureName = Annotated[
    str,
    Argument(help=f"{options.PROCEDURE_FORMS}.", autocompletion=completion.procedures),
]


@options.json_on_error(limit=None)
def limit(
    procedure: ProcedureName,
    catches: Annotated[str, Option(help=f"Catches by year: {_TABLE}")],
    surveys: Annotated[str, Option(help=f"Estimates and CVs by year: {_TABLE}")],
    year: Annotated[
        int, Option(help="The first year of the limit. Only earlier data are used.")
    ],
    others: Annotated[
        list[str] | None,
        Argument(
            help="More procedures, to set side by side. all-clas stands for every "
            "version of the CLA.",
            autocompletion=completion.procedures,
            show_default=False,
        ),
    ] = None,
    areas: Annotated[
        Path | None,
        Option(
            help="For rmp, a TOML file of areas. The tables then need an area column."
        ),
    ] = None,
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
            "se, lower, upper or area. catch=A+B sums two. May be repeated.",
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
    from pyawmp import kernels
    from pyawmp.tables.choices import from_assignments

    names = _expanded([procedure, *(others or ())])
    if plot and (areas or names[1:]):
        raise InputError("--plot draws the fit of one procedure to one stock")
    if areas and covariance:
        raise InputError(
            "--areas takes no --covariance: surveys are taken as independent"
        )
    choices: dict[str, Any] = {
        "decimal": decimal,
        "columns": from_assignments("column", column),
        "where": from_assignments("where", where),
        "sheet": sheet or None,
    }
    if plot:
        from pyawmp.report.plots import figures

        figures.check_target(plot, force)
    settings = {"areas": areas} if areas else {}
    backend = backend or kernels.default_backend()
    with _noted_warnings() as warned, working():
        if areas:
            _require_rmp(names)
        chosen = {
            name: pyawmp.procedure(name, **settings).within(numerics, backend)
            for name in names
        }
        if areas or any(getattr(each, "sub_areas", ()) for each in chosen.values()):
            outcome = _by_areas(chosen, (catches, surveys), choices, year, need)
        else:
            history = pyawmp.read_history(catches, surveys, covariance, **choices)
            outcome = _for_one_stock(chosen, history, year, need)
    if plot:
        from pyawmp.report.plots.fits import limit_figure

        figures.save(
            limit_figure(outcome.found[procedure], history, year, procedure), plot
        )
    if json:
        show_json(_as_json(outcome, chosen, year, need) | {"warnings": warned})
    else:
        _show(outcome, chosen, year)


class _Outcome(NamedTuple):
    found: dict[str, Any]  # each procedure's assessment
    read: "dict[str, Account]"
    is_by_area: bool


def _expanded(names: list[str]) -> list[str]:
    expanded = []
    for name in names:
        expanded += _ALL_CLAS if name.lower() == "all-clas" else [name]
    return list(dict.fromkeys(expanded))


def _require_rmp(names: Iterable[str]) -> None:
    for name in names:
        if not re.match(r"\s*rmp\s*($|[(:])", name, re.IGNORECASE):
            raise InputError(
                f"{name} is for one stock; with areas, write 'rmp({name})'"
            )


def _for_one_stock(
    chosen: "dict[str, Procedure]", history: "History", year: int, need: float | None
) -> _Outcome:
    found = {name: each.assess(history, year, need) for name, each in chosen.items()}
    return _Outcome(found, output.read_before(history, year), is_by_area=False)


def _by_areas(
    chosen: dict[str, Any],
    tables: tuple[str, str],
    choices: dict[str, Any],
    year: int,
    need: float | None,
) -> _Outcome:
    from pyawmp.tables.by_area import read_histories, warn_of_doubts
    from pyawmp.tables.choices import Choices

    _require_rmp(chosen)
    if need is not None:
        raise InputError("--need is for one stock: the RMP's limits by area have none")
    sub_areas = {each.sub_areas for each in chosen.values()}
    if len(sub_areas) > 1:
        raise InputError("procedures that are set side by side need the same sub_areas")
    histories = read_histories(*tables, sub_areas.pop(), Choices(**choices))
    warn_of_doubts(histories, year)
    found = {name: each.assess_areas(histories, year) for name, each in chosen.items()}
    read = {
        f"{table} in {area}": account
        for area, history in histories.items()
        for table, account in output.read_before(history, year).items()
    }
    return _Outcome(found, read, is_by_area=True)


def _as_json(
    outcome: _Outcome, chosen: "dict[str, Procedure]", year: int, need: float | None
) -> dict[str, Any]:
    """The first procedure's figures, with any others' under `side_by_side`."""
    from msgspec import to_builtins

    figures = (
        output.area_assessment_json if outcome.is_by_area else output.assessment_json
    )
    by_name = {
        name: figures(found) | {"procedure": chosen[name].provenance()}
        for name, found in outcome.found.items()
    }
    document = next(iter(by_name.values())) | {
        "version": pyawmp.__version__,
        "year": year,
        "need": need,
        "read": to_builtins(outcome.read),
    }
    return document | ({"side_by_side": by_name} if len(by_name) > 1 else {})


def _show(outcome: _Outcome, chosen: "dict[str, Any]", year: int) -> None:
    if outcome.is_by_area:
        for name, found in outcome.found.items():
            rule = chosen[name].inner.describe()
            if chosen[name].inner.numerics == "legacy":
                rule += " under legacy numerics"
            output.show_area_limits(f"{name}, with the rule {rule}", found, year)
    elif len(outcome.found) > 1:
        output.show_side_by_side(outcome.found, year)
    else:
        output.show_limit(*next(iter(outcome.found.items())), year)
    output.show_what_was_read(outcome.read, year)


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
