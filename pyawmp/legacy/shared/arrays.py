"""An output's figures as named arrays, in one form for every program."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats

BY_REPLICATE = ("replicate",)
BY_YEAR = ("replicate", "year")


class Quantity(NamedTuple):
    """Figures, with the name of each axis. One that was not printed is NaN."""

    axes: tuple[str, ...]
    values: Floats


@dataclass(frozen=True)
class Arrays:
    """`coordinates` has the labels along each axis.

    Replicates count from 1, and year 0 is the first of management. If the output has
    dates, `calendar_year` is a coordinate too, along the axis of years.
    """

    quantities: dict[str, Quantity]
    coordinates: dict[str, np.ndarray]


def numbered(count: int) -> np.ndarray:
    return np.arange(1, count + 1)


def padded(values: Floats, years: int, axis: int) -> Floats:
    """With NaN for the last years, which a quantity may lack."""
    widths = [(0, 0)] * values.ndim
    widths[axis] = (0, years - values.shape[axis])
    return np.pad(values, widths, constant_values=np.nan)
