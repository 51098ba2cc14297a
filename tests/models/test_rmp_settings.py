"""What the RMP trials' settings do under converged numerics, by their definitions."""

import numpy as np
import pytest
from scipy import stats

import pyawmp
from pyawmp import InputError

LUMPED = {"model": "delay-difference", "msyr": 0.02, "depletion": 0.6}


def run(procedure="zero", **changes):
    trial = pyawmp.trial("T1-S1", **{"replicates": 1, "years": 21, **changes})
    return pyawmp.run(trial, procedure).trajectories


def survey_years(estimates):
    return np.flatnonzero(estimates >= 0) - 1


@pytest.mark.parametrize(
    ("surveys", "years"),
    [
        ({}, [-1, 4, 9, 14, 19]),
        ({"interval": 7}, [-1, 6, 13]),
        ({"last_year": 9}, [-1, 4, 9]),
        ({"last_year": 8}, [-1, 4]),
    ],
)
def test_surveys_begin_the_year_before_and_none_is_made_too_late_to_use(surveys, years):
    assert survey_years(run(surveys=surveys).estimates[0]).tolist() == years


def test_random_intervals_are_from_1_to_9_years_alike():
    estimates = run(surveys={"interval": "random"}, replicates=2000).estimates
    first_gaps = [np.diff(survey_years(row))[0] for row in estimates]
    assert np.bincount(first_gaps) / 2000 == pytest.approx([0] + 9 * [1 / 9], abs=0.025)


def test_exact_surveys_show_the_drifting_bias_and_the_changed_cv():
    surveys = {
        "noise": False,
        "interval": 1,
        "bias": 0.5,
        "final_bias_factor": 3,
        "cv": 0.2,
        "cv_change": {"year": 8, "cv": 0.4},
    }
    ended = run(surveys=surveys)
    years = np.arange(20)
    sizes = ended.one_plus[0, years]
    assert ended.estimates[0, years + 1] == pytest.approx((0.5 + years / 20) * sizes)
    shape = (0.02 + 0.012 * ended.pristine_one_plus / sizes) / (0.02 + 0.012 / 0.6)
    variances = np.where(years < 8, 0.2, 0.4) ** 2 * shape
    assert ended.cvs[0, years + 1] == pytest.approx(np.sqrt(np.log1p(variances)))


@pytest.mark.parametrize("process_error", [0, 2])
def test_process_error_adds_to_the_scatter_but_not_to_the_reported_cv(process_error):
    ended = run(
        surveys={"cv": 0.1, "interval": 1, "process_error": process_error},
        replicates=8000,
        years=2,
    )
    scarcity = ended.pristine_one_plus[0] / ended.one_plus[0, 0]
    lognormal = 0.02 / 4 + 0.1 * process_error
    poisson = (0.012 / 4 + 0.013 * process_error) * scarcity
    expected = np.sqrt((1 + lognormal) * (1 + poisson) - 1)
    assert stats.variation(ended.estimates[:, 1]) == pytest.approx(expected, rel=0.04)
    assert np.mean(ended.cvs[:, 1] ** 2) == pytest.approx(
        (0.02 + 0.012 * scarcity) / 4, rel=0.05
    )


def past_of(stock):
    pasts = []

    def rule(history):
        pasts.append(history.catches)
        return 0

    return run(rule, stock=stock, years=1), pasts[0]


def test_a_past_of_one_animal_a_year_and_then_none_leaves_the_stated_depletion():
    ended, past = past_of({"catch_years": 12, "protection_years": 3, "depletion": 0.4})
    assert past == {year: year < -3 for year in range(-15, 0)}
    assert ended.mature[0, 0] / ended.pristine_mature[0] == pytest.approx(0.4)


def test_misreporting_keeps_the_reports_and_either_depletion_or_abundance():
    honest, reports = past_of({})
    larger, told = past_of({"misreporting": {"reported_share": 0.25}})
    assert told == pytest.approx(reports)
    assert larger.mature == pytest.approx(4 * honest.mature)
    lower, told = past_of(
        {"misreporting": {"reported_share": 0.25, "keeps": "abundance"}}
    )
    assert told == pytest.approx(reports)
    assert lower.mature[0, 0] == pytest.approx(honest.mature[0, 0])
    assert honest.pristine_mature < lower.pristine_mature < larger.pristine_mature


def test_depletions_may_be_listed_by_replicate():
    ended = run(stock={"depletion": [0.7, 0.2, 0.5]}, replicates=3)
    assert ended.mature[:, 0] / ended.pristine_mature == pytest.approx([0.7, 0.2, 0.5])


