"""The AWMP control program's protocol for an outside SLA: SLAUSE.DAT in, SLAUSE.OUT out."""

import hashlib
import re
import tempfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta
from msgspec.structs import replace

from pyawmp import processes
from pyawmp.errors import InputError, ProcedureError
from pyawmp.files import read_bytes, read_text
from pyawmp.history import Records
from pyawmp.kernels.types import Floats
from pyawmp.legacy.fixed_format import read_real
from pyawmp.legacy.folders import find
from pyawmp.procedures.base import Manager, Procedure, Setting
from pyawmp.settings import Interval, validate

QUESTION, ANSWER = "SLAUSE.DAT", "SLAUSE.OUT"
_NO_NEED = 9999.9999  # the most that the protocol's column holds


def question_text(records: Records, row: int, block_need: float, block_years: int) -> str:
    """Catches are split evenly between the sexes, and all are put down to the hunt."""
    surveyed = np.flatnonzero(records.estimates[row] >= 0)
    lines = [
        "# First and last years",
        f"{records.first_year:4d} {records.year:4d}",
        "# Need and number of years in the block",
        f"{block_need:9.4f} {block_years:6d}",
        "# Historical catch data (by sex and type)",
    ]
    for year, catch in enumerate(records.catches[row].tolist(), records.first_year):
        lines.append(f" {year:4d} " + "     ".join(f"{each:9.2f} {each:9.2f}" for each in (catch / 2, 0, 0)))
    lines += ["# Historical abundance data", "# Number of points", f"{len(surveyed):4d}"]
    for index in surveyed:
        lines.append(
            f" {records.first_year + index:4d} {records.estimates[row, index]:12.5f} {records.cvs[row, index]:12.7f}"
        )
    return "\n".join(lines) + "\n"


class OutsideProgram(Procedure, frozen=True, kw_only=True):
    """`block_years` is used outside a trial; in one, the trial's block is."""

    timeout: Annotated[float, Meta(gt=0, le=1e6)] = 30.0
    block_years: Interval = 5
    program: str = ""

    name: ClassVar[str] = "program"

    @classmethod
    def at(cls, path: Path, settings: Mapping[str, Any]) -> Procedure:
        return replace(validate(settings, cls, f"procedure {path}", from_text=True), program=str(path.absolute()))

    @property
    def largest_batch(self) -> int:
        return 50

    def describe(self) -> str:
        return Path(self.program).name

    def provenance(self) -> dict[str, Any]:
        digest = hashlib.sha256(read_bytes(Path(self.program), 10**9)).hexdigest()
        return {"name": self.describe(), "sha256": digest}

    def limits(self, records: Records, need: Floats | None) -> Floats:
        setting = Setting(range(len(records)), records.year, self.block_years, records.estimates.max(axis=1))
        with closing(self.manager(setting)) as manager:
            return manager.limits(records, need)

    def manager(self, setting: Setting) -> Manager:
        return _Folders(self, setting)


class _Folders(Manager):
    """Each replicate keeps one folder, in which the program may leave notes for its next call."""

    def __init__(self, procedure: OutsideProgram, setting: Setting) -> None:
        super().__init__(procedure, setting)
        self._outside = procedure
        self._root = tempfile.TemporaryDirectory(prefix="pyawmp-")

    def fresh_limits(self, records: Records, need: Floats | None, trial_only: bool) -> Floats:
        years = self.setting.block_years
        limits = np.empty(len(records))
        for row in range(len(records)):
            folder = Path(self._root.name, f"{row}-trial" if trial_only else str(row))
            folder.mkdir(exist_ok=True)
            block_need = _NO_NEED if need is None else need[row] * years
            (folder / QUESTION).write_text(question_text(records, row, block_need, years))
            try:
                processes.run_to_end([self._outside.program], folder, self._outside.timeout)
                limits[row] = _take_answer(folder) / years
            except InputError as error:
                raise ProcedureError(str(error), row) from None
        return limits

    def close(self) -> None:
        self._root.cleanup()


def _take_answer(folder: Path) -> float:
    if not (path := find(folder, ANSWER)):
        raise InputError(f"it wrote no {ANSWER}{processes.last_words(folder)}")
    words = re.findall(r"[^\s,]+", read_text(path))
    path.unlink()
    if not words or not re.search(r"\d", words[0]) or (limit := read_real(words[0], 0)) is None:
        raise InputError(f"its {ANSWER} begins {' '.join(words)[:40]!r}, which is not a number")
    return limit
