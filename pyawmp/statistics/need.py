"""The AWMP's statistics of need satisfaction, N1 to N12.

They count the strikes allowed, whether or not the stock could supply them.
`docs/statistics.md` defines each.
"""

import numpy as np

from pyawmp.kernels.types import Flags, Floats
from pyawmp.statistics.summaries import ratio
from pyawmp.trajectories import Trajectories

_EARLY_YEARS = 20  # over which N9 is also given
_LEAST_BLOCK_LIMIT = 10.0  # animals, under N11's fraction
_ROUNDING = 1e-9  # as a share of need


def block_totals(yearly: Floats, block_years: int) -> Floats:
    """By replicate and block.

    An unfinished last block is left out, unless it is the only one.
    """
    replicates, years = yearly.shape
    length = min(block_years, years)
    blocks = years // length
    return yearly[:, : blocks * length].reshape(replicates, blocks, length).sum(axis=2)


def satisfaction_by_block(run: Trajectories, block_years: int) -> Floats:
    """Limit over need, by replicate and block."""
    assert run.limits is not None and run.need is not None
    limits = block_totals(run.limits, block_years)
    need = block_totals(run.need, block_years)
    return _satisfaction(limits, need)


def need_statistics(run: Trajectories, block_years: int) -> dict[str, Floats]:
    assert run.limits is not None and run.need is not None
    assert run.earlier_catch is not None
    limits = block_totals(run.limits, block_years)
    need = block_totals(run.need, block_years)
    block_length = min(block_years, run.limits.shape[1])
    block_before = block_length * run.earlier_catch
    values = _satisfaction_statistics(limits, need, block_years)
    return values | _stability_statistics(np.column_stack([block_before, limits]))


def _satisfaction(limits: Floats, need: Floats) -> Floats:
    """Where there is no need, it is satisfied."""
    return np.where(need > 0, ratio(limits, need), 1.0)


def _satisfaction_statistics(
    limits: Floats, need: Floats, block_years: int
) -> dict[str, Floats]:
    """N1 to N4, and N9. The arrays are by replicate and block."""
    satisfaction = _satisfaction(limits, need)
    is_met = satisfaction >= 1 - _ROUNDING
    blocks = limits.shape[1]
    early_blocks = max(_EARLY_YEARS // block_years, 1)
    return {
        "total_need_satisfaction": _satisfaction(limits.sum(axis=1), need.sum(axis=1)),
        "longest_shortfall": -_longest_run(~is_met) / blocks,
        "half_need_met": (satisfaction >= 0.5).mean(axis=1),
        "need_met": is_met.mean(axis=1),
        "need_satisfaction": satisfaction.mean(axis=1),
        "need_satisfaction_20": satisfaction[:, :early_blocks].mean(axis=1),
    }


def _stability_statistics(limits: Floats) -> dict[str, Floats]:
    """N10 to N12. The first column is the catch of the block before management."""
    steps = np.diff(limits)
    falls = np.maximum(-steps, 0)
    earlier_total = limits[:, :-1].sum(axis=1)

    neighbours = (limits[:, 2:] + limits[:, :-2]) / 2
    distances = np.abs(limits[:, 1:-1] - neighbours)
    bends = distances / np.maximum(neighbours, _LEAST_BLOCK_LIMIT)
    return {
        "aav": ratio(np.abs(steps).sum(axis=1), earlier_total),
        "aav_weight": earlier_total,
        "anti_curvature": bends.sum(axis=1) / max(bends.shape[1], 1),
        "mean_downstep": ratio(falls.sum(axis=1), earlier_total),
    }


def _longest_run(flags: Flags) -> np.ndarray:
    """The most that are true in a row, by replicate."""
    count_so_far = flags.cumsum(axis=1)
    count_at_last_break = np.maximum.accumulate(count_so_far * ~flags, axis=1)
    return (count_so_far - count_at_last_break).max(axis=1)
