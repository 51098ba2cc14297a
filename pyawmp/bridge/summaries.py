"""Standing in for a statistics program."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pyawmp import kernels
from pyawmp.bridge.arguments import PathLike, existing_path
from pyawmp.errors import InputError
from pyawmp.files import (
    make_folder,
    optional_path,
    read_text,
    refuse_to_overwrite,
    write_text,
)
from pyawmp.kernels import Numerics
from pyawmp.legacy.registry import statistics_program_of
from pyawmp.legacy.shared.folders import target
from pyawmp.legacy.shared.program import Scale
from pyawmp.report.pages import notebook
from pyawmp.spelling import argument

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Stats:
    """What a statistics program makes of a case. As text, it is the screen's table.

    Attributes
    ----------
    trial : str
        The case's name.
    statistics : dict
        For each statistic, its summaries by name, such as "median" and "p5". One that
        has no value is None.
    table : str
        What the program shows on the screen.
    texts : dict
        The text of each of the program's files, by its name.
    files : list of paths
        Those that were written in `out`.

    Examples
    --------
    >>> import pyawmp
    >>> summary = pyawmp.legacy.stats("regression/mantst/T1-D1")
    >>> "SUMMARY.TXT" in summary.texts, summary.files
    (True, [])
    """

    trial: str
    statistics: dict[str, dict[str, float | None]]
    table: str
    texts: dict[str, str]
    files: list[Path]

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each statistic, and a column for each summary of it."""
        import pandas as pd

        return pd.DataFrame(
            {"trial": self.trial, "statistic": name} | summaries
            for name, summaries in self.statistics.items()
        )

    def __str__(self) -> str:
        return self.table

    def __repr__(self) -> str:
        return f"<Stats of {self.trial}: {', '.join(self.statistics)}>"

    def _repr_html_(self) -> str:
        return notebook.preformatted(self.table)


def stats(
    folder: PathLike,
    out: PathLike | None = None,
    *,
    scale_by: Scale | None = None,
    append_to: PathLike | None = None,
    numerics: Numerics = "legacy",
    force: bool = False,
) -> Stats:
    """Stand in for a statistics program, such as MANRES, which the outputs identify.

    Parameters
    ----------
    folder : str or path
        A folder with a legacy program's outputs.
    out : str or path, optional
        The folder in which to write the program's files. By default, none is written.
    scale_by : {"pristine", "unexploited"}, optional
        What stock sizes are divided by. By default, as the folder's files say, or
        else pristine.
    append_to : str or path, optional
        Another folder, whose one-line summaries gain this trial's line.
    numerics : {"legacy", "converged"}
        The IWC program's own number, or what the specification says.
    force : bool
        Whether to overwrite the files in `out`.

    Returns
    -------
    Stats
        The statistics, and the text of the program's files.

    Raises
    ------
    InputError
        If an output is missing or damaged, or a file would be overwritten.

    Examples
    --------
    >>> import pyawmp
    >>> summary = pyawmp.legacy.stats("regression/mantst/T1-D1")
    >>> sorted(summary.statistics["total_catch"])[:2]
    ['mean', 'median']
    """
    source = existing_path(folder, "folder")
    out_folder = optional_path(out, "out")
    gathering = optional_path(append_to, "append_to")
    kernels.require_numerics(numerics)
    if scale_by not in (None, "pristine", "unexploited"):
        raise InputError(
            f"scale_by must be 'pristine' or 'unexploited', not {scale_by!r:.80}"
        )

    program = statistics_program_of(source)
    summary = program.run(source, numerics, scale_by)
    files = {}
    if out_folder:
        make_folder(out_folder)
        files = {target(out_folder, name): text for name, text in summary.files.items()}
        refuse_to_overwrite(files, force)
    if gathering:
        lines = {name: summary.files[name] for name in program.appended}
        _append(lines, gathering, out_folder)
    for path, text in files.items():
        write_text(path, text)
    return Stats(
        summary.trial, summary.statistics, summary.text, summary.files, list(files)
    )


def _append(lines: dict[str, str], folder: Path, out: Path | None) -> None:
    make_folder(folder)
    if out and folder.samefile(out):
        raise InputError(
            f"{folder}: {argument('append_to')} must be another folder "
            "than the one written to"
        )
    for name, line in lines.items():
        path = target(folder, name)
        earlier = read_text(path) if path.exists() else ""
        write_text(path, earlier + line)
