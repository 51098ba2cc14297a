"""What passes between a procedure and whoever applies it."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Floats
from pyawmp.records import HuntPlan
from pyawmp.running import notify


class Step(NamedTuple):
    """A procedure's answer for one year.

    Attributes
    ----------
    limits : array (replicate,) or (replicate, hunt)
        In animals a year.
    state : object
        Whatever the procedure must remember. It is handed back at the next step.
    estimates : dict of arrays, each (replicate,) or (replicate, hunt)
        What it estimated on the way, by name. A result keeps them as `assessments`.

    Examples
    --------
    >>> import numpy as np
    >>> from pyawmp import Step
    >>> sizes = np.array([5000.0, 8000.0])
    >>> Step(0.01 * sizes, estimates={"size": sizes}).limits
    array([50., 80.])
    """

    limits: Floats
    state: Any = None
    estimates: Mapping[str, Floats] = MappingProxyType({})


@dataclass(frozen=True)
class Context:
    """What a procedure is told of a batch of replicates, before its first step."""

    replicates: range
    first_year: int  # of management
    hunts: tuple[HuntPlan, ...]
    # By area. This is the truth, which only the legacy CLA's tolerance may use.
    pristine_sizes: Mapping[str, Floats]
    seed: int = 0
    # Otherwise there is one step, on a user's own data, and the sizes are estimates.
    is_trial: bool = True

    @property
    def pristine_size(self) -> Floats:
        """That of a single-stock rule's area."""
        return self.pristine_sizes[self.hunts[0].area]


def refuse_unless_finite(limits: Floats) -> None:
    is_finite = np.isfinite(limits).reshape(len(limits), -1).all(axis=1)
    if not is_finite.all():
        row = int(is_finite.argmin())
        raise ProcedureError("the limit is not a finite number", row)


def usable_limits(limits: Floats, name: str) -> Floats:
    """A user's procedure's limits. Any below zero is reported, and taken as zero."""
    refuse_unless_finite(limits)
    if (limits < 0).any():
        notify(f"{name} gave a negative limit, which is taken as zero")
    return np.maximum(limits, 0.0)
