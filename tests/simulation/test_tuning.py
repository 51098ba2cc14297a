"""Tuning and sweeps."""

import json

import numpy as np
import pytest

import pyawmp
from pyawmp import InputError

SMALL = {"replicates": 40, "years": 30}


def test_the_adopted_probability_is_recovered_within_its_sampling_error(awmp):
    start = ("-p", "cla:probability=0.3", "--parameter", "probability")
    target = ("--target", "final_depletion_mature.median=0.72")
    found = json.loads(awmp("tune", "F2-T1-D1", *start, *target, "--json").out)
    assert abs(found["value"] - 0.402) < 3 * found["standard_error"] < 0.03
    achieved = found["result"]["statistics"]["final_depletion_mature"]["median"]
    assert achieved == pytest.approx(0.72, abs=5e-4)


@pytest.mark.parametrize("between", [None, (0, 50)])
@pytest.mark.parametrize("target", [0.2, 17.5])
def test_a_known_answer_on_either_side_of_the_start(target, between):
    aim = ("catch", "average_catch.mean", target)
    found = pyawmp.tune("T1-D1", "constant", *aim, between=between, **SMALL)
    assert found.value == pytest.approx(target, abs=0.03)
    assert found.standard_error == 0


def test_the_standard_error_is_the_spread_between_seeds():
    aim = ("recovery_factor", "average_catch.mean", 0.3)
    found = [pyawmp.tune("T1-S1", "pbr", *aim, seed=n, **SMALL) for n in range(16)]
    stated = np.mean([each.standard_error for each in found])
    spread = np.std([each.value for each in found])
    assert stated == pytest.approx(spread, rel=0.5)


def test_a_users_own_parameter_is_tuned_from_its_default():
    def rule(history, catch=2.0):
        return 3 * catch

    found = pyawmp.tune("T1-D1", rule, "catch", "average_catch.median", 12, **SMALL)
    assert found.value == pytest.approx(4, rel=2e-3)


def test_a_target_out_of_reach_is_said_to_be(awmp):
    aim = ("--parameter", "multiplier", "--target", "need_satisfaction.mean=1.2")
    output = ("--json", "--plot", "tried.png")
    outcome = awmp("tune", "BE01", "-p", "interim", *aim, "--replicates", 10, *output)
    assert outcome.status == 1
    assert "cannot be reached" in outcome.err
    found = json.loads(outcome.out)
    assert found["value"] is None
    assert found["achieved"] == 1


def test_a_jump_past_the_target_is_no_answer():
    def rule(history, switch=1.0):
        return 10.0 * (switch > 2)

    found = pyawmp.tune("T1-D1", rule, "switch", "average_catch.mean", 5, **SMALL)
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
    sweep = ("-p", "cla:probability=0.5", "--parameter", "slope", "--values", "2:4:3")
    output = ("--json", "--plot", "curve.pdf")
    outcome = awmp("sweep", "T1-S1", *sweep, "--replicates", 10, *output)
    results = json.loads(outcome.out)["results"]
    for result, slope in zip(results, (2, 3, 4), strict=True):
        assert result["procedure"] == f"cla:probability=0.5,slope={slope}"
        alone = pyawmp.run("T1-S1", result["procedure"], replicates=10)
        assert result["statistics"] == alone.statistics
