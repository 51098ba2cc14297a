"""Standing in for a legacy program."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyawmp import kernels
from pyawmp.bounds import MOST_ROUNDS, MOST_THREADS
from pyawmp.bridge.arguments import (
    PathLike,
    existing_path,
    optional_count,
    substitute_name,
)
from pyawmp.bridge.checks import findings_html
from pyawmp.errors import InputError, warn_of_data
from pyawmp.files import (
    make_folder,
    optional_path,
    read_text,
    refuse_to_overwrite,
    write_text,
)
from pyawmp.kernels import Backend, Numerics
from pyawmp.legacy import registry
from pyawmp.legacy.shared import program as programs
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.folders import find_all, holds, target
from pyawmp.legacy.shared.provenance import PROVENANCE_FILE, with_records
from pyawmp.report.pages import notebook
from pyawmp.running import notify
from pyawmp.spelling import argument

if TYPE_CHECKING:
    from collections.abc import Sequence

    import pandas as pd

    from pyawmp.bridge.outputs import Output
    from pyawmp.simulation.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """What came of running a deck.

    Attributes
    ----------
    name : str
        The case's name.
    program : str
        The legacy program, with its version.
    summary : str
        The outcome in a sentence.
    headlines : dict
        The main statistics, by name.
    texts : dict
        The text of each of the program's outputs, by its file's name.
    files : list of paths
        All that was written.
    findings : list
        Faults and notes, as `check` gives them.
    result : Result or None
        For MANTST, the run as `pyawmp.run` gives it.

    Examples
    --------
    >>> import pyawmp
    >>> done = pyawmp.legacy.run("regression/mantst/T1-D4")
    >>> list(done.outputs)
    ['RESTEST', 'RES0']
    """

    name: str
    program: str
    summary: str
    headlines: dict[str, float]
    texts: dict[str, str]
    files: list[Path]
    findings: list[Finding]
    result: Result | None

    @cached_property
    def outputs(self) -> dict[str, Output]:
        """Each output as `read` gives it, by its file's name. Draws are left out."""
        from pyawmp.bridge.outputs import output_of

        program = registry.program_named(self.program)
        return {
            name: output_of(program, text, name)
            for name, text in self.texts.items()
            if program.output_likeness(text)
        }

    def to_dataframe(
        self, by: str | Sequence[str] = ("replicate", "year")
    ) -> pd.DataFrame:
        """The deck's own run, which is the first of `outputs`, as a table.

        Parameters
        ----------
        by : {("replicate", "year"), "replicate", "year"}
            What a row is, as in `Output.to_dataframe`.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> import pyawmp
        >>> list(pyawmp.legacy.run("regression/mantst/T1-D4").to_dataframe())
        ['replicate', 'year', 'mature', 'one_plus', 'catches', 'births']
        """
        if not self.outputs:
            raise InputError(
                f"{self.name}: this deck conditions, so it has no trajectories; "
                "its draws are in .texts"
            )
        return next(iter(self.outputs.values())).to_dataframe(by)

    def _headline(self) -> str:
        return f"{self.name}, in place of {self.program}. {self.summary}"

    def __repr__(self) -> str:
        return f"<Run: {self._headline()}>"

    def _repr_html_(self) -> str:
        rows = [(name, f"{value:,.3f}") for name, value in self.headlines.items()]
        written = ", ".join(map(str, self.files)) or "no files"
        return (
            notebook.paragraph(self._headline())
            + notebook.table(("Statistic", "Value"), rows, labels=1)
            + findings_html(self.findings)
            + notebook.paragraph(f"Wrote {written}.")
        )


