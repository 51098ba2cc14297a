"""P100.PAR and CONDIT.TMP, and the comparison of two such files."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from pyawmp.kernels.types import Floats

TOLERANCE = 1e-5  # relative

_WHOLE = re.compile(r"[-+]?\d+")
_FIXED = re.compile(r"[-+]?\d*\.(\d+)")
# As gfortran prints the West Greenland program's SIG2 and Q3.
_TOUCHING = re.compile(r"(\d\.\d{7})(\d\.\d{13})")


class DrawsLayout(NamedTuple):
    """`forms` are each column's width and decimals. `heading` is the program's."""

    columns: tuple[str, ...]
    forms: tuple[tuple[int, int], ...]
    heading: str

    def draws_text(self, heading: str, rows: Floats, notes: Sequence[str]) -> str:
        form = " " + "".join(self._formats)
        lines = [heading, *(form % tuple(row) for row in rows), "", *notes]
        return "\n".join([*lines, ""])

    def kept_text(self, rows: Floats) -> str:
        """The likelihood comes first here."""
        *others, last = self._formats
        form = "".join([last, *others, "\n"])
        return "".join(form % (row[-1], *row[:-1]) for row in rows)

    @property
    def _formats(self) -> list[str]:
        """A blank starts each, so that no value can touch the one before."""
        return [f" %{width - 1}.{decimals}f" for width, decimals in self.forms]


def differences(ours: str, theirs: str, tolerance: float = TOLERANCE) -> list[str]:
    """Where two files of draws disagree, a sentence for each line.

    Words and whole numbers must be the same. Other numbers may differ by the relative
    tolerance, or by one in the last printed place.
    """
    our_lines = _TOUCHING.sub(r"\1 \2", ours).splitlines()
    their_lines = _TOUCHING.sub(r"\1 \2", theirs).splitlines()
    return list(_differences(our_lines, their_lines, tolerance))


def _differences(ours: list[str], theirs: list[str], tolerance: float) -> Iterator[str]:
    for number, lines in enumerate(zip_longest(ours, theirs, fillvalue=""), 1):
        pairs = zip_longest(lines[0].split(), lines[1].split(), fillvalue="nothing")
        for place, (our, their) in enumerate(pairs, 1):
            if not _agree(our, their, tolerance):
                yield f"line {number}, value {place}: {our} against {their}"
                break


def _agree(ours: str, theirs: str, tolerance: float) -> bool:
    if ours == theirs or _WHOLE.fullmatch(theirs):
        return ours == theirs
    fixed = _FIXED.fullmatch(theirs)
    slack = 1.001 * 10.0 ** -len(fixed[1]) if fixed else 0
    try:
        return math.isclose(
            float(ours), float(theirs), rel_tol=tolerance, abs_tol=slack
        )
    except ValueError:
        return False
