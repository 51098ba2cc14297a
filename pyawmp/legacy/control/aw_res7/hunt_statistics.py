"""The statistics of need and catch, as AW-RES7 gives them.

It sees catches and not limits, so these count the strikes that were made.
"""

from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.aw_res7.runs import Runs
from pyawmp.statistics.need import block_totals, need_statistics, satisfaction_by_block
from pyawmp.trajectories import Trajectories

PCFG = 1
EARLY = "_20"
_EARLY_YEARS = 20
_REASONS = range(1, 6)
_PRINTED_ERROR = 0.005  # the most, in a catch or a need
_LEGACY_SLACK = 0.02  # animals by which a block may miss need and count as meeting it
_OF_SHORTFALL = ("longest_shortfall", "need_met")


class Blocks(NamedTuple):
    """The catches are by replicate and block, and never above need."""

    last_years: np.ndarray
    need: Floats
    catches: Floats
    filled: Floats  # need itself, where only the printed digits fall short of it
    before: Floats  # the catch in the block before management


def hunt_statistics(runs: Runs, hunt: int) -> dict[str, Floats]:
    """By replicate. Those of the first years end in `EARLY`."""
    blocks = _blocks(runs, hunt)
    years = runs.managed.years
    early_years = years // 5 if runs.keeps_slips else min(_EARLY_YEARS, years)
    early_years = max(early_years, min(runs.managed.block_years[hunt], years))
    values: dict[str, Floats] = {}
    for suffix, period in (("", years), (EARLY, early_years)):
        own = _of_need(runs, hunt, blocks, period) | _of_catch(runs, hunt, period)
        values |= {name + suffix: each for name, each in own.items()}
    return values


def block_satisfaction(runs: Runs, hunt: int) -> Floats:
    """N7 and N8, by replicate and block."""
    blocks = _blocks(runs, hunt)
    if not len(blocks.need):
        return blocks.catches
    return satisfaction_by_block(_as_run(blocks, blocks.catches), block_years=1)


def reason_counts(runs: Runs) -> list[int]:
    """How many of the PCFG's hunts ended for each reason, in all replicates."""
    reasons = _counted(runs, "reason")
    return [int((reasons == reason).sum()) for reason in _REASONS]


