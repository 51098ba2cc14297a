"""A procedure under a trial's `Arrangement`: with notice, pooled data or reprieves."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from msgspec import structs

from pyawmp.arrangement import Arrangement, is_reprieved
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.manager import AnyManager, manager_of_hunts
from pyawmp.procedures.misfed import misfed
from pyawmp.procedures.protocol import Context, Step
from pyawmp.records import NO_SURVEY, Records


class _Standing(NamedTuple):
    context: Context
    manager: AnyManager
    limits: Floats  # by replicate and hunt, whether governed or not


class Arranged(Procedure, frozen=True, kw_only=True):
    """A limit is found when it comes to apply, from what was known at its notice."""

    rule: Any
    arrangement: Arrangement

    name: ClassVar[str] = "arranged"
    steps_yearly: ClassVar[bool] = True

    @property
    def sees_all_areas(self) -> bool:
        return True

    @contextmanager
    def start(self, context: Context) -> Iterator[_Standing]:
        terms = self.arrangement
        if terms.has_reprieves:
            self._require_whole_blocks(context.hunts[0].block_years)
        governed = replace(context, hunts=context.hunts[: terms.governed_hunts])
        rule = misfed(self.rule, terms.slips, context.first_year)
        limits = np.zeros((len(context.replicates), len(context.hunts)))
        with manager_of_hunts(rule, governed) as manager:
            yield _Standing(context, manager, limits)

    def _require_whole_blocks(self, block_years: int) -> None:
        if self.rule.block_years not in (None, block_years):
            raise InputError(
                f"under hunt.phase_out, {self.rule.name} must keep to the hunt's "
                f"blocks of {block_years} years"
            )

    def fork(self, state: _Standing) -> _Standing:
        return state._replace(manager=state.manager.tentative())

    def step(self, state: _Standing, records: Records, need: Floats | None) -> Step:
        terms = self.arrangement
        context, manager, limits = state
        need = self.required(need)
        estimates: Any = {}
        if manager.is_due(records.year) and self._may_change(context, records.year):
            notice = min(records.year - context.first_year, terms.notice_years)
            known = self._known(records, context, notice)
            manager = manager.stepped(known, need[:, : terms.governed_hunts])
            estimates = manager.estimates
            limits = limits.copy()
            limits[:, : terms.governed_hunts] = manager.limits
            if terms.has_reprieves and terms.is_capped:
                limits = np.minimum(limits, need)
        state = _Standing(context, manager, limits)
        if terms.has_reprieves:
            limits = self._with_reprieves(records, context, limits)
        return Step(limits, state, estimates)

    def _may_change(self, context: Context, year: int) -> bool:
        """With notice or a phase-out, any rule's limit stands for its block."""
        terms = self.arrangement
        if not (terms.notice_years or terms.has_reprieves):
            return True
        governed = context.hunts[: terms.governed_hunts]
        blocks = [self.rule.block_years or hunt.block_years for hunt in governed]
        return any((year - context.first_year) % years == 0 for years in blocks)

    def _known(self, records: Records, context: Context, notice: int) -> Records:
        """Of the years of notice, only the governed hunts' own limits are known."""
        terms = self.arrangement
        omits_others = terms.slips.omits_recent_other_catches
        if not (notice or terms.counts_all_areas):
            return records
        known = records.delayed(notice, notice)
        if notice:
            recent = known.catch_parts[..., -notice:]
            governed = [plan.name for plan in context.hunts[: terms.governed_hunts]]
            are_own = np.isin(records.sources, governed)
            # A reprieve may yet change them.
            if not terms.has_reprieves:
                recent[:, :, are_own] = records.catch_parts[:, :, are_own, :, -notice:]
            if omits_others:
                recent[:, :, ~are_own] = 0
            known.catches[..., -notice:] = recent.sum(axis=(2, 3))
        if terms.counts_all_areas:
            if not notice:  # which would have made copies
                parts = known.catch_parts.copy()
                known = replace(known, catches=known.catches.copy(), catch_parts=parts)
            known.catches[:, 0] = known.catches.sum(axis=1)
            for area in range(1, len(known.areas)):
                known.catch_parts[:, 0] += known.catch_parts[:, area]
        # The programs' filters never go back for what came in later.
        unsettled = 0 if omits_others else notice
        return replace(known, unsettled_years=max(unsettled, records.unsettled_years))

    def _with_reprieves(
        self, records: Records, context: Context, limits: Floats
    ) -> Floats:
        """Each reprieve is a fresh call, which leaves no trace on the rule's state."""
        terms = self.arrangement
        block_years = context.hunts[0].block_years
        rows = is_reprieved(records.series(), context.first_year, block_years)
        if not rows.any():
            return limits
        known = records
        if terms.slips.reprieve_ignores_its_survey:
            known = self._as_for_the_last_limit(known, context)
        need = np.full(len(known), terms.need[known.year - context.first_year])
        rule = structs.replace(self.rule, block_years=block_years)
        # The whole batch is asked, so that each replicate keeps its number.
        with manager_of_hunts(rule, context) as manager:
            revised = manager.stepped(known, need[:, None]).limits[:, 0]
        if terms.is_capped:
            revised = np.minimum(revised, need)
        limits = limits.copy()
        limits[rows, 0] = revised[rows]
        return limits

    def _as_for_the_last_limit(self, records: Records, context: Context) -> Records:
        """The data from before its block, which in a year of notice is the next one."""
        terms = self.arrangement
        block_years = context.hunts[0].block_years
        step = records.year - context.first_year
        latest = min(step + min(terms.notice_years, 1), len(terms.need) - 1)
        start = context.first_year + latest - latest % block_years
        if start <= records.year:
            return records.before(start)

        def lengthened(array: Floats, blank: float) -> Floats:
            return np.concatenate([array, np.full_like(array[..., :1], blank)], axis=-1)

        with_this_year = replace(
            records,
            catches=lengthened(records.catches, 0),
            catch_parts=lengthened(records.catch_parts, 0),
            estimates=lengthened(records.estimates, NO_SURVEY),
            cvs=lengthened(records.cvs, NO_SURVEY),
        )
        return self._known(with_this_year, context, notice=1)
