"""The first Norwegian code of the CLA, of June 1999."""

from typing import Annotated, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.kernels.equations.control_laws import CLA_SLOPE
from pyawmp.kernels.types import Floats
from pyawmp.procedures.cla import USUAL_RELATIVE_TOLERANCE, USUAL_SCALE, Cla
from pyawmp.records import Series


class Cla1999(Cla, frozen=True, kw_only=True):
    """The Norwegian CLA of June 1999, as in MANTST 12 and the fin whale trials.

    It is a record of that code, so it keeps its own quadrature under either numerics.

    Attributes
    ----------
    slope : float [no unit]
        The control law's gamma, which this code fixes at 3.
    scale : float [no unit]
        The log likelihood is divided by the square of this, which this code fixes at 4.
    tolerance : float [animals a year]
        The accuracy of the limit.
    relative_tolerance : float [share]
        It cannot be changed, since this code takes only `tolerance`.
    most_rules : int [quadratures]
        How many ever finer ones to try. The code's own 10 is slow.
    """

    tolerance: Annotated[float, Meta(gt=0, le=1e12)] = 0.2
    # The code goes on to 10, but the last two would take it hours and us minutes.
    most_rules: Annotated[int, Meta(ge=1, le=10)] = 8

    name: ClassVar[str] = "cla-1999"
    is_of_1999: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.slope, self.scale) != (CLA_SLOPE, USUAL_SCALE):
            raise ValueError(
                "the code of 1999 fixes slope at 3 and scale at 4; use cla for others"
            )
        if self.relative_tolerance != USUAL_RELATIVE_TOLERANCE:
            raise ValueError("the code of 1999 takes only tolerance, in animals")

    def accuracy(
        self, series: Series, pristine_size: Floats | None
    ) -> tuple[Floats, np.ndarray]:
        rules = np.full(len(series), self.most_rules, dtype=np.int32)
        return np.full(len(series), self.tolerance), rules
