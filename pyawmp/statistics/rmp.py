"""The statistics of the RMP's trials alone, which are of mature animals.

`docs/statistics.md` defines each. Arrays are by replicate and year.
"""

import numpy as np

from pyawmp.kernels.equations.control_laws import CLA_PROTECTION_LEVEL
from pyawmp.kernels.types import Floats
from pyawmp.trajectories import Trajectories

PROTECTION_LEVEL = CLA_PROTECTION_LEVEL  # the adopted one, whatever rule is tried
_CONTINUING_YEARS = 10


def rmp_statistics(run: Trajectories) -> dict[str, Floats]:
    mature = run.population_parts()["_mature"]
    assert mature.unexploited is not None
    # All as shares of K.
    capacity = mature.pristine[:, None]
    depletion = mature.sizes / capacity
    unexploited = mature.unexploited / capacity
    catches = run.catches / capacity

    recovery = relative_recovery(depletion, unexploited, PROTECTION_LEVEL)
    starts_protected = depletion[:, 0] < PROTECTION_LEVEL
    values = {
        # Replicates of different sizes count equally in the pooled AAV.
        "aav_weight": run.catches[:, :-1].sum(axis=1) / mature.pristine,
        "total_catch": catches.sum(axis=1),
        "realised_protection_level": lowest_with_catch(depletion, catches),
        "relative_recovery": np.where(starts_protected, recovery, np.nan),
    }
    if run.sustainable_catches is not None:
        sustained = np.minimum(run.catches, run.sustainable_catches) / capacity
        values["continuing_catch"] = 100 * sustained[:, -_CONTINUING_YEARS:].mean(
            axis=1
        )
    return values


def lowest_with_catch(depletion: Floats, catches: Floats) -> Floats:
    """The lowest depletion at the start of a year with a catch, or NaN if none has."""
    lowest = np.where(catches > 0, depletion[:, :-1], np.inf).min(axis=1)
    return np.where(np.isfinite(lowest), lowest, np.nan)


def relative_recovery(depletion: Floats, unexploited: Floats, trigger: float) -> Floats:
    """Depletion when the unexploited stock reaches the protection level, or NaN.

    It is on the straight line through the year in which that stock passes `trigger`.
    """
    replicates = np.arange(len(depletion))
    year = (unexploited[:, 1:] >= trigger).argmax(axis=1)
    unexploited_before = unexploited[replicates, year]
    unexploited_after = unexploited[replicates, year + 1]
    rise = unexploited_after - unexploited_before
    rise_needed = PROTECTION_LEVEL - unexploited_before
    share_of_year = rise_needed / np.where(rise != 0, rise, np.nan)

    before = depletion[replicates, year]
    after = depletion[replicates, year + 1]
    reached = before + share_of_year * (after - before)
    return np.where(unexploited_after >= trigger, reached, np.nan)
