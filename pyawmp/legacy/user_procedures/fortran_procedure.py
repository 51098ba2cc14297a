"""A user's Fortran, with MANTST's entry points MANSS, RSETSS and RDPARS, as a rule.

Such code keeps its state in COMMON blocks, so each replicate gets its own process and
folder.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pyawmp import processes
from pyawmp.errors import ProcedureError
from pyawmp.files import file_digest
from pyawmp.kernels.types import Floats
from pyawmp.legacy.user_procedures import fortran_build, fortran_data, fortran_sources
from pyawmp.legacy.user_procedures.fortran_host import Host
from pyawmp.legacy.user_procedures.fortran_sources import Files
from pyawmp.legacy.user_procedures.program import Program
from pyawmp.legacy.user_procedures.working_folders import (
    place_for,
    warn_of_missed_files,
    working_folder,
)
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Context, Step, usable_limits
from pyawmp.records import NO_SURVEY, Series
from pyawmp.simulation.identity import NEARBY_FILES

# The bounds of MANSS's arrays, in years of management. fortran_host.c has them too.
_FIRST_CATCH = -65
_FIRST_SURVEY = -1
_LAST_YEAR = 2000


class _Hosts(NamedTuple):
    """A Fortran procedure's state. Most of it lies in the processes."""

    context: Context
    hosts: list[Host]
    limits: Floats | None = None
    # A process cannot be copied, so MANSS is told that the call is only a trial.
    is_tentative: bool = False


class FortranProcedure(Program, frozen=True, kw_only=True):
    """The first `compiled` sources were named, and the rest are included.

    `data`, `nearby` and `crowded` are what `FortranData` found in the `folders`.
    """

    sources: Files = ()
    compiled: int = 0
    preprocessed: tuple[str, ...] = ()
    data: Files = ()
    nearby: Files = ()
    folders: tuple[str, ...] = ()
    crowded: tuple[str, ...] = ()

    name: ClassVar[str] = "fortran"
    steps_yearly: ClassVar[bool] = True  # MANSS decides for itself when to assess

    @classmethod
    def from_files(
        cls,
        paths: Sequence[Path],
        settings: Mapping[str, Any],
        data_folder: Path | None,
    ) -> Procedure:
        sources, preprocessed = fortran_sources.gather_sources(paths)
        places = [path.parent for path in paths]
        if data_folder:
            places.insert(0, data_folder)
        places.append(Path())
        folders = list(dict.fromkeys(place.resolve() for place in places))
        data = fortran_data.FortranData(sources, folders)
        bare = cls(
            sources=sources,
            compiled=len(paths),
            preprocessed=preprocessed,
            data=tuple(data.named.items()),
            nearby=tuple(data.nearby.items()),
            folders=tuple(map(str, folders)),
            crowded=tuple(map(str, data.crowded)),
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
        digests = _digests((*self.sources, *self.data))
        for path in fortran_data.files_named_in_full(self.sources):
            digests[str(path)] = file_digest(path)
        return {
            "name": self.describe(),
            "sha256": digests,
            NEARBY_FILES: _digests(self.nearby),
            "preprocessed": list(self.preprocessed),
            "compiler": fortran_build.compiler_version(),
            **self.own_settings(),
        }

    @property
    def unknown_parts(self) -> list[str]:
        return fortran_data.unknown_inputs(self.sources)

    @contextmanager
    def start(self, context: Context) -> Iterator[_Hosts]:
        self.warn_of_crowded(self.crowded)
        with ExitStack() as stack:
            yield _Hosts(context, [self._host(stack) for _ in context.replicates])

    def _host(self, stack: ExitStack) -> Host:
        """One replicate's process, among its own copies of the data files."""
        program = self.executable()
        root = processes.scratch_folder()
        stack.callback(processes.remove_scratch, root)
        working_folder(root).mkdir(parents=True)
        files = dict((*self.nearby, *self.data))
        for name, content in files.items():
            place_for(name, root).write_bytes(content)
        origins = [Path(folder) for folder in self.folders]
        stack.callback(warn_of_missed_files, root, files, origins, self.describe())
        return Host(program, working_folder(root), self.timeout, stack)

    def step(self, state: _Hosts, series: Series, need: Floats | None) -> Step:
        """With `block_years`, the answer at a block's start stands for the block."""
        year = series.year - state.context.first_year
        catches = _from_year(series.catches, year, _FIRST_CATCH, 0.0, "catches")
        estimates = _from_year(
            series.estimates, year, _FIRST_SURVEY, NO_SURVEY, "surveys"
        )
        cvs = _from_year(series.cvs, year, _FIRST_SURVEY, NO_SURVEY, "surveys")
        answers = np.empty(len(series))
        for row, host in enumerate(state.hosts):
            first_catch = _FIRST_CATCH + (catches[row] > 0).argmax()
            pristine_size = state.context.pristine_size[row]
            heading = [year, first_catch, state.is_tentative, pristine_size]
            request = np.concatenate([heading, catches[row], estimates[row], cvs[row]])
            answers[row] = host.ask(request, row)
        limits = state.limits
        if limits is None or year % (self.block_years or 1) == 0:
            limits = usable_limits(answers, self.describe())
        return Step(limits, state._replace(limits=limits))

    def fork(self, state: _Hosts) -> _Hosts:
        return state._replace(is_tentative=True)


def _digests(files: Files) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files}


def _from_year(
    series: Floats, year: int, first: int, blank: float, what: str
) -> Floats:
    """A series that ends before `year`, cut or padded to begin in the year `first`."""
    surplus = series.shape[1] - (year - first)
    would_lose_data = surplus > 0 and (series[:, :surplus] != blank).any()
    if year > _LAST_YEAR or would_lose_data:
        raise ProcedureError(
            f"MANSS has room for {what} only from year {first} to year {_LAST_YEAR} "
            "of management"
        )
    if surplus >= 0:
        return series[:, surplus:]
    padding = np.full((len(series), -surplus), blank)
    return np.column_stack([padding, series])
