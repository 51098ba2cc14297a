"""How K and MSYR change with time in the RMP's robustness trials.

`years` is an array of those wanted, with 0 the first of the `managed_years`.
"""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.rmp.conventions import Conventions
from pyawmp.models.rmp.spec import Cycle, LinearChange, Steps

_LEAST_FACTOR = 1e-6  # a falling trend may run on for a year past its end


def capacity_factors(
    change: LinearChange | Cycle | None,
    years: np.ndarray,
    managed_years: int,
    conventions: Conventions,
) -> Floats:
    """K in each year, over the first K."""
    if not isinstance(change, Cycle):
        return _linear_factors(change, years, managed_years)
    radians_a_year = 2 * conventions.pi / managed_years
    swing = np.cos(radians_a_year * np.maximum(years, 0))
    if change.starts_at == "minimum":
        return 2 - swing  # from 1 to 3 and back
    return (2 + swing) / 3  # from 1 to a third and back


def yearly_msyrs(
    msyr: float,
    change: LinearChange | Steps | None,
    years: np.ndarray,
    managed_years: int,
    conventions: Conventions,
) -> Floats:
    if not isinstance(change, Steps):
        return msyr * _linear_factors(change, years, managed_years)
    period = years // change.years
    is_switched = (years >= 0) & (period % 2 == 0)
    return np.where(is_switched, conventions.msyr_step_total - msyr, msyr)


def _linear_factors(
    change: LinearChange | None, years: np.ndarray, managed_years: int
) -> Floats:
    last_year = managed_years - 1
    if change is None or change.start_year >= last_year:
        return np.ones(len(years))
    years_elapsed = np.maximum(years - change.start_year, 0)
    share_elapsed = years_elapsed / (last_year - change.start_year)
    return np.maximum(1 + (change.factor - 1) * share_elapsed, _LEAST_FACTOR)
