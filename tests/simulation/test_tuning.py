"""Tuning and sweeps."""

import json

import numpy as np
import pytest

import pyawmp
from pyawmp import InputError

SMALL = {"replicates": 40, "years": 30}


def test_the_adopted_probability_is_recovered_within_its_sampling_error(awmp):
    target = (
        "--parameter",
        "probability",
        "--target",
        "final_depletion_mature.median=0.72",
    )
    found = json.loads(
        awmp("tune", "F2-T1-D1", "-p", "cla:probability=0.3", *target, "--json").out
    )
    assert abs(found["value"] - 0.402) < 3 * found["standard_error"] < 0.03
    assert found["result"]["statistics"]["final_depletion_mature"][
        "median"
    ] == pytest.approx(0.72, abs=5e-4)


@pytest.mark.parametrize("between", [None, (0, 50)])
@pytest.mark.parametrize("target", [0.2, 17.5])
def test_a_known_answer_on_either_side_of_the_start(target, between):
    found = pyawmp.tune(
        "T1-D1",
        "constant",
        "catch",
        "average_catch.mean",
        target,
        between=between,
        **SMALL,
    )
    assert (found.value, found.standard_error) == (pytest.approx(target, abs=0.03), 0)


def test_the_standard_error_is_the_spread_between_seeds():
    found = [
        pyawmp.tune(
            "T1-S1",
            "pbr",
            "recovery_factor",
            "average_catch.mean",
            0.3,
            seed=seed,
            **SMALL,
        )
        for seed in range(16)
    ]
    assert np.mean([each.standard_error for each in found]) == pytest.approx(
        np.std([each.value for each in found]), rel=0.5
    )


def test_a_users_own_parameter_is_tuned_from_its_default():
    def rule(history, catch=2.0):
        return 3 * catch

    assert pyawmp.tune(
        "T1-D1", rule, "catch", "average_catch.median", 12, **SMALL
    ).value == pytest.approx(4, rel=2e-3)


def test_a_target_out_of_reach_is_said_to_be(awmp, tmp_path):
    arguments = (
        "tune",
        "BE01",
        "-p",
        "interim",
        "--parameter",
        "multiplier",
        "--target",
        "need_satisfaction.mean=1.2",
    )
    outcome = awmp(*arguments, "--replicates", 10, "--json", "--plot", "tried.png")
    assert (
        outcome.status,
        json.loads(outcome.out)["value"],
        json.loads(outcome.out)["achieved"],
    ) == (1, None, 1)
    assert "cannot be reached" in outcome.err


def test_a_jump_past_the_target_is_no_answer():
    found = pyawmp.tune(
        "T1-D1",
        lambda history, x=1.0: 10.0 * (x > 2),
        "x",
        "average_catch.mean",
        5,
        **SMALL,
    )
    assert found.value is None
    assert "jumps" in found.verdict


@pytest.mark.parametrize(
    ("procedure", "parameter", "statistic", "message"),
    [
        ("cla", "probabilty", "aav.mean", "did you mean 'probability'"),
        ("cla", "probability", "final_depletion", "follow the statistic"),
        ("cla", "probability", "need_satisfaction.p5", "not defined for this trial"),
        ("cla", "tolerance", "aav.mean", "range to search"),
        ("jb", "horizon", "aav.mean", "whole numbers"),
    ],
)
def test_what_cannot_be_tuned_is_refused(procedure, parameter, statistic, message):
    with pytest.raises(InputError, match=message):
        pyawmp.tune("T1-D1", procedure, parameter, statistic, 0.5, **SMALL)


def test_a_sweep_is_the_same_as_separate_runs(awmp):
    sweep = (
        "--parameter",
        "slope",
        "--values",
        "2:4:3",
        "--replicates",
        10,
        "--plot",
        "curve.pdf",
        "--json",
    )
    found = json.loads(awmp("sweep", "T1-S1", "-p", "cla:probability=0.5", *sweep).out)[
        "results"
    ]
    for result, slope in zip(found, (2, 3, 4), strict=True):
        assert result["procedure"] == f"cla:probability=0.5,slope={slope}"
        assert (
            result["statistics"]
            == pyawmp.run("T1-S1", result["procedure"], replicates=10).statistics
        )
