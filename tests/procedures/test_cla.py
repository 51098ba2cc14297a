import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc
from support import histories

import pyawmp
from pyawmp import History, InputError

CATCHES = dict.fromkeys(range(2000, 2020), 60.0)
HISTORY = History(CATCHES, {2012: (6000.0, 0.2), 2018: (5000.0, 0.3)})


def posterior_by_sampling(history, cla):
    """Equations 1 to 6 as printed: draw from the prior, bisect for P0, and weight."""
    low = (cla.mu_min, cla.depletion_min, cla.bias_min)
    high = (cla.mu_max, cla.depletion_max, cla.bias_max)
    mu, depletion, bias = qmc.scale(qmc.Sobol(3, seed=1).random(2**17), low, high).T

    def sizes(pristine):
        path = {min(history.catches): pristine}
        for year, catch in history.catches.items():
            size = path[year]
            path[year + 1] = np.maximum(
                size - catch + 1.4184 * mu * size * (1 - (size / pristine) ** 2), 1e-9
            )
        return path

    log_size = np.full_like(mu, 12.0)
    for step in 6 / 2 ** np.arange(26):
        log_size -= step * np.sign(
            sizes(np.exp(log_size))[2020] / np.exp(log_size) - depletion
        )
    path = sizes(np.exp(log_size))
    deviance = sum(
        (np.log(estimate / (bias * path[year])) / second) ** 2
        if estimate
        else 2 * bias * path[year] / second
        for year, (estimate, second) in history.surveys.items()
    )
    limits = pyawmp.cla_control_law(
        mu,
        depletion,
        path[2020],
        protection_level=cla.protection_level,
        slope=cla.slope,
    )
    msyr = 1.4184 * mu * 2 / 3
    values = {
        "limit": limits,
        "size": path[2020],
        "depletion": depletion,
        "msyr": msyr,
        "first_size": path[2000],
    }
    return values, np.exp(-deviance / (2 * cla.scale**2))


def limit_by_sampling(history, cla):
    values, weights = posterior_by_sampling(history, cla)
    return np.quantile(
        values["limit"], cla.probability, weights=weights, method="inverted_cdf"
    )


def test_the_assessment_shows_the_posterior_of_the_equations():
    cla = pyawmp.procedure("cla", bias_min=0.5, mu_min=0.01)
    values, weights = posterior_by_sampling(HISTORY, cla)
    found = cla.assess(HISTORY, 2020)
    for name in ("size", "depletion", "msyr", "limit"):
        mean = np.average(values[name], weights=weights)
        assert found.posteriors[name].summary()["mean"] == pytest.approx(mean, rel=0.01)
    points = np.quantile(
        values["first_size"], [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf"
    )
    low, high = found.fit.band
    assert [low[0], found.fit.sizes[0], high[0]] == pytest.approx(points, rel=0.02)
    assert found.fit.years.tolist() == list(range(2000, 2021))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("cla", {}),
        ("cla-adopted", {}),
        ("cla-alternative", {"probability": 0.5, "slope": 4.7157}),
        ("cla-v1g", {"probability": 0.5}),
        ("cla-v2g", {"probability": 0.3}),
        ("cla-v3g", {"probability": 0.5, "protection_level": 0.48}),
        ("cla-v4g", {"probability": 0.3, "protection_level": 0.48}),
        ("cla-v5g", {"probability": 0.5, "mu_max": 0.075}),
        ("cla-v6ipl", {"probability": 0.5}),
    ],
)
def test_the_named_tunings_are_those_of_table_1(name, changes):
    priors = {
        "mu_min": 0,
        "mu_max": 0.05,
        "depletion_min": 0,
        "depletion_max": 1,
        "bias_min": 0,
        "bias_max": 1.6667,
    }
    adopted = {"probability": 0.402, "slope": 3, "protection_level": 0.54, "scale": 4}
    spelt_out = pyawmp.procedure("cla", **priors | adopted | changes)
    assert pyawmp.procedure(name).limit(HISTORY, 2020) == spelt_out.limit(HISTORY, 2020)


