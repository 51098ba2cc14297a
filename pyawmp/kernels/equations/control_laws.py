"""The catch control laws, and the constants of the models behind them."""

import numpy as np

from pyawmp.kernels.types import Floats

# The CLA (Aldrin et al. 2006, eq. 1 and 5).
CLA_GROWTH_PER_MU = 1.4184  # a small stock's growth rate, per unit of productivity
CLA_MSYR_PER_MU = 2 / 3 * CLA_GROWTH_PER_MU
CLA_PROTECTION_LEVEL = 0.54  # IPL, as a share of the pristine size
CLA_SLOPE = 3.0  # gamma

# The SLAs' Pella-Tomlinson model, whose yield peaks at this share of K.
SLA_MSYL = 0.6
SLA_EXPONENT = 2.39


def cla_internal_limit(
    mu: Floats,
    depletion: Floats,
    abundance: Floats,
    protection_level: float,
    slope: float,
) -> Floats:
    """Limit for a stock whose state is known (Aldrin et al. 2006, eq. 5).

    Parameters
    ----------
    mu : array
        Productivity, per year. The arrays broadcast.
    depletion : array
        Size as a share of the pristine size.
    abundance : array
        Animals.
    protection_level : float
        The depletion below which nothing is caught.
    slope : float
        The paper's gamma.

    Returns
    -------
    array
        Animals a year.
    """
    surplus = np.maximum(depletion - protection_level, 0.0)
    return slope * surplus * mu * abundance


def akf_conditional_limit(
    abundance: Floats,
    replacement_yield: Floats,
    msy_size: Floats,
    msy: Floats,
    breakpoint: float,
    least_size: float,
) -> Floats:
    """Limit for a stock whose state is known (Dereksdóttir and Magnússon 2005, eq. 18).

    As in the adopted code, the least size does not apply above MSYL.

    Parameters
    ----------
    abundance : array
        Animals. The arrays broadcast.
    replacement_yield : array
        Animals a year.
    msy_size : array
        MSYL, in animals.
    msy : array
        Animals a year.
    breakpoint : float
        The share of the replacement yield that is taken at half of MSYL.
    least_size : float
        Animals below which nothing is caught.

    Returns
    -------
    array
        Animals a year.
    """
    relative = abundance / msy_size
    # The share of the yield is linear below 0.5 MSYL, from there to 0.9, and to 1.
    rise = np.maximum(msy_size / 2 - least_size, 1e-30)
    low = breakpoint * (abundance - least_size) / rise
    middle = breakpoint + (0.8 - breakpoint) * (relative - 0.5) / 0.4
    high = relative - 0.1
    share = np.select([relative < 0.5, relative < 0.9], [low, middle], high)
    below_msyl = np.where(abundance > least_size, share * replacement_yield, 0.0)
    return np.where(relative >= 1, 0.9 * msy, below_msyl)
