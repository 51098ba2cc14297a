"""The Strike Limit Algorithms: cases from the papers' equations, and properties."""

import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from support import ARCHIVE, histories, limits_through, python_in_full

import pyawmp
from pyawmp import History, InputError
from pyawmp.audit.single_calculations import gray_whale_history
from pyawmp.kernels.reference.weighted_percentile import weighted_percentile
from pyawmp.procedures.registry import PROCEDURES

GRAY = pyawmp.read_history("example:gray_catches", "example:gray_surveys_2004")
RECORDED = json.loads((ARCHIVE / "gray_whale.json").read_text())
CAPPED = [
    "akf",
    "akf-bowhead",
    "jb",
    "gup",
    "interim",
    "interim-weighted",
    "interim-trend",
    "interim-trend-mild",
    "need",
]
SLAS = [*CAPPED, "pbr", "ml", "constant", "zero"]
FALLING = {1990: (3000, 0.3), 2000: (2100, 0.2), 2005: (2200, 0.4), 2015: (1500, 0.25)}

# Alpha, the threshold, its width and lambda.
TRENDS = {
    "interim-trend": (0.2, 0.005, 0.005 / 3, 2),
    "interim-trend-mild": (0.3, 0.02, 0.02 / 5, 1),
}
JB_ADOPTED = {
    "start_depletion": 0.255,
    "downweighting": 0.1,
    "growth_rate": 0.03,
    "growth_rate_sd": 0.001,
    "horizon": 20,
    "target_depletion": 0.6,
    "target_increase": 1.2,
}
# The data move the growth rate, and the target is the increase.
JB_CHANGES = {
    "start_depletion": 0.2,
    "downweighting": 0.03,
    "growth_rate_sd": 0.02,
    "horizon": 12,
    "target_depletion": 0.99,
    "target_increase": 1.02,
}


def limit(name, history, year=2020, need=1e6, **changes):
    return pyawmp.procedure(name, **changes).limit(history, year, need)


def test_interim_is_two_per_cent_of_the_lower_point_of_the_latest_estimate():
    history = History({}, FALLING)
    lower_point = 1500 * math.exp(-1.645 * 0.25)
    assert limit("interim", history) == pytest.approx(0.02 * lower_point)
    assert limit("interim", history, need=5) == 5


def _weighted_limit():
    ages = 2020 - np.array([*FALLING])
    sizes, cvs = np.array([*FALLING.values()]).T
    total = np.sum(0.95**ages / cvs**2)
    size = np.exp(np.sum(0.95**ages * np.log(sizes) / cvs**2) / total)
    cv = np.sqrt(np.sum(0.95 ** (2 * ages) / cvs**2)) / total
    return 0.02 * size * np.exp(-1.645 * cv)


def _trend_factor(name, years, log_sizes):
    alpha, threshold, width, caution = TRENDS[name]
    line = stats.linregress(years, log_sizes)
    decline = -line.slope - caution * line.stderr
    return alpha + (1 - alpha) / (1 + np.exp((decline - threshold) / width))


def test_interim_weighted_follows_equations_1_and_2():
    found = limit("interim-weighted", History({}, FALLING))
    assert found == pytest.approx(_weighted_limit())


@pytest.mark.parametrize("name", TRENDS)
def test_a_decline_cuts_the_trend_slas_once_there_are_four_surveys(name):
    log_sizes = np.log([size for size, _ in FALLING.values()])
    factor = _trend_factor(name, [*FALLING], log_sizes)
    history = History({}, FALLING)
    assert limit(name, history) == pytest.approx(factor * _weighted_limit())
    assert limit(name, history, 2010) == limit("interim-weighted", history, 2010)


def test_pbr_follows_appendix_d():
    minimum = 1500 * math.exp(-0.842 * math.sqrt(math.log(1 + 0.25**2)))
    found = limit("pbr", History({}, FALLING))
    assert found == pytest.approx(0.5 * 0.02 * minimum, rel=1e-3)


def test_the_yardsticks():
    history = History({}, {})
    expected = {"zero": 0, "constant": 5, "constant:catch=2": 2, "need": 7}
    assert {name: limit(name, history, need=7) for name in expected} == expected


@pytest.mark.parametrize(
    ("size", "share"),
    [(1999, 0), (4000, 0.35), (6000, 0.7), (8400, 0.75), (10_800, 0.8), (11_400, 0.85)],
)
def test_the_akf_control_law_follows_equation_18(size, share):
    replacement = 0.03 * 3.39 / 2.39 * size * (1 - (size / 20_000) ** 2.39)
    below_msyl = pyawmp.akf_control_law(size, 20_000, 0.03)
    assert below_msyl == pytest.approx(share * replacement)
    above_msyl = pyawmp.akf_control_law(12_001 + size, 20_000, 0.03)
    assert above_msyl == pytest.approx(0.9 * 0.03 * 12_000)


