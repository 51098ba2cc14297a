"""What every procedure is: its settings, and a step from data to limits."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from pyawmp import kernels
from pyawmp.bounds import MOST_ANIMALS, MOST_REPLICATES
from pyawmp.errors import InputError
from pyawmp.history import REAL, History
from pyawmp.kernels import Backend, Kernels, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.procedures.assessment import Assessment
from pyawmp.procedures.manager import limits_alone
from pyawmp.procedures.protocol import Context, Step
from pyawmp.records import BLOCK_YEARS, Series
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


class Procedure(Settings, frozen=True, kw_only=True):
    """A rule and its settings.

    A subclass defines `step`. Its first state is None unless it defines `start`. One
    whose state changes in place defines `fork` too.

    Attributes
    ----------
    numerics : str, optional
        Whether to follow the specification, or the IWC program's own arithmetic. By
        default it follows the run.
    backend : str, optional
        Whether Fortran or Python does the work. By default it follows the run.
    block_years : int, optional [years]
        How long a limit stands. By default it follows the run, but a CLA keeps its own
        cycle.
    """

    numerics: Numerics | None = None
    backend: Backend | None = None
    block_years: Interval | None = None

    name: ClassVar[str]
    # Need only caps such a rule's limit, so a trial without any can leave it unlimited.
    is_capped_by_need: ClassVar[bool] = False
    # Such a rule keeps its own timetable. Any other steps at the start of each block.
    steps_yearly: ClassVar[bool] = False

    # The protocol.

    @property
    def sees_all_areas(self) -> bool:
        """Whether `step` takes `Records` and sets the limits of all hunts at once.

        A single-stock rule takes one area's `Series`, and is applied to each hunt.
        """
        return False

    @contextmanager
    def start(self, context: Context) -> Iterator[Any]:
        """Give the state before the first step, and afterwards release what it held."""
        yield None

    def step(self, state: Any, data: Any, need: Floats | None, /) -> Step:
        """The limits from `data.year`, shaped like `need`, and the new state."""
        raise NotImplementedError

    def fork(self, state: Any) -> Any:
        """A state from which a step can be taken, and dropped, without a trace."""
        return state

    # One limit, from a user's own data.

    def limit(self, history: History, year: int, need: float | None = None) -> float:
        """The limit for a year, from the data before it.

        Parameters
        ----------
        history : History
            The catches and surveys.
        year : int
            The first year of the limit.
        need : float, optional
            In animals a year. A Strike Limit Algorithm must be given it.

        Returns
        -------
        float
            The limit, in animals a year.

        Examples
        --------
        >>> import pyawmp
        >>> history = pyawmp.History({1990: 120}, {1991: (15000, 0.2)})
        >>> round(pyawmp.procedure("interim").limit(history, 1992, need=500), 1)
        215.9
        """
        series, needs = _checked(history, year, need)
        return float(limits_alone(self, series, needs)[0])

    def assess(
        self, history: History, year: int, need: float | None = None
    ) -> Assessment:
        """The limit for a year, with the estimates and posteriors behind it.

        Parameters
        ----------
        history, year, need
            As for `limit`.

        Returns
        -------
        Assessment
            With `limit`, `block_limit`, `block_years`, `facts`, `posteriors` and `fit`.

        Examples
        --------
        >>> import pyawmp
        >>> history = pyawmp.History({1990: 120}, {1991: (15000, 0.2)})
        >>> pyawmp.procedure("interim").assess(history, 1992, need=100).block_limit
        500.0
        """
        series, needs = _checked(history, year, need)
        limit = float(limits_alone(self, series, needs)[0])
        years = self.years_in_block
        block: dict[str, Any] = {"block_limit": years * limit, "block_years": years}
        return Assessment(limit, **(block | self.reasons(series, needs)))

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        """Any other fields of an `Assessment` that it can fill, for a batch of one."""
        return {}

    # For subclasses.

    @property
    def years_in_block(self) -> int:
        return self.block_years or BLOCK_YEARS

    @property
    def largest_batch(self) -> int:
        return MOST_REPLICATES

    @property
    def kernels(self) -> Kernels:
        return kernels.load(self.backend)

    def required(self, need: Floats | None) -> Floats:
        if need is None:
            raise InputError(
                f"{self.name} must be told the need: give one, or use a trial that "
                "has one"
            )
        return need

    def keeps_defaults(self, *names: str) -> bool:
        defaults = type(self)()
        return all(getattr(self, name) == getattr(defaults, name) for name in names)

    def warn_if_idle(
        self, names: Iterable[str], reason: str, category: type[Warning] = UserWarning
    ) -> None:
        """Report any of these settings that was changed, though it cannot act."""
        for name in names:
            if not self.keeps_defaults(name):
                message = f"procedure {self.name}: {name} has no effect {reason}"
                notify(message, category)

    # Settings.

    def within(self, numerics: Numerics | None, backend: Backend | None) -> Self:
        """This procedure in a run, whose choices fill any that it leaves open."""
        return replace(
            self, numerics=self.numerics or numerics, backend=self.backend or backend
        )

    def pinned(self) -> Self:
        """This procedure with its code as it stands, whatever is edited later."""
        return self

    def changed(self, settings: Mapping[str, Any]) -> Self:
        if not settings:
            return self
        values = merged(as_plain(self), nested(settings))
        return validate(values, type(self), f"procedure {self.name}", from_text=True)

    def describe(self) -> str:
        """The name, with the settings that differ from its defaults."""
        defaults = dict(flattened(as_plain(type(self)())))
        changed = [
            f"{key}={value}"
            for key, value in flattened(as_plain(self))
            if value != defaults.get(key) and not key.endswith(("numerics", "backend"))
        ]
        return f"{self.name}:{','.join(changed)}" if changed else self.name

    def setting(self, name: str) -> Any:
        """The value of a setting, which may be dotted; None if it has none."""
        return dict(flattened(self.provenance())).get(name)

    def provenance(self) -> dict[str, Any]:
        """The name and every setting, as a result records them.

        Examples
        --------
        >>> import pyawmp
        >>> pyawmp.procedure("cla").provenance()["name"]
        'cla'
        """
        return {"name": self.name, **as_plain(self)}

    @property
    def unknown_parts(self) -> list[str]:
        """Words for each thing that decides the limits but is not in `provenance`.

        While there is any, equal provenances do not promise equal results.

        Examples
        --------
        >>> import pyawmp
        >>> pyawmp.procedure("cla").unknown_parts
        []
        """
        return []


def _checked(history: Any, year: int, need: Any) -> tuple[Series, Floats | None]:
    if not isinstance(history, History):
        kind = type(history).__name__
        raise InputError(f"the history must be a pyawmp.History, not {kind}")
    if need is None:
        return history.series(year), None
    if not isinstance(need, REAL) or not 0 <= need <= MOST_ANIMALS:
        raise InputError(
            f"the need must be a number of animals from 0 up, not {need!r}"
        )
    return history.series(year), np.array([need], dtype=float)
