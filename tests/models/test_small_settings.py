"""The individual-based model's settings, on stocks that are quick to set up."""

import numpy as np
import pytest
from scipy import stats

import pyawmp

BRIEF = {
    "resilience": 2.0,
    "size": 2000,
    "depletion": 0.6,
    "unfished_years": 0,
    "fished_years": 20,
}


def trial(stock=None, **changes):
    return pyawmp.trial("small-1b", stock=BRIEF | (stock or {}), **changes)


def test_limits_stand_five_years_and_are_rounded_down():
    def rule(history, year):
        return 2.9 + year

    run = pyawmp.run(trial(), rule, replicates=2, years=12).trajectories
    assert run.catches[1].tolist() == 5 * [2] + 5 * [7] + 2 * [12]


def test_every_replicate_is_told_one_past_of_whole_catches():
    pasts = []

    def rule(history):
        pasts.append(history.catches)
        return 0

    pyawmp.run(trial(), rule, replicates=4, years=1)
    assert all(past == pasts[0] for past in pasts)
    assert list(pasts[0]) == list(range(-20, 0))
    catches = np.array(list(pasts[0].values()))
    assert (catches % 1 == 0).all()
    # They took the stock from 3,333 to 2,000, against its growth.
    assert catches.sum() > 1333
    assert catches[-1] / catches[0] == pytest.approx(0.6, abs=0.1)


def test_surveys_begin_the_year_before_and_see_the_start_of_their_year():
    surveys = {"cv": 0.001, "bias": 1.5, "interval": 3}
    run = pyawmp.run(
        trial(surveys=surveys), "constant:catch=100", replicates=2, years=10
    ).trajectories
    years = np.flatnonzero(run.estimates[0] >= 0) - 1
    assert years.tolist() == [-1, 2, 5, 8]
    later = years[1:]
    assert run.estimates[:, later + 1] == pytest.approx(
        1.5 * run.one_plus[:, later], rel=0.005
    )


@pytest.mark.parametrize(
    ("surveys", "cv"),
    [({"cv": 0.1}, 0.1), ({"cv": 0.1, "added_cv": 0.2}, np.hypot(0.1, 0.2))],
)
def test_surveys_have_their_stated_cvs_at_60_per_cent_of_k(surveys, cv):
    run = pyawmp.run(
        trial(surveys=surveys | {"interval": 1}), "zero", replicates=1000, years=1
    ).trajectories
    assert stats.variation(run.estimates.ravel()) == pytest.approx(cv, rel=0.06)
    assert np.mean(run.cvs**2) == pytest.approx(0.01, rel=0.04)
    assert abs(np.corrcoef(run.estimates.T)[0, 1]) < 0.1


# Half of calves live, nine in ten of the rest each year, and all mature at 3.
SIMPLE = {
    "survival": [0.5, 0.9],
    "maturity": [0, 0, 0, 1],
    "calving_ends_at": 200,
    "size": 6000,
}


def test_the_mature_are_the_females_of_age():
    run = pyawmp.run(
        trial(SIMPLE | {"depletion": 1}), "zero", replicates=20, years=1
    ).trajectories
    mature = 6000 / 2 * 0.9**2
    assert run.pristine_one_plus == pytest.approx(6000)
    assert run.pristine_mature == pytest.approx(mature)
    assert run.mature.mean(axis=0) == pytest.approx(mature, rel=0.01)


@pytest.mark.parametrize("interval", [1, 2])
@pytest.mark.parametrize("kind", ["balanced", "approximate"])
def test_the_birth_rate_at_k(kind, interval):
    stock = SIMPLE | {
        "survival": [0.9, 0.95],
        "birth_rate": kind,
        "calving_interval": interval,
    }
    result = pyawmp.run(trial(stock), "zero", replicates=1, years=1)
    # Each mature female must have this many calves a year to replace herself.
    calves = 2 * (1 - 0.95) / (0.9 * 0.95**2)
    if kind == "approximate":
        expected = calves / (1 - calves * (interval - 1))  # eq. B.2
    else:
        # A calf needs its mother alive, and she rests only if it lives.
        expected = calves / 0.95 / (1 - 0.9 * calves * (interval - 1))
    assert result.provenance["conditioning"]["birth_rate"] == pytest.approx(
        expected, rel=1e-3
    )


def test_equation_b2_discounts_resting_mothers_by_adult_survival():
    stock = {
        "survival": [0.9, 0.8, 0.95],
        "birth_rate": "approximate",
        "calving_interval": 3,
    }
    result = pyawmp.run(trial(SIMPLE | stock), "zero", replicates=1, years=1)
    calves = 2 * (1 - 0.95) / (0.9 * 0.8 * 0.95)
    expected = calves / (1 - calves * (1 + 0.95))
    assert result.provenance["conditioning"]["birth_rate"] == pytest.approx(
        expected, rel=1e-3
    )


def test_a_tiny_stock_starts_within_half_an_animal_of_its_size():
    stock = {"size": 10.4, "depletion": 0.5}
    run = pyawmp.run(trial(stock), "zero", replicates=5, years=1).trajectories
    assert run.one_plus[:, 0].tolist() == [10] * 5


def test_catastrophes_come_as_often_and_as_hard_as_stated():
    stock = SIMPLE | {
        "catastrophes": {"probability": 0.1, "spared": 0.7},
        "fished_years": 8,
    }
    sizes = pyawmp.run(
        trial(stock), "zero", replicates=200, years=10
    ).trajectories.one_plus
    change = sizes[:, 1:] / sizes[:, :-1]
    struck = change < 0.9
    assert struck.mean() == pytest.approx(0.1, abs=0.02)
    ordinary = (1 - 0.1 * 0.7) / 0.9
    assert change[struck].mean() / change[~struck].mean() == pytest.approx(
        0.7 / ordinary, abs=0.04
    )
