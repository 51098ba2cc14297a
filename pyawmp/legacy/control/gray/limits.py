"""How the gray whale program sets the limits of its two hunts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.gray.gup import DataSlips
from pyawmp.models.awmp.linked.spec import LARGE, SMALL
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.manager import AnyManager, manager_of_hunts
from pyawmp.procedures.protocol import Context, Step
from pyawmp.records import WHOLE_AREA, HuntPlan, Records

_NOTICE_YEARS = 3  # a northern limit is set this long before its block
_SURVEY_AGE = 3  # years; the PCFG's rule uses no younger survey
# That rule is the potential biological removal, with these (Wade 1998).
_REMOVAL_RATE = 0.02
_DEVIATE = 0.842


class _TwoLimits(Procedure, frozen=True, kw_only=True):
    name: ClassVar[str] = "gray"

    @property
    def sees_all_areas(self) -> bool:
        return True


class FixedLimits(_TwoLimits, frozen=True, kw_only=True):
    """Need does not cap them."""

    limits: tuple[float, float] = (0.0, 0.0)

    def step(self, state: None, records: Records, need: Floats | None) -> Step:
        return Step(np.tile(self.limits, (len(records), 1)))


class _North(NamedTuple):
    manager: AnyManager
    context: Context
    limits: Floats


class SlaLimits(_TwoLimits, frozen=True, kw_only=True):
    """An SLA on the whole population sets the northern limit. Need caps both."""

    sla: Any
    fixed_pcfg_limit: int | None
    slips: DataSlips

    @property
    def largest_batch(self) -> int:
        return int(self.sla.largest_batch)

    @contextmanager
    def start(self, context: Context) -> Iterator[_North]:
        plan = context.hunts[LARGE]
        alone = replace(
            context,
            hunts=(HuntPlan(block_years=plan.block_years),),
            pristine_sizes={WHOLE_AREA: context.pristine_sizes[plan.area]},
        )
        with manager_of_hunts(self.sla, alone) as manager:
            yield _North(manager, alone, np.zeros(len(context.replicates)))

    def step(self, north: _North, records: Records, need: Floats | None) -> Step:
        need = self.required(need)
        years_managed = records.year - north.context.first_year
        if years_managed % north.context.hunts[0].block_years == 0:
            known = self._known(records, min(years_managed, _NOTICE_YEARS))
            manager = north.manager.stepped(known, need[:, [LARGE]])
            limits = np.minimum(manager.limits[:, 0], need[:, LARGE])
            north = _North(manager, north.context, limits)
        pcfg = self._pcfg_limits(records, need[:, SMALL])
        return Step(np.column_stack([north.limits, pcfg]), north)

    def _known(self, records: Records, notice: int) -> Records:
        """Both areas as one. Of the years of notice, only northern limits are known."""
        delayed = records.delayed(notice, notice)
        parts = delayed.catch_parts.copy()
        parts[:, LARGE] = records.catch_parts[:, LARGE]
        if self.slips.omits_recent_pcfg_catches and notice:
            parts[:, SMALL, ..., -notice:] = 0
        parts = parts.sum(axis=1)
        series = replace(
            delayed.series(records.areas[LARGE]),
            catches=parts.sum(axis=(1, 2)),
            catch_parts=parts,
        )
        # The program's filters never go back for what came in later.
        unsettled = 0 if self.slips.omits_recent_pcfg_catches else notice
        return replace(Records.of(series), unsettled_years=unsettled)

    def _pcfg_limits(self, records: Records, need: Floats) -> Floats:
        if self.fixed_pcfg_limit is not None:
            return np.full(len(records), float(self.fixed_pcfg_limit))
        last_year = records.year - _SURVEY_AGE - self.slips.pcfg_rule_is_a_year_late
        series = records.series(records.areas[SMALL]).before(last_year + 1)
        # An estimate of zero is passed over.
        estimates = np.where(series.estimates > 0, series.estimates, -1)
        sizes, cvs = replace(series, estimates=estimates).latest_survey()
        if np.isnan(sizes).any():
            cause = f"the PCFG's rule needs a survey from {last_year} or earlier"
            raise ProcedureError(cause, int(np.isnan(sizes).argmax()))
        least_sizes = sizes / np.exp(_DEVIATE * np.sqrt(np.log1p(cvs**2)))
        return np.floor(np.minimum(_REMOVAL_RATE * least_sizes, need))
