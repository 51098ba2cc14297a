"""The AWMP's statistics that set a stock against the same one unhunted, and MSYL.

They are D8, D9 and R1 to R4, which `docs/statistics.md` defines. Sizes are by replicate
and year, and `msyl` is in animals, by replicate.
"""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.statistics.summaries import ratio
from pyawmp.trajectories import PopulationPart

_RECOVERED_SHARE = 0.9  # of MSYL


def recovery_statistics(part: PopulationPart) -> dict[str, Floats]:
    assert part.unexploited is not None and part.msyl is not None
    sizes = part.sizes
    unexploited = part.unexploited
    msyl = part.msyl
    final = sizes[:, -1]
    final_unexploited = unexploited[:, -1]
    rescaled_final = ratio(final, final_unexploited)
    return {
        "rescaled_final_size": np.where(final_unexploited > 0, rescaled_final, np.nan),
        "lowest_size": sizes.min(axis=1),
        "recovery_at_msyl": _recovery_at_msyl(sizes, unexploited, msyl),
        "final_recovery": np.where(final_unexploited >= msyl, final >= msyl, np.nan),
        "time_recovered": _time_recovered(sizes, msyl),
        "time_to_recovery": _time_to_recovery(sizes, unexploited, msyl),
    }


def _year_reaching(level: Floats, sizes: Floats) -> np.ndarray:
    """The first year at or above the level, or else the last year."""
    is_reached = sizes >= level[:, None]
    last_year = sizes.shape[1] - 1
    return np.where(is_reached.any(axis=1), is_reached.argmax(axis=1), last_year)


def _recovery_at_msyl(sizes: Floats, unexploited: Floats, msyl: Floats) -> Floats:
    """R1."""
    replicates = np.arange(len(sizes))
    year = _year_reaching(msyl, unexploited)
    share_then = ratio(sizes[replicates, year], unexploited[replicates, year])
    final_share_of_msyl = np.minimum(sizes[:, -1] / msyl, 1)
    starts_above = unexploited[:, 0] > msyl
    return np.where(starts_above, final_share_of_msyl, share_then)


def _time_recovered(sizes: Floats, msyl: Floats) -> Floats:
    """R3."""
    years = np.arange(sizes.shape[1])
    is_after_recovery = years >= _year_reaching(msyl, sizes)[:, None]
    is_high = sizes > _RECOVERED_SHARE * msyl[:, None]
    share = (is_after_recovery & is_high).sum(axis=1) / is_after_recovery.sum(axis=1)
    recovers = sizes.max(axis=1) >= msyl
    return np.where(recovers, share, 1.0)


def _time_to_recovery(sizes: Floats, unexploited: Floats, msyl: Floats) -> Floats:
    """R4."""
    last_year = sizes.shape[1] - 1
    delay = _year_reaching(msyl, sizes) - _year_reaching(msyl, unexploited)
    year_as_large_unhunted = _year_reaching(sizes[:, -1], unexploited)
    recovers = sizes.max(axis=1) >= msyl
    return np.where(recovers, last_year - delay, year_as_large_unhunted) / last_year
