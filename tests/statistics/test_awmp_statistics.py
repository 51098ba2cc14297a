"""The AWMP's statistics, on a replicate small enough to work by hand."""

import numpy as np
import pytest
from support import hand_made, statistics_of

import pyawmp


def test_a_replicate_worked_by_hand():
    limits = np.array([[10.0, 4, 8, 10]]).repeat(2, axis=1)
    run = hand_made(
        one_plus=np.array([[50.0, 48, 55, 61, 58, 53, 56, 62, 64]]),
        unexploited_one_plus=np.array([[50.0, 55, 60, 65, 70, 74, 77, 79, 80]]),
        pristine_one_plus=np.array([100.0]),
        msyl_one_plus=np.array([60.0]),
        need=np.full((1, 8), 10.0),
        earlier_catch=np.array([6.0]),
        limits=limits,
        catches=limits,
    )
    by_replicate = statistics_of(run, "awmp", block_years=2)
    found = {name: values.item() for name, values in by_replicate.items()}
    # Blocks of 12 (before management), 20, 8, 16 and 20.
    assert found == pytest.approx(
        {
            "final_depletion": 0.64,
            "lowest_depletion": 0.48,
            "rescaled_final_size": 0.8,
            "lowest_size": 48,
            "relative_increase": 1.28,
            "total_need_satisfaction": 0.8,
            "longest_shortfall": -2 / 4,
            "half_need_met": 3 / 4,
            "need_met": 2 / 4,
            "need_satisfaction": 0.8,
            "need_satisfaction_20": 0.8,
            "average_catch": 8,
            "aav": (8 + 12 + 8 + 4) / 56,
            "aav_weight": 56,
            "anti_curvature": (10 / 10 + 10 / 18 + 2 / 14) / 3,
            "mean_downstep": 12 / 56,
            "recovery_at_msyl": 55 / 60,
            "final_recovery": 1,
            "time_recovered": 5 / 6,
            "time_to_recovery": 7 / 8,
        }
    )


@pytest.mark.parametrize(
    ("block_years", "early_blocks"), [(1, 20), (3, 6), (5, 4), (6, 3), (7, 2), (25, 1)]
)
def test_n9_is_also_given_for_the_blocks_within_20_years(block_years, early_blocks):
    # Block n, from 0, has 100 - n of its need of 100 a year.
    limits = [100 - np.arange(100) // block_years]
    run = hand_made(
        catches=limits, limits=limits, need=[[100] * 100], earlier_catch=[100]
    )
    found = statistics_of(run, "awmp", block_years=block_years)
    assert found["need_satisfaction_20"] == pytest.approx(1 - (early_blocks - 1) / 200)
    assert found["need_satisfaction"] == pytest.approx(
        1 - (100 // block_years - 1) / 200
    )


@pytest.mark.parametrize(
    ("sizes", "unexploited", "expected"),
    [
        ([70, 30, 50, 45], [70, 75, 80, 90], 45 / 60),
        ([70, 30, 50, 66], [70, 75, 80, 90], 1),
        ([61, 40, 35, 30], [61, 55, 52, 50], 30 / 60),
        ([60, 30, 50, 45], [60, 75, 80, 90], 60 / 60),
        ([59, 30, 50, 45], [59, 75, 80, 90], 30 / 75),
        ([40, 30, 35, 45], [40, 45, 50, 55], 45 / 55),
    ],
    ids=[
        "ends below",
        "ends above",
        "would fall",
        "starts at",
        "starts below",
        "never reaches",
    ],
)
def test_r1_is_the_final_share_of_msyl_only_for_a_stock_that_starts_above_it(
    sizes, unexploited, expected
):
    run = hand_made(
        one_plus=[sizes],
        unexploited_one_plus=[unexploited],
        msyl_one_plus=[60],
        mature=np.array([sizes]) / 4,
        unexploited_mature=np.array([unexploited]) / 4,
        msyl_mature=[15],
        pristine_mature=[25],
        limits=[[1, 1, 1]],
        need=[[1, 1, 1]],
        earlier_catch=[1],
    )
    found = statistics_of(run, "awmp")
    assert found["recovery_at_msyl"] == pytest.approx(expected)
    assert found["recovery_at_msyl_mature"] == pytest.approx(expected)


def test_series_by_year_and_block_follow_the_iwcs_percentile_rule():
    result = pyawmp.run("BE09", "interim")
    series = result.series()
    run = result.trajectories
    assert np.array_equal(series["one_plus"]["p5"], np.sort(run.one_plus, axis=0)[4])
    assert np.array_equal(series["one_plus"]["replicate_2"], run.one_plus[1])
    assert series["need_satisfaction"]["replicate_1"] == pytest.approx(
        (run.limits / run.need)[0, ::5]
    )


@pytest.mark.parametrize(
    ("trial", "procedure"), [("BE09", "interim"), ("T1-D1", "cla")]
)
def test_the_first_years_of_a_run_are_a_shorter_run(trial, procedure):
    whole = pyawmp.run(trial, procedure, replicates=20, years=60)
    short = pyawmp.run(trial, procedure, replicates=20, years=30)
    for name, summary in short.statistics.items():
        assert whole.between(0, 30).statistics[name] == pytest.approx(summary)
    assert (
        whole.between(30, 60).statistics["final_depletion"]
        == whole.statistics["final_depletion"]
    )
