"""Checking a deck."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from pyawmp.account import counted
from pyawmp.bridge.arguments import PathLike, existing_path
from pyawmp.bridge.verdict import Verdict
from pyawmp.files import optional_path
from pyawmp.legacy.registry import program_of
from pyawmp.legacy.shared.findings import Finding
from pyawmp.report.pages import notebook


@dataclass(frozen=True, repr=False)
class Check(Verdict):
    """What `check` found in a deck. It is true only if there is no fault.

    Attributes
    ----------
    deck : path
        The deck's own file.
    program : str
        The legacy program, with its version.
    findings : list
        Each has `severity`, `file`, `line`, `option`, `says`, `uses`, `cause` and
        `remedy`. A "fault" changes what is run, and a "note" does not.
    error : str or None
        What stopped the reading, if a fault did.

    Examples
    --------
    >>> import pyawmp
    >>> checked = pyawmp.legacy.check("regression/mantst/T1-D4")
    >>> checked.program, checked.passed, checked.faults
    ('MANTST 14', True, [])
    """

    deck: Path
    program: str
    findings: list[Finding]
    error: str | None = None

    @property
    def faults(self) -> list[Finding]:
        """The findings that change what is run."""
        return [finding for finding in self.findings if finding.severity == "fault"]

    @property
    def passed(self) -> bool:
        """Whether the program would run the deck as it is written."""
        return not (self.faults or self.error)

    def _headline(self) -> str:
        count = len(self.faults)
        faults = counted(count, "fault") if count else "no faults"
        return f"{self.deck}: {faults} found."

    def _failures(self) -> list[str]:
        return [f"fault: {finding}" for finding in self.faults] + self._stop()

    def _remarks(self) -> list[str]:
        return [f"note: {each}" for each in self.findings if each.severity == "note"]

    def _stop(self) -> list[str]:
        return [f"fault: reading stops at {self.error}"] if self.error else []

    def _repr_html_(self) -> str:
        parts = [notebook.paragraph(self._headline()), findings_html(self.findings)]
        return "".join([*parts, *map(notebook.paragraph, self._stop())])


def findings_html(findings: Iterable[Finding]) -> str:
    rows = [(finding.severity, str(finding)) for finding in findings]
    return notebook.table(("Severity", "Finding"), rows, labels=2)


def check(source: PathLike, *, parameters: PathLike | None = None) -> Check:
    """Read, set up and try a deck, and find where it would not be run as written.

    Parameters
    ----------
    source : str or path
        A legacy program's folder, or the deck itself under any name.
    parameters : str or path, optional
        The CLA's parameter file. By default, the one beside the deck.

    Returns
    -------
    Check
        The findings. It is true only if none is a fault.

    Raises
    ------
    InputError
        If the files cannot be read, and no finding explains why.

    Examples
    --------
    >>> import pyawmp
    >>> checked = pyawmp.legacy.check("regression/misread/ignored-option")
    >>> bool(checked)
    False
    >>> [fault.option for fault in checked.faults]
    ['MSYR99']
    """
    path = existing_path(source, "source")
    program = program_of(path)
    checked = program.check(path, optional_path(parameters, "parameters"))
    if checked.error is None:
        return Check(checked.deck.path, program.name, checked.findings)
    if not checked.faults:
        raise checked.error
    return Check(path, program.name, checked.findings, str(checked.error))
