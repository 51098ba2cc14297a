"""The aboriginal whaling models against theory and the published tables."""

import json

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from known_stock import KnownStock
from support import published

import pyawmp
from pyawmp import AccuracyWarning, InputError, kernels
from pyawmp.kernels.types import Environment
from pyawmp.models.awmp.age_sex.life_history import (
    birth_spread,
    life_of,
    starting_numbers,
)
from pyawmp.models.awmp.age_sex.spec import ParameterDraws
from pyawmp.models.awmp.spec import BirthVariation
from pyawmp.trials.loading import matching_trials

QUICK = {"draws": 6000}
KNOWN = {
    "adult_survival": 0.98,
    "shortest_calving_interval": 2.0,
    "age_at_first_birth": 8,
}


def life(msyr=0.025, msyl=0.6, survival=0.98, age=8):
    return life_of(
        ParameterDraws(
            *np.array([[msyr, msyl, survival, 2.0, age, 1000.0, 500.0, 0.0, 1.0]]).T
        )
    )


def project(backend, lives, numbers, catches):
    calm = Environment(
        *np.array([1.0, 1, 0, 1])[:, None, None].repeat(catches.shape[1], axis=2)
    )
    return kernels.load(backend).project_sexes(lives, 1, numbers, catches, calm)


@given(
    st.floats(0.005, 0.05),
    st.floats(0.5, 0.85),
    st.floats(0.93, 0.995),
    st.integers(1, 15),
)
def test_an_unfished_stock_stays_at_k_and_a_stable_one_keeps_its_ages(
    msyr, msyl, survival, age
):
    lives = life(msyr, msyl, survival, age)
    assume(lives.resilience > 0)
    at_capacity = project(
        "fortran", lives, starting_numbers(lives, np.ones(1), 15), np.zeros((1, 5, 2))
    )
    assert at_capacity.one_plus == pytest.approx(1000)
    assume(lives.exponent > 0.8)
    start = starting_numbers(lives, np.full(1, 1e-12), 15)
    project("python", lives, later := start.copy(order="F"), np.zeros((1, 1, 2)))
    assert later / start == pytest.approx(later[0, 0, 0] / start[0, 0, 0])


@pytest.mark.parametrize(("msyr", "msyl"), [(0.01, 0.6), (0.035, 0.6), (0.04, 0.8)])
def test_yield_peaks_at_the_stated_msyr_and_msyl(backend, msyr, msyl):
    rates = msyr * np.array([0.99, 1, 1.01])
    lives = type(life())(*(each.repeat(3) for each in life(msyr, msyl)))
    numbers = starting_numbers(lives, np.full(3, msyl), 15)
    calm = Environment(*np.array([1.0, 1, 0, 1])[:, None, None].repeat(3, axis=1))
    for _ in range(1500):
        catches = rates[:, None, None] * numbers[:, 1:].sum(axis=1, keepdims=True)
        last = kernels.load(backend).project_sexes(lives, 1, numbers, catches, calm)
    assert last.catches.argmax() == 1
    assert last.one_plus[1, 0] == pytest.approx(1000 * msyl, rel=1e-6)


def test_births_vary_with_the_stated_cv():
    spread = birth_spread(lives := life(), BirthVariation(cv=0.3, at_depletion=0.3))
    shifts = spread * np.random.default_rng(1).normal(size=(20_000, 1))
    many = type(lives)(*(each.repeat(len(shifts)) for each in lives))
    numbers, ones = (
        starting_numbers(many, np.full(len(shifts), 0.29), 15),
        np.ones_like(shifts),
    )
    kernels.load().project_sexes(
        many,
        1,
        numbers,
        np.zeros((len(shifts), 1, 2)),
        Environment(ones, ones, shifts, ones),
    )
    assert numbers[:, 0, 0].std() / numbers[:, 0, 0].mean() == pytest.approx(
        0.3, abs=0.01
    )


