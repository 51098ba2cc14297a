"""`awmp report` and `awmp export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pyawmp.cli import options
from pyawmp.cli.terminal import say, show_json, working

Saved = Annotated[
    Path,
    Argument(
        help="A folder of results saved by `awmp run --out`, or one of its files."
    ),
]


@options.json_on_error(files=[])
def report(
    results: Saved,
    out: Annotated[
        Path | None,
        Option(help="The page to write. [default: report.html beside the results]"),
    ] = None,
    figures: Annotated[
        Path | None, Option(help="A folder in which to save each plot as a PDF too.")
    ] = None,
    force: options.Force = False,
    json: options.Json = False,
    objective: Annotated[
        list[str] | None,
        Option(
            help="What a procedure must meet in every trial, such as "
            "'final_depletion.p5>=0.6' or 'P(need_satisfaction>=0.9)>=0.75'; may be "
            "repeated. [default: examples]"
        ),
    ] = None,
    baseline: Annotated[
        str | None,
        Option(
            help="The procedure to compare others with. [default: the first by name]"
        ),
    ] = None,
) -> None:
    """Make one self-contained HTML page, which says which procedures pass."""
    from pyawmp.report.labels import in_natural_order
    from pyawmp.report.pages.results_page import PAGE, write_report
    from pyawmp.simulation.storage import load_all

    saved = in_natural_order(load_all(results, keep=False))
    out = out or (results if results.is_dir() else results.parent) / PAGE
    with working() as meter:
        out = write_report(saved, out, objective, baseline, figures, force, meter)
    _done([out], json)


@options.json_on_error(files=[])
def export(
    results: Saved,
    out: Annotated[
        Path, Option(help="A folder for statistics.csv, replicates.csv and series.csv.")
    ],
    trajectories: Annotated[
        bool,
        Option(
            "--trajectories",
            help="Also write trajectories.csv: every year of every replicate.",
        ),
    ] = False,
    force: options.Force = False,
    json: options.Json = False,
) -> None:
    """Write saved results as CSV files."""
    from pyawmp.files import refuse_to_overwrite
    from pyawmp.report.exports.spreadsheets import SHEETS, write_sheet
    from pyawmp.report.labels import under_labels
    from pyawmp.simulation.storage import load_all

    saved = under_labels(load_all(results, keep=False))
    sheets = [name for name in SHEETS if trajectories or name != "trajectories"]
    targets = {out / f"{name}.csv": name for name in sheets}
    refuse_to_overwrite(targets, force)
    for target, name in targets.items():
        write_sheet(target, name, (each.whole() for each in saved))
    _done([*targets], json)


def _done(paths: list[Path], json: bool) -> None:
    if json:
        show_json({"files": paths})
    else:
        say(f"Wrote {', '.join(map(str, paths))}")
