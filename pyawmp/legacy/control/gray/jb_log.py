"""cout.res, in which the Johnston-Butterworth half of GUP logs each of its limits."""

import math
from functools import cache

import numpy as np
from msgspec import structs

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.gray import paths
from pyawmp.legacy.shared.sheet import Values
from pyawmp.procedures.average import Gup
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.johnston_butterworth import JohnstonButterworth
from pyawmp.procedures.protocol import Step
from pyawmp.records import Series

LOG_FILE = "cout.res"
LOGGED = ("jb_limit", "jb_capacity")  # among GUP's estimates
_DIGITS = 17


class _LoggingJb(JohnstonButterworth, frozen=True, kw_only=True):
    def step(self, state: None, series: Series, need: Floats | None) -> Step:
        step = super().step(state, series, need)
        return step._replace(estimates={**step.estimates, "limit": step.limits})


def logging(procedure: Procedure) -> Procedure:
    """GUP, with that half's limit among its estimates. Any other is left as it is."""
    if not isinstance(procedure, Gup):
        return procedure
    return structs.replace(procedure, jb=_LoggingJb(**structs.asdict(procedure.jb)))


def log_text(values: Values, limits: Floats, capacities: Floats) -> str:
    """A line for each call: the replicate, year, block limit, block need and K.

    The arrays are by replicate and year, and NaN in the years without a call.
    """
    block_years = values["IQUOTA1"]
    need = paths.block_need(values, "1")
    rows, years = np.nonzero(~np.isnan(limits))
    columns = (
        block_years * limits[rows, years],
        np.asarray(need)[years // block_years],
        capacities[rows, years],
    )
    listed = cache(_listed)  # most limits are the need
    printed = [map(listed, column.tolist()) for column in columns]
    calls = zip((rows + 1).tolist(), years.tolist(), *printed, strict=True)
    return "".join("{:12d}{:12d}{}{}{}\n".format(*call) for call in calls)


def _listed(value: float) -> str:
    """As gfortran writes a double without a format."""
    if value and not 0.1 <= abs(value) < 1e16:
        if not math.isfinite(value):
            return f"{'NaN':>26}"
        digits, exponent = f"{value:.{_DIGITS - 1}E}".split("E")
        return f"{digits}E{int(exponent):+04d}".rjust(26)
    return f"{value:#21.{_DIGITS}g}".ljust(26)
