"""Inertial dynamics (Witting 2003; Punt, Allison and Fay 2004).

Each cohort keeps for life the birth rate that it inherited, which density alters
between generations. Arrays are by replicate and stock, and some by age too.
"""

import numpy as np

from pyawmp.kernels.types import Floats

_GREATEST_GAIN = 5  # a calf's rate over its mother's


def age_cohorts(inherited: Floats, surviving_females: Floats) -> None:
    """A year of age, in place. The plus group keeps its mean rate."""
    oldest = surviving_females[..., -2:]
    total = np.maximum(oldest.sum(axis=2), 1e-300)
    mean_rate = (oldest * inherited[..., -2:]).sum(axis=2) / total
    inherited[..., 1:] = inherited[..., :-1].copy()
    inherited[..., -1] = mean_rate


def breed_cohorts(
    inherited: Floats, mothers: Floats, response: Floats, ratio: Floats, highest: Floats
) -> Floats:
    """This year's calves, whose own rate is put in place. `response` is A (1 - D^z)."""
    rates = inherited * np.maximum(1 + response, 0)[..., None]
    born = mothers * np.minimum(rates, highest[..., None])
    calves: Floats = born.sum(axis=2)
    mothers_rate = (born * inherited).sum(axis=2) / np.maximum(calves, 1e-300)
    gain = np.clip(1 + ratio * response, 0, _GREATEST_GAIN)
    inherited[..., 0] = np.minimum(gain * mothers_rate, highest)
    return calves
