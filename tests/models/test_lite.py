"""AWMP-Lite's mixed stocks against equations 1 to 3 of Punt's paper."""

import numpy as np
import pytest
from scipy import optimize, stats

import pyawmp
from pyawmp import InputError

# By season and area. The survey is in autumn, in the north.
EARLY = {
    "first_stock": [[0.9, 0.1, 0], [0.5, 0.2, 0.3]],
    "second_stock": [[0, 0.5, 0.5], [0.1, 0.3, 0.6]],
}
LATE = {
    "first_stock": [[0.6, 0.2, 0.1], [0.2, 0.7, 0.1]],
    "second_stock": [[0.3, 0.3, 0.4], [0.4, 0.2, 0.4]],
}
COMMERCIAL = [[0.1, 0.2, 0.1], [0.3, 0.1, 0.2]]
COASTAL = [[0.5, 0, 0.1], [0.1, 0.3, 0]]
STOCK = {
    "start_year": 1970,
    "msyr": 0.03,
    "exponent": 2.0,
    "size_prior": None,
    "second_stock": {"year": 1990, "size": 2000},
    "seasons": ["spring", "autumn"],
    "areas": ["west", "north", "east"],
    "survey_season": "autumn",
    "survey_area": "north",
    "exposure": [{"from_year": 1970, **EARLY}, {"from_year": 1988, **LATE}],
    "allocation": [
        {"from_year": 1960, "shares": COMMERCIAL},
        {"from_year": 2005, "shares": COASTAL},
    ],
}
SURVEYS = [[1985, 1300, 0.5], [1992, 3500, 0.3], [1998, 3000, 0.25]]
WHALING = dict.fromkeys(range(1970, 2000), 200.0)
CONDITIONS = {
    "die_offs": [[1980, 0.1], [2012, 0.2]],
    "capacity": [[1990, 1], [2020, 0.7]],
}


def trial(stock=None, **changes):
    settings = {
        "years": 20,
        "replicates": 2,
        "stock": STOCK | (stock or {}),
        "data": {"catches": list(WHALING.items()), "surveys": SURVEYS},
        "hunt": {"first_year": 2000, "need": 80, "other_catches": 10},
        "conditions": CONDITIONS,
    }
    return pyawmp.trial("BE01", **settings | changes)


def era(year=1970, **changes):
    return {"from_year": year, **EARLY, **changes}


def exposure(year):
    return np.array(list((EARLY if year < 1988 else LATE).values()))


def projected(capacities, future_catch=0):
    """Each stock's size and catch, by year."""
    sizes = {1970: np.array(capacities)}
    catches = {}
    for year in range(1970, 2020):
        size = sizes[year]
        present = exposure(year) * size[:, None, None]
        allocation = COMMERCIAL if year < 2005 else COASTAL
        shares = present / present.sum(axis=0) * allocation
        catches[year] = WHALING.get(year, future_catch) * shares.sum(axis=(1, 2))
        capacity = sizes[1970] * np.interp(year + 1, [1990, 2020], [1, 0.7])
        growth = 0.03 * 3 / 2 * size * (1 - (size / capacity) ** 2)
        killed = dict(CONDITIONS["die_offs"]).get(year + 1, 0)
        sizes[year + 1] = (size + growth - catches[year]) * (1 - killed)
    return sizes, catches


def from_2000(by_year):
    return np.array([each for year, each in by_year.items() if year >= 2000])


def covered(sizes, year, counted):
    return (exposure(year)[:, 1, 1] * sizes[year]) @ counted


def test_two_stocks_share_the_catch_where_they_mix(backend):
    result = pyawmp.run(trial(), "need", backend=backend)
    run = result.trajectories
    capacities = run.stock_capacities[0]
    sizes, catches = projected(capacities, future_catch=90)
    assert run.stock_sizes[1] == pytest.approx(from_2000(sizes))
    assert run.stock_catches[1] == pytest.approx(from_2000(catches))
    assert run.one_plus[1] == pytest.approx(from_2000(sizes).sum(axis=1))
    others_alone = from_2000(projected(capacities, future_catch=10)[0])
    assert run.unexploited_one_plus[1] == pytest.approx(others_alone.sum(axis=1))
    assert run.pristine_one_plus == pytest.approx(capacities.sum())
    assert run.msyl_one_plus == pytest.approx(capacities.sum() / np.sqrt(3))


