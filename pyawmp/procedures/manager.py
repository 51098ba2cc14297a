"""Applying a procedure year by year: its limits stand until its next step is due.

A manager never changes. Each year gives a new one, so to try a year out is to take a
step and drop the manager that comes of it.

A rule that sees all areas has one `Manager`, whose limits are by replicate and hunt. A
single-stock rule has one for each hunt, whose limits are by replicate, and
`HuntManagers` joins those. The loop calls `manager_of_hunts`, which gives either.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec import structs

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.kernels.types import Floats
from pyawmp.procedures.protocol import Context, Step
from pyawmp.records import HuntPlan, Records, Series
from pyawmp.running import notify

if TYPE_CHECKING:
    from pyawmp.procedures.base import Procedure

_SEEDS_PER_HUNT = 2**64  # so that no two hunts' rules draw the same numbers


@dataclass(frozen=True)
class Manager:
    """One procedure, with its last step.

    `intervals` are the years for which each hunt's limit stands, and `expiries` the
    years in which each next needs a new one.
    """

    procedure: "Procedure"
    context: Context
    last: Step
    intervals: tuple[int, ...]
    expiries: tuple[float, ...]
    is_tentative: bool = False

    @property
    def limits(self) -> Floats:
        return self.last.limits

    @property
    def estimates(self) -> Mapping[str, Floats]:
        """Those made this year."""
        return self.last.estimates

    def tentative(self) -> "Manager":
        """One whose next step leaves no trace on this one."""
        return replace(self, is_tentative=True)

    def is_due(self, year: int) -> bool:
        return year >= min(self.expiries)

    def stepped(self, data: Any, need: Floats | None) -> "Manager":
        """The manager in `data.year`."""
        year = data.year
        are_due = [year >= expiry for expiry in self.expiries]
        if not any(are_due):
            standing = Step(self.limits, self.last.state)
            return replace(self, last=standing) if self.estimates else self

        procedure = self.procedure
        if need is None and procedure.is_capped_by_need and self.context.is_trial:
            need = np.full(len(data), MOST_ANIMALS)
        state = self.last.state
        if self.is_tentative:
            state = procedure.fork(state)
        step = procedure.step(state, data, need)
        if not all(are_due):
            step = step._replace(limits=np.where(are_due, step.limits, self.limits))
        expiries = tuple(
            year + interval if year >= expiry else expiry
            for interval, expiry in zip(self.intervals, self.expiries, strict=True)
        )
        return Manager(procedure, self.context, step, self.intervals, expiries)


@dataclass(frozen=True)
class HuntManagers:
    """A single-stock rule, applied to each hunt apart on the series of its area."""

    hunts: tuple[HuntPlan, ...]
    managers: tuple[Manager, ...]

    @property
    def limits(self) -> Floats:
        return np.stack([manager.limits for manager in self.managers], axis=1)

    @property
    def estimates(self) -> Mapping[str, Floats]:
        by_hunt = [manager.estimates for manager in self.managers]
        if len(by_hunt) == 1:
            return by_hunt[0]
        none = np.full(len(self.managers[0].limits), np.nan)
        return {
            name: np.stack([own.get(name, none) for own in by_hunt], axis=1)
            for estimates in by_hunt
            for name in estimates
        }

    def tentative(self) -> "HuntManagers":
        managers = tuple(manager.tentative() for manager in self.managers)
        return HuntManagers(self.hunts, managers)

    def is_due(self, year: int) -> bool:
        return any(manager.is_due(year) for manager in self.managers)

    def stepped(self, records: Records, need: Floats | None) -> "HuntManagers":
        managers = []
        for place, hunt in enumerate(self.hunts):
            own_need = None if need is None else need[:, place]
            series = records.series(hunt.area)
            managers.append(self.managers[place].stepped(series, own_need))
        return HuntManagers(self.hunts, tuple(managers))


AnyManager = Manager | HuntManagers


@contextmanager
def manager_of(procedure: "Procedure", context: Context) -> Iterator[Manager]:
    """A manager that takes the data in the form that the procedure does."""
    intervals = (1,) * len(context.hunts)
    if not procedure.steps_yearly:
        own_block = procedure.block_years
        intervals = tuple(own_block or hunt.block_years for hunt in context.hunts)
        procedure = structs.replace(procedure, block_years=min(intervals))
    with procedure.start(context) as state:
        before_any = Step(np.zeros(len(context.replicates)), state)
        expiries = (-np.inf,) * len(intervals)
        yield Manager(procedure, context, before_any, intervals, expiries)


@contextmanager
def manager_of_hunts(procedure: "Procedure", context: Context) -> Iterator[AnyManager]:
    """A manager that takes `Records`, with need and limits by replicate and hunt."""
    with ExitStack() as stack:
        if procedure.sees_all_areas:
            yield stack.enter_context(manager_of(procedure, context))
            return
        _warn_of_shared_areas(context.hunts)
        managers = []
        for place, hunt in enumerate(context.hunts):
            seed = context.seed + place * _SEEDS_PER_HUNT
            own = replace(context, hunts=(hunt,), seed=seed)
            managers.append(stack.enter_context(manager_of(procedure, own)))
        yield HuntManagers(context.hunts, tuple(managers))


def _warn_of_shared_areas(hunts: Sequence[HuntPlan]) -> None:
    for area in dict.fromkeys(hunt.area for hunt in hunts):
        names = [hunt.name for hunt in hunts if hunt.area == area]
        if len(names) > 1:
            notify(
                f"under a single-stock rule, the hunts {' and '.join(names)} each get "
                f"the whole limit of the area {area}; a batch_rule can share it out"
            )


def limits_alone(procedure: "Procedure", series: Series, need: Floats | None) -> Floats:
    """Outside a trial. Management is taken to have begun after the first survey."""
    surveyed = np.flatnonzero((series.estimates >= 0).any(axis=0))
    first_year = series.first_year + surveyed[0] + 1 if len(surveyed) else series.year
    hunt = HuntPlan()
    context = Context(
        replicates=range(len(series)),
        first_year=int(first_year),
        hunts=(hunt,),
        pristine_sizes={hunt.area: series.estimates.max(axis=1)},
        is_trial=False,
    )
    need_by_hunt = None if need is None else need[:, None]
    with manager_of_hunts(procedure, context) as manager:
        return manager.stepped(Records.of(series), need_by_hunt).limits[:, 0]
