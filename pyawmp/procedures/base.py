"""What every procedure offers: a limit on its own, and a manager for the simulation loop."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from pyawmp import kernels
from pyawmp.bounds import MOST_ANIMALS, MOST_REPLICATES
from pyawmp.errors import InputError, ProcedureError
from pyawmp.history import REAL, History
from pyawmp.kernels import Backend, Kernels, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.procedures.assessment import Assessment
from pyawmp.records import Records
from pyawmp.running import notify
from pyawmp.settings import (
    Interval,
    Settings,
    as_plain,
    flattened,
    merged,
    nested,
    validate,
)

BLOCK_YEARS = 5  # outside a trial


@dataclass(frozen=True)
class Setting:
    """The trial that a batch of replicates is in."""

    replicates: range
    first_year: int  # of management
    block_years: int
    pristine_size: Floats  # the truth, which only the legacy CLA's tolerance may use
    seed: int = 0


def usable_limits(limits: Floats, name: str) -> Floats:
    """A user's procedure's limits. Any below zero is reported, and taken as zero."""
    finite = np.isfinite(limits)
    if not finite.all():
        raise ProcedureError("the limit is not a finite number", int(finite.argmin()))
    if (limits < 0).any():
        notify(f"{name} gave a negative limit, which is taken as zero")
    return np.maximum(limits, 0.0)


class Procedure(Settings, frozen=True, kw_only=True):
    """A rule and its settings. `numerics`, `backend` and `block_years`, when left out, follow the run."""

    numerics: Numerics | None = None
    backend: Backend | None = None
    block_years: Interval | None = None

    name: ClassVar[str]
    # Need only caps such a rule's limit, so a trial without any can leave it unlimited.
    is_capped_by_need: ClassVar[bool] = False

    @property
    def largest_batch(self) -> int:
        return MOST_REPLICATES

    def limit(self, history: History, year: int, need: float | None = None) -> float:
        """The limit for `year`, in animals a year, from the data before it. Need is yearly too."""
        return float(self.limits(*self._checked(history, year, need))[0])

    def assess(
        self, history: History, year: int, need: float | None = None
    ) -> Assessment:
        """The limit, with the estimates and posteriors behind it."""
        limit, years = self.limit(history, year, need), self.block_years or BLOCK_YEARS
        parts = {
            "block_limit": years * limit,
            "block_years": years,
            **self.reasons(*self._checked(history, year, need)),
        }
        return Assessment(limit, **parts)

    def reasons(self, records: Records, need: Floats | None) -> dict[str, Any]:
        """Whichever of an `Assessment`'s other fields this procedure can fill, for a batch of one."""
        return {}

    def required(self, need: Floats | None) -> Floats:
        if need is None:
            raise InputError(
                f"{self.name} must be told the need: give one, or use a trial that has one"
            )
        return need

    def _checked(
        self, history: History, year: int, need: Any
    ) -> tuple[Records, Floats | None]:
        if not isinstance(history, History):
            raise InputError(
                f"the history must be a pyawmp.History, not {type(history).__name__}"
            )
        if need is None:
            return history.records(year), None
        if not isinstance(need, REAL) or not 0 <= need <= MOST_ANIMALS:
            raise InputError(
                f"the need must be a number of animals from 0 up, not {need!r}"
            )
        return history.records(year), np.array([need], dtype=float)

    def limits(self, records: Records, need: Floats | None) -> Floats:
        """Each replicate's yearly limit, from `records.year`."""
        raise NotImplementedError

    def for_trial(self, setting: Setting) -> "Manager":
        return replace(
            self, block_years=self.block_years or setting.block_years
        ).manager(setting)

    def manager(self, setting: Setting) -> "Manager":
        return Manager(self, setting)

    def within(self, numerics: Numerics | None, backend: Backend | None) -> Self:
        """This procedure in a run, whose choices fill any that it leaves open."""
        return replace(
            self, numerics=self.numerics or numerics, backend=self.backend or backend
        )

    def pinned(self) -> Self:
        """This procedure with its code as it stands, whatever is edited later."""
        return self

    def warn_if_idle(
        self, names: Iterable[str], reason: str, category: type[Warning] = UserWarning
    ) -> None:
        """Report any of these settings that was changed, though it cannot act."""
        defaults = type(self)()
        for name in names:
            if getattr(self, name) != getattr(defaults, name):
                notify(
                    f"procedure {self.name}: {name} has no effect {reason}", category
                )

    def changed(self, settings: Mapping[str, Any]) -> Self:
        if not settings:
            return self
        return validate(
            merged(as_plain(self), nested(settings)),
            type(self),
            f"procedure {self.name}",
            from_text=True,
        )

    def describe(self) -> str:
        """The name, with the settings that differ from its defaults."""
        defaults = dict(flattened(as_plain(type(self)())))
        changed = [
            f"{key}={value}"
            for key, value in flattened(as_plain(self))
            if value != defaults.get(key) and not key.endswith(("numerics", "backend"))
        ]
        return ":".join(filter(None, [self.name, ",".join(changed)]))

    def setting(self, name: str) -> Any:
        """The value of a setting, which may be dotted; None if it has none."""
        return dict(flattened(self.provenance())).get(name)

    def provenance(self) -> dict[str, Any]:
        return {"name": self.name, **as_plain(self)}

    @property
    def unknown_parts(self) -> list[str]:
        """Words for each thing that decides the limits but that `provenance` cannot hold.

        While there is any, equal provenances do not promise equal results.
        """
        return []

    @property
    def kernels(self) -> Kernels:
        return kernels.load(self.backend)


class Manager:
    """Applies a procedure year by year. This one sets a limit at the start of each block."""

    def __init__(self, procedure: Procedure, setting: Setting) -> None:
        self.procedure, self.setting = procedure, setting
        self.block_years = procedure.block_years or setting.block_years
        self._standing = np.zeros(len(setting.replicates))
        self._expires: int | None = None

    def limits(
        self, records: Records, need: Floats | None, *, trial_only: bool = False
    ) -> Floats:
        """The limits for `records.year`. With `trial_only`, nothing is remembered."""
        if self._expires is not None and records.year < self._expires:
            return self._standing
        if need is None and self.procedure.is_capped_by_need:
            need = np.full(len(records), MOST_ANIMALS)
        limits = self.fresh_limits(records, need, trial_only)
        if not trial_only:
            self._standing, self._expires = limits, records.year + self.block_years
        return limits

    def fresh_limits(
        self, records: Records, need: Floats | None, trial_only: bool
    ) -> Floats:
        return self.procedure.limits(records, need)

    def close(self) -> None:
        """Release whatever the batch held."""
