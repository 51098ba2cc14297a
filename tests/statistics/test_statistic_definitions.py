"""Each statistic against its definition, worked one replicate and one year at a time.

The definitions are the IWC's, as docs/statistics.md gives them.
"""

from itertools import groupby, pairwise
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import hand_made, statistics_of

SEEDS = st.integers(0, 2**32)


def share(part, whole):
    return part / whole if whole else 0


def need_statistics(limits, need, earlier_catch, block_years):
    length = min(block_years, len(limits))
    starts = range(0, len(limits) - length + 1, length)
    allowed = [sum(limits[start : start + length]) for start in starts]
    needed = [sum(need[start : start + length]) for start in starts]
    met = []
    early = []
    for start, strikes, wanted in zip(starts, allowed, needed, strict=True):
        met.append(strikes / wanted if wanted else 1)
        if start + length <= 20:
            early.append(met[-1])
    runs = groupby(each < 1 for each in met)
    shortfalls = [len(list(run)) for is_short, run in runs if is_short]
    series = [length * earlier_catch, *allowed]
    steps = [later - earlier for earlier, later in pairwise(series)]
    bends = []
    for block in range(1, len(series) - 1):
        neighbours = (series[block - 1] + series[block + 1]) / 2
        bends.append(abs(series[block] - neighbours) / max(neighbours, 10))
    return {
        "total_need_satisfaction": sum(allowed) / sum(needed) if sum(needed) else 1,
        "longest_shortfall": -max(shortfalls, default=0) / len(met),
        "half_need_met": fmean(each >= 0.5 for each in met),
        "need_met": fmean(each == 1 for each in met),
        "need_satisfaction": fmean(met),
        "need_satisfaction_20": fmean(early or met[:1]),
        "aav": share(sum(map(abs, steps)), sum(series[:-1])),
        "anti_curvature": fmean(bends or [0]),
        "mean_downstep": share(
            -sum(step for step in steps if step < 0), sum(series[:-1])
        ),
    }


@pytest.mark.parametrize("block_years", [1, 3, 5, 7, 25])
@pytest.mark.parametrize("years", [2, 10, 63])
def test_need_statistics(block_years, years):
    rng = np.random.default_rng([block_years, years])
    blocks = (40, years // block_years + 1)
    need = rng.choice([0, 1, 4, 30], blocks).repeat(block_years, axis=1)[:, :years]
    met = rng.choice([0, 0.375, 0.5, 1 - 2**-10, 1, 1], blocks)
    limits = need * met.repeat(block_years, axis=1)[:, :years]
    earlier = rng.choice([0, 0.25, 12], len(need))
    # The catches are not what was allowed, and must not count.
    run = hand_made(catches=limits / 2, limits=limits, need=need, earlier_catch=earlier)
    found = statistics_of(run, "awmp", block_years=block_years)
    for row in range(len(need)):
        expected = need_statistics(limits[row], need[row], earlier[row], block_years)
        assert {name: found[name][row] for name in expected} == pytest.approx(expected)


def first_year_at(level, sizes):
    """Or the last year, if the level is never reached."""
    for year, size in enumerate(sizes):
        if size >= level:
            return year
    return len(sizes) - 1


def recovery_statistics(sizes, free, msyl):
    last = len(sizes) - 1
    would_recover = first_year_at(msyl, free)
    found = {
        "rescaled_final_size": sizes[-1] / free[-1] if free[-1] else np.nan,
        "lowest_size": min(sizes),
        "relative_increase": share(sizes[-1], sizes[0]),
        "recovery_at_msyl": share(sizes[would_recover], free[would_recover]),
        "final_recovery": float(sizes[-1] >= msyl) if free[-1] >= msyl else np.nan,
        "time_recovered": 1,
        "time_to_recovery": first_year_at(sizes[-1], free) / last,
    }
    if free[0] > msyl:
        found["recovery_at_msyl"] = min(sizes[-1] / msyl, 1)
    if max(sizes) >= msyl:
        recovers = first_year_at(msyl, sizes)
        found["time_recovered"] = fmean(size > 0.9 * msyl for size in sizes[recovers:])
        found["time_to_recovery"] = 1 - (recovers - would_recover) / last
    return found


@given(SEEDS, st.integers(1, 8))
def test_recovery_statistics(seed, years):
    rng = np.random.default_rng(seed)
    # Few whole numbers, so that sizes often tie with MSYL and with 90% of it.
    parts = {}
    for part in ("one_plus", "mature"):
        free = rng.choice([0, 1, 5, 8, 9, 10, 11, 20], (12, years + 1))
        hunted = np.maximum(free - rng.integers(0, 3, free.shape), 0)
        hunted[:, 0] = free[:, 0]
        scale = rng.choice([1 / 32, 1, 64], len(free))
        parts[part] = hunted * scale[:, None]
        parts[f"unexploited_{part}"] = free * scale[:, None]
        parts[f"msyl_{part}"] = 10 * scale
        parts[f"pristine_{part}"] = 16 * scale
    found = statistics_of(hand_made(**parts), "small")
    for part, suffix in (("one_plus", ""), ("mature", "_mature")):
        for row in range(12):
            expected = recovery_statistics(
                sizes=parts[part][row],
                free=parts[f"unexploited_{part}"][row],
                msyl=parts[f"msyl_{part}"][row],
            )
            ours = {name: found[name + suffix][row] for name in expected}
            assert ours == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("scale_by", "final", "lowest"),
    [("pristine", 0.45, 0.3), ("unexploited", 0.5, 0.4)],
)
def test_depletion_is_of_k_or_of_the_unhunted_stock(scale_by, final, lowest):
    run = hand_made(
        one_plus=[[60, 64, 90]],
        unexploited_one_plus=[[60, 160, 180]],
        pristine_one_plus=[200],
    )
    found = statistics_of(run, "small", scale_by=scale_by)
    assert found["final_depletion"] == pytest.approx(final)
    assert found["lowest_depletion"] == pytest.approx(lowest)