@pytest.mark.parametrize("start", ["stable", "equilibrium"])
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_conditioning_recovers_known_parameters(start, correlation):
    lives = life(0.03)._replace(capacity=np.array([20_000.0]))
    catches = np.where(np.arange(73) < 25, 40.0 if start == "stable" else 750.0, 60.0)
    numbers = starting_numbers(lives, np.array([0.2 if start == "stable" else 1]), 15)
    sizes = project(
        "python", lives, numbers, catches[None, :, None].repeat(2, axis=2) / 2
    ).one_plus[0]
    years = np.arange(1958, 2003, 2)
    covariance = 0.03**2 * correlation ** abs(years[:, None] - years)
    estimates = sizes[years - 1931] * np.exp(
        np.random.default_rng(2).multivariate_normal(0 * years, covariance)
    )
    data = {
        "catches": [*enumerate(catches, 1930)],
        "surveys": [*zip(years, estimates, 0 * years + 0.03, strict=True)],
    }
    stock = {
        **KNOWN,
        "start": start,
        "msyr": {"kind": "uniform", "low": 0.01, "high": 0.05},
        "added_cv": 0.0,
        "capacity": {"kind": "uniform", "low": 15_000, "high": 30_000}
        if start == "stable"
        else None,
    }
    data |= {"male_share": 0.5, "log_covariance": covariance if correlation else None}
    draws = (
        pyawmp.trial(
            "GE01",
            stock=stock,
            data=data,
            conditioning={"draws": 300_000 if start == "stable" else 40_000},
        )
        .conditioned("fortran")
        .draws
    )
    for found, truth in (
        (draws.capacity, 20_000),
        (draws.msyr, 0.03),
        (draws.reference_size, sizes[37]),
    ):
        assert abs(found.mean() - truth) < 3 * found.std() < 0.4 * truth


def test_a_small_effective_sample_is_warned_of():
    with pytest.warns(AccuracyWarning, match="effective sample size of only"):
        pyawmp.run(
            pyawmp.trial("GE01", conditioning={"draws": 500}), "zero", replicates=1
        )


@pytest.mark.parametrize(
    ("trial", "changes", "message"),
    [
        ("GE01", {"stock": {"msyr": 0.09}}, "none of the .* calves survived better"),
        ("GE01", {"stock": {"capacity": 5000}}, "reference size"),
        ("GE01", {"stock": {"reference_year": 2010}}, "reference_year"),
        (
            "GE01",
            {"stock": {"age_at_first_birth": 30}},
            "age_at_first_birth must be from 1 to 15",
        ),
        ("GE01", {"hunt": {"need": [[2010, 5], [2005, 5]]}}, "years must rise"),
        ("GE01", {"hunt": {"first_year": 1950}}, "first survey"),
        (
            "BE01-two-stocks",
            {
                "stock": {
                    "allocation": [{"from_year": 1848, "shares": [[1, 1], [0, 0]]}]
                }
            },
            "add to 2",
        ),
        ("BE01-two-stocks", {"stock": {"survey_area": "Bering Sea"}}, "survey's area"),
        ("BE01", {"conditions": {"mortality": 2}}, "no births or natural mortality"),
    ],
)
def test_impossible_trials_are_refused_with_the_cause(trial, changes, message):
    with pytest.raises(InputError, match=message):
        pyawmp.run(pyawmp.trial(trial, **changes), "zero")


def test_saved_draws_are_reused_only_for_the_same_past(awmp, tmp_path):
    (tmp_path / "counts.csv").write_text(
        "year;estimate;cv\n2006;1500;0,4\n2012;1100;0,3\n"
    )
    (tmp_path / "mine.toml").write_text(
        'extends = "GB01BA"\ndata.surveys = "counts.csv"\n'
    )
    assert json.loads(
        awmp(
            "condition",
            "mine.toml",
            "--out",
            "drawn.toml",
            "--plot",
            "fit.png",
            "--json",
        ).out
    )["posterior"]
    assert awmp("condition", "mine.toml", "--out", "drawn.toml").status == 2
    fresh = pyawmp.run("mine.toml", "interim").statistics
    (tmp_path / "counts.csv").unlink()
    assert pyawmp.run("drawn.toml", "interim").statistics == fresh
    assert awmp("run", "drawn.toml", "-p", "need", "--set", "hunt.need=3").status == 0
    assert (
        "another stock"
        in awmp("run", "drawn.toml", "-p", "need", "--set", "stock.msyr=0.02").err
    )


@pytest.mark.parametrize(
    "name", ["GB05BB", "GB10BA", "GB21AA", "GB22BA", "GB23BA", "BE01-two-stocks"]
)
def test_back_ends_agree_and_batches_do_not_matter(name):
    trial = pyawmp.trial(
        name, replicates=37, **({"conditioning": QUICK} if name[0] == "G" else {})
    )
    one, three = (
        pyawmp.run(trial, "interim-trend", threads=threads).trajectories.arrays()
        for threads in (1, 3)
    )
    python = pyawmp.run(trial, "interim-trend", backend="python").trajectories.arrays()
    for key, array in one.items():
        assert np.array_equal(array, three[key])
        assert np.allclose(array, python[key], rtol=1e-5, atol=1e-4)