def _blocks(runs: Runs, hunt: int) -> Blocks:
    managed = runs.managed
    length = managed.block_years[hunt]
    if length > managed.years:
        raise InputError(
            f"{managed.source}: its {managed.years} years hold no whole block of "
            f"{length}, and need is counted by blocks"
        )
    need = managed.need[hunt][: managed.years // length]
    last_years = length * np.arange(1, len(need) + 1) - 1
    # AW-RES7 sets the hunt's catch against that taken from the stock before.
    past = runs.catches_by_sex(managed, hunt, by_hunt=not runs.keeps_slips)
    before = past[:, : managed.past_years][:, -length:].sum(axis=(1, 2), dtype=float)

    if runs.keeps_slips:
        last_years = last_years[need != 0]
        need = need[need != 0].astype(np.float32)
        catches = np.minimum(_running_totals(runs, hunt, last_years), need)
        filled = np.where(catches < need - np.float32(_LEGACY_SLACK), catches, need)
    else:
        totals = block_totals(runs.catches(hunt, by_hunt=True), length)
        slack = _PRINTED_ERROR * (2 * length + 1)
        catches = filled = np.where(totals < need - slack, totals, need)
    return Blocks(last_years, need, catches, filled, before)


def _running_totals(runs: Runs, hunt: int, last_years: np.ndarray) -> Floats:
    """AW-RES7 clears its total only at the end of a block that has need.

    So what a replicate leaves after its last such block goes into the next one's first.
    """
    managed = runs.managed
    by_sex = runs.catches_by_sex(managed, hunt, by_hunt=True)[:, managed.past_years :]
    starts = managed.years * np.arange(managed.replicates)
    ends = (starts[:, None] + last_years + 1).ravel()
    blocks = np.repeat(np.arange(len(ends)), 2 * np.diff(ends, prepend=0))
    # Added in order, since its rounding decides whether need counts as met.
    totals = np.zeros(len(ends), by_sex.dtype)
    np.add.at(totals, blocks, by_sex.ravel()[: len(blocks)])
    return totals.reshape(managed.replicates, len(last_years))


def _as_run(blocks: Blocks, catches: Floats) -> Trajectories:
    """With a block for each year, and no stock."""
    limits = catches.astype(float)
    need = np.broadcast_to(blocks.need[: limits.shape[1]], limits.shape).astype(float)
    return Trajectories(
        one_plus=np.empty(0),
        pristine_one_plus=np.empty(0),
        catches=limits,
        limits=limits,
        need=need,
        earlier_catch=blocks.before,
    )


def _of_need(runs: Runs, hunt: int, blocks: Blocks, years: int) -> dict[str, Floats]:
    """N1 to N4 and N9 to N12, over the blocks that end within so many years."""
    counted = int((blocks.last_years < years).sum())
    if not counted:
        return _without_need(runs.managed.replicates)
    values = need_statistics(_as_run(blocks, blocks.catches[:, :counted]), 1)
    filled = need_statistics(_as_run(blocks, blocks.filled[:, :counted]), 1)
    values |= {name: filled[name] for name in _OF_SHORTFALL}
    del values["need_satisfaction_20"], values["half_need_met"]
    weights = values.pop("aav_weight")
    if not runs.keeps_slips:
        return values

    # It passes over a block without need, yet divides by the count of all blocks.
    in_all = years // runs.managed.block_years[hunt]
    for name in (*_OF_SHORTFALL, "need_satisfaction"):
        values[name] *= counted / in_all
    values["longest_shortfall"] = -np.abs(values["longest_shortfall"])  # it prints -0
    values["anti_curvature"] *= (counted - 1) / (in_all - 1) if in_all > 1 else np.nan
    # It divides by an earlier catch of zero.
    by_zero = np.where(blocks.catches[:, counted - 1] > 0, np.inf, np.nan)
    values["aav"] = np.where(weights > 0, values["aav"], by_zero)
    values["mean_downstep"] = np.where(weights > 0, values["mean_downstep"], np.nan)
    return values


def _without_need(replicates: int) -> dict[str, Floats]:
    """What AW-RES7 prints when it has passed over every block."""
    figures = {
        "total_need_satisfaction": np.nan,
        "longest_shortfall": -0.0,
        "need_met": 0.0,
        "need_satisfaction": 0.0,
        "aav": np.nan,
        "anti_curvature": 0.0,
        "mean_downstep": np.nan,
    }
    return {name: np.full(replicates, figure) for name, figure in figures.items()}


def _of_catch(runs: Runs, hunt: int, years: int) -> dict[str, Floats]:
    """N13 to N15. Only the PCFG's hunt tells landed whales from lost ones."""
    killed = runs.catches(hunt, by_hunt=False)[:, :years]
    values = {"average_catch": killed.mean(axis=1)}
    for name in ("landed", "lost"):
        average = np.full(len(killed), 0.0 if runs.keeps_slips else np.nan)
        if hunt == PCFG:
            average = _counted(runs, name)[:, :years].mean(axis=1)
        if runs.keeps_slips:
            # Single precision decides how a median such as 2.475 is printed.
            average = average.astype(np.float32)
        values[f"average_{name}"] = average
    return values


def _counted(runs: Runs, name: str) -> Floats:
    """AW-RES7 counts only the last year of a block, and only if it has a reason."""
    counts = runs.pcfg_hunt(name)
    if not runs.keeps_slips:
        return counts
    is_last = np.isin(np.arange(runs.managed.years), _blocks(runs, PCFG).last_years)
    return np.where(is_last & (runs.pcfg_hunt("reason") != 0), counts, 0.0)
