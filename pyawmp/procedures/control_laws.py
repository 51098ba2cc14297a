"""Catch control laws: the limit for a stock whose state is known exactly."""

import numpy as np
from numpy.typing import ArrayLike

from pyawmp.kernels.types import Floats

AKF_MSYL, AKF_EXPONENT = 0.6, 2.39
CLA_MSYR_PER_MU = 2 / 3 * 1.4184


def cla_control_law(
    productivity: ArrayLike,
    depletion: ArrayLike,
    abundance: ArrayLike,
    *,
    protection_level: float = 0.54,
    slope: float = 3.0,
) -> Floats:
    """The CLA's internal limit, in animals a year (Aldrin et al. 2006, eq. 5). Arrays broadcast."""
    surplus = np.maximum(np.asarray(depletion, dtype=float) - protection_level, 0.0)
    return (
        slope
        * surplus
        * np.asarray(productivity, dtype=float)
        * np.asarray(abundance, dtype=float)
    )


def akf_control_law(
    abundance: ArrayLike,
    capacity: ArrayLike,
    msyr: ArrayLike,
    *,
    breakpoint: float = 0.7,
    least_size: float = 2000.0,
) -> Floats:
    """The AKF-SLA's limit, in animals a year (Dereksdóttir and Magnússon 2005, eq. 18). Arrays broadcast.

    Below MSYL it is a share of the replacement yield, which is `breakpoint` at half of MSYL.
    Above MSYL it is 90% of MSY.
    """
    from pyawmp.kernels.reference.kalman_filters import control_law

    sizes, pristine, rate = (
        np.asarray(each, dtype=float) for each in (abundance, capacity, msyr)
    )
    growth = (
        rate
        * (1 + 1 / AKF_EXPONENT)
        * (1 - (np.maximum(sizes, 0) / pristine) ** AKF_EXPONENT)
        * sizes
    )
    return control_law(
        breakpoint,
        least_size,
        AKF_MSYL * pristine,
        AKF_MSYL * pristine * rate,
        sizes,
        growth,
    )[()]