def run(
    source: PathLike,
    out: PathLike | None = None,
    *,
    procedure: Any = None,
    parameters: PathLike | None = None,
    numerics: Numerics = "legacy",
    backend: Backend | None = None,
    threads: int | None = None,
    rounds: int | None = None,
    force: bool = False,
    progress: Callable[[str, float], None] | None = None,
    on_finding: Callable[[Finding], None] | None = None,
) -> Run:
    """Stand in for a legacy program, such as MANTST, which the deck's files identify.

    Parameters
    ----------
    source : str or path
        A legacy program's folder, or the deck itself under any name.
    out : str or path, optional
        The folder in which to write the program's files. By default, none is written.
    procedure : str, path, function, class or procedure, optional
        In place of the deck's own: anything that `pyawmp.procedure` takes or returns.
    parameters : str or path, optional
        The CLA's parameter file. By default, the one beside the deck.
    numerics : {"legacy", "converged"}
        The IWC program's own number, or what the specification says.
    backend : {"fortran", "python"}, optional
        By default, the fastest that is installed.
    threads : int, optional
        By default, one a core. The result does not depend on it.
    rounds : int, optional
        The most rounds of draws, for a deck that conditions. By default, 1 for gray
        whales and 100 for West Greenland.
    force : bool
        Whether to overwrite the files in `out`.
    progress : callable, optional
        Called with the case's name and the share of the work done, from 0 to 1.
    on_finding : callable, optional
        Called with each fault or note as it is found. By default, a fault is a
        `DataWarning`.

    Returns
    -------
    Run
        The outputs as text and as arrays, and the main statistics.

    Raises
    ------
    InputError
        If the deck cannot be run, or a file would be overwritten.

    See Also
    --------
    check : Where the program would not run a deck as it is written.
    pyawmp.audit.run : Run a deck, and compare with the outputs beside it.

    Examples
    --------
    >>> import pyawmp
    >>> done = pyawmp.legacy.run("regression/mantst/T1-D4", procedure="zero")
    >>> done.headlines["total_catch.median"]
    0.0
    """
    path = existing_path(source, "source")
    folder = optional_path(out, "out")
    parameter_file = optional_path(parameters, "parameters")
    threads = optional_count(threads, "threads", MOST_THREADS)
    rounds = optional_count(rounds, "rounds", MOST_ROUNDS)
    kernels.require_numerics(numerics)
    kernels.load(backend)
    on_finding = on_finding or _warn_of_fault

    program = registry.program_of(path)
    substitute = substitute_name(procedure, program.own_procedure)
    depth: programs.Depth = "stock" if numerics == "legacy" else "reading"
    checked = program.check(path, parameter_file, substitute, depth)
    deck = deck_of(checked, on_finding)
    if rounds and not (numerics == "legacy" and program.has_rounds(deck)):
        raise InputError(
            f"{argument('rounds')} is only for a deck that conditions, "
            "under legacy numerics"
        )
    if folder:
        make_folder(folder)
        outputs = [target(folder, name) for name in program.outputs_of(deck)]
        refuse_to_overwrite(outputs, force)

    chosen = None
    if substitute is not None:
        from pyawmp.lookup import find_procedure

        defaults = program.procedure_defaults(deck)
        chosen = find_procedure(procedure, defaults, data_folder=deck.path.parent)
    how = programs.RunOptions(
        chosen,
        numerics=numerics,
        backend=backend,
        threads=threads,
        progress=(lambda share: progress(deck.name, share)) if progress else None,
        rounds=rounds,
    )
    done = program.run(deck, how)
    _report(done.findings, on_finding)

    written = []
    if folder:
        written = _write_outputs(done, folder) + _write_logs(done, folder, force)
        if not folder.samefile(deck.path.parent):
            _copy_companions(done, folder, force)
    return Run(
        deck.name,
        program.name,
        done.summary,
        done.headlines,
        done.files,
        written,
        checked.findings + done.findings,
        done.result,
    )


def deck_of(
    checked: programs.Checked[Any], on_finding: Callable[[Finding], None]
) -> Any:
    """The deck, if it could be read, once what was found in it has been reported."""
    if checked.error:
        _report(checked.faults, on_finding)
        raise checked.error
    _report(checked.findings, on_finding)
    return checked.deck


def _report(findings: Iterable[Finding], on_finding: Callable[[Finding], None]) -> None:
    for finding in findings:
        if not finding.stops_the_run:
            on_finding(finding)


def _warn_of_fault(finding: Finding) -> None:
    if finding.severity == "fault":
        warn_of_data(str(finding))


def _write_outputs(done: programs.Run, out: Path) -> list[Path]:
    texts = dict(done.files)
    if done.result:
        texts[PROVENANCE_FILE] = json.dumps(done.result.provenance) + "\n"
    elif done.provenance:
        texts[PROVENANCE_FILE] = with_records(out, done.files, done.provenance)
    files = {target(out, name): text for name, text in texts.items()}
    for path, text in files.items():
        write_text(path, text)
    return list(files)


def _write_logs(done: programs.Run, out: Path, force: bool) -> list[Path]:
    written = []
    for name, text in done.logs.items():
        path = target(out, name)
        if force or not path.exists():
            write_text(path, text)
            written.append(path)
        elif read_text(path) != text:
            remedy = f"{argument('force', True)} replaces it"
            notify(f"{path} is from another run, and is kept; {remedy}")
    for path in find_all(out, done.unwritten_logs).values():
        notify(f"{path} is from another run, as this one writes none; remove it")
    return written


def _copy_companions(done: programs.Run, out: Path, force: bool) -> None:
    for name, path in done.companions.items():
        if force or not holds(out, name):
            write_text(target(out, name), read_text(path))
