"""The statistics of the RMP's trials alone."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.trajectories import Trajectories

PROTECTION_LEVEL = 0.54
_CONTINUING_YEARS = 10


def rmp_statistics(run: Trajectories) -> dict[str, Floats]:
    mature = run.population_parts()["_mature"]
    assert mature.unexploited is not None
    pristine = mature.pristine[:, None]
    depletion, catches = mature.sizes / pristine, run.catches / pristine
    recovery = relative_recovery(
        depletion, mature.unexploited / pristine, PROTECTION_LEVEL
    )
    values = {
        # Replicates of different sizes count equally in the pooled AAV.
        "aav_weight": run.catches[:, :-1].sum(axis=1) / mature.pristine,
        "total_catch": catches.sum(axis=1),
        "realised_protection_level": lowest_with_catch(depletion, catches),
        "relative_recovery": np.where(
            depletion[:, 0] < PROTECTION_LEVEL, recovery, np.nan
        ),
    }
    if run.sustainable_catches is not None:
        continuing = np.minimum(run.catches, run.sustainable_catches)[
            :, -_CONTINUING_YEARS:
        ]
        values["continuing_catch"] = 100 * (continuing / pristine).mean(axis=1)
    return values


def lowest_with_catch(depletion: Floats, catches: Floats) -> Floats:
    lowest = np.where(catches > 0, depletion[:, :-1], np.inf).min(axis=1)
    return np.where(np.isfinite(lowest), lowest, np.nan)


def relative_recovery(depletion: Floats, unexploited: Floats, trigger: float) -> Floats:
    """Depletion when the unexploited stock reaches the protection level.

    It is interpolated over the year in which that stock passes `trigger`.
    """
    rows, after = (
        np.arange(len(depletion)),
        (unexploited[:, 1:] >= trigger).argmax(axis=1) + 1,
    )
    low, high = unexploited[rows, after - 1], unexploited[rows, after]
    share = (PROTECTION_LEVEL - low) / np.where(high != low, high - low, np.nan)
    reached = depletion[rows, after - 1] + share * (
        depletion[rows, after] - depletion[rows, after - 1]
    )
    return np.where(high >= trigger, reached, np.nan)
