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
    assert "No result in 1 trial" in card._repr_html_()
    either = results.compare("average_catch.p5>40 or P(average_catch<=5)>=1")
    assert either.passing == ["both", "one", "greedy"]


def test_a_trial_that_lacks_the_statistic_is_left_out_and_that_is_said():
    results = pyawmp.suite(["BE09", "T1-D1"], "pbr", replicates=2, years=10)
    with pytest.warns(UserWarning, match="not judged in T1-D1"):
        card = results.compare("need_satisfaction.p5>=0.1")
    assert card.passing == ["pbr"]
    assert "undefined in 1 more" in card._repr_html_()
    assert "in every trial that has its statistic" in card._repr_html_()
    with pytest.raises(pyawmp.InputError, match="none of these results has need_sat"):
        results.select("T1-D1").compare("need_satisfaction.p5>=0.1")
    with pytest.raises(pyawmp.InputError, match="no procedure 'pbt'"):
        results.compare(baseline="pbt")


# Of 100 replicates that each fail with chance 0.05, none do with chance 0.006, one or
# none with 0.037, ten or more with 0.028, and eleven or more with 0.011.
@pytest.mark.parametrize(
    ("failing", "is_met", "is_clear"),
    [(0, True, True), (1, True, False), (10, False, False), (11, False, True)],
)
@pytest.mark.parametrize(
    "objective",
    ["average_catch.p5>=1", "P(average_catch<1)<=0.05", "P(average_catch>0)>0.95"],
)
def test_a_tail_is_judged_by_the_binomial(made, objective, failing, is_met, is_clear):
    catches = 1.0 * (np.arange(REPLICATES) >= failing)
    (row,) = made("rule", catches).compare(objective).to_dataframe().itertuples()
    assert (row.met, row.clear) == (is_met, is_clear)


def test_few_replicates_cannot_make_a_pass_in_the_tail_sure():
    result = pyawmp.run("BE09", "zero", replicates=71, years=5)
    frame = result.compare(
        ["average_catch.p95<1", "average_catch.median<1"]
    ).to_dataframe()
    assert frame.clear.tolist() == [False, True]  # since 0.95^71 is above 0.025


def fails_when_slow(history, need):
    return 1 / int(need < 100)


@pytest.mark.filterwarnings("always:skipped")
def test_a_failure_or_a_damaged_file_stops_a_pass(tmp_path, awmp):
    trials = {"easy": "BE09", "hard": pyawmp.trial("BE09", hunt={"need": 200})}
    size = {"replicates": 2, "years": 5, "out": tmp_path}
    outcomes = pyawmp.suite(trials, {"rule": fails_when_slow}, **size)
    for results in (outcomes, pyawmp.load(tmp_path)):
        with pytest.warns(UserWarning, match=r"trial hard.*ZeroDivisionError"):
            assert results.compare("average_catch.p5>=0").passing == []
        assert results.select("easy").compare("average_catch.p5>=0").passing == ["rule"]

    pyawmp.suite(trials, {"rule": "zero"}, force=True, **size)
    assert pyawmp.load(tmp_path).compare("average_catch.p5>=0").passing == ["rule"]
    (tmp_path / "hard--rule.nc").write_bytes(b"CDF")
    outcome = awmp("report", tmp_path)
    assert outcome.status == 0
    assert "hard--rule.nc" in outcome.err
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "No procedure meets" in page
    assert "hard--rule.nc: this is not a result" in page
