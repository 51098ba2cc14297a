"""P100.PAR and CONDIT.TMP, and the comparison of two such files."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import file_names
from pyawmp.legacy.control.decks.draws import GRAY_DRAWS

DRAWS_FILE = file_names.CHOSEN_DRAWS
KEPT_FILE = file_names.KEPT_DRAWS
TOLERANCE = 1e-5  # relative

# SSTILDA is the factor on the PCFG's survival, and LIKEL the negative log-likelihood.
COLUMNS = (*GRAY_DRAWS, "SSTILDA", "LIKEL")
_FORMS = (
    *2 * [(3, 0)],
    *7 * [(16, 13)],
    *6 * [(16, 9)],
    (11, 0),
    *5 * [(16, 12)],
    *2 * [(10, 3)],
    *2 * [(16, 9)],
    (11, 5),
)
# A blank starts each field, so that no value can touch the one before.
_FIELDS = [f" %{width - 1}.{decimals}f" for width, decimals in _FORMS]
PROGRAM_HEADING = (
    "  Aa Am            MSYL            MSYR           MORTJ           MORTA"
    "             K1+           PInit      ISEED   PTarget           CVADD"
    "              AR        PREG-MAX           GAMMA              P0   SSTILDA"
    "     LIKEL"
)
TRUE_HEADING = " ".join(COLUMNS)
_WHOLE = re.compile(r"[-+]?\d+")
_FIXED = re.compile(r"[-+]?\d*\.(\d+)")


def draws_text(heading: str, rows: Floats, notes: Sequence[str], name: str) -> str:
    """Rows hold `COLUMNS`. `name` is the one by which the deck will read the file."""
    form = " " + "".join(_FIELDS)
    lines = [heading, *(form % tuple(row) for row in rows), "", *notes]
    return "\n".join([*lines, f" PARAMETER FILE {name:12}", ""])


def kept_text(rows: Floats) -> str:
    """The likelihood comes first here."""
    form = "".join([_FIELDS[-1], *_FIELDS[:-1], "\n"])
    return "".join(form % (row[-1], *row[:-1]) for row in rows)


def differences(ours: str, theirs: str, tolerance: float = TOLERANCE) -> list[str]:
    """Where two files of draws disagree, a sentence for each line.

    Words and whole numbers must be the same. Other numbers may differ by the relative
    tolerance, or by one in the last printed place.
    """
    return list(_differences(ours.splitlines(), theirs.splitlines(), tolerance))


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
