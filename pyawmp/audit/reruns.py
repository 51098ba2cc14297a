"""Whether an archive still matches."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pyawmp import kernels
from pyawmp.account import counted
from pyawmp.audit import formats, tables
from pyawmp.audit.archive import find_cases
from pyawmp.audit.cases import Audited, AuditOptions, audit_case
from pyawmp.bounds import MOST_THREADS
from pyawmp.bridge.arguments import PathLike, existing_path, optional_count
from pyawmp.bridge.verdict import Verdict
from pyawmp.errors import InputError
from pyawmp.files import optional_path, refuse_to_overwrite, write_text
from pyawmp.kernels import Backend
from pyawmp.legacy.shared.archive import own_archive
from pyawmp.processes import is_program
from pyawmp.report.pages import notebook
from pyawmp.spelling import argument

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_TIMEOUT = 1_000_000


@dataclass(frozen=True, repr=False)
class Audit(Verdict):
    """Archived cases, run again. It is true only if every one matches.

    Attributes
    ----------
    cases : list
        One for each case and back end, which is true only if it matches. Each has
        `case`, `backend`, `program`, `verdict` ("match", "differs" or "error"),
        `comparison`, `error`, `hashes`, `warnings`, `shifts` and `departures`.
    versions : dict
        What the cases were run with.
    replicates : int or None
        If only the first so many of each case were run.

    Examples
    --------
    >>> import pyawmp
    >>> audit = pyawmp.audit.run("regression/mantst/T1-D4")
    >>> [(case.program, case.verdict) for case in audit.cases]
    [('MANTST 14', 'match')]
    """

    cases: list[Audited]
    versions: dict[str, str]
    replicates: int | None = None

    @property
    def passed(self) -> bool:
        """Whether every case ran and matched."""
        return bool(self.cases) and all(self.cases)

    def __iter__(self) -> Iterator[Audited]:
        return iter(self.cases)

    def as_json(self) -> dict[str, Any]:
        """As ``awmp audit --json`` prints it."""
        return formats.audit_json(self.cases, self.versions)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each case, with the place and values of its first difference."""
        import pandas as pd

        names = ("case", "backend", "program", "verdict", "error")
        return pd.DataFrame(
            {name: getattr(case, name) for name in names}
            | formats.comparison_columns(case.comparison)
            for case in self.cases
        )

    def _headline(self) -> str:
        matched = sum(map(bool, self.cases))
        verb = "matches" if 1 in (matched, len(self.cases)) else "match"
        return f"{matched} of {counted(len(self.cases), 'case')} {verb}."

    def _failures(self) -> list[str]:
        return [str(case) for case in self.cases if not case]

    def _remarks(self) -> list[str]:
        faults = dict.fromkeys(text for case in self.cases for text in case.warnings)
        return self._extent() + [f"warning: {fault}" for fault in faults]

    def _extent(self) -> list[str]:
        if self.replicates is None:
            return []
        first = counted(self.replicates, "replicate")
        return [f"At most {first} of each case ran."]

    def _repr_html_(self) -> str:
        parts = []
        for table in tables.audit_tables(self.cases, self.versions):
            parts.append(notebook.paragraph(table.title))
            parts.append(notebook.table(table.heading, table.rows, table.labels))
            parts.append(notebook.paragraph(table.note))
        return "".join([*parts, *map(notebook.paragraph, self._extent())])


