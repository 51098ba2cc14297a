"""Objectives as users write them, and the figures and errors behind them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pyawmp import InputError
from pyawmp.statistics.measures import Measure, Probability, resampled, value_of
from pyawmp.statistics.objectives import Objective
from pyawmp.statistics.summaries import SUMMARIES, summarise, summary_by_row


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (" final_depletion.p5 >= .60 ", "final_depletion.p5>=0.6"),
        ("aav.pooled\u22640.1", "aav.pooled<=0.1"),
        ("p( lowest_depletion < 0.4 ) <= 5e-2", "P(lowest_depletion<0.4)<=0.05"),
        ("aav.p95<1 OR aav.mean>-2", "aav.p95<1 or aav.mean>-2"),
    ],
)
def test_an_objective_is_read_however_it_is_spaced(text, plain):
    assert str(Objective.named(text)) == plain


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("final_depletion>=0.6", "follow the statistic with"),
        ("final_depleton.p5>=0.6", "did you mean 'final_depletion'"),
        ("final_depletion.p5=0.6", "write it as in"),
        ("final_depletion.p5>=60%", "not a plain number"),
        ("final_depletion.p5>=nan", "not a plain number"),
        ("0.2<final_depletion.p5<0.6", "write it as in"),
        ("P(final_depletion>=0.6)>=90", "from 0 to 1"),
        ("P(final_depletion)>=0.9", "write it as in"),
        ("aav.p5>0 and aav.p95<1", "give each part as one"),
    ],
)
def test_a_bad_objective_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        Objective.named(text)


@given(st.lists(st.sampled_from([*"P()<>=. 05", "aav", "p5", " or ", "\n"])))
def test_any_text_is_an_objective_or_a_clear_error(pieces):
    try:
        objective = Objective.named("".join(pieces))
    except InputError as error:
        assert "objective" in str(error)
    else:
        assert Objective.named(str(objective)) == objective


@given(st.integers(0, 2**32), st.integers(1, 60), st.sampled_from(SUMMARIES))
def test_a_rows_summary_is_that_of_its_defined_values(seed, count, summary):
    generator = np.random.default_rng(seed)
    samples = generator.normal(size=(3, count))
    samples[:, 1:][generator.random((3, count - 1)) < 0.3] = np.nan
    expected = [summarise(row[~np.isnan(row)])[summary] for row in samples]
    assert summary_by_row(samples, summary) == pytest.approx(expected)


def test_a_probability_is_among_the_replicates_that_have_the_statistic():
    values = {"relative_recovery": np.array([0.1, 0.5, 0.9, 0.7, np.nan])}
    assert value_of(Probability("relative_recovery", ">=", 0.5), values) == 0.75
    assert value_of(Probability("relative_recovery", ">", 0.5), values) == 0.5


@pytest.mark.parametrize("replicates", [400, 50_000])
def test_the_error_of_a_mean_is_one_over_the_root_of_the_replicates(replicates):
    values = {"aav": stats.norm.ppf((np.arange(replicates) + 0.5) / replicates)}
    figures = resampled(Measure("aav", "mean"), values)
    assert figures.std() == pytest.approx(replicates**-0.5, rel=0.1)
