"""The need and recovery statistics of the aboriginal whaling trials, as the AWMP defines them."""

import numpy as np

from pyawmp.kernels.types import Flags, Floats
from pyawmp.statistics.summaries import ratio
from pyawmp.trajectories import PopulationPart, Trajectories

_FIRST_YEARS = 20
_LEAST_BLOCK_CATCH = 10.0  # under N11's fraction
_RECOVERED = 0.9  # of MSYL


def block_totals(yearly: Floats, block_years: int) -> Floats:
    """An unfinished last block is left out, unless it is the only one."""
    length = min(block_years, yearly.shape[1])
    blocks = yearly.shape[1] // length
    return yearly[:, : blocks * length].reshape(len(yearly), blocks, length).sum(axis=2)


def satisfaction_by_block(run: Trajectories, block_years: int) -> Floats:
    """A block without need is satisfied."""
    assert run.limits is not None and run.need is not None
    limits, need = (
        block_totals(run.limits, block_years),
        block_totals(run.need, block_years),
    )
    return np.where(need > 0, ratio(limits, need), 1.0)


def need_statistics(run: Trajectories, block_years: int) -> dict[str, Floats]:
    """These count the strikes allowed, whether or not the stock could supply them."""
    assert (
        run.limits is not None
        and run.need is not None
        and run.earlier_catch is not None
    )
    limits, satisfaction = (
        block_totals(run.limits, block_years),
        satisfaction_by_block(run, block_years),
    )
    need, is_met = (
        block_totals(run.need, block_years).sum(axis=1),
        satisfaction >= 1 - 1e-9,
    )
    series = np.column_stack(
        [min(block_years, run.limits.shape[1]) * run.earlier_catch, limits]
    )
    steps, earlier = np.diff(series), series[:, :-1].sum(axis=1)
    flanks = (series[:, 2:] + series[:, :-2]) / 2
    bends = np.abs(series[:, 1:-1] - flanks) / np.maximum(flanks, _LEAST_BLOCK_CATCH)
    return {
        "total_need_satisfaction": np.where(
            need > 0, ratio(limits.sum(axis=1), need), 1.0
        ),
        "longest_shortfall": -_longest_run(~is_met) / limits.shape[1],
        "half_need_met": (satisfaction >= 0.5).mean(axis=1),
        "need_met": is_met.mean(axis=1),
        "need_satisfaction": satisfaction.mean(axis=1),
        "need_satisfaction_20": satisfaction[
            :, : max(_FIRST_YEARS // block_years, 1)
        ].mean(axis=1),
        "aav": ratio(np.abs(steps).sum(axis=1), earlier),
        "aav_weight": earlier,
        "anti_curvature": bends.sum(axis=1) / max(bends.shape[1], 1),
        "mean_downstep": ratio(np.maximum(-steps, 0).sum(axis=1), earlier),
    }


def _longest_run(flags: Flags) -> np.ndarray:
    counts = flags.cumsum(axis=1)
    return (counts - np.maximum.accumulate(counts * ~flags, axis=1)).max(axis=1)


def recovery_statistics(part: PopulationPart) -> dict[str, Floats]:
    assert part.unexploited is not None and part.msyl is not None
    sizes, free, msyl = part.sizes, part.unexploited, part.msyl[:, None]
    rows, last = np.arange(len(sizes)), sizes.shape[1] - 1

    def first_year(flags: Flags) -> np.ndarray:
        return np.where(flags.any(axis=1), flags.argmax(axis=1), last)

    passes, would_pass, recovers = (
        first_year(sizes >= msyl),
        first_year(free >= msyl),
        (sizes >= msyl).any(axis=1),
    )
    years_recovered = (
        (np.arange(last + 1) >= passes[:, None]) & (sizes > _RECOVERED * msyl)
    ).sum(axis=1)
    return {
        "rescaled_final_size": np.where(
            free[:, -1] > 0, ratio(sizes[:, -1], free[:, -1]), np.nan
        ),
        "lowest_size": sizes.min(axis=1),
        "recovery_at_msyl": np.where(
            free[:, 0] > part.msyl,
            np.minimum(sizes[:, -1] / part.msyl, 1),
            ratio(sizes[rows, would_pass], free[rows, would_pass]),
        ),
        "final_recovery": np.where(
            free[:, -1] >= part.msyl, sizes[:, -1] >= part.msyl, np.nan
        ),
        "time_recovered": np.where(
            recovers, years_recovered / (last - passes + 1), 1.0
        ),
        "time_to_recovery": np.where(
            recovers, last - passes + would_pass, first_year(free >= sizes[:, -1:])
        )
        / last,
    }
