"""`awmp report` and `awmp export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pyawmp.cli import options
from pyawmp.cli.terminal import say, show_json, working

_PAGE = "report.html"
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
) -> None:
    """Make one self-contained HTML page from saved results."""
    from pyawmp.files import make_folder, refuse_to_overwrite, write_text
    from pyawmp.report.labels import read_labelled
    from pyawmp.report.pages.results_page import results_page

    saved = read_labelled(results)
    out = out or saved[0].path.with_name(_PAGE)
    if out.is_dir():
        out = out / _PAGE
    refuse_to_overwrite([out], force)
    if figures:
        refuse_to_overwrite(figures.glob("*.pdf"), force)
    make_folder(out.parent)
    with working() as meter:
        write_text(out, results_page(saved, figures, meter))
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
    from pyawmp.report.labels import read_labelled

    saved = read_labelled(results)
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