def _sizes(procedure="zero", **changes):
    return pyawmp.run(
        pyawmp.trial("GB01AA", conditioning=QUICK, **changes), procedure
    ).trajectories


def test_episodes_strike_as_often_and_as_early_as_stated():
    sizes = _sizes(
        conditions={
            "episodes": {"kind": "random", "killed": 0.2, "within_years": [50, 50, 75]}
        }
    ).one_plus
    struck = sizes[:, 1:] / sizes[:, :-1] < 0.9
    assert (struck.sum(axis=1) == 3).all()
    assert (struck[:, :50].sum(axis=1) >= 2).all()
    assert struck[:, 50:75].any() and not struck[:, 75:].any()


def test_a_die_off_and_a_fall_in_k_take_their_stated_shares():
    plain, struck = (
        _sizes().one_plus,
        _sizes(conditions={"die_offs": [[2020, 0.4]]}).one_plus,
    )
    assert struck[:, :8] / plain[:, :8] == pytest.approx(
        np.tile([1] * 7 + [0.6], (100, 1))
    )
    run = _sizes(
        years=600,
        hunt={"other_catches": 0},
        conditions={"capacity": [[2013, 1], [2113, 0.5]]},
    )
    assert run.one_plus[:, -1] == pytest.approx(run.pristine_one_plus / 2, rel=0.01)


def test_the_hunt_takes_no_more_than_need_and_others_take_theirs_regardless():
    run = _sizes("constant:catch=4")
    assert run.catches[0, ::6][:4] == pytest.approx([2, 3, 4, 4])
    assert run.unexploited_one_plus == pytest.approx(_sizes().one_plus)
    assert (
        _sizes(hunt={"other_catches": 0}).one_plus[:, 1:]
        > run.unexploited_one_plus[:, 1:]
    ).all()


@pytest.mark.parametrize("factor", [0.5, 2])
def test_mortality_multiplies_the_rate_of_natural_deaths(backend, factor):
    trial = KnownStock().trial(conditions={"mortality": [[1999, 1], [2000, factor]]})
    mature = pyawmp.run(trial, "zero", backend=backend).trajectories.mature
    assert mature[:, 1] / mature[:, 0] == pytest.approx(0.97 ** (factor - 1))


@pytest.mark.parametrize("male_share", [0, 0.25, 1])
def test_only_the_hunts_females_are_lost_to_the_mature(backend, male_share):
    trial = KnownStock().trial(hunt={"need": 1000, "male_share": male_share})
    mature = pyawmp.run(trial, "need", backend=backend).trajectories.mature
    assert mature[:, 1] / mature[:, 0] == pytest.approx(
        1 - 1000 * (1 - male_share) / 5000
    )


def test_a_strategic_survey_follows_an_estimate_that_has_halved():
    estimates = _sizes(surveys={"strategic": True}).estimates
    for row in estimates:
        made = np.flatnonzero(row >= 0)
        fell = made[1:][row[made[1:]] < row[made[:-1]] / 2]
        assert set(made) == {*range(0, 101, 10), *(fell[fell < 100] + 1)}
    assert (estimates >= 0).sum() > 11 * len(estimates)


@pytest.mark.parametrize("cv", [0.05, 0.25])
def test_surveys_have_the_stated_mean_and_cv(backend, cv):
    changes = {
        "surveys": {"cv": cv, "first_year": 2003, "bias": [[2002, 1], [2003, 0.8]]},
        "stock": {"added_cv": cv / 2},
    }
    run = pyawmp.run(
        pyawmp.trial("BE01", years=1, replicates=8000, **changes),
        "zero",
        backend=backend,
    ).trajectories
    # Punt's equations 4 to 10.
    theta, eta, scarcity = (
        cv**2 / 0.04,
        (cv / 2) ** 2 * 0.6 / 0.073,
        run.pristine_one_plus[0] / run.one_plus[0, 0],
    )
    alpha, beta = theta * 0.02 + eta * 0.1, theta * 0.012 + eta * 0.013
    seen = run.estimates[:, 1] / run.one_plus[0, 0]
    assert seen.mean() == pytest.approx(0.8 * np.sqrt(1 + alpha), rel=4 * cv / 90)
    assert seen.std() / seen.mean() == pytest.approx(
        np.sqrt((1 + alpha) * (1 + beta * scarcity) - 1), rel=0.04
    )
    assert (run.cvs[:, 1] ** 2).mean() == pytest.approx(
        np.log1p(theta * (0.02 + 0.012 * scarcity)), rel=0.03
    )


