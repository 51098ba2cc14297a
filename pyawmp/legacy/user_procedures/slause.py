"""The AWMP control program's protocol for an outside SLA: SLAUSE.DAT in, SLAUSE.OUT out."""

import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from msgspec.structs import replace

from pyawmp import processes
from pyawmp.bounds import MOST_YEARS
from pyawmp.errors import InputError, ProcedureError
from pyawmp.files import read_text, write_text
from pyawmp.history import History
from pyawmp.kernels.types import Floats
from pyawmp.legacy.fixed_format import read_real
from pyawmp.legacy.folders import find, require
from pyawmp.legacy.user_procedures.program import Program, file_digest
from pyawmp.legacy.user_procedures.program_files import ProgramFiles
from pyawmp.legacy.user_procedures.working_folders import (
    warn_of_missed_files,
    working_folder,
)
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Context, Step, usable_limits
from pyawmp.records import Series
from pyawmp.simulation.identity import NEARBY_FILES

QUESTION, ANSWER = "SLAUSE.DAT", "SLAUSE.OUT"
_NO_NEED = 9999.9999  # the most that the protocol's column holds


def question_text(series: Series, row: int, block_need: float, block_years: int) -> str:
    """All catches are put down to the hunt. Unsexed ones are shared between the sexes."""
    lines = [
        "# First and last years",
        f"{series.first_year:4d} {series.year:4d}",
        "# Need and number of years in the block",
        f"{block_need:9.4f} {block_years:6d}",
        "# Historical catch data (by sex and type)",
    ]
    by_sex = series.rows([row]).males_and_females()[0]
    for year, (males, females) in enumerate(by_sex.T.tolist(), series.first_year):
        by_type = [(males, females), (0, 0), (0, 0)]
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


class _Folders(NamedTuple):
    """An outside program's state: a folder for each replicate, with the program's files.

    The program may leave notes there for its next call.
    """

    root: Path
    files: ProgramFiles
    is_tentative: bool = False

    def of(self, row: int) -> Path:
        """A tentative call sees the replicate's notes, in a copy that is dropped."""
        folder = self.root / str(row)
        if not folder.exists():
            self.files.copy_to(folder)
        if not self.is_tentative:
            return working_folder(folder)
        copy = self.root / "tentative"
        shutil.rmtree(copy, ignore_errors=True)
        return working_folder(shutil.copytree(folder, copy, symlinks=True))


class OutsideProgram(Program, frozen=True, kw_only=True):
    """`folder` was the current one when the program was named."""

    program: str = ""
    folder: str = ""

    name: ClassVar[str] = "program"

    @classmethod
    def at(cls, path: Path, settings: Mapping[str, Any]) -> Procedure:
        return cls(program=str(path.absolute()), folder=str(Path.cwd())).changed(
            settings
        )

    def files(self) -> ProgramFiles:
        return ProgramFiles(
            Path(self.program), Path(self.folder), never=(QUESTION, ANSWER)
        )

    @property
    def largest_batch(self) -> int:
        return 50

    def describe(self) -> str:
        return Path(self.program).name

    def provenance(self) -> dict[str, Any]:
        named, nearby = self.files().digests()
        return {
            "name": self.describe(),
            "sha256": file_digest(Path(self.program)),
            "files": named,
            NEARBY_FILES: nearby,
            **self.own_settings(),
        }

    @property
    def unknown_parts(self) -> list[str]:
        """A program may read any file, its environment or the clock."""
        return [f"whatever the program {self.describe()} reads"]

    @contextmanager
    def start(self, context: Context) -> Iterator[_Folders]:
        files = self.files()
        self.warn_of_crowded(files.crowded)
        root = processes.scratch_folder()
        try:
            yield _Folders(root, files)
        finally:
            for folder in root.iterdir():
                warn_of_missed_files(
                    folder, files.copied, files.origins, self.describe()
                )
            processes.remove_scratch(root)

    def step(self, folders: _Folders, series: Series, need: Floats | None) -> Step:
        years = self.years_in_block
        limits = np.empty(len(series))
        for row in range(len(series)):
            folder = folders.of(row)
            block_need = _NO_NEED if need is None else need[row] * years
            question = question_text(series, row, block_need, years)
            (folder / QUESTION).write_text(question)
            command = [str(folders.files.program_in(folder))]
            try:
                processes.run_to_end(command, folder, self.timeout)
                limits[row] = _take_answer(folder) / years
            except InputError as error:
                raise ProcedureError(str(error), row) from None
        return Step(usable_limits(limits, self.describe()), folders)

    def fork(self, folders: _Folders) -> _Folders:
        return folders._replace(is_tentative=True)


def _take_answer(folder: Path) -> float:
    if not (path := find(folder, ANSWER)):
        raise InputError(f"it wrote no {ANSWER}{processes.last_words(folder)}")
    words = re.findall(r"[^\s,]+", read_text(path))
    path.unlink()
    if (
        not words
        or not re.search(r"\d", words[0])
        or (limit := read_real(words[0], 0)) is None
    ):
        raise InputError(
            f"its {ANSWER} begins {' '.join(words)[:40]!r}, which is not a number"
        )
    return limit


def answer(procedure: Procedure, folder: Path) -> None:
    """Be the outside program. An old answer is removed first, so that a failure cannot pass for a limit."""
    target = find(folder, ANSWER) or folder / ANSWER
    target.unlink(missing_ok=True)
    history, year, block_need, block_years = read_question(require(folder, QUESTION))
    procedure = replace(procedure, block_years=procedure.block_years or block_years)
    limit = procedure.limit(history, year, block_need / block_years)
    write_text(target, f"{limit * block_years:.8f}\n")


def read_question(path: Path) -> tuple[History, int, float, int]:
    """The history, the year, and the block's need and length. Catches of every sex and kind are summed."""
    lines = [
        (number, line.split())
        for number, line in enumerate(read_text(path).split("\n"), 1)
    ]
    rows = iter(
        [
            (number, words)
            for number, words in lines
            if words and not words[0].startswith("#")
        ]
    )

    def take(what: str, fewest: int, whole: int) -> list[Any]:
        """A line of numbers, of which the one at the place `whole` must be a whole number."""
        number, words = next(rows, (len(lines), []))
        values = [read_real(word, 0) for word in words]
        if len(values) < fewest or None in values or (values[whole] or 0) % 1:
            raise InputError(f"{path}, line {number}: expected {what}")
        return values

    first, year = map(int, take("the first and last years", 2, 1)[:2])
    block_need, block_years = take("the need and the years in the block", 2, 1)[:2]
    if not 1 <= block_years <= MOST_YEARS:
        raise InputError(f"{path}: a block cannot be {block_years:g} years long")
    catches = [take("a year and its catches", 2, 0) for _ in range(first, year)]
    surveys = [
        take("a year, an estimate and a CV", 3, 0)
        for _ in range(int(take("the number of surveys", 1, 0)[0]))
    ]
    try:
        history = History._unscreened(
            {row[0]: sum(row[1:]) for row in catches},
            {row[0]: (row[1], row[2]) for row in surveys},
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return history, year, block_need, int(block_years)
