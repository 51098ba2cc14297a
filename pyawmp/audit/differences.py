"""Whether two outputs agree."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

from pyawmp.account import counted
from pyawmp.audit.file_pairs import compare_paths, unpaired_outputs
from pyawmp.audit.formats import comparison_columns, comparison_json
from pyawmp.bridge.arguments import PathLike
from pyawmp.bridge.verdict import Verdict
from pyawmp.errors import InputError
from pyawmp.files import path_of
from pyawmp.legacy.shared.comparison import Comparison
from pyawmp.report.pages import notebook
from pyawmp.spelling import argument

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Diff(Verdict):
    """A comparison of outputs. It is true only if they match.

    Attributes
    ----------
    files : dict
        By name. Each has the `count` of differences beyond the tolerance, the `first`
        of them, and the `largest` of any. `left_out` tells of rows not compared.
    unpaired : list of str
        The outputs that only one of two folders holds, which were not compared.

    Examples
    --------
    >>> import pyawmp
    >>> case = "regression/mantst/T1-D1"
    >>> print(pyawmp.audit.diff(f"{case}/RESTEST", case))
    1 of 1 file matches.
    """

    files: dict[str, Comparison]
    unpaired: list[str]

    @property
    def passed(self) -> bool:
        """Whether every file that was compared matches."""
        return bool(self.files) and all(self.files.values())

    def as_json(self) -> dict[str, Any]:
        """As ``awmp diff --json`` prints it."""
        files = {name: comparison_json(each) for name, each in self.files.items()}
        return {"passed": self.passed, "files": files, "unpaired": self.unpaired}

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each file, with the place and values of its first difference."""
        import pandas as pd

        return pd.DataFrame(
            {"file": name, "verdict": _verdict(each)} | comparison_columns(each)
            for name, each in self.files.items()
        )

    def _headline(self) -> str:
        matched = sum(map(bool, self.files.values()))
        verb = "matches" if 1 in (matched, len(self.files)) else "match"
        return f"{matched} of {counted(len(self.files), 'file')} {verb}."

    def _failures(self) -> list[str]:
        return [f"{name} {each}" for name, each in self.files.items() if not each]

    def _remarks(self) -> list[str]:
        if not self.unpaired:
            return []
        return [f"In one folder only, and not compared: {', '.join(self.unpaired)}."]

    def _repr_html_(self) -> str:
        heading = ("File", "Verdict", "First difference", "Differences", "Largest")
        rows = []
        for name, each in self.files.items():
            figures = (f"{each.count:,}", f"{each.largest:.3g}")
            rows.append((name, _verdict(each), str(each.first or ""), *figures))
        lead = notebook.paragraph(" ".join([self._headline(), *self._remarks()]))
        return lead + notebook.table(heading, rows, labels=3)


def _verdict(comparison: Comparison) -> str:
    return "match" if comparison else "differs"


def diff(first: PathLike, second: PathLike, tolerance: float | None = None) -> Diff:
    """Compare two outputs of a legacy program, or two saved results.

    Parameters
    ----------
    first, second : str or path
        Each is an output file, or a folder of them. Of two folders, the outputs that
        both hold are compared.
    tolerance : float, optional
        The difference allowed in any number. By default, the archive's for a legacy
        program's output, and none for a saved result.

    Returns
    -------
    Diff
        True only if they match, so write ``assert diff(first, second)``.

    Raises
    ------
    InputError
        If a file cannot be read, or two folders have no output in common.

    Examples
    --------
    >>> import pyawmp
    >>> case = "regression/mantst/T1-D4"
    >>> done = pyawmp.legacy.run(case, out="rerun")
    >>> pyawmp.audit.diff(case, "rerun").assert_passed()
    >>> bool(pyawmp.audit.diff("regression/mantst/T1-D1", "rerun"))
    False
    """
    paths = (path_of(first, "first"), path_of(second, "second"))
    # No difference is greater than NaN, so with that anything would match.
    is_number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
    if tolerance is not None and not (is_number and tolerance >= 0):
        name = argument("tolerance").removesuffix("=")
        raise InputError(f"{name} must be a number, 0 or more, not {tolerance!r:.80}")
    files = compare_paths(*paths, None if tolerance is None else float(tolerance))
    return Diff(files, unpaired_outputs(*paths))