def test_lite_stays_at_k_unfished_and_yields_most_at_its_msyr(backend):
    def final(catch):
        unfished = {"catches": [], "surveys": [[2000, 10_000, 0.1]]}
        trial = pyawmp.trial(
            "BE01",
            years=2000,
            replicates=1,
            data=unfished,
            hunt={"need": catch},
            stock={"size_prior": None},
        )
        return pyawmp.run(trial, "need", backend=backend).trajectories.one_plus[0, -1]

    msyl = 10_000 * 3.39 ** (-1 / 2.39)
    assert final(0) == pytest.approx(10_000)
    assert final(0.999 * 0.025 * msyl) == pytest.approx(msyl, rel=0.03)
    assert final(1.02 * 0.025 * msyl) == 0


def test_lite_minimises_equation_3():
    from scipy.optimize import minimize_scalar

    history = pyawmp.read_history(
        "example:bcb_bowhead_catches", "example:bcb_bowhead_surveys"
    )

    def objective(capacity):
        sizes = {1848: capacity}
        for year in range(1848, 2002):
            growth = (
                0.025
                * 3.39
                / 2.39
                * sizes[year]
                * (1 - (sizes[year] / capacity) ** 2.39)
            )
            sizes[year + 1] = max(
                sizes[year] + growth - history.catches.get(year, 0), 1e-9
            )
        misfit = sum(
            (np.log(estimate / sizes[year]) / cv) ** 2
            for year, (estimate, cv) in history.surveys.items()
        )
        return misfit + ((sizes[1993] - 7800) / 1300) ** 2

    (found,) = pyawmp.trial("BE01").conditioned("fortran").capacities
    assert found == pytest.approx(
        minimize_scalar(
            objective, bounds=(found - 3, found + 500), options={"xatol": 1e-6}
        ).x
    )


def test_catches_by_stock_sum_to_the_total(backend):
    run = pyawmp.run(
        "BE01-two-stocks", "interim", replicates=5, backend=backend
    ).trajectories
    assert run.stock_catches.sum(axis=2) == pytest.approx(run.catches)
    assert (run.stock_catches > 0).all()


def test_two_identical_mixed_stocks_act_as_one():
    one = pyawmp.run("BE01", "akf-bowhead", replicates=10).trajectories
    half = {"year": 2003, "size": one.one_plus[0, 0] / 2, "surveyed": True}
    two = pyawmp.run(
        pyawmp.trial("BE01", stock={"second_stock": half}), "akf-bowhead", replicates=10
    ).trajectories
    assert two.one_plus == pytest.approx(one.one_plus, rel=1e-5)
    assert two.stock_sizes[..., 0] == pytest.approx(two.stock_sizes[..., 1], rel=1e-4)


def test_akf_on_the_gray_whale_trials_gives_tables_2_and_3():
    by_survival = {}
    for row in published("gray_whale_akf.csv"):
        found = pyawmp.run(row["trial"], f"akf:survival={row['survival']}").statistics
        assert found["final_depletion"]["median"] == pytest.approx(
            float(row["final_median"]), abs=0.03
        )
        assert found["need_satisfaction"]["median"] == pytest.approx(
            float(row["need_median"]), abs=0.04
        )
        if row["trial"] == "GE16":
            by_survival[row["survival"]] = found["final_depletion"]["median"]
    assert (
        np.diff([depletion for _, depletion in sorted(by_survival.items())]) > 0
    ).all()


def test_the_west_greenland_catalogue_is_the_papers():
    assert matching_trials("GB*") == sorted(
        {row["trial"] for row in published("west_greenland.csv")}
    )


@pytest.mark.parametrize(
    "name", ["GB01BA", "GB01BB", "GB02BA", "GB03BB", "GB10BA", "GB24BA"]
)
def test_need_is_traded_for_recovery_on_the_one_per_cent_trials(name):
    found = [
        pyawmp.run(name, sla).statistics
        for sla in ("interim-weighted", "interim-trend-mild", "interim-trend")
    ]
    assert (np.diff([each["need_satisfaction"]["mean"] for each in found]) < 0).all()
    assert (np.diff([each["relative_increase"]["mean"] for each in found]) > 0).all()
