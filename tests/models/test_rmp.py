"""The RMP's stocks against theory, and each correction of converged numerics."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyawmp
from pyawmp import InputError
from pyawmp.kernels import load
from pyawmp.models.rmp.conventions import CONVENTIONS

LUMPED = {"model": "delay-difference", "msyr": 0.02, "depletion": 0.6}


def run(stock, numerics="converged", procedure="zero", **settings):
    trial = pyawmp.trial("T1-S1", **{"replicates": 1, "stock": stock, **settings})
    return pyawmp.run(trial, procedure, numerics=numerics).trajectories


def final_depletion(ended):
    return ended.mature[0, -1] / ended.pristine_mature[0]


def steady_state(stock, rates, numerics="converged"):
    """The catch and depletion after 2,000 years of taking a share of the mature."""
    trial = pyawmp.trial("T1-S1", stock=stock, years=2000, replicates=len(rates))
    world = trial.prepare(numerics, "fortran").start(range(len(rates)))
    for year in world.years:
        catches = rates * world.stock._mature[:, year]
        world.harvest(year, catches[:, None])
    ended = world.trajectories()
    return ended.catches[:, -1], ended.mature[:, -1] / ended.pristine_mature


ALL_MATURE = dict.fromkeys(
    ("msyr_component", "msyl_component", "density_component"), "mature"
)
# With a knife edge the mature are the recruited, so one rate applies to both.
KNIFE = {
    "msyr": 0.02,
    "maturity": {"spread": 0.0},
    "recruitment": {"spread": 0.0},
    **ALL_MATURE,
}


@pytest.mark.parametrize(
    "stock",
    [
        KNIFE,
        {**KNIFE, "msyl": 0.45, "density_component": "1+"},
        {**KNIFE, "density_acts_on": "mortality"},
        {**KNIFE, "form": "lagged-recruits", "density_component": "1+"},
        {**KNIFE, "form": "lagged-recruits", "density_acts_on": "mortality"},
        LUMPED,
        {**LUMPED, "msyl": 0.75, "density_lag": 10},
    ],
)
def test_yield_peaks_at_the_stated_msyr_and_msyl(stock):
    catches, depletion = steady_state(stock, 0.02 * np.array([0.9998, 1, 1.0002]))
    # The vertex of the parabola through the three, as a share of MSYR away from it.
    below, middle, above = catches
    peak = 2e-4 * (below - above) / (2 * (below - 2 * middle + above))
    assert peak == pytest.approx(0, abs=2e-6)
    assert depletion[1] == pytest.approx(stock.get("msyl", 0.6), abs=1e-7)


@pytest.mark.parametrize(
    "stock", [{}, {"density_acts_on": "mortality"}, {"form": "lagged-mature"}, LUMPED]
)
def test_an_unfished_stock_returns_to_k(stock):
    ended = run(stock, years=2000)
    assert ended.mature[0, -1] == pytest.approx(ended.pristine_mature[0], rel=1e-8)
    assert ended.one_plus[0, -1] == pytest.approx(ended.pristine_one_plus[0], rel=1e-8)


def test_k_is_solved_to_rounding_error():
    def miss(numerics):
        ended = run({}, numerics)
        return abs(ended.mature[0, 0] / ended.pristine_mature[0] - 0.6)

    assert miss("converged") < 1e-13 < miss("legacy") < 1e-7


def test_the_normal_deviate_is_standard():
    def variance(numerics):
        core = load()
        streams = core.seed_streams(np.arange(1, 101, dtype=np.int32) * 9973)
        full_turn = CONVENTIONS[numerics].full_turn
        normals, _ = core.draw_survey_noise(streams, 40_000, full_turn)
        return normals.var()

    # Leaving out the last 0.045 radians, where the sine is small, adds 0.7% to it.
    assert variance("converged") == pytest.approx(1, abs=0.002)
    assert variance("legacy") == pytest.approx(2 * np.pi / 6.238319, abs=0.002)


def test_msyr_follows_its_trend():
    stock = {
        "msyr": 0.04,
        "depletion": 0.05,
        "msyr_change": {"kind": "linear", "factor": 0.25},
    }
    steady = {**stock, "msyr_change": None}
    ignored = run(stock, "legacy", years=20)
    assert np.array_equal(ignored.mature, run(steady, "legacy", years=20).mature)

    def last_birth_rate(stock):
        ended = run(stock, years=20)
        return ended.births[0, 19] / ended.mature[0, 19]

    # By its end, the depleted stock has the birth rate of one whose MSYR is 1%.
    expected = last_birth_rate({**steady, "msyr": 0.01})
    assert last_birth_rate(stock) == pytest.approx(expected, rel=0.005)


def test_the_tent_model_follows_k():
    stock = {
        **LUMPED,
        "curve": "tent",
        "capacity_change": {"kind": "linear", "factor": 2.0},
    }
    legacy = run(stock, "legacy", years=2000)
    converged = run(stock, "converged", years=2000)
    assert final_depletion(legacy) == pytest.approx(1, abs=0.03)
    assert final_depletion(converged) == pytest.approx(2, abs=0.03)


def test_catches_go_on_after_a_zero_estimate():
    legacy = run({}, "legacy", "cla", replicates=20, surveys={"cv": 0.8})
    converged = run({}, "converged", "cla", replicates=20, surveys={"cv": 0.8})
    after_zero = np.maximum.accumulate(legacy.estimates[:, :-1] == 0, axis=1)
    assert after_zero.any()
    assert legacy.catches[after_zero].sum() == 0
    assert converged.catches[after_zero].sum() > 0


def test_epidemics_change_nothing_before_management():
    def capacity(numerics, probability):
        return run({"epidemic_probability": probability}, numerics).pristine_mature[0]

    assert capacity("converged", 0.02) == capacity("converged", 0.0)
    assert capacity("legacy", 0.02) < 0.8 * capacity("legacy", 0.0)


def test_the_last_size_includes_its_epidemic():
    def last_change(numerics):
        sizes = run({"epidemic_probability": 1.0}, numerics, years=3).one_plus[0]
        return sizes[3] / sizes[2]

    assert last_change("legacy") == pytest.approx(1, rel=0.05)
    assert last_change("converged") == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize("numerics", CONVENTIONS)
def test_with_no_catch_the_stock_is_the_unexploited_one_through_epidemics(numerics):
    ended = run({"epidemic_probability": 1.0}, numerics, years=3)
    assert ended.unexploited_one_plus == pytest.approx(ended.one_plus)
    assert ended.unexploited_mature == pytest.approx(ended.mature)


def test_the_first_year_of_catch_has_pristine_mortality():
    def after_first_year(numerics):
        model = pyawmp.trial("M2-T1-R4").prepare(numerics, "fortran")
        (start,), _ = model.starts(range(1), model.streams.draws(range(1)))
        return (start.history.one_plus[0, 0] + np.exp(-0.06)) / start.pristine.one_plus

    assert after_first_year("converged") == pytest.approx(1, abs=1e-3)
    assert after_first_year("legacy") > 1.02


def test_the_exploitable_are_those_recruited_whatever_msyr_is_stated_on():
    # Maturity and recruitment share a curve, so MSYL may be stated on either.
    def gap(numerics):
        sizes = [
            run({"msyl_component": part}, numerics).mature[0, -1]
            for part in ("exploitable", "mature")
        ]
        return abs(sizes[0] / sizes[1] - 1)

    assert gap("converged") < 1e-9
    assert gap("legacy") > 0.01


def test_random_surveys_end_when_told():
    surveys = {"interval": "random", "last_year": 30}

    def late_surveys(numerics):
        estimates = run({}, numerics, surveys=surveys).estimates
        return (estimates[0, 32:] >= 0).sum()

    assert late_surveys("legacy") > 0
    assert late_surveys("converged") == 0


def test_an_msyl_beyond_reach_is_reported():
    with pytest.warns(pyawmp.AccuracyWarning, match=r"the nearest is 0\.606"):
        run({"msyr": 0.04, "density_acts_on": "mortality"}, years=7)


@settings(max_examples=25)
@given(
    st.sampled_from(
        [
            {},
            {"form": "lagged-mature"},
            {"density_acts_on": "mortality"},
            LUMPED,
            {**LUMPED, "curve": "tent"},
        ]
    ),
    st.fixed_dictionaries(
        {"msyr": st.floats(0.005, 0.025), "depletion": st.floats(0.2, 0.99)}
    ),
    st.sampled_from([None, {"kind": "cycle", "starts_at": "maximum"}]),
    st.floats(0, 30),
)
def test_back_ends_agree_even_when_the_stock_is_wiped_out(
    form, parameters, change, catch
):
    trial = pyawmp.trial(
        "T1-S1",
        stock={**form, **parameters, "capacity_change": change},
        replicates=2,
        years=40,
    )

    def arrays(backend):
        result = pyawmp.run(trial, lambda history: catch, backend=backend)
        return result.trajectories.arrays()

    fortran = arrays("fortran")
    python = arrays("python")
    for name, values in fortran.items():
        np.testing.assert_allclose(
            values, python[name], rtol=1e-7, atol=1e-7, err_msg=name
        )
    assert fortran["mature"].min() >= 0


@pytest.mark.parametrize("numerics", CONVENTIONS)
@pytest.mark.parametrize(
    ("stock", "cause"),
    [
        (
            {"depletion": 0.01, "msyr": 0.04, "protection_years": 35},
            "depletion of 0.01 cannot be reached",
        ),
        ({"msyr": 0.0}, "no resilience"),
        (
            {"mortality": {"young": 0.2, "old": 0.01}, "plus_group_age": 40},
            "must stay positive",
        ),
        ({**LUMPED, "msyl": 0.3}, "MSYL above"),
    ],
)
def test_impossible_stocks(stock, cause, numerics):
    with pytest.raises(InputError, match=cause):
        run(stock, numerics)
