"""The past of many draws, and the first sizes that lead to their targets."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    DieOffKind,
    Flags,
    Floats,
    LinkedDrivers,
    LinkedStructure,
)
from pyawmp.models.awmp.linked.conditioning_life import steady_state
from pyawmp.models.awmp.linked.conditioning_priors import Candidates
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.drivers import drivers_of, during
from pyawmp.models.awmp.linked.life_history import Vitals, migration_offset
from pyawmp.models.awmp.linked.spec import STOCKS, LinkedBiology, LinkedDraws

Rows = NDArray[np.intp]
Record = TypeVar("Record", bound=NamedTuple)

_TOLERANCE = 1e-8  # as a share of the target, or of the first size
_MOST_STEPS = 100
_SECANT_STEPS = 12  # a search that needs more is closing on a jump
_LEAST_START = 1e-4  # animals; migrants alone may found a stock
_FIRST_GUESS = 0.25  # of the target


def rows_of(record: Record, rows: Rows) -> Record:
    """Some of a record's draws. Whatever is not an array is shared by them all."""

    def part_of(part: Any) -> Any:
        if hasattr(part, "_fields"):
            return rows_of(part, rows)
        return part[rows] if isinstance(part, np.ndarray) else part

    return record._make(map(part_of, record))


class Past:
    """`offset` is the factor on survival that makes up for migration."""

    def __init__(
        self,
        biology: LinkedBiology,
        drawn: Candidates,
        vitals: Vitals,
        conventions: LinkedConventions,
        core: Kernels,
    ) -> None:
        self._biology = biology
        self._vitals = vitals
        self._core = core
        # The past depends on no other field.
        fields: dict[str, Any] = dict.fromkeys(LinkedDraws._fields)
        fields.update(capacity=drawn.capacity, past_killed=1 - drawn.die_off_survival)
        draws = LinkedDraws(**fields)
        self.offset = migration_offset(biology, draws, vitals.life, conventions)
        end = biology.start_year + len(biology.past_catches)
        no_future = np.zeros((len(drawn.capacity), 1, len(STOCKS)))
        self._drivers = drivers_of(
            biology, draws, vitals, range(end, end), no_future, conventions
        )
        self._structure = LinkedStructure(
            density_is_mature=False,
            die_off_kind=DieOffKind.EVEN,
            migration_size=biology.migration.at_size,
            migration_power=biology.migration.power,
        )

    def project(
        self, rows: Rows, depletion: Floats, years: int
    ) -> tuple[Floats, Flags]:
        """Sizes by draw, year from the first, and stock; and which bore each catch."""
        vitals = rows_of(self._vitals, rows)
        state = steady_state(vitals, depletion, self._biology.density_lag)
        survival = vitals.life.survival * self.offset[rows, :, None]
        drivers = during(self._drivers, slice(years))
        drivers = LinkedDrivers._make(
            part if part.ndim == 1 else part[rows] for part in drivers
        )
        life = vitals.life._replace(survival=survival)
        run = self._core.project_linked(self._structure, life, state, drivers)
        first = depletion * vitals.acting_capacity
        sizes = np.concatenate([first[:, None], run.one_plus], axis=1)
        return sizes, (run.taken >= drivers.catches).all(axis=1).all(axis=2)


def quick_depletions(
    sizes_from: Callable[[Rows, Floats], Floats], targets: Floats, capacity: Floats
) -> tuple[Floats, Flags]:
    """Both stocks' first depletions at once, and the draws for which they were found.

    These are secant steps with no bracket, on the logarithm of the depletion.
    `first_depletions` is for the draws that they do not settle.
    """
    trial = np.minimum(_FIRST_GUESS * targets / capacity, 0.5)
    last = np.empty_like(targets)
    last_miss = np.empty_like(targets)
    is_found = np.zeros(len(targets), dtype=bool)
    rows = np.arange(len(targets))
    for step in range(_SECANT_STEPS):
        tried = trial[rows]
        miss = sizes_from(rows, tried) / targets[rows] - 1
        is_met = abs(miss) <= _TOLERANCE
        is_found[rows] = is_met.all(axis=1)
        with np.errstate(all="ignore"):
            slope = (miss - last_miss[rows]) / np.log(tried / last[rows]) if step else 1
            slope = np.where(slope > 0, slope, 1)
        change = np.where(is_met, 0, np.clip(-miss / slope, -1, 1))
        trial[rows] = np.minimum(tried * np.exp(change), 1)
        last[rows] = tried
        last_miss[rows] = miss
        is_hopeless = ((tried == 1) & (miss < 0)).any(axis=1)
        rows = rows[~(is_found[rows] | is_hopeless)]
        if not len(rows):
            break
    return trial, is_found


def first_depletions(
    size_from: Callable[[Rows, Floats], Floats], targets: Floats, capacity: Floats
) -> tuple[Floats, Floats]:
    """The least first depletions that reach the targets, and the sizes that they give.

    `size_from` takes some of the draws and their depletions. A size is short of its
    target if even K is too few. It is beyond it if a smaller stock would have died out.

    Secant steps are kept within a bracket. Each draw stops by itself, so its digits do
    not depend on the others.
    """
    high = np.ones_like(targets)
    reached = size_from(np.arange(len(targets)), high)
    low = _LEAST_START / capacity
    last = np.zeros_like(targets)
    last_miss = -targets
    trial = np.minimum(_FIRST_GUESS * targets / capacity, 0.5)
    rows = np.flatnonzero(reached > targets)
    for step in range(_MOST_STEPS):
        if not len(rows):
            break
        tried = trial[rows]
        sizes = size_from(rows, tried)
        miss = sizes - targets[rows]
        is_met = abs(miss) <= _TOLERANCE * targets[rows]
        is_enough = is_met | (miss > 0)
        high[rows[is_enough]] = tried[is_enough]
        reached[rows[is_enough]] = sizes[is_enough]
        low[rows[~is_enough]] = tried[~is_enough]

        with np.errstate(all="ignore"):
            secant = tried - miss * (tried - last[rows]) / (miss - last_miss[rows])
        is_useful = (low[rows] < secant) & (secant < high[rows])
        is_useful &= step < _SECANT_STEPS or step % 2 == 1
        trial[rows] = np.where(is_useful, secant, (low[rows] + high[rows]) / 2)
        last[rows] = tried
        last_miss[rows] = miss
        is_closed = high[rows] - low[rows] <= _TOLERANCE * high[rows]
        rows = rows[~(is_met | is_closed)]
    return high, reached
