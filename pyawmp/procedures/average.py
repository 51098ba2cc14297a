"""The mean of two procedures, and the gray whale SLA that is one."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from pyawmp.kernels.types import Floats
from pyawmp.procedures.akf import SNAP_TO_NEED, Akf
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.johnston_butterworth import JohnstonButterworth
from pyawmp.procedures.manager import (
    AnyManager,
    limits_alone,
    manager_of,
    manager_of_hunts,
)
from pyawmp.procedures.protocol import Context, Step
from pyawmp.records import Series
from pyawmp.settings import Proportion, as_plain, nested, validate

_Managers = list[AnyManager]


class _Pair(Procedure, frozen=True, kw_only=True):
    """A mean that reaches the share `snap` of need becomes need.

    Its state is a manager for each half, so each keeps the timetable it has alone.

    Attributes
    ----------
    snap : float, optional [share of need]
        A mean that reaches this is raised to need.
    """

    snap: Proportion | None = None

    halves: ClassVar[tuple[str, str]]
    steps_yearly: ClassVar[bool] = True

    def _parts(self) -> list[Procedure]:
        """The halves, which follow the pair's choices wherever they make none."""
        parts = []
        for half in self.halves:
            part = getattr(self, half).within(self.numerics, self.backend)
            parts.append(
                replace(part, block_years=part.block_years or self.block_years)
            )
        return parts

    @property
    def largest_batch(self) -> int:
        return min(part.largest_batch for part in self._parts())

    @property
    def sees_all_areas(self) -> bool:
        return any(part.sees_all_areas for part in self._parts())

    @contextmanager
    def start(self, context: Context) -> Iterator[_Managers]:
        manage: Any = manager_of_hunts if self.sees_all_areas else manager_of
        with ExitStack() as stack:
            yield [stack.enter_context(manage(part, context)) for part in self._parts()]

    def step(self, managers: _Managers, data: Any, need: Floats | None) -> Step:
        managers = [manager.stepped(data, need) for manager in managers]
        limits = (managers[0].limits + managers[1].limits) / 2
        if self.snap is not None and need is not None:
            limits = np.where(limits >= self.snap * need, need, limits)
        estimates = {
            f"{half}_{name}": values
            for half, manager in zip(self.halves, managers, strict=True)
            for name, values in manager.estimates.items()
        }
        return Step(limits, managers, estimates)

    def fork(self, managers: _Managers) -> _Managers:
        return [manager.tentative() for manager in managers]

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        """Facts from both halves, and all else from the first that has it."""
        joined: dict[str, Any] = {}
        facts: dict[str, float] = {}
        for half, part in zip(self.halves, self._parts(), strict=True):
            reasons = part.reasons(series, need)
            joined = reasons | joined
            facts[f"{half}_limit"] = limits_alone(part, series, need)[0]
            for name, value in reasons.get("facts", {}).items():
                facts[f"{half}_{name}"] = value
        return joined | {"facts": facts}


class Gup(_Pair, frozen=True, kw_only=True):
    """The adopted gray whale SLA: the mean of akf and jb.

    Attributes
    ----------
    akf : Akf
        The settings of the Kalman filter half, reached as in `gup:akf.percentile=0.7`.
    jb : JohnstonButterworth
        The settings of the Johnston-Butterworth half, reached as in
        `gup:jb.horizon=25`.
    """

    akf: Akf = Akf()
    jb: JohnstonButterworth = JohnstonButterworth()
    snap: Proportion | None = SNAP_TO_NEED

    name: ClassVar[str] = "gup"
    halves: ClassVar[tuple[str, str]] = ("akf", "jb")


class Average(_Pair, frozen=True, kw_only=True):
    """The mean of any two procedures, written average(first;second).

    Attributes
    ----------
    first : Procedure
        One of the two procedures, which may be your own.
    second : Procedure
        The other procedure, which may be your own.
    """

    first: Any = None
    second: Any = None

    name: ClassVar[str] = "average"
    halves: ClassVar[tuple[str, str]] = ("first", "second")

    def _own_settings(self) -> dict[str, Any]:
        return as_plain(replace(self, first=None, second=None))

    def changed(self, settings: Mapping[str, Any]) -> Self:
        changes = nested(settings)
        first = self.first.changed(changes.pop("first", {}))
        second = self.second.changed(changes.pop("second", {}))
        values = self._own_settings() | changes
        bare = validate(values, type(self), "procedure average", from_text=True)
        return replace(bare, first=first, second=second)

    def pinned(self) -> Self:
        return replace(self, first=self.first.pinned(), second=self.second.pinned())

    def describe(self) -> str:
        own = {"snap": self.snap, "block_years": self.block_years}
        given = [f"{key}={value}" for key, value in own.items() if value is not None]
        pair = f"average({self.first.describe()};{self.second.describe()})"
        return f"{pair}:{','.join(given)}" if given else pair

    @property
    def unknown_parts(self) -> list[str]:
        return [*self.first.unknown_parts, *self.second.unknown_parts]

    def setting(self, name: str) -> Any:
        half, _, rest = name.partition(".")
        if half in self.halves and rest:
            return getattr(self, half).setting(rest)
        return super().setting(name)

    def provenance(self) -> dict[str, Any]:
        halves = {half: getattr(self, half).provenance() for half in self.halves}
        return {"name": self.name, **self._own_settings(), **halves}
