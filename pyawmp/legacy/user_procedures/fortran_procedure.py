"""A user's Fortran, with MANTST's entry points MANSS, RSETSS and RDPARS, as a rule."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.user_procedures import fortran_build, fortran_sources
from pyawmp.legacy.user_procedures.entry_points import subroutines
from pyawmp.legacy.user_procedures.fortran_host import Host
from pyawmp.legacy.user_procedures.fortran_program import FortranProgram
from pyawmp.legacy.user_procedures.fortran_sla import FortranSla
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Context, Step, usable_limits
from pyawmp.records import NO_SURVEY, Series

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


class FortranProcedure(FortranProgram, frozen=True, kw_only=True):
    steps_yearly: ClassVar[bool] = True  # MANSS decides for itself when to assess

    @classmethod
    def from_files(
        cls,
        paths: Sequence[Path],
        settings: Mapping[str, Any],
        data_folder: Path | None,
    ) -> Procedure:
        """Source with a control program's entry points instead gives a `FortranSla`."""
        sources, preprocessed = fortran_sources.gather_sources(paths)
        defined = subroutines(sources).keys()
        is_an_sla = "MANSS" not in defined and defined & {"ISLC", "RSLC", "SLCG"}
        kind = FortranSla if is_an_sla else cls
        return kind.built(sources, preprocessed, paths, data_folder).changed(settings)

    @property
    def linkage(self) -> fortran_build.Linkage:
        return fortran_build.Linkage("fortran_host.c", ("MANSS", "RSETSS", "RDPARS"))

    @contextmanager
    def start(self, context: Context) -> Iterator[_Hosts]:
        with self.hosts(len(context.replicates)) as hosts:
            yield _Hosts(context, hosts)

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
