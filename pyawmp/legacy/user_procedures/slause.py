"""The AWMP control program's files for an outside SLA: SLAUSE.DAT and SLAUSE.OUT."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from pyawmp import processes
from pyawmp.bounds import MOST_YEARS
from pyawmp.errors import InputError
from pyawmp.files import read_text, write_text
from pyawmp.history import History
from pyawmp.kernels.types import Floats
from pyawmp.legacy.shared.fixed_format import read_real
from pyawmp.legacy.shared.folders import find, require
from pyawmp.legacy.user_procedures.sla_tables import by_year_and_sex
from pyawmp.procedures.base import Procedure
from pyawmp.records import Series

QUESTION = "SLAUSE.DAT"
ANSWER = "SLAUSE.OUT"
_TYPES = 3


def catches_by_type(series: Series, has_sources: bool) -> Floats:
    """By replicate, year, type and sex. The types are hunt, bycatch and other.

    Unless the series has just those sources, all is put down to the hunt.
    """
    if has_sources and series.catch_parts.shape[1] == _TYPES:
        return by_year_and_sex(series.catch_parts)
    catches = np.zeros((*series.catches.shape, _TYPES, 2))
    catches[:, :, 0] = series.males_and_females().swapaxes(1, 2)
    return catches


def question_text(
    series: Series,
    row: int,
    block_need: float,
    block_years: int,
    catches: Floats | None = None,
) -> str:
    """`catches` are by year, type and sex. By default all are the hunt's."""
    if catches is None:
        catches = catches_by_type(series.rows([row]), has_sources=False)[0]
    lines = [
        "# First and last years",
        f"{series.first_year:4d} {series.year:4d}",
        "# Need and number of years in the block",
        f"{block_need:9.4f} {block_years:6d}",
        "# Historical catch data (by sex and type)",
    ]
    for year, by_type in enumerate(catches.tolist(), series.first_year):
        pairs = [f"{first:9.2f} {second:9.2f}" for first, second in by_type]
        lines.append(f" {year:4d} " + "     ".join(pairs))
    surveyed = np.flatnonzero(series.estimates[row] >= 0)
    lines += [
        "# Historical abundance data",
        "# Number of points",
        f"{len(surveyed):4d}",
    ]
    for index in surveyed:
        estimate = series.estimates[row, index]
        cv = series.cvs[row, index]
        lines.append(f" {series.first_year + index:4d} {estimate:12.5f} {cv:12.7f}")
    return "\n".join(lines) + "\n"


def take_answer(folder: Path) -> float:
    """The block limit. Its file is removed, so that it cannot pass for the next."""
    path = find(folder, ANSWER)
    if path is None:
        raise InputError(f"it wrote no {ANSWER}{processes.last_words(folder)}")
    words = re.findall(r"[^\s,]+", read_text(path))
    path.unlink()
    # Fortran would read a lone point or sign as zero.
    has_digit = bool(words and re.search(r"\d", words[0]))
    limit = read_real(words[0], 0) if has_digit else None
    if limit is None:
        start = " ".join(words)[:40]
        raise InputError(f"its {ANSWER} begins {start!r}, which is not a number")
    return limit


def answer(procedure: Procedure, folder: Path) -> None:
    """Be the outside program."""
    # An old answer goes first, so that a failure cannot pass for a limit.
    target = find(folder, ANSWER) or folder / ANSWER
    target.unlink(missing_ok=True)
    history, year, block_need, block_years = read_question(require(folder, QUESTION))
    procedure = replace(procedure, block_years=procedure.block_years or block_years)
    limit = procedure.limit(history, year, block_need / block_years)
    write_text(target, f"{limit * block_years:.8f}\n")


def read_question(path: Path) -> tuple[History, int, float, int]:
    """The history, the year, and the block's need and length.

    Catches of every sex and kind are summed.
    """
    lines = _NumberLines(path)
    years = lines.take("the first and last years", fewest=2, whole=1)
    first_year = int(years[0])
    year = int(years[1])
    block = lines.take("the need and the years in the block", fewest=2, whole=1)
    block_need, block_years = block[:2]
    if not 1 <= block_years <= MOST_YEARS:
        raise InputError(f"{path}: a block cannot be {block_years:g} years long")

    catches = {}
    for _ in range(first_year, year):
        catch_year, *parts = lines.take("a year and its catches", fewest=2)
        catches[catch_year] = sum(parts)
    surveys = {}
    survey_count = int(lines.take("the number of surveys", fewest=1)[0])
    for _ in range(survey_count):
        survey = lines.take("a year, an estimate and a CV", fewest=3)
        survey_year, estimate, cv = survey[:3]
        surveys[survey_year] = (estimate, cv)
    try:
        history = History._unscreened(catches, surveys)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return history, year, block_need, int(block_years)


class _NumberLines:
    """A file's lines in turn, but for blank ones and comments."""

    def __init__(self, path: Path) -> None:
        self._path = path
        lines = read_text(path).split("\n")
        self._last_number = len(lines)
        self._lines = enumerate(lines, 1)

    def take(self, what: str, fewest: int, whole: int = 0) -> list[Any]:
        """The next line's numbers. That at the place `whole` must be a whole one."""
        number, words = self._next()
        values = [read_real(word, 0) for word in words]
        if len(values) < fewest or None in values or (values[whole] or 0) % 1:
            raise InputError(f"{self._path}, line {number}: expected {what}")
        return values

    def _next(self) -> tuple[int, list[str]]:
        for number, line in self._lines:
            words = line.split()
            if words and not words[0].startswith("#"):
                return number, words
        return self._last_number, []