def test_each_of_two_stocks_has_its_own_statistics():
    run = hand_made(
        one_plus=[[90, 70, 84]],
        stock_sizes=[[[80, 10], [50, 20], [60, 24]]],
        stock_capacities=[[100, 40]],
        stock_catches=[[[9, 1], [3, 2]]],
    )
    found = statistics_of(run, "small")
    for name, expected in {
        "final_depletion": [0.6, 0.6],
        "lowest_depletion": [0.5, 0.25],
        "relative_increase": [0.75, 2.4],
        "average_catch": [6, 1.5],
    }.items():
        assert [found[f"{name}_stock_{n}"][0] for n in (1, 2)] == pytest.approx(
            expected
        )


def test_extinction_is_no_animal_left_at_the_end():
    run = hand_made(one_plus=[[5, 2, 0], [5, 1, 1], [5, 6, 7]])
    assert statistics_of(run, "small")["extinction"].tolist() == [1, 0, 0]


def rmp_statistics_of(mature, free, **arrays):
    run = hand_made(
        one_plus=3 * np.array(mature),
        mature=mature,
        unexploited_mature=free,
        pristine_mature=[200] * len(mature),
        **arrays,
    )
    return statistics_of(run, "rmp")


def test_the_rmps_catch_statistics():
    catches = [9, 9, 0, 4, 4, 4, 4, 4, 4, 4, 0.5, 2]
    mature = [150, 140, 90, 120, 121, 122, 123, 124, 125, 126, 110, 128, 80]
    found = rmp_statistics_of(
        [mature, mature],
        [[200] * 13] * 2,
        catches=[catches, [0] * 12],
        sustainable_catches=[[3] * 12] * 2,
    )
    assert found["total_catch"] == pytest.approx([48.5 / 200, 0])
    assert found["average_catch"] == pytest.approx([48.5 / 12, 0])
    assert found["continuing_catch"] == pytest.approx(
        [100 * (7 * 3 + 2.5) / 10 / 200, 0]
    )
    assert found["aav"] == pytest.approx([(9 + 4 + 3.5 + 1.5) / 46.5, 0])
    assert found["realised_protection_level"] == pytest.approx(
        [0.55, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    ("free", "expected"),
    [
        ([90, 100, 132, 140], (92 + 8 / 4) / 200),
        ([90, 114, 132, 140], (90 + 2 * 3 / 4) / 200),
        ([90, 100, 104, 108], 104 / 200),
        ([90, 100, 104, 107], np.nan),
        ([108, 120, 130, 140], np.nan),
    ],
)
def test_relative_recovery_is_the_depletion_when_the_unhunted_stock_passes_108_of_200(
    free, expected
):
    found = rmp_statistics_of([[free[0], 92, 100, 104]], [free])
    assert found["relative_recovery"] == pytest.approx([expected], nan_ok=True)
