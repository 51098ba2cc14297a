"""Summaries over replicates, and parts of a run, on results made by hand."""

import numpy as np
import pytest
from support import hand_made, statistics_of

import pyawmp
from pyawmp import InputError, Result
from pyawmp.statistics.measures import Measure


def with_depletions(depletions):
    ones = np.ones(len(depletions))
    return {
        "final_depletion": np.array(depletions, dtype=float),
        "aav": ones,
        "aav_weight": ones,
    }


def summary_of(values, name):
    return Result("trial", "rule", values, None, {}).statistics[name]


@pytest.mark.parametrize(
    ("count", "points"),
    [
        (1, [1, 1, 1, 1, 1]),
        (10, [1, 1, 2, 5.5, 10]),
        (39, [1, 3, 9, 20, 39]),
        (100, [5, 10, 25, 50.5, 96]),
        (400, [20, 40, 100, 200.5, 381]),
    ],
)
def test_percentiles_are_the_iwcs_order_statistics_of_the_defined_values(count, points):
    ranks = np.random.default_rng(1).permutation([*range(1, count + 1), np.nan, np.nan])
    summary = summary_of(with_depletions(ranks), "final_depletion")
    assert [summary[name] for name in ("p5", "p10", "p25", "median", "p95")] == points
    assert summary["mean"] == (count + 1) / 2


def test_the_pooled_aav_is_all_changes_over_all_catches_each_as_a_share_of_k():
    sizes = [[9, 9, 9, 9]] * 2
    run = hand_made(
        catches=[[10, 20, 10], [4, 4, 5]],
        mature=sizes,
        unexploited_mature=sizes,
        pristine_mature=[100, 10],
    )
    aav = summary_of(statistics_of(run, "rmp"), "aav")
    assert aav["mean"] == pytest.approx((20 / 30 + 1 / 8) / 2)
    assert aav["pooled"] == pytest.approx((0.2 + 0.1) / (0.3 + 0.8))


@pytest.mark.parametrize(
    ("summary", "factor"), [("mean", 1), ("median", np.sqrt(np.pi / 2))]
)
def test_the_bootstrap_gives_the_standard_error_of_normal_theory(summary, factor):
    values = with_depletions(np.random.default_rng(1).normal(0.6, 0.1, 2500))
    error = Measure.named(f"final_depletion.{summary}").standard_error(values)
    assert error == pytest.approx(factor * 0.1 / 50, rel=0.2)


def test_every_statistic_of_two_stocks_is_summarised():
    result = pyawmp.run("BE01-two-stocks", "need", replicates=2, years=5)
    defined = {
        name for name, values in result.values.items() if np.isfinite(values).any()
    }
    assert set(result.statistics) == defined - {"aav_weight"}


def test_identical_replicates_have_no_standard_error():
    assert (
        Measure.named("final_depletion.mean").standard_error(with_depletions([0.1] * 7))
        == 0
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("final_depletion.pooled", "follow the statistic"),
        ("aav", "follow the statistic"),
        ("final_depleton.mean", "did you mean"),
        ("extinction.mean", "not defined"),
    ],
)
def test_a_figure_that_does_not_exist_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Measure.named(text).of(with_depletions([0.5]))


@pytest.mark.parametrize(("start", "earlier_catch"), [(0, 7), (1, 1), (2, 1.5), (3, 3)])
def test_a_part_of_a_run_begins_from_the_block_before_it(start, earlier_catch):
    limits = [[1, 2, 4, 8, 16, 32]]
    run = hand_made(
        one_plus=[range(100, 107)],
        catches=limits,
        limits=limits,
        need=limits,
        earlier_catch=[7],
    )
    scoring = {"family": "awmp", "scale_by": "pristine", "block_years": 2}
    provenance = {"scoring": scoring, "trial_settings": {"stock": {"model": "lite"}}}
    whole = Result("trial", "rule", {}, run, provenance)
    part = whole.between(start, 5).trajectories
    assert part.one_plus[0].tolist() == list(range(100 + start, 106))
    assert part.catches[0].tolist() == limits[0][start:5]
    assert part.estimates.shape == part.one_plus.shape
    assert part.earlier_catch == pytest.approx(earlier_catch)
