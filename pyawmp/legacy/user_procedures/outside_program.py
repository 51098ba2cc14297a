"""A user's program as a procedure, called as the AWMP control program calls an SLA."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pyawmp import processes
from pyawmp.errors import InputError, ProcedureError
from pyawmp.files import file_digest
from pyawmp.kernels.types import Floats
from pyawmp.legacy.user_procedures.program import Program
from pyawmp.legacy.user_procedures.program_files import ProgramFiles
from pyawmp.legacy.user_procedures.slause import (
    ANSWER,
    QUESTION,
    catches_by_type,
    question_text,
    take_answer,
)
from pyawmp.legacy.user_procedures.working_folders import (
    warn_of_missed_files,
    working_folder,
)
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Context, Step, usable_limits
from pyawmp.records import HuntPlan, Series
from pyawmp.simulation.identity import NEARBY_FILES

_NO_NEED = 9999.9999  # the most that the column for need holds


class _Folders(NamedTuple):
    """An outside program's state: a folder for each replicate, with its files.

    The program may leave notes there for its next call.
    """

    root: Path
    files: ProgramFiles
    has_sources: bool  # the hunt, bycatch and other catches, in that order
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
    facts: Any = None  # any `DeckFacts`

    name: ClassVar[str] = "program"

    @classmethod
    def at(cls, path: Path, settings: Mapping[str, Any]) -> Procedure:
        bare = cls(program=str(path.absolute()), folder=str(Path.cwd()))
        return bare.changed(settings)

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
            yield _Folders(root, files, context.hunts[0].name == HuntPlan().name)
        finally:
            for folder in root.iterdir():
                warn_of_missed_files(
                    folder, files.copied, files.origins, self.describe()
                )
            processes.remove_scratch(root)

    def step(self, folders: _Folders, series: Series, need: Floats | None) -> Step:
        years = self.years_in_block
        catches = catches_by_type(series, folders.has_sources)
        if self.facts:
            catches = self.facts.with_own_past(catches, series.first_year)
        limits = np.empty(len(series))
        for row in range(len(series)):
            folder = folders.of(row)
            block_need = _NO_NEED if need is None else need[row] * years
            question = question_text(series, row, block_need, years, catches[row])
            (folder / QUESTION).write_text(question, encoding="utf-8")
            command = [str(folders.files.program_in(folder))]
            try:
                processes.run_to_end(command, folder, self.timeout)
                limits[row] = take_answer(folder) / years
            except InputError as error:
                raise ProcedureError(str(error), row) from None
        return Step(usable_limits(limits, self.describe()), folders)

    def fork(self, folders: _Folders) -> _Folders:
        return folders._replace(is_tentative=True)