def test_akfs_posterior_mean_msyr_in_2003_is_the_papers(backend):
    found = pyawmp.procedure("akf", backend=backend).assess(GRAY, 2003, 150)
    assert round(100 * found.posteriors["msyr"].summary()["mean"], 1) == 2.5


def test_filters_with_a_past_bias_favour_a_high_msyr_as_in_the_paper():
    found = pyawmp.procedure("akf", past_bias=0.5).assess(GRAY, 2003, 150)
    assert found.posteriors["msyr"].summary()["mean"] == pytest.approx(0.047, abs=0.005)


def test_akf_snaps_to_need_only_when_asked():
    found = pyawmp.procedure("akf").assess(GRAY, 2003, 150)
    need = found.facts["limit_before_constraints"] / 0.96
    assert limit("akf", GRAY, 2003, need, snap_to_need=True) == need
    recent_catch = np.mean([GRAY.catches[year] for year in range(1998, 2003)])
    assert limit("akf", GRAY, 2003, need) == pytest.approx(1.2 * recent_catch)


def test_converged_akf_does_not_depend_on_the_order_of_tied_filters():
    values = np.array([1.0, 2, 2, 2, 3])
    weights = np.array([0.1, 0.5, 0.2, 0.1, 0.1])
    for order in ([0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [2, 0, 3, 4, 1]):
        median = weighted_percentile(values[order], weights[order], 0.5, True)
        assert median == pytest.approx(1.5)


def _project(size, capacity, rate, exponent, catches):
    sizes = [size]
    for catch in catches:
        growth = rate * (1 - (size / capacity) ** exponent)
        size = max(size * (1 + growth) - catch, 1e-9)
        sizes.append(size)
    return np.array(sizes)


@pytest.mark.parametrize("changes", [{}, JB_CHANGES])
def test_converged_jb_is_the_exact_fit_and_the_exact_catch(backend, changes):
    jb = SimpleNamespace(**JB_ADOPTED | changes)
    catches = [GRAY.catches.get(year, 0) for year in range(1930, 2003)]
    years = np.array([*GRAY.surveys])
    sizes, cvs = np.array([*GRAY.surveys.values()]).T

    def fitted(capacity, rate):
        return _project(jb.start_depletion * capacity, capacity, rate, 2.39, catches)

    def residuals(point):
        weights = np.exp(-jb.downweighting * (2003 - years)) / cvs**2
        misfits = np.log(sizes / fitted(*point)[years - 1930]) * np.sqrt(weights)
        return [*misfits, (point[1] - jb.growth_rate) / jb.growth_rate_sd]

    best = optimize.least_squares(
        residuals, [30_000, 0.03], x_scale="jac", xtol=1e-14, ftol=1e-14
    )
    capacity, rate = best.x
    now = fitted(capacity, rate)[-1]
    target = min(jb.target_depletion * capacity, jb.target_increase * now)

    def surplus(catch):
        return _project(now, capacity, rate, 2.39, [catch] * jb.horizon)[-1] - target

    found = pyawmp.procedure("jb", backend=backend, **changes).assess(GRAY, 2003, 5000)
    assert found.limit == pytest.approx(optimize.brentq(surplus, 0, 2000), rel=1e-6)
    facts = {
        "size": now,
        "capacity": capacity,
        "depletion": now / capacity,
        "msyr": rate * 2.39 / 3.39,
    }
    assert found.facts == pytest.approx(facts, rel=1e-6)
    assert found.fit.years.tolist() == list(range(1930, 2004))
    assert found.fit.sizes == pytest.approx(fitted(capacity, rate), rel=1e-6)


@pytest.mark.parametrize(("block_years", "earlier"), [(None, 205), (3, 207)])
def test_jb_falls_at_most_15_per_cent_below_the_catch_of_a_block_before(
    block_years, earlier
):
    history = History({year: 200 + year - 2010 for year in range(2010, 2020)}, FALLING)
    found = limit("jb", history, block_years=block_years)
    assert found == pytest.approx(0.85 * earlier)
    assert limit("jb", history, need=100, block_years=block_years) == 100


def _ml_fit(msyr, catches, target_increase):
    """For one MSYR: the two candidate limits, the size in 2020, K and the weight."""
    years = np.array([*FALLING])
    sizes, cvs = np.array([*FALLING.values()]).T
    variances = cvs**2 + (0.025 * (2020 - years) / 10) ** 2
    rate = 1.4184 * msyr

    def misfit(capacity):
        fitted = _project(capacity, capacity, rate, 2, catches)[years - 1980]
        return np.sum(np.log(sizes / fitted) ** 2 / variances)

    best = optimize.minimize_scalar(
        misfit, bounds=(1500, 6000), options={"xatol": 1e-6}
    )
    capacity = best.x
    now = _project(capacity, capacity, rate, 2, catches)[-1]

    def catch_for(target):
        def surplus(catch):
            return _project(now, capacity, rate, 2, [catch] * 20)[-1] - target

        return optimize.brentq(surplus, 0, now) if surplus(0) > 0 else 0

    limits = [catch_for(0.6 * capacity), catch_for(target_increase * now)]
    prior = np.interp(msyr, [0.01, 0.03], [5, 1])
    return [*limits, now, capacity, prior * np.exp(-best.fun / 2)]


@pytest.mark.parametrize(("target_increase", "percentile"), [(1.1, 0.19), (2, 0.7)])
def test_ml_follows_appendix_e(backend, target_increase, percentile):
    # With no catch in the last year, nothing holds the limit.
    catches = [30.0] * 39 + [0.0]
    msyrs = np.linspace(0, 0.05, 50)
    fits = [_ml_fit(msyr, catches, target_increase) for msyr in msyrs]
    *limits, finals, capacities, weights = np.transpose(fits)

    def quantile(values, probability):
        return np.quantile(values, probability, weights=weights, method="inverted_cdf")

    changes = {}
    if target_increase == 2:
        changes = {
            "target_increase": 2,
            "depletion_percentile": 0.7,
            "increase_percentile": 0.7,
        }
    ml = pyawmp.procedure("ml", backend=backend, **changes)
    found = ml.assess(History(dict(enumerate(catches, 1980)), FALLING), 2020)

    larger = max(quantile(each, percentile) for each in limits)
    assert 0 < found.limit == pytest.approx(larger, rel=1e-5)
    expected = {"size": finals, "depletion": finals / capacities, "msyr": msyrs}
    for name, values in expected.items():
        mean = found.posteriors[name].summary()["mean"]
        assert mean == pytest.approx(np.average(values, weights=weights), rel=1e-5)
    assert found.fit.sizes[0] == pytest.approx(quantile(capacities, 0.5), rel=1e-5)
    assert found.fit.sizes[-1] == pytest.approx(quantile(finals, 0.5), rel=1e-5)


@pytest.mark.parametrize(("last", "ratio"), [(0.5, 1.75), (600, 0.25)])
def test_ml_is_held_between_a_quarter_and_seven_quarters_of_the_last_catch(last, ratio):
    history = History({**dict.fromkeys(range(1980, 2019), 30), 2019: last}, FALLING)
    assert limit("ml", history) == pytest.approx(ratio * last)


@pytest.mark.parametrize(("one_sighting", "counted"), [(900, 450), (1.5, 1)])
def test_a_zero_estimate_counts_as_half_a_sighting_with_a_cv_of_1(
    one_sighting, counted
):
    history = History({}, {2010: (300, 0.3), 2015: (0, one_sighting)})
    alone = History({}, {2015: (0, one_sighting)})
    expected = 0.02 * counted * math.exp(-1.645)
    assert limit("interim-weighted", alone) == pytest.approx(expected)
    assert limit("interim", history) == limit("pbr", history) == 0


@pytest.mark.parametrize("name", ["interim-trend", "interim-trend-mild"])
@pytest.mark.parametrize("decline", [-0.01, 0.004, 0.01, 0.02, 0.03, 0.06])
def test_the_trend_factor_across_its_range(name, decline):
    years = np.array([1985, 1990, 2001, 2005, 2019])
    errors = np.array([0.02, -0.03, 0.01, 0.03, -0.02])
    log_sizes = 8 - decline * (years - 2000) + errors
    factor = _trend_factor(name, years, log_sizes)
    estimates = zip(years, np.exp(log_sizes), strict=True)
    history = History({}, {year: (size, 0.3) for year, size in estimates})

    uncut = limit("interim-weighted", history)
    assert limit(name, history) == pytest.approx(factor * uncut)
    found = pyawmp.procedure(name).assess(history, 2020, 10)
    assert found.facts["trend_factor"] == pytest.approx(factor)


def test_the_simple_rules_follow_their_settings_and_show_their_working():
    history = History({}, FALLING)
    settings = {"multiplier": 0.01, "deviate": 2}
    interim = pyawmp.procedure("interim", **settings).assess(history, 2020, 100)
    assert interim.limit == pytest.approx(0.01 * 1500 * math.exp(-2 * 0.25))
    assert interim.facts == {"size": 1500, "cv": 0.25, "trend_factor": 1}

    settings = {"recovery_factor": 0.1, "greatest_growth": 0.12, "percentile": 0.05}
    pbr = pyawmp.procedure("pbr", block_years=3, **settings).assess(history, 2020)
    minimum = stats.lognorm.ppf(0.05, math.sqrt(math.log(1 + 0.25**2)), scale=1500)
    assert pbr.facts == pytest.approx({"size": 1500, "minimum_size": minimum})
    assert pbr.block_limit == pytest.approx(3 * 0.1 * 0.06 * minimum)


@pytest.mark.parametrize("need", [-1, math.nan, math.inf, "5", None])
def test_a_need_that_is_no_number_of_animals_is_refused(need):
    with pytest.raises(InputError, match="need"):
        limit("interim", History({}, FALLING), need=need)


def test_gup_is_the_mean_of_its_halves_until_it_nears_need():
    akf = limit("akf", GRAY, 2003, 5000, block_years=3)
    jb = limit("jb", GRAY, 2003, 5000, block_years=3)
    found = pyawmp.procedure("gup", block_years=3).assess(GRAY, 2003, 5000)
    assert found.limit == pytest.approx((akf + jb) / 2)
    assert found.facts["akf_limit"] == akf
    assert found.facts["jb_limit"] == jb

    # jb meets a need this small, so the mean is 95% of need when akf gives 90%.
    cautious = limit("akf", GRAY, 2003, 5000, percentile=0.01, greatest_change=1)
    cautious_gup = "gup:akf.percentile=0.01,akf.greatest_change=1"
    for share, snaps in ((0.901, True), (0.899, False)):
        need = cautious / share
        assert (limit(cautious_gup, GRAY, 2003, need) == need) == snaps


@pytest.mark.parametrize("name", ["akf", "jb", "gup", "ml", "pbr", "interim-trend"])
def test_a_trials_limits_are_those_of_each_replicates_own_history(name):
    sla = pyawmp.procedure(name, block_years=4)

    def alone(history, year, need):
        return sla.limit(history, year, need)

    trial = pyawmp.trial(
        "BE01",
        years=13,
        replicates=3,
        hunt={"need": 900, "block_years": 4},
        surveys={"interval": 3},
    )
    together = pyawmp.run(trial, name).trajectories.limits
    apart = pyawmp.run(trial, alone).trajectories.limits
    assert together == pytest.approx(apart, rel=1e-6)


def test_an_average_is_of_any_two_procedures():
    assert limit("average(constant:catch=3;need)", GRAY, need=10) == 6.5
    assert limit("average(constant:catch=9.2;need):snap=0.95", GRAY, need=10) == 10


@pytest.mark.parametrize("name", ["akf", "gup"])
def test_filters_carried_between_blocks_give_the_limits_of_fresh_ones(name):
    history = gray_whale_history(RECORDED[3])
    sla = pyawmp.procedure(name)
    years = range(2003, 2103, 5)
    alone = [sla.limit(history, year, 500) for year in years]
    assert limits_through(sla, history, years, lambda year: 500) == pytest.approx(alone)


@pytest.mark.parametrize("name", SLAS)
@settings(max_examples=15)
@given(history=histories() | histories(zeros=True), need=st.floats(0, 2000))
def test_limits_are_finite_never_negative_and_within_need_where_capped(
    name, history, need
):
    assert 0 <= limit(name, history, need=need) <= (need if name in CAPPED else 1e9)


@pytest.mark.parametrize("name", ["akf", "akf-bowhead", "jb", "ml"])
@pytest.mark.parametrize("numerics", ["converged", "legacy"])
@settings(max_examples=8)
@given(history=histories())
def test_the_back_ends_agree(name, numerics, history):
    fortran = limit(name, history, need=400, backend="fortran", numerics=numerics)
    python = limit(name, history, need=400, backend="python", numerics=numerics)
    assert fortran == pytest.approx(python, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", SLAS)
@pytest.mark.parametrize(
    "surveys",
    [{2015: (9000, 0.2)}, {2015: (0, 50)}, {2000: (9000, 0.2), 2015: (3, 0.9)}],
)
@python_in_full
def test_one_survey_a_zero_estimate_and_a_collapse_are_defined(name, surveys, backend):
    history = History(dict.fromkeys(range(1990, 2020), 100.0), surveys)
    assessment = pyawmp.procedure(name, backend=backend).assess(history, 2020, 120)
    assert 0 <= assessment.limit <= 175
    assert assessment.block_limit == 5 * assessment.limit


@pytest.mark.parametrize("name", sorted(set(PROCEDURES) - {"average"}))
def test_every_procedure_runs_in_the_loop_of_a_trial_without_need(name):
    if name == "need":
        with pytest.raises(InputError, match="need"):
            pyawmp.run("T1-D1", name, replicates=2, years=10)
    else:
        result = pyawmp.run("T1-D1", name, replicates=2, years=10)
        assert result.statistics["final_depletion"]["median"] > 0