@pytest.mark.parametrize(
    ("year", "changes", "shares"),
    [
        (2022, {}, [1, 1, 1, 1, 1]),
        (2023, {}, [1, 1, 1, 1, 0.8]),
        (2028, {}, [0.6, 0.4, 0.2, 0, 0]),
        (
            2021,
            {"phase_out_after": 2, "phase_out_rate": 0.1, "cycle_years": 3},
            [0.9, 0.8, 0.7],
        ),
    ],
)
def test_the_assessment_reports_any_phase_out_of_a_survey_in_2018(
    year, changes, shares
):
    found = pyawmp.procedure("cla", **changes).assess(HISTORY, year)
    assert found.block_years == len(shares)
    assert found.block_limit == pytest.approx(len(shares) * found.limit)
    phased_out = {
        "limit_after_phase_out": shares[0] * found.limit,
        "block_limit_after_phase_out": sum(shares) * found.limit,
    }
    assert found.facts == pytest.approx(phased_out if shares[-1] < 1 else {})


@pytest.mark.parametrize(
    ("surveys", "changes"),
    [
        ({2012: (6000.0, 0.2), 2018: (0.0, 900.0)}, {}),
        ({2018: (0.0, 3000.0)}, {"probability": 0.7}),
        (
            {2012: (6000.0, 0.2), 2015: (0.0, 2500.0), 2018: (0.0, 4000.0)},
            {"bias_min": 0.5, "scale": 2.0},
        ),
        (HISTORY.surveys, {"depletion_min": 0.2, "depletion_max": 0.9, "mu_min": 0.01}),
        (HISTORY.surveys, {"depletion_max": 0.8, "protection_level": 0.0}),
    ],
)
def test_zero_estimates_and_bounded_depletion_follow_the_equations(surveys, changes):
    history = History(CATCHES, surveys)
    expected = pytest.approx(
        limit_by_sampling(history, pyawmp.procedure("cla", **changes)), rel=5e-3
    )
    for backend in ("fortran", "python"):
        assert (
            0
            < pyawmp.procedure("cla", backend=backend, **changes).limit(history, 2020)
            == expected
        )


def test_legacy_numerics_stop_all_catch_after_a_zero_estimate(backend):
    history = History(CATCHES, {2001: (0.0, 900.0), 2018: (6000.0, 0.2)})
    assert (
        pyawmp.procedure("cla", numerics="legacy", backend=backend).limit(history, 2020)
        == 0
    )


@given(histories(), st.sampled_from(["legacy", "converged"]), st.floats(0.2, 0.8))
def test_back_ends_agree(history, numerics, probability):
    # The converged limit is one integral by two routes, so both are asked for digits.
    accuracy = {"tolerance": 1e-9} if numerics == "converged" else {}
    cla = pyawmp.procedure(
        "cla", numerics=numerics, probability=probability, **accuracy
    )
    assert cla.limit(history, 2020) == pytest.approx(
        pyawmp.procedure(cla, backend="python").limit(history, 2020), 1e-7
    )


@settings(max_examples=15)
@given(st.one_of(histories(), histories(zeros=True)), st.sampled_from([2.0, 4.0]))
def test_the_reference_has_the_usual_accuracy(history, scale):
    cla = pyawmp.procedure("cla", scale=scale)
    tight = pyawmp.procedure(cla, tolerance=1e-9).limit(history, 2020)
    found = pyawmp.procedure(cla, backend="python").limit(history, 2020)
    assert found == pytest.approx(tight, rel=5e-5)


@settings(max_examples=200)
@given(
    st.one_of(histories(), histories(zeros=True)),
    st.sampled_from([1.0, 2.0, 4.0]),
    st.sampled_from([0.0, 0.9]),
)
def test_the_usual_accuracy_holds(history, scale, bias_min):
    cla = pyawmp.procedure("cla", scale=scale, bias_min=bias_min)
    size = max(max(survey) for survey in history.surveys.values())
    tight = pyawmp.procedure(cla, tolerance=1e-9).limit(history, 2020)
    assert cla.limit(history, 2020) == pytest.approx(tight, rel=1e-4, abs=1e-6 * size)


@pytest.mark.filterwarnings("ignore::pyawmp.DataWarning")
@given(histories(), st.floats(0.1, 100))
def test_the_limit_scales_with_the_stock_and_the_slope(history, factor):
    surveys = {
        year: (estimate * factor, cv)
        for year, (estimate, cv) in history.surveys.items()
    }
    scaled = History(
        {year: catch * factor for year, catch in history.catches.items()}, surveys
    )
    limit = pyawmp.procedure("cla").limit(history, 2020)
    assert pyawmp.procedure("cla").limit(scaled, 2020) == pytest.approx(
        factor * limit, rel=1e-6
    )
    assert pyawmp.procedure("cla", slope=6).limit(history, 2020) == pytest.approx(
        2 * limit, rel=2e-4, abs=1e-3
    )