@pytest.mark.parametrize("surveyed", [False, True])
@pytest.mark.parametrize("prior", [None, {"year": 2000, "mean": 4000, "sd": 500}])
def test_the_fit_minimises_equation_3_and_meets_the_second_stocks_size(surveyed, prior):
    counted = [1, surveyed]

    def both_capacities(first):
        def excess(second):
            return projected([first, second])[0][1990][1] - 2000

        return first, optimize.brentq(excess, 2200, 6000)

    def objective(first):
        sizes = projected(both_capacities(first))[0]
        scores = [
            np.log(size / covered(sizes, year, counted)) / cv
            for year, size, cv in SURVEYS
        ]
        if prior:
            scores.append((covered(sizes, 2000, counted) - 4000) / 500)
        return np.sum(np.square(scores))

    best = optimize.minimize_scalar(
        objective, bounds=(5000, 12_000), options={"xatol": 0.01}
    )
    stock = {
        "second_stock": {"year": 1990, "size": 2000, "surveyed": surveyed},
        "size_prior": prior,
    }
    run = pyawmp.run(trial(stock), "zero").trajectories
    assert run.stock_capacities[0] == pytest.approx(both_capacities(best.x), rel=1e-5)


@pytest.mark.parametrize("surveyed", [False, True])
def test_a_survey_counts_its_own_season_and_area(surveyed):
    stock = {"second_stock": {"year": 1990, "size": 2000, "surveyed": surveyed}}
    surveys = {"cv": 0.1, "first_year": 2001}
    run = pyawmp.run(
        trial(stock, surveys=surveys), "zero", years=2, replicates=4000
    ).trajectories
    coverage = [0.7, 0.2 * surveyed]
    present = run.stock_sizes[0, 1] @ coverage
    scarcity = run.stock_capacities[0] @ coverage / present
    variance = 0.1**2 * (0.02 + 0.012 * scarcity) / 0.04
    assert run.estimates[:, 2].mean() == pytest.approx(present, rel=0.01)
    assert stats.variation(run.estimates[:, 2]) == pytest.approx(
        np.sqrt(variance), rel=0.04
    )


@pytest.mark.filterwarnings("ignore::pyawmp.DataWarning")
def test_a_stock_must_outlast_its_catches_whatever_the_surveys_say():
    # The survey alone would put K near 1,000.
    data = {"catches": [[1998, 3000]], "surveys": [[1985, 1000, 0.2]]}
    one = pyawmp.trial(
        "BE01", stock={"size_prior": None}, data=data, hunt={"first_year": 2000}
    )
    run = pyawmp.run(one, "zero", replicates=1, years=1).trajectories
    assert run.pristine_one_plus == pytest.approx(3000)
    assert run.one_plus[0, 0] > 0


def test_an_area_may_be_empty_while_nothing_is_caught_there():
    absent = [[0.5, 0.5, 0], [0.5, 0.5, 0]]
    stock = {
        "exposure": [era(first_stock=absent, second_stock=absent)],
        "allocation": [{"from_year": 1970, "shares": [[0.5, 0, 0], [0, 0.5, 0]]}],
    }
    run = pyawmp.run(trial(stock), "need", years=1).trajectories
    assert run.stock_catches.sum(axis=2) == pytest.approx(90)


@pytest.mark.parametrize(
    ("stock", "cause"),
    [
        ({"survey_area": None}, "survey_area must be one of west, north, east"),
        ({"survey_season": "winter"}, "survey_season must be one of"),
        ({"exposure": []}, "exposure must be given"),
        ({"allocation": []}, "allocation must be given"),
        ({"exposure": [era(1971)]}, "must begin by start_year"),
        ({"exposure": [era(), era()]}, "follow in order"),
        ({"exposure": [era(second_stock=None)]}, "if and only if"),
        (
            {"exposure": [era(second_stock=[[0.5, 0.5, 0.01], [0, 0, 1]])]},
            "more than 1",
        ),
        (
            {"exposure": [era(first_stock=[[0.5, 0.5], [0.5, 0.5]])]},
            "a row for each season",
        ),
        (
            {
                "allocation": [
                    {"from_year": 1970, "shares": [[0.5, 0, 0], [0.49, 0, 0]]}
                ]
            },
            "add to 0.99",
        ),
        (
            {
                "exposure": [
                    era(),
                    era(
                        1999,
                        first_stock=[[1, 0, 0], [0, 1, 0]],
                        second_stock=[[0, 0.5, 0.5], [1, 0, 0]],
                    ),
                ]
            },
            "from 1999 there are catches in east in autumn",
        ),
        (
            {"second_stock": {"year": 1969, "size": 2000}},
            "second_stock.year must be from",
        ),
        (
            {"size_prior": {"year": 2001, "mean": 2000, "sd": 100}},
            "size_prior.year must be from",
        ),
    ],
)
def test_impossible_mixing_is_refused_with_its_cause(stock, cause):
    with pytest.raises(InputError, match=cause):
        pyawmp.run(trial(stock), "zero")