@pytest.mark.parametrize(
    ("change", "quarters"),
    [
        ({"kind": "cycle", "starts_at": "minimum"}, [2, 3, 2, 1]),
        ({"kind": "cycle", "starts_at": "maximum"}, [2 / 3, 1 / 3, 2 / 3, 1]),
        ({"kind": "linear", "factor": 0.5, "start_year": 1000}, [1, 1, 0.75, 0.5]),
    ],
)
def test_a_productive_stock_follows_a_slow_change_in_k(change, quarters):
    ended = run(stock={"msyr": 0.04, "capacity_change": change}, years=2000)
    # It lags K by a decade or so, in which K moves by up to 3%.
    assert ended.mature[0, 500::500] / ended.pristine_mature == pytest.approx(
        quarters, rel=0.04
    )


def test_msyr_steps_to_its_complement_and_back():
    def birth_rates(**stock):
        ended = run(stock={"depletion": 0.02, **stock})
        return ended.births[0] / ended.mature[0]

    low = birth_rates(msyr=0.01)
    high = birth_rates(msyr=0.04)
    stepping = birth_rates(msyr=0.01, msyr_change={"kind": "steps", "years": 6})
    expected = np.where(np.arange(22) // 6 % 2, low, high)
    assert stepping == pytest.approx(expected, rel=0.01)


def test_a_lumped_stocks_births_feel_a_change_in_k_only_after_its_year():
    stock = LUMPED | {"maturity_age": 0, "density_lag": 0}
    change = {"kind": "linear", "factor": 2, "start_year": 5}
    steady = run(stock=stock).mature[0]
    changing = run(stock=stock | {"capacity_change": change}).mature[0]
    # K first differs in year 6, whose calves are counted in year 7.
    assert changing[:7] == pytest.approx(steady[:7], rel=1e-12)
    assert changing[7] > steady[7]


def test_an_epidemic_kills_half_with_its_yearly_chance():
    ended = run(stock={"epidemic_probability": 0.1}, replicates=300, years=10)
    change = ended.one_plus[:, 1:] / ended.one_plus[:, :-1]
    assert change[change < 0.8] == pytest.approx(0.5, abs=0.03)
    assert (change < 0.8).mean() == pytest.approx(0.1, abs=0.02)
    assert ended.unexploited_one_plus == pytest.approx(ended.one_plus)


@pytest.mark.parametrize("depletion", [0.2, 0.5, 0.9])
@pytest.mark.parametrize("curve", ["pella-tomlinson", "tent"])
def test_the_sustainable_catch_is_on_the_yield_curve_or_msy_above_msyl(
    depletion, curve
):
    # With an exponent of 2, MSYL is the root of a third.
    msyl = 3**-0.5
    ended = run(
        stock=LUMPED | {"depletion": depletion, "msyl": msyl, "curve": curve}, years=1
    )
    level = min(depletion, msyl)
    rate = 0.02 if curve == "tent" else 0.02 * 1.5 * (1 - level**2)
    assert ended.sustainable_catches[0] == pytest.approx(
        rate * level * ended.pristine_mature, rel=1e-4
    )


@pytest.mark.parametrize(
    ("form", "matters"), [("lagged-recruits", False), ("lagged-mature", True)]
)
def test_maturity_has_no_effect_on_a_stock_whose_recruits_breed(form, matters):
    early = run(stock={"form": form, "maturity": {"age": 5}}).one_plus
    late = run(stock={"form": form, "maturity": {"age": 10}}).one_plus
    assert np.allclose(early, late, rtol=1e-9) != matters


@pytest.mark.parametrize("depletion", [0.6, 0.9])
def test_an_age_structured_stocks_sustainable_catch_peaks_at_msy(depletion):
    parts = dict.fromkeys(
        ("msyr_component", "msyl_component", "density_component"), "mature"
    )
    edges = {"maturity": {"spread": 0.0}, "recruitment": {"spread": 0.0}}
    ended = run(stock={"msyr": 0.02, "depletion": depletion, **parts, **edges}, years=1)
    assert ended.sustainable_catches[0] == pytest.approx(
        0.02 * 0.6 * ended.pristine_mature, rel=1e-4
    )


@pytest.mark.parametrize(
    "stock",
    [
        {"capacity_change": {"kind": "linear", "factor": 2}},
        {"msyr_change": {"kind": "steps", "years": 5}},
        {"random_parameters": True},
        {"epidemic_probability": 0.02},
    ],
)
def test_no_catch_is_called_sustainable_when_conditions_change(stock):
    assert run(stock=stock).sustainable_catches is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"stock": {"msyr": 0.05, "msyr_change": {"kind": "steps", "years": 5}}},
            "below 0.05",
        ),
        ({"stock": {"last_immature_age": 19}}, "at least 2 below"),
        ({"stock": LUMPED | {"density_lag": 6}}, "at least maturity_age"),
        ({"surveys": {"cv": 5, "least_degrees_of_freedom": 0}}, "degrees of freedom"),
        ({"seeding": {"rows": [[1, 2, 3, 4, 5]]}, "replicates": 2}, "too few seeds"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        run(**changes)
