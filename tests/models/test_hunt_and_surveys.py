"""The hunt and the surveys that the aboriginal whaling trials share."""

import numpy as np
import pytest
from known_stock import KnownStock
from scipy import stats

import pyawmp


def run(procedure="zero", **changes):
    return pyawmp.run(KnownStock().trial(**changes), procedure).trajectories


def survey_years(estimates):
    return (1999 + np.flatnonzero(estimates >= 0)).tolist()


def test_need_is_averaged_over_each_whole_block():
    hunt = {"need": [[2000, 10], [2010, 110]], "block_years": 4}
    ended = run("constant:catch=70", years=10, hunt=hunt)
    # The last block has needs of 90, 100, 110 and 110, though the run ends within it.
    assert ended.need[0] == pytest.approx(4 * [25] + 4 * [65] + 2 * [102.5])
    assert ended.limits[0] == pytest.approx(4 * [25] + 4 * [65] + 2 * [70])
    assert ended.catches == pytest.approx(ended.limits)


def test_a_procedure_is_called_each_block_with_its_need_and_all_removals():
    calls = []

    def rule(history, year, need):
        calls.append((year, need, history))
        return 7.0

    ended = run(
        rule,
        years=9,
        replicates=1,
        data={"catches": [[1996, 90], [1997, 30], [1999, 10, 20]]},
        hunt={
            "need": [[2000, 10], [2010, 110]],
            "block_years": 3,
            "other_catches": [[2000, 0], [2010, 10]],
        },
        surveys={"first_year": 2001, "interval": 4},
    )
    years, needs, histories = zip(*calls, strict=True)
    assert years == (2000, 2003, 2006)
    assert needs == (20, 50, 80)
    history = histories[-1]
    seen = [history.catches[year] for year in range(1995, 2006)]
    assert seen == pytest.approx([0, 90, 30, 0, 30, 7, 8, 9, 10, 11, 12])
    assert list(history.surveys) == [1995, 2001, 2005]
    assert history.surveys[2005] == (ended.estimates[0, 6], ended.cvs[0, 6])
    assert ended.earlier_catch == pytest.approx((30 + 0 + 30) / 3)


def test_the_hunt_and_others_fall_short_in_proportion():
    ended = run("need", years=1, hunt={"need": 30_000, "other_catches": 10_000})
    assert ended.limits == pytest.approx(30_000)
    assert ended.catches == pytest.approx(7500)


@pytest.mark.parametrize(
    ("surveys", "years"),
    [
        ({"interval": 8}, [2003, 2011, 2019, 2027]),
        ({"interval": 4}, list(range(2000, 2030, 4))),
        ({"interval": 6, "first_year": 2013}, [2013, 2019, 2025]),
    ],
)
def test_surveys_go_on_at_their_interval_from_1995_unless_told(surveys, years):
    ended = run(surveys=surveys)
    assert survey_years(ended.estimates[0]) == survey_years(ended.cvs[0]) == years


@pytest.mark.parametrize(
    ("year", "estimate", "strategic", "is_made"),
    [
        (1999, 4900, True, True),
        (1999, 5000, True, False),
        (1998, 4900, True, False),
        (1999, 4900, False, False),
    ],
)
def test_a_past_estimate_that_has_halved_brings_a_strategic_survey(
    year, estimate, strategic, is_made
):
    past = [[1985, 6000, 0.5], [1990, 10_000, 0.5], [year, estimate, 0.5]]
    ended = run(years=5, data={"surveys": past}, surveys={"strategic": strategic})
    assert survey_years(ended.estimates[0])[year - 1998 :] == [2000] * is_made


def test_a_survey_sees_the_start_of_its_year_through_that_years_bias():
    surveys = {
        "cv": 0.002,
        "first_year": 2000,
        "interval": 1,
        "bias": [[2000, 1], [2010, 2]],
    }
    ended = run("need", years=12, hunt={"need": 500}, surveys=surveys)
    biases = np.minimum(1 + np.arange(12) / 10, 2)
    assert ended.estimates[0, 1:] == pytest.approx(
        biases * ended.one_plus[0, :-1], rel=0.01
    )


def test_the_stated_cvs_hold_at_the_reference_size():
    stock = KnownStock(killed={1994: 0.75})
    trial = stock.trial(
        stock={"added_cv": 0.2},
        conditions={"die_offs": [[1994, 0.75]]},
        hunt={"first_year": 1996},
        surveys={"cv": 0.15, "first_year": 1996},
    )
    ended = pyawmp.run(trial, "zero", years=1, replicates=5000).trajectories
    estimates = ended.estimates[:, 1]
    cvs = ended.cvs[:, 1]
    assert stats.variation(estimates) == pytest.approx(np.hypot(0.15, 0.2), rel=0.04)
    assert np.mean(cvs**2) == pytest.approx(np.log1p(0.15**2), rel=0.04)


@pytest.mark.parametrize(
    ("surveys", "degrees"), [({}, 19), ({"degrees_of_freedom": 3}, 3)]
)
def test_the_reported_variance_is_chi_square(surveys, degrees):
    # So many sightings that the count adds nothing to the scatter (Punt's eq. 7).
    cvs = run(
        years=1, replicates=5000, surveys={"cv": 0.01, "first_year": 2000, **surveys}
    ).cvs[:, 1]
    assert stats.kstest(degrees * (cvs / 0.01) ** 2, "chi2", (degrees,)).pvalue > 1e-3


def test_survey_errors_are_independent_of_each_other_and_of_the_stock():
    trial = KnownStock().trial(
        stock={"reference_size": {"kind": "uniform", "low": 9000, "high": 11_000}},
        conditions={"birth_variation": {"cv": 0.2, "at_depletion": 1}},
        surveys={"first_year": 2000, "interval": 1},
    )
    ended = pyawmp.run(trial, "zero", years=2, replicates=3000).trajectories
    errors = ended.estimates[:, 1:] / ended.one_plus[:, :-1]
    growth = ended.one_plus[:, 2] / ended.one_plus[:, 1]
    series = [*errors.T, *ended.cvs[:, 1:].T, ended.pristine_one_plus, growth]
    assert np.corrcoef(series) == pytest.approx(np.eye(6), abs=0.06)
