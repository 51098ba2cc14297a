"""The age-sex stock under each setting, against a projection from its definition."""

from dataclasses import replace

import numpy as np
import pytest
from known_stock import FIRST_YEAR, START_YEAR, KnownStock

import pyawmp

PAST = range(START_YEAR, FIRST_YEAR)
FUTURE = range(FIRST_YEAR, 2030)
WHALING = dict.fromkeys(PAST, (150, 150))
WHALING_ROWS = [[year, 300] for year in PAST]


def assert_follows(run, stock, prefix=""):
    one_plus, mature = stock.sizes(FUTURE.stop)
    for name, expected in (("one_plus", one_plus), ("mature", mature)):
        for replicate in getattr(run, prefix + name):
            assert replicate == pytest.approx(expected[len(PAST) :], rel=1e-5)


def hunted(stock, males, females):
    catches = stock.catches | dict.fromkeys(FUTURE, (males, females))
    return replace(stock, catches=catches)


def by_year(path):
    years = range(START_YEAR, FUTURE.stop + 1)
    points = path if isinstance(path, list) else [[START_YEAR, path]]
    return dict(zip(years, np.interp(years, *np.transpose(points)), strict=True))


@pytest.mark.parametrize(
    "life",
    [
        {},
        {"msyr": 0.01, "msyl": 0.8, "survival": 0.99, "first_birth": 15},
        {"msyr": 0.04, "msyl": 0.5, "calving_interval": 1.2, "first_birth": 1},
        {"recruitment_age": 5},
    ],
)
def test_a_hunted_stock_follows_its_life_history(backend, life):
    stock = KnownStock(catches=WHALING, **life)
    trial = stock.trial(data={"catches": WHALING_ROWS, "male_share": 0.5})
    run = pyawmp.run(trial, "need", backend=backend).trajectories
    assert_follows(run, hunted(stock, 50, 50))
    assert_follows(run, stock, "unexploited_")
    assert run.pristine_one_plus == pytest.approx(10_000, rel=1e-5)
    assert run.pristine_mature == pytest.approx(stock.sizes(START_YEAR)[1][0], rel=1e-5)


@pytest.mark.parametrize("male_share", [0, 0.2, 0.9, 1])
def test_the_hunt_takes_its_share_of_males(backend, male_share):
    stock = KnownStock()
    trial = stock.trial(hunt={"male_share": male_share, "other_catches": 20})
    run = pyawmp.run(trial, "need", backend=backend).trajectories
    assert_follows(run, hunted(stock, 120 * male_share, 120 * (1 - male_share)))
    others_alone = hunted(stock, 20 * male_share, 20 * (1 - male_share))
    assert_follows(run, others_alone, "unexploited_")


def test_past_catches_are_split_by_their_own_share_unless_given_by_sex():
    rows = [[1975, 900], [1980, 500], [1990, 30, 400], [1999, 200], [2000, 700]]
    stock = KnownStock(catches={1980: (400, 100), 1990: (30, 400), 1999: (160, 40)})
    trial = stock.trial(data={"catches": rows, "male_share": 0.8})
    assert_follows(pyawmp.run(trial, "need").trajectories, hunted(stock, 50, 50))


@pytest.mark.parametrize(
    "path",
    [1.3, [[2005, 1], [2025, 2]], [[2000, 1], [2010, 0.5]], [[1985, 1.5], [1998, 1]]],
    ids=["always", "rising", "falling", "in the past"],
)
def test_natural_mortality_is_multiplied_at_every_age(backend, path):
    stock = KnownStock(mortality=by_year(path))
    trial = stock.trial(conditions={"mortality": path})
    run = pyawmp.run(trial, "need", backend=backend).trajectories
    assert_follows(run, hunted(stock, 50, 50))
    assert_follows(run, stock, "unexploited_")


@pytest.mark.parametrize(
    "path", [[[2005, 1], [2025, 0.5]], [[1985, 1], [2010, 2]], [[1980, 1], [1990, 0.6]]]
)
def test_births_follow_a_changing_k_and_depletion_the_first(path):
    stock = KnownStock(capacity_factor=by_year(path))
    result = pyawmp.run(stock.trial(conditions={"capacity": path}), "zero")
    assert_follows(result.trajectories, stock)
    final = stock.sizes(FUTURE.stop)[0][-1]
    assert result.values["final_depletion"] == pytest.approx(final / 10_000, rel=1e-5)


def test_die_offs_strike_at_the_start_of_their_years():
    killed = {1990: 0.7, 2000: 0.1, 2001: 0.2, 2030: 0.3}
    stock = KnownStock(killed=killed)
    trial = stock.trial(conditions={"die_offs": list(killed.items())})
    run = pyawmp.run(trial, "zero").trajectories
    assert_follows(run, stock)
    assert_follows(run, stock, "unexploited_")


def test_regular_episodes_strike_after_each_interval():
    episodes = {"kind": "regular", "killed": 0.05, "interval": 7}
    trial = KnownStock().trial(conditions={"episodes": episodes})
    stock = KnownStock(killed=dict.fromkeys([2007, 2014, 2021, 2028], 0.05))
    assert_follows(pyawmp.run(trial, "zero").trajectories, stock)


def test_a_random_episode_is_as_likely_in_each_free_year_of_its_span():
    episodes = {"kind": "random", "killed": 0.3, "within_years": [8, 4]}
    trial = KnownStock().trial(conditions={"episodes": episodes}, replicates=3000)
    sizes = pyawmp.run(trial, "zero", years=6).trajectories.one_plus
    change = sizes[:, 1:] / sizes[:, :-1]
    struck = change < 0.85
    assert change[struck[:, 0], 0] == pytest.approx(0.7)
    chances = 4 * [1 / 4 + 3 / 4 / 7] + 2 * [1 / 7]
    assert struck.mean(axis=0) == pytest.approx(chances, abs=0.03)


def test_a_stock_fished_at_msyr_settles_at_both_msyls():
    trial = KnownStock().trial(
        years=900, replicates=1, hunt={"need": 0.03 * 6000 - 0.02}
    )
    run = pyawmp.run(trial, "need").trajectories
    assert run.msyl_one_plus == pytest.approx(6000)
    # Each age before the first birth is thinned by the harvest rate.
    mature = 6000 / 2 * (0.97 * (1 - 0.03)) ** 5
    assert run.msyl_mature == pytest.approx(mature)
    assert run.one_plus[:, -1] == pytest.approx(6000, rel=0.03)
    assert run.mature[:, -1] == pytest.approx(mature, rel=0.04)


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_births_have_the_stated_cv_and_correlation(correlation):
    variation = {"cv": 0.1, "at_depletion": 1, "correlation": correlation}
    trial = KnownStock().trial(conditions={"birth_variation": variation})
    sizes = pyawmp.run(trial, "zero", years=3, replicates=3000).trajectories.one_plus
    yearlings = (sizes[:, 1:] - 0.97 * sizes[:, :-1])[:, 1:]
    # Take out the effect of the first cohort's size on the second's.
    resilience, exponent = KnownStock().resilience_and_exponent()
    yearlings /= 1 + resilience * (1 - (sizes[:, 1:3] / 10_000) ** exponent)
    assert yearlings.mean(axis=0) == pytest.approx(300, rel=0.01)
    assert yearlings.std(axis=0) / 300 == pytest.approx(0.1, rel=0.05)
    assert np.corrcoef(yearlings.T)[0, 1] == pytest.approx(correlation, abs=0.05)
