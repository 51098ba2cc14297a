"""A user's Fortran, with MANTST's entry points MANSS, RSETSS and RDPARS, as a procedure.

Such code keeps its state in COMMON blocks, so each replicate gets its own process and folder.
"""

import hashlib
import os
import selectors
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from pyawmp import processes
from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Floats
from pyawmp.legacy import fortran_build, fortran_sources
from pyawmp.legacy.fortran_sources import Files
from pyawmp.procedures.base import Manager, Procedure, Setting, usable_limits
from pyawmp.procedures.program import Program, file_digest
from pyawmp.records import NO_SURVEY, Records

_FIRST_CATCH, _FIRST_SURVEY, _LAST_YEAR = -65, -1, 2000


class FortranProcedure(Program, frozen=True, kw_only=True):
    """The first `compiled` sources were named, and the rest are included."""

    sources: Files = ()
    compiled: int = 0
    preprocessed: tuple[str, ...] = ()
    data: Files = ()

    name: ClassVar[str] = "fortran"

    @classmethod
    def from_files(
        cls,
        paths: Sequence[Path],
        settings: Mapping[str, Any],
        data_folder: Path | None,
    ) -> Procedure:
        sources, preprocessed = fortran_sources.gather_sources(paths)
        folders = [
            *filter(None, [data_folder]),
            *(path.parent for path in paths),
            Path(),
        ]
        data = fortran_sources.gather_data(sources, folders)
        bare = cls(
            sources=sources, compiled=len(paths), preprocessed=preprocessed, data=data
        )
        bare.executable()
        return bare.changed(settings)

    def executable(self) -> Path:
        return fortran_build.executable(self.sources, self.compiled, self.preprocessed)

    @property
    def largest_batch(self) -> int:
        return 16

    def describe(self) -> str:
        return "+".join(name for name, _ in self.sources[: self.compiled])

    def provenance(self) -> dict[str, Any]:
        digests = {
            name: hashlib.sha256(text).hexdigest()
            for name, text in (*self.sources, *self.data)
        }
        for path in fortran_sources.files_named_in_full(self.sources):
            digests[str(path)] = file_digest(path)
        return {
            "name": self.describe(),
            "sha256": digests,
            "preprocessed": list(self.preprocessed),
            "compiler": fortran_build.compiler_version(),
            **self.own_settings(),
        }

    @property
    def unknown_parts(self) -> list[str]:
        return fortran_sources.unknown_inputs(self.sources)

    def limits(self, records: Records, need: Floats | None) -> Floats:
        """One call, with the years counted so that the first survey is in year -1."""
        surveyed = np.flatnonzero((records.estimates >= 0).any(axis=0))
        start = records.first_year + surveyed[0] + 1 if len(surveyed) else records.year
        setting = Setting(
            range(len(records)), int(start), 1, records.estimates.max(axis=1)
        )
        with closing(self.manager(setting)) as manager:
            return manager.limits(records, need)

    def for_trial(self, setting: Setting) -> Manager:
        """MANSS keeps to its own cycle, and not to the trial's blocks."""
        return self.manager(setting)

    def manager(self, setting: Setting) -> Manager:
        return _Hosts(self, setting)


class _Hosts(Manager):
    """MANSS is called every year, and decides for itself when to assess.

    With `block_years`, its answer at the start of a block stands for the whole block.
    """

    def __init__(self, procedure: FortranProcedure, setting: Setting) -> None:
        super().__init__(procedure, setting)
        with ExitStack() as stack:
            self._hosts = [_Host(procedure, stack) for _ in setting.replicates]
            self._stack = stack.pop_all()

    def limits(
        self, records: Records, need: Floats | None, *, trial_only: bool = False
    ) -> Floats:
        year = records.year - self.setting.first_year
        catches = _from_year(records.catches, year, _FIRST_CATCH, 0.0, "catches")
        estimates, cvs = (
            _from_year(series, year, _FIRST_SURVEY, NO_SURVEY, "surveys")
            for series in (records.estimates, records.cvs)
        )
        limits = np.empty(len(records))
        for row, host in enumerate(self._hosts):
            first_catch = _FIRST_CATCH + (catches[row] > 0).argmax()
            heading = [year, first_catch, trial_only, self.setting.pristine_size[row]]
            limits[row] = host.ask(
                np.concatenate([heading, catches[row], estimates[row], cvs[row]]), row
            )
        if self._expires is not None and records.year < self._expires:
            return self._standing
        limits = usable_limits(limits, self.procedure.describe())
        if not trial_only:
            self._standing = limits
            self._expires = records.year + (self.procedure.block_years or 1)
        return limits

    def close(self) -> None:
        self._stack.close()


def _from_year(
    series: Floats, year: int, first: int, blank: float, what: str
) -> Floats:
    """A series that ends before `year`, cut or padded to begin in the year `first`."""
    extra = series.shape[1] - (year - first)
    if year > _LAST_YEAR or (extra > 0 and (series[:, :extra] != blank).any()):
        raise ProcedureError(
            f"MANSS has room for {what} only from year {first} to year {_LAST_YEAR} of management"
        )
    return (
        series[:, extra:]
        if extra >= 0
        else np.column_stack([np.full((len(series), -extra), blank), series])
    )


class _Host:
    def __init__(self, procedure: FortranProcedure, stack: ExitStack) -> None:
        program = procedure.executable()
        self._timeout = procedure.timeout
        self._folder = processes.scratch_folder()
        stack.callback(processes.remove_scratch, self._folder)
        for name, content in procedure.data:
            (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self._folder / name).write_bytes(content)
        (their_input, self._requests), (self._answers, their_output) = (
            os.pipe(),
            os.pipe(),
        )
        stack.callback(os.close, self._requests)
        stack.callback(os.close, self._answers)
        try:
            ends = (their_input, their_output)
            self._process = processes.start(
                [str(program), *map(str, ends)], self._folder, ends
            )
        finally:
            os.close(their_input)
            os.close(their_output)
        stack.callback(processes.stop, self._process)
        self._waiting = stack.enter_context(selectors.PollSelector())
        self._waiting.register(self._answers, selectors.EVENT_READ)

    def ask(self, request: Floats, row: int) -> float:
        status, unsent = None, request.tobytes()
        with suppress(BrokenPipeError):
            while unsent:
                unsent = unsent[os.write(self._requests, unsent) :]
        if self._waiting.select(self._timeout):
            if len(answer := os.read(self._answers, 8)) == 8:
                return float(np.frombuffer(answer)[0])
            with suppress(subprocess.TimeoutExpired):
                status = self._process.wait(self._timeout)
        raise ProcedureError(processes.ending(status, self._folder, self._timeout), row)
