"""The mean of two procedures, and the gray whale SLA that is one."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from pyawmp.kernels.types import Floats
from pyawmp.procedures.akf import Akf
from pyawmp.procedures.base import Manager, Procedure, Setting
from pyawmp.procedures.johnston_butterworth import JohnstonButterworth
from pyawmp.records import Records
from pyawmp.settings import Proportion, as_plain, nested, validate


class _Pair(Procedure, frozen=True, kw_only=True):
    """A mean that reaches the share `snap` of need becomes need."""

    snap: Proportion | None = None

    halves: ClassVar[tuple[str, str]]

    def _parts(self) -> list[Procedure]:
        """The halves, which follow the pair's choices wherever they make none."""
        parts = [
            getattr(self, half).within(self.numerics, self.backend)
            for half in self.halves
        ]
        return [
            replace(part, block_years=part.block_years or self.block_years)
            for part in parts
        ]

    @property
    def largest_batch(self) -> int:
        return min(part.largest_batch for part in self._parts())

    def combined(self, limits: list[Floats], need: Floats | None) -> Floats:
        mean = (limits[0] + limits[1]) / 2
        return (
            mean
            if self.snap is None or need is None
            else np.where(mean >= self.snap * need, need, mean)
        )

    def limits(self, records: Records, need: Floats | None) -> Floats:
        return self.combined(
            [part.limits(records, need) for part in self._parts()], need
        )

    def for_trial(self, setting: Setting) -> Manager:
        """Each half follows the trial's blocks, or does not, as it would alone."""
        return self.manager(setting)

    def manager(self, setting: Setting) -> Manager:
        return _Both(self, setting)

    def reasons(self, records: Records, need: Floats | None) -> dict[str, Any]:
        first, second = (part.reasons(records, need) for part in self._parts())
        facts: dict[str, float] = {}
        for half, part, reasons in zip(
            self.halves, self._parts(), (first, second), strict=True
        ):
            figures = {
                "limit": part.limits(records, need)[0],
                **reasons.get("facts", {}),
            }
            facts |= {f"{half}_{name}": value for name, value in figures.items()}
        return {**second, **first, "facts": facts}


class Gup(_Pair, frozen=True, kw_only=True):
    """The adopted gray whale SLA: the mean of akf and jb."""

    akf: Akf = Akf()
    jb: JohnstonButterworth = JohnstonButterworth()
    snap: Proportion | None = 0.95

    name: ClassVar[str] = "gup"
    halves: ClassVar[tuple[str, str]] = ("akf", "jb")


class Average(_Pair, frozen=True, kw_only=True):
    """The mean of any two procedures, written average(first;second)."""

    first: Any = None
    second: Any = None

    name: ClassVar[str] = "average"
    halves: ClassVar[tuple[str, str]] = ("first", "second")

    def changed(self, settings: Mapping[str, Any]) -> Self:
        own = nested(settings)
        halves = {
            half: getattr(self, half).changed(own.pop(half, {})) for half in self.halves
        }
        bare = as_plain(replace(self, first=None, second=None))
        return replace(
            validate({**bare, **own}, type(self), "procedure average", from_text=True),
            **halves,
        )

    def pinned(self) -> Self:
        return replace(self, first=self.first.pinned(), second=self.second.pinned())

    def describe(self) -> str:
        own = {"snap": self.snap, "block_years": self.block_years}
        given = ",".join(
            f"{key}={value}" for key, value in own.items() if value is not None
        )
        pair = f"average({self.first.describe()};{self.second.describe()})"
        return f"{pair}:{given}" if given else pair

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
        return {
            "name": self.name,
            **as_plain(replace(self, first=None, second=None)),
            **halves,
        }


class _Both(Manager):
    def __init__(self, pair: _Pair, setting: Setting) -> None:
        super().__init__(pair, setting)
        self._pair = pair
        with ExitStack() as stack:
            self._managers = [
                stack.enter_context(closing(part.for_trial(setting)))
                for part in pair._parts()
            ]
            self._stack = stack.pop_all()

    def limits(
        self, records: Records, need: Floats | None, *, trial_only: bool = False
    ) -> Floats:
        return self._pair.combined(
            [
                each.limits(records, need, trial_only=trial_only)
                for each in self._managers
            ],
            need,
        )

    def close(self) -> None:
        self._stack.close()
