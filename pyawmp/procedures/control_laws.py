"""Catch control laws: the limit for a stock whose state is known exactly."""

import numpy as np
from numpy.typing import ArrayLike

from pyawmp.kernels.types import Floats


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
    return slope * surplus * np.asarray(productivity, dtype=float) * np.asarray(abundance, dtype=float)
