"""Batch rules, the estimates that procedures hand back, and delayed data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import script

import pyawmp
from pyawmp import History, InputError, Step, batch_rule

SIZE = {"replicates": 4, "years": 20}
HISTORY = History({1990: 100}, {1995: (5000, 0.2)})


def one_per_cent(history):
    return 0.01 * history.surveys[max(history.surveys)][0]


@batch_rule
def one_per_cent_of_all(records, rate=0.01):
    sizes, _ = records.series().latest_survey()
    return Step(rate * sizes, estimates={"size": sizes})


def catches(trial, procedure, **more):
    return pyawmp.run(trial, procedure, **SIZE | more).trajectories.catches


def history_in(result, row, year):
    """What a replicate of an RMP trial had seen by this year, with no delay."""
    run = result.trajectories
    caught = dict.fromkeys(range(-30, 0), 1.0) | dict(enumerate(run.catches[row]))
    surveys = zip(run.estimates[row], run.cvs[row], strict=True)
    made = {
        when: each
        for when, each in enumerate(surveys, -1)
        if each[0] >= 0 and when < year
    }
    return History._unscreened(caught, made)


@pytest.mark.parametrize("trial", ["T1-D1", "BE09", "small-1a"])
def test_a_batch_rule_gives_what_the_same_rule_gives_one_by_one(trial):
    assert (catches(trial, one_per_cent_of_all) == catches(trial, one_per_cent)).all()


def test_a_batch_rule_takes_settings_and_works_alone_in_a_file_and_in_a_mean(tmp_path):
    assert pyawmp.procedure(one_per_cent_of_all, rate=0.02).limit(HISTORY, 2000) == 100
    (tmp_path / "mine.py").write_text(
        "import numpy, pyawmp\n"
        "@pyawmp.batch_rule\n"
        "class Level:\n"
        "    def __init__(self, catch=2): self.catch = catch\n"
        "    def limit(self, records): return numpy.full(len(records), self.catch)\n"
    )
    mean = f"average({tmp_path / 'mine.py'}:Level:catch=6;constant:catch=2)"
    assert (catches("BE09", mean) == 4).all()


def test_a_batch_rules_state_is_handed_back_and_a_tried_step_is_dropped():
    @batch_rule
    def counter(records, state):
        calls = np.zeros(len(records)) if state is None else state
        calls += 1
        return Step(calls, state=calls)

    trial = pyawmp.trial("T1-D1", surveys={"interval": "strategic"})
    assert catches(trial, counter)[:, ::5].tolist() == [[1, 2, 3, 4]] * 4


def test_a_batch_rules_generators_are_those_of_its_replicates():
    together = batch_rule(
        lambda records, rng: np.array([each.random() for each in rng])
    )
    alone = catches("BE09", lambda history, rng: rng.random())
    assert (catches("BE09", together, threads=3) == alone).all()


def test_a_batch_rule_that_draws_globally_is_warned_of():
    rule = batch_rule(lambda records: np.random.random(len(records)))  # noqa: NPY002
    with pytest.warns(UserWarning, match="global random generator"):
        catches("BE09", rule)


def test_a_batch_rule_cannot_change_the_records():
    @batch_rule
    def meddler(records):
        records.catches[:] = 0

    with pytest.raises(InputError, match=r"line \d+: .*read-only"):
        catches("BE09", meddler)


def test_records_are_by_source_and_sex():
    seen = []

    @batch_rule
    def rule(records):
        seen.append(records)
        return np.full(len(records), 30.0)

    hunt = {"male_share": 0.2, "other_catches": 10}
    catches(
        pyawmp.trial("GE01", hunt=hunt, conditioning={"draws": 20_000}), rule, threads=1
    )
    records = seen[-1]
    assert records.sources == ("hunt", "other")
    assert records.catch_parts[0, 0, :, :, -1] == pytest.approx(
        np.array([[6, 24, 0], [2, 8, 0]])
    )
    # The catches of 1970 were 41% male.
    past = records.series().males_and_females()[0, :, 1970 - records.first_year]
    assert past / past.sum() == pytest.approx([0.41, 0.59])
    assert records.catch_parts.sum(axis=(2, 3)) == pytest.approx(records.catches)


def test_an_outside_program_is_told_the_sexes(tmp_path):
    (tmp_path / "catches.csv").write_text("year,males,females\n1967,30,70\n")
    history = pyawmp.read_history(tmp_path / "catches.csv", "example:gray_surveys_2004")
    (tmp_path / "bin").mkdir()
    females = script(
        tmp_path / "bin/sla",
        "awk '$1 == 1967 && NF == 7 { print $3 }' SLAUSE.DAT > SLAUSE.OUT",
    )
    assert pyawmp.procedure(females).limit(history, 2003) == 70 / 5


def test_a_rules_estimates_are_kept_for_the_years_in_which_it_made_them(tmp_path):
    def rule(history, year):
        return 1.0, {"age": year - max(history.surveys), "sign": -1}

    pyawmp.suite("T1-D1", rule, out=tmp_path, **SIZE)
    result = pyawmp.load(tmp_path)[0]
    expected = [1, np.nan, np.nan, np.nan, np.nan] * 4
    np.testing.assert_equal(result.assessments["age"], [expected] * 4)
    assert result.between(5, 7).assessments["sign"][:, 0].tolist() == [-1] * 4
    assert "age" not in result.statistics


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ((1, {"a b": 2}), "letters, digits"),
        ((1, {"size": "big"}), "not a number"),
        (Step(1, state=2), "only a batch rule"),
    ],
)
def test_estimates_that_cannot_be_kept_are_refused(returned, cause):
    with pytest.raises(InputError, match=f"replicate 1, year 0: .*{cause}"):
        catches("T1-D1", lambda history: returned, threads=1)


@pytest.mark.parametrize(
    ("name", "estimate"), [("akf", "msyr"), ("ml", "size"), ("jb", "capacity")]
)
def test_built_in_estimates_are_those_of_an_assessment(name, estimate):
    history = pyawmp.read_history("example:gray_catches", "example:gray_surveys_2004")
    assessment = pyawmp.procedure(name).assess(history, 2003, 150)
    posterior = assessment.posteriors.get(estimate)
    expected = posterior.summary()["mean"] if posterior else assessment.facts[estimate]
    trial = pyawmp.trial("GE01", conditioning={"draws": 20_000})
    result = pyawmp.run(trial, name, replicates=2, years=1)
    assert result.assessments[estimate][:, 0] == pytest.approx(expected)


@settings(max_examples=10)
@given(st.integers(0, 7), st.integers(0, 7))
def test_a_procedure_sees_only_what_the_delay_allows(survey_delay, catch_delay):
    def rule(history, year):
        last_catch = history.catches[year - 1]
        return 0.001 * (year + 1), {
            "surveyed": max(history.surveys),
            "caught": last_catch,
        }

    delay = {"surveys": survey_delay, "catches": catch_delay}
    trial = pyawmp.trial("T1-D1", surveys={"interval": 1}, delay=delay, **SIZE)
    seen = pyawmp.run(trial, pyawmp.procedure(rule, block_years=1)).assessments
    years = np.arange(20)
    assert (seen["surveyed"] == np.maximum(years - 1 - survey_delay, -1)).all()
    reported = years - 1 - catch_delay
    assert seen["caught"][0] == pytest.approx(
        np.where(reported < 0, 1, 0.001 * (reported + 1))
    )


def test_the_cla_assesses_when_a_delayed_survey_arrives_and_ages_it_from_its_own_year():
    trial = pyawmp.trial("T1-D1", surveys={"interval": 10}, delay={"surveys": 2})
    result = pyawmp.run(trial, "cla:cycle_years=50", **SIZE)
    nominal = result.assessments["nominal_limit"][0]
    assert np.flatnonzero(np.isfinite(nominal)).tolist() == [0, 12]
    assert nominal[12] == pytest.approx(
        pyawmp.procedure("cla").limit(history_in(result, 0, 12), 12), rel=1e-4
    )
    # The survey of year -1 is nine years old in year 8.
    assert result.trajectories.catches[0, 7:12] == pytest.approx(
        nominal[0] * np.array([1, 0.8, 0.6, 0.4, 0.2])
    )


def test_filters_take_in_delayed_data_as_if_they_began_afresh():
    akf = pyawmp.procedure("akf-bowhead", greatest_change=1)

    def afresh(history, year, need):
        return akf.limit(history, year, need)

    changes = {"hunt": {"need": 900}, "surveys": {"interval": 2}}
    trial = pyawmp.trial("BE01", delay={"surveys": 3, "catches": 2}, **changes)
    delayed = catches(trial, akf)
    assert delayed == pytest.approx(catches(trial, afresh))
    assert delayed != pytest.approx(catches(pyawmp.trial("BE01", **changes), akf))


def test_bare_limits_leave_the_state_as_it_was():
    @batch_rule
    def counting(records, year, state):
        count = state or 0
        limits = np.full(len(records), 10.0 + count)
        return limits if year == 10 else Step(limits, count + 1)

    limits = catches("T1-D1", counting, years=25)[0, ::5]
    assert limits.tolist() == [10, 11, 12, 12, 13]


def test_a_state_that_cannot_come_back_is_warned_of():
    @batch_rule
    def never_gives(records, state):
        return np.ones(len(records))

    @batch_rule
    def never_asks(records):
        return Step(np.ones(len(records)), {"size": np.ones(len(records))})

    with pytest.warns(UserWarning, match="state, which was always None"):
        catches("T1-D1", never_gives)
    with pytest.warns(UserWarning, match="no parameter called state"):
        catches("T1-D1", never_asks)


def test_a_rule_on_records_that_lacks_its_mark_is_told_so():
    def unmarked(records):
        return records.series().latest_survey()[0]

    with pytest.raises(InputError, match=r"must be marked @pyawmp\.batch_rule"):
        catches("T1-D1", unmarked)
