"""Which procedures pass, and which differences are beyond Monte Carlo error."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import pyawmp
from pyawmp.simulation.outcomes import Outcomes

REPLICATES = 100
# Evenly spread, with a mean of 0 and a standard error of 0.1.
DEVIATES = stats.norm.ppf((np.arange(REPLICATES) + 0.5) / REPLICATES)


@pytest.fixture(scope="module")
def made():
    base = pyawmp.run(
        "BE09", "zero", replicates=REPLICATES, years=5, trajectories=False
    )

    def result(procedure, catches, trial="one"):
        values = base.values | {"average_catch": np.broadcast_to(catches, REPLICATES)}
        return replace(base, trial=trial, procedure=procedure, values=values)

    return result


def test_a_verdict_is_close_within_two_standard_errors(made):
    means = {"far below": -0.3, "below": -0.1, "above": 0.1, "far above": 0.3}
    results = Outcomes(made(name, mean + DEVIATES) for name, mean in means.items())
    card = results.compare("average_catch.mean>=0")
    frame = card.to_dataframe()
    assert frame.value.tolist() == pytest.approx(list(means.values()))
    assert frame.met.tolist() == [False, False, True, True]
    assert frame.clear.tolist() == [True, False, False, True]
    assert card.passing == ["above", "far above"]


def test_common_random_numbers_make_a_small_difference_clear(made):
    unpaired = np.random.default_rng(1).permutation(DEVIATES)
    catches = {"paired": DEVIATES + 0.05, "base": DEVIATES, "unpaired": unpaired + 0.05}
    results = Outcomes(made(*each) for each in catches.items())
    frame = results.compare("average_catch.mean>=0", baseline="base").to_dataframe()
    paired, base, apart = frame[["low", "difference", "high"]].to_numpy()
    assert paired == pytest.approx([0.05] * 3)
    assert base.tolist() == [0, 0, 0]
    reach = 1.96 * (DEVIATES - unpaired).std() / np.sqrt(REPLICATES)
    assert apart == pytest.approx([0.05 - reach, 0.05, 0.05 + reach], abs=0.2 * reach)


def test_to_pass_is_to_meet_every_objective_in_every_trial(made):
    catches = {"both": (5, 5), "one": (5, 1), "greedy": (5, 50)}
    results = Outcomes(
        made(name, catch, trial)
        for name, own in catches.items()
        for trial, catch in zip("AB", own, strict=True)
    )
    results.append(made("absent from B", 5, "A"))
    card = results.compare(["average_catch.p5>2", "average_catch.p95<10"])
    assert card.passing == ["both"]
    assert "Not run on 1 trial" in card._repr_html_()
    either = results.compare("average_catch.p5>40 or P(average_catch<=5)>=1")
    assert either.passing == ["both", "one", "greedy"]


def test_a_trial_that_lacks_the_statistic_is_left_out_and_that_is_said():
    results = pyawmp.suite(["BE09", "T1-D1"], "pbr", replicates=2, years=10)
    card = results.compare("need_satisfaction.p5>=0.1")
    assert card.passing == ["pbr"]
    assert "undefined in 1 more" in card._repr_html_()
    assert "Monte Carlo error is not judged" in card._repr_html_()
    assert card.to_dataframe().clear.isna().all()
    with pytest.raises(pyawmp.InputError, match="none of these results has need_sat"):
        results.select("T1-D1").compare("need_satisfaction.p5>=0.1")
    with pytest.raises(pyawmp.InputError, match="no procedure 'pbt'"):
        results.compare(baseline="pbt")