@pytest.mark.filterwarnings("ignore::pyawmp.DataWarning")
def test_only_data_from_before_the_year_count():
    later = History(
        {**CATCHES, 2020: 5000.0},
        {**HISTORY.surveys, 2020: (10.0, 0.1)},
        np.diag([0.04, 0.09, 0.01]),
    )
    assert pyawmp.procedure("cla").limit(later, 2020) == pytest.approx(
        pyawmp.procedure("cla").limit(HISTORY, 2020)
    )


def test_no_catch_counts_as_one_whale(backend):
    cla = pyawmp.procedure("cla", backend=backend)
    assert (
        cla.limit(History({}, HISTORY.surveys), 2020)
        == cla.limit(History({2019: 1}, HISTORY.surveys), 2020)
        > 0
    )


def test_the_control_law():
    assert pyawmp.cla_control_law(0.02, [0.5, 0.54, 0.9], 1000) == pytest.approx(
        [0, 0, 3 * 0.02 * 0.36 * 1000]
    )


def test_limits_stand_for_the_cycle_and_phase_out():
    trial = pyawmp.trial("T1-D1", surveys={"last_year": -1}, replicates=1, years=15)
    catches, unphased = (
        pyawmp.run(trial, text).trajectories.catches[0]
        for text in ("cla", "cla:phase_out_rate=0")
    )
    assert [len(set(unphased[start : start + 5])) for start in (0, 5, 10)] == [1, 1, 1]
    assert len(set(unphased)) == 3
    # The survey was in year -1, so year 7 is the eighth after it.
    assert catches[5:10] / unphased[5:10] == pytest.approx([1, 1, 1, 0.8, 0.6])
    assert catches[12:].tolist() == [0, 0, 0]


@pytest.mark.filterwarnings("ignore::pyawmp.DataWarning")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (({2000: -1}, {}), "catch in 2000"),
        (({2000: float("nan")}, {}), "catch in 2000"),
        (({2000.5: 1}, {}), "whole number"),
        (([1, 2], {}), "mapping"),
        (({}, {2000: (100, 0)}), "CV in 2000"),
        (({}, {2000: 100}), "pair"),
        (({}, HISTORY.surveys, [[1, 2], [2, 1]]), "not positive definite"),
        (({}, HISTORY.surveys, [[1, 0.5], [0, 1]]), "not symmetric"),
        (({}, HISTORY.surveys, np.eye(3)), "2 surveys"),
        (({}, {}), "needs a survey"),
        (({-9000: 1}, HISTORY.surveys), "limit of 5,000 years"),
    ],
)
def test_bad_histories(arguments, cause):
    with pytest.raises(InputError, match=cause):
        pyawmp.procedure("cla").limit(History(*arguments), 2020)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cla:probability=1.5", r"probability: must be a number < 1"),
        ("cla:slope=nan", "slope"),
        ("cla:probabilty=0.4", "did you mean 'probability'"),
        ("cla:mu_min=0.06", "below mu_max"),
        ("cla:numerics=exact", "not one of the choices"),
        ("cla:slope", "key=value"),
        ("cal", "no procedure"),
    ],
)
def test_bad_settings(text, cause):
    with pytest.raises(InputError, match=cause):
        pyawmp.procedure(text)


@pytest.mark.filterwarnings("ignore::pyawmp.DataWarning")
@settings(max_examples=100)
@given(st.data())
@pytest.mark.filterwarnings("ignore::pyawmp.AccuracyWarning")
def test_extreme_data_give_a_limit_or_an_error(data):
    years = st.integers(1700, 2019)
    scale = st.floats(-6, 12).map(lambda power: 10**power)
    history = History(
        data.draw(st.dictionaries(years, scale, max_size=4)),
        data.draw(
            st.dictionaries(
                years, st.tuples(scale, st.floats(1e-3, 50)), min_size=1, max_size=3
            )
        ),
    )
    cla = pyawmp.procedure(
        "cla",
        numerics=data.draw(st.sampled_from(["legacy", "converged"])),
        most_rules=4,
    )
    try:
        assert 0 <= cla.limit(history, 2020) < np.inf
    except InputError as error:
        assert "CLA" in str(error)
