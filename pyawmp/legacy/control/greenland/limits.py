"""How the West Greenland program sets its limit, before any phase-out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.models.awmp.single.phase_out import is_reprieved
from pyawmp.models.awmp.single.spec import HUNT
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.manager import limits_alone
from pyawmp.procedures.protocol import Context, Step
from pyawmp.records import NO_SURVEY, Series

NEED = 1  # by SLAOPT
INTERIM = 2
WEIGHTED = 3
OUTSIDE = 4

# The interim SLA's rate and deviate, and what a survey's weight keeps each year.
_CONSTANTS = np.array([0.02, 1.645, 0.9])


class _Standing(NamedTuple):
    context: Context
    block_start: int  # of the last block that a limit was set for
    limits: Floats


class BlockLimits(Procedure, frozen=True, kw_only=True):
    """A limit is set a year before its block, and again on a reprieve.

    Need caps it, unless it is `fixed`. An `outside` procedure starts afresh at each
    call, as a separate program would.
    """

    name: ClassVar[str] = "greenland"
    steps_yearly: ClassVar[bool] = True

    need: tuple[float, ...]  # animals a year, by year of management
    conventions: SingleConventions
    fixed: float | None = None
    option: int = 0
    outside: Any = None

    @property
    def largest_batch(self) -> int:
        if self.outside:
            return int(self.outside.largest_batch)
        return super().largest_batch

    @contextmanager
    def start(self, context: Context) -> Iterator[_Standing]:
        yield _Standing(context, context.first_year, np.zeros(len(context.replicates)))

    def step(self, state: _Standing, series: Series, need: Floats | None) -> Step:
        context, start, limits = state
        first_year = context.first_year
        block_years = context.hunts[0].block_years
        step = series.year - first_year
        if step == 0:
            limits = self._limits(series, step)
        elif (step + 1) % block_years == 0 and step + 1 < len(self.need):
            start = series.year + 1
            limits = self._limits(_known_in(series, start), step + 1)

        rows = is_reprieved(series, first_year, block_years)
        if not rows.any():
            return Step(limits, _Standing(context, start, limits))
        known = series.rows(rows)
        if self.conventions.reprieve_ignores_its_survey:
            known = _known_in(known, start)
        revised = limits.copy()
        try:
            revised[rows] = self._limits(known, known.year - first_year)
        except ProcedureError as error:
            row = int(np.flatnonzero(rows)[error.row])
            raise ProcedureError(str(error), row) from None
        if known.year == start:
            limits = revised
        return Step(revised, _Standing(context, start, limits))

    def _limits(self, series: Series, step: int) -> Floats:
        if self.fixed is not None:
            return np.full(len(series), self.fixed)
        need = np.full(len(series), self.need[step])
        if self.outside:
            limits = limits_alone(self.outside, series, need)
        elif self.option in (INTERIM, WEIGHTED):
            limits = self._interim(series)
        else:
            limits = need * (self.option == NEED)
        return np.clip(limits, 0, need)

    def _interim(self, series: Series) -> Floats:
        """A share of the lower 5th percentile of the last estimate, or of a mean."""
        rate, deviate, discount = self.conventions.rounded(_CONSTANTS)
        if self.option == INTERIM:
            estimates, cvs = series.latest_survey()
        else:
            estimates, cvs = _weighted_mean(series, discount)
        return rate * estimates * np.exp(-deviate * cvs)


def _weighted_mean(series: Series, discount: float) -> tuple[Floats, Floats]:
    """A geometric mean and its CV. Any zero estimate makes it zero for good."""
    is_survey = series.estimates >= 0
    fading = discount ** np.arange(is_survey.shape[1], 0, -1.0)
    weights = is_survey * fading / series.cvs**2
    total = weights.sum(axis=1)
    logs = np.log(np.where(series.estimates > 0, series.estimates, 1))
    means = np.exp((weights * logs).sum(axis=1) / total)
    has_zero = (series.estimates == 0).any(axis=1)
    return means * ~has_zero, np.sqrt((weights * fading).sum(axis=1)) / total


def _known_in(series: Series, year: int) -> Series:
    """The data before a year that may be the next.

    Of the present year only the strikes are known. At the end of a block of three years
    or more, they are those of the year before.
    """
    if year <= series.year:
        return series.before(year)
    parts = np.zeros_like(series.catch_parts[..., -1:])
    parts[:, HUNT] = series.catch_parts[:, HUNT, :, -1:]
    unsurveyed = np.full((len(series), 1), NO_SURVEY)
    return replace(
        series,
        catches=np.hstack([series.catches, parts.sum(axis=(1, 2))]),
        catch_parts=np.concatenate([series.catch_parts, parts], axis=-1),
        estimates=np.hstack([series.estimates, unsurveyed]),
        cvs=np.hstack([series.cvs, unsurveyed]),
    )
