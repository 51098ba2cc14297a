"""The commands, by name. Each imports what it needs when called, to start quickly."""

from typing import Annotated

import typer

import pyawmp
from pyawmp.cli import (
    about,
    audit,
    condition,
    examples,
    legacy,
    limit,
    paper,
    report,
    run,
    tune,
    verdict,
    yields,
)


def _group(help_text: str, add_completion: bool = False) -> typer.Typer:
    return typer.Typer(
        help=help_text,
        no_args_is_help=True,
        add_completion=add_completion,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


app = _group(
    "The IWC's catch limit algorithms and their simulation trials. "
    "This is not an IWC product, and its limits are not official advice.",
    add_completion=True,
)
app.command("run")(run.run)
app.command("limit")(limit.limit)
app.command("tune")(tune.tune)
app.command("sweep")(tune.sweep)
app.command("report")(report.report)
app.command("export")(report.export)
app.command("condition")(condition.condition)
app.command("verdict")(verdict.verdict)
app.command("yield")(yields.yields)
app.command("paper")(paper.paper)
app.command("list")(about.list_catalogue)
app.command("info")(about.info)
app.command("examples")(examples.examples)
app.command("audit")(audit.audit)
app.command("diff")(audit.diff)

_legacy = _group("Work with the files of the IWC's Fortran programs.")
_legacy.command("run")(legacy.run)
_legacy.command("stats")(legacy.stats)
_legacy.command("check")(legacy.check)
_legacy.command("convert")(legacy.convert)
_legacy.command("library")(legacy.library)
_legacy.command("slause")(limit.slause)
app.add_typer(_legacy, name="legacy")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pyawmp {pyawmp.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, help="Show the version."),
    ] = False,
) -> None:
    pass