def run(
    folders: PathLike | Iterable[PathLike] | None = None,
    *,
    program: PathLike | None = None,
    procedure: Any = None,
    timeout: float = 3600,
    backend: Backend | Literal["both"] | None = None,
    replicates: int | None = None,
    sensitivity: bool = False,
    threads: int | None = None,
    junit: PathLike | None = None,
    html: PathLike | None = None,
    force: bool = False,
    progress: Callable[[str, float], None] | None = None,
) -> Audit:
    """Run archived cases again, and compare with the outputs that they hold.

    Nothing in the archive is changed. A case that cannot be run does not stop the
    others, but it fails the audit.

    Parameters
    ----------
    folders : str, path or several, optional
        Cases, folders of them, or JSON files of single calculations. By default, the
        project's own archive.
    program : str or path, optional
        Your own build of the legacy program, to run and compare too.
    procedure : str, path, function, class or procedure, optional
        What the cases were recorded with, if not their own.
    timeout : float
        Seconds that `program` may take on a case.
    backend : {"fortran", "python", "both"}, optional
        By default, the fastest that is installed.
    replicates : int, optional
        Run only the first so many of each case.
    sensitivity : bool
        Whether to find also what converged numerics change.
    threads : int, optional
        By default, one a core. The result does not depend on it.
    junit, html : str or path, optional
        Files to write: JUnit XML, and a self-contained page.
    force : bool
        Whether to overwrite those files.
    progress : callable, optional
        Called with a case's name and the share of the cases done, from 0 to 1.

    Returns
    -------
    Audit
        True only if every case matches. Its `assert_passed` lists those that do not.

    Raises
    ------
    InputError
        If an argument is bad, or a folder holds no case.

    See Also
    --------
    diff : Compare two outputs that exist already.

    Examples
    --------
    >>> import pyawmp
    >>> def test_the_archive_still_matches():
    ...     pyawmp.audit.run("regression/mantst/T1-D4").assert_passed()
    >>> test_the_archive_still_matches()
    """
    backends = _backends(backend)
    how = AuditOptions(
        executable=_executable(program),
        timeout=_seconds(timeout),
        replicates=optional_count(replicates, "replicates"),
        threads=optional_count(threads, "threads", MOST_THREADS),
        sensitivity=sensitivity,
        procedure=procedure,
    )
    junit_file = optional_path(junit, "junit")
    html_file = optional_path(html, "html")
    for name, path in (("junit", junit_file), ("html", html_file)):
        refuse_to_overwrite([path] if path else [], force, name)

    jobs = [(*case, each) for case in _cases(folders) for each in backends]
    audited = []
    for done, (path, name, each) in enumerate(jobs):
        if progress:
            progress(name, done / len(jobs))
        audited.append(audit_case(path, name, each, how))

    versions = formats.versions(how.executable)
    if junit_file:
        write_text(junit_file, formats.audit_junit(audited, versions))
    if html_file:
        write_text(html_file, tables.audit_page(audited, versions))
    return Audit(audited, versions, how.replicates)


def _backends(backend: Backend | Literal["both"] | None) -> list[Backend]:
    if backend not in (None, "fortran", "python", "both"):
        raise InputError(
            f"backend must be 'fortran', 'python' or 'both', not {backend!r:.80}"
        )
    backends: list[Backend] = ["fortran", "python"]
    if backend != "both":
        backends = [backend or kernels.default_backend()]
    kernels.load(backends[0])
    return backends


def _executable(program: PathLike | None) -> Path | None:
    path = optional_path(program, "program")
    if path and not is_program(path):
        raise InputError(f"{path}: {argument('program')} must be an executable file")
    return path


def _seconds(timeout: float) -> float:
    if not (isinstance(timeout, Real) and 0 <= timeout <= _LONGEST_TIMEOUT):
        raise InputError(
            f"timeout must be from 0 to {_LONGEST_TIMEOUT:,} seconds, "
            f"not {timeout!r:.80}"
        )
    return float(timeout)


def _cases(folders: PathLike | Iterable[PathLike] | None) -> list[tuple[Path, str]]:
    """Each case's path, and the name under which it is reported."""
    if folders is None:
        root = own_archive()
        return [(path, path.relative_to(root).as_posix()) for path in find_cases(root)]

    is_one = isinstance(folders, str | bytes) or not isinstance(folders, Iterable)
    given: Any = [folders] if is_one else folders
    roots = [existing_path(each, "folders") for each in given]
    # A pattern that matches nothing must not pass as an audit.
    if not roots:
        raise InputError("folders is empty, so there is no case to audit")
    return [(path, str(path)) for root in roots for path in find_cases(root)]
