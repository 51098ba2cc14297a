"""Catch control laws: the limit for a stock whose state is known exactly."""

import numpy as np
from numpy.typing import ArrayLike

from pyawmp.kernels.equations import control_laws as laws
from pyawmp.kernels.types import Floats

AKF_MSYL = laws.SLA_MSYL
AKF_EXPONENT = laws.SLA_EXPONENT
CLA_MSYR_PER_MU = laws.CLA_MSYR_PER_MU


def cla_control_law(
    productivity: ArrayLike,
    depletion: ArrayLike,
    abundance: ArrayLike,
    *,
    protection_level: float = laws.CLA_PROTECTION_LEVEL,
    slope: float = laws.CLA_SLOPE,
) -> Floats:
    """The CLA's internal limit, for a stock whose state is known.

    Parameters
    ----------
    productivity : array_like
        The CLA's mu, per year. The three arrays broadcast.
    depletion : array_like
        Size as a share of the pristine size.
    abundance : array_like
        Animals.
    protection_level : float, optional
        The depletion below which nothing is caught.
    slope : float, optional
        The limit is in proportion to it.

    Returns
    -------
    ndarray
        Animals a year.

    References
    ----------
    Aldrin, Huseby and Schweder (2006), Variants of the Catch Limit Algorithm, eq. 5.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.cla_control_law(0.02, [0.5, 0.9], 1000).round(1).tolist()
    [0.0, 21.6]
    """
    return laws.cla_internal_limit(
        mu=np.asarray(productivity, dtype=float),
        depletion=np.asarray(depletion, dtype=float),
        abundance=np.asarray(abundance, dtype=float),
        protection_level=protection_level,
        slope=slope,
    )


def akf_control_law(
    abundance: ArrayLike,
    capacity: ArrayLike,
    msyr: ArrayLike,
    *,
    breakpoint: float = 0.7,
    least_size: float = 2000.0,
) -> Floats:
    """The AKF-SLA's limit, for a stock whose state is known.

    Below MSYL it is a share of the replacement yield. Above MSYL it is 90% of MSY.

    Parameters
    ----------
    abundance : array_like
        Animals. The three arrays broadcast.
    capacity : array_like
        K, in animals.
    msyr : array_like
        MSY as a share of the size that gives it, per year.
    breakpoint : float, optional
        The share of the replacement yield that is taken at half of MSYL.
    least_size : float, optional
        Animals below which nothing is caught, unless the stock is above MSYL.

    Returns
    -------
    ndarray
        Animals a year.

    References
    ----------
    Dereksdóttir and Magnússon (2005), eq. 18.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.akf_control_law([1500, 15_000], 20_000, 0.03).round(1).tolist()
    [0.0, 324.0]
    """
    sizes = np.asarray(abundance, dtype=float)
    pristine = np.asarray(capacity, dtype=float)
    rate = np.asarray(msyr, dtype=float)
    crowding = (np.maximum(sizes, 0) / pristine) ** AKF_EXPONENT
    msy_size = AKF_MSYL * pristine
    limits = laws.akf_conditional_limit(
        abundance=sizes,
        replacement_yield=rate * (1 + 1 / AKF_EXPONENT) * (1 - crowding) * sizes,
        msy_size=msy_size,
        msy=msy_size * rate,
        breakpoint=breakpoint,
        least_size=least_size,
    )
    # Scalar arguments give a scalar.
    return limits[()]
