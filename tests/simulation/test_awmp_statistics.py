"""The AWMP's statistics, on a replicate small enough to work by hand."""

import numpy as np
import pytest

import pyawmp
from pyawmp.models.trajectories import Scoring, Trajectories
from pyawmp.simulation.statistics.replicates import replicate_statistics


def test_a_replicate_worked_by_hand():
    limits = np.array([[10.0, 4, 8, 10]]).repeat(2, axis=1)
    run = Trajectories(
        one_plus=np.array([[50.0, 48, 55, 61, 58, 53, 56, 62, 64]]),
        unexploited_one_plus=np.array([[50.0, 55, 60, 65, 70, 74, 77, 79, 80]]),
        pristine_one_plus=np.array([100.0]),
        msyl_one_plus=np.array([60.0]),
        need=np.full((1, 8), 10.0),
        earlier_catch=np.array([6.0]),
        **dict.fromkeys(("limits", "catches", "estimates", "cvs"), limits),
    )
    found = {name: values[0] for name, values in replicate_statistics(run, Scoring("awmp", block_years=2)).items()}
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


def test_series_by_year_and_block_follow_the_iwcs_percentile_rule():
    result = pyawmp.run("BE09", "interim")
    series, run = result.series(), result.trajectories
    assert np.array_equal(series["one_plus"]["p5"], np.sort(run.one_plus, axis=0)[4])
    assert np.array_equal(series["one_plus"]["replicate_2"], run.one_plus[1])
    assert series["need_satisfaction"]["replicate_1"] == pytest.approx((run.limits / run.need)[0, ::5])


@pytest.mark.parametrize(("trial", "procedure"), [("BE09", "interim"), ("T1-D1", "cla")])
def test_the_first_years_of_a_run_are_a_shorter_run(trial, procedure):
    whole, short = (pyawmp.run(trial, procedure, replicates=20, years=years) for years in (60, 30))
    for name, summary in short.statistics.items():
        assert whole.between(0, 30).statistics[name] == pytest.approx(summary)
    assert whole.between(30, 60).statistics["final_depletion"] == whole.statistics["final_depletion"]
