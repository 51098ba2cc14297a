"""The searches that the models share, against their definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from pyawmp.models.parts.bisection import bisect
from pyawmp.models.parts.logits import GREATEST_SPREAD, logit_spreads, mean_logits


@given(st.lists(st.floats(0, 100), min_size=1, max_size=5))
def test_bisection_ends_just_above_each_root_or_at_the_top(squares):
    low = np.zeros(len(squares))
    found = bisect(lambda roots: roots**2 > squares, low, low + 8, halvings=23)
    excess = found - np.minimum(np.sqrt(squares), 8)
    assert ((excess >= 0) & (excess <= 2.0**-20)).all()


@pytest.mark.parametrize(("mean", "cv"), [(0.3, 0.5), (0.75, 0.1), (0.98, 0.025)])
def test_a_normal_logit_gives_the_stated_mean_and_cv(mean, cv):
    means = np.array([mean])
    spreads = logit_spreads(means, cv)
    logits = stats.norm(mean_logits(means, spreads).item(), spreads.item())
    mean_square = logits.expect(lambda logit: special.expit(logit) ** 2)
    assert logits.expect(special.expit) == pytest.approx(mean)
    assert np.sqrt(mean_square - mean**2) / mean == pytest.approx(cv, rel=1e-5)


def test_a_cv_that_no_probability_can_have_gets_the_greatest_spread():
    # With a mean of 0.9, even a probability that is always 0 or 1 has a CV of a third.
    assert logit_spreads(np.array([0.9]), cv=0.34) == GREATEST_SPREAD
