"""The Strike Limit Algorithms: cases worked from the papers' equations, and their properties."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from support import ARCHIVE, histories

import pyawmp
from pyawmp import History, InputError
from pyawmp.audit.single_calculations import gray_whale_history
from pyawmp.kernels.reference.weighted_percentile import weighted_percentile
from pyawmp.procedures.base import Setting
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


def limit(name, history, year=2020, need=1e6, **changes):
    return pyawmp.procedure(name, **changes).limit(history, year, need)


def test_interim_is_two_per_cent_of_the_lower_point_of_the_latest_estimate():
    assert limit("interim", History({}, FALLING)) == pytest.approx(0.02 * 1500 * math.exp(-1.645 * 0.25))
    assert limit("interim", History({}, FALLING), need=5) == 5


def _weighted_limit():
    ages, (sizes, cvs) = 2020 - np.array([*FALLING]), np.array([*FALLING.values()]).T
    total = np.sum(0.95**ages / cvs**2)
    size = np.exp(np.sum(0.95**ages * np.log(sizes) / cvs**2) / total)
    return 0.02 * size * np.exp(-1.645 * np.sqrt(np.sum(0.95 ** (2 * ages) / cvs**2)) / total)


def test_interim_weighted_follows_equations_1_and_2():
    assert limit("interim-weighted", History({}, FALLING)) == pytest.approx(_weighted_limit())


@pytest.mark.parametrize(
    ("name", "alpha", "threshold", "width", "caution"),
    [("interim-trend", 0.2, 0.005, 0.005 / 3, 2), ("interim-trend-mild", 0.3, 0.02, 0.02 / 5, 1)],
)
def test_a_decline_cuts_the_trend_slas_once_there_are_four_surveys(name, alpha, threshold, width, caution):
    line = stats.linregress([*FALLING], np.log([size for size, _ in FALLING.values()]))
    factor = alpha + (1 - alpha) / (1 + np.exp((-line.slope - caution * line.stderr - threshold) / width))
    history = History({}, FALLING)
    assert limit(name, history) == pytest.approx(factor * _weighted_limit())
    assert limit(name, history, 2010) == limit("interim-weighted", history, 2010)


def test_pbr_follows_appendix_d():
    minimum = 1500 * math.exp(-0.842 * math.sqrt(math.log(1 + 0.25**2)))
    assert limit("pbr", History({}, FALLING)) == pytest.approx(0.5 * 0.02 * minimum, rel=1e-3)


def test_the_yardsticks():
    history = History({}, {})
    assert [limit(name, history, need=7) for name in ("zero", "constant", "constant:catch=2", "need")] == [0, 5, 2, 7]


@pytest.mark.parametrize(
    ("size", "share"), [(1999, 0), (4000, 0.35), (6000, 0.7), (8400, 0.75), (10_800, 0.8), (11_400, 0.85)]
)
def test_the_akf_control_law_follows_equation_18(size, share):
    replacement = 0.03 * 3.39 / 2.39 * size * (1 - (size / 20_000) ** 2.39)
    assert pyawmp.akf_control_law(size, 20_000, 0.03) == pytest.approx(share * replacement)
    assert pyawmp.akf_control_law(12_001 + size, 20_000, 0.03) == pytest.approx(0.9 * 0.03 * 12_000)


def test_akfs_posterior_mean_msyr_in_2003_is_the_papers(backend):
    posterior = pyawmp.procedure("akf", backend=backend).assess(GRAY, 2003, 150).posteriors["msyr"]
    assert round(100 * posterior.summary()["mean"], 1) == 2.5


def test_filters_with_a_past_bias_favour_a_high_msyr_as_in_the_paper():
    posterior = pyawmp.procedure("akf", past_bias=0.5).assess(GRAY, 2003, 150).posteriors["msyr"]
    assert posterior.summary()["mean"] == pytest.approx(0.047, abs=0.005)


def test_akf_snaps_to_need_only_when_asked():
    wanted = pyawmp.procedure("akf").assess(GRAY, 2003, 150).facts["limit_before_constraints"]
    assert limit("akf", GRAY, 2003, wanted / 0.96, snap_to_need=True) == wanted / 0.96
    assert limit("akf", GRAY, 2003, wanted / 0.96) == pytest.approx(
        1.2 * np.mean([GRAY.catches[y] for y in range(1998, 2003)])
    )


def test_converged_akf_does_not_depend_on_the_order_of_tied_filters():

    values, weights = np.array([1.0, 2, 2, 2, 3]), np.array([0.1, 0.5, 0.2, 0.1, 0.1])
    for order in ([0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [2, 0, 3, 4, 1]):
        assert weighted_percentile(values[order], weights[order], 0.5, True) == pytest.approx(1.5)


def _project(size, capacity, rate, exponent, catches):
    sizes = [size]
    for catch in catches:
        sizes.append(max(sizes[-1] * (1 + rate * (1 - (sizes[-1] / capacity) ** exponent)) - catch, 1e-9))
    return np.array(sizes)


def test_converged_jb_is_the_exact_fit_and_the_exact_catch(backend):
    catches, years = [GRAY.catches.get(year, 0) for year in range(1930, 2003)], np.array([*GRAY.surveys])
    sizes, cvs = np.array([*GRAY.surveys.values()]).T

    def residuals(point):
        fitted = _project(0.255 * point[0], *point, 2.39, catches)[years - 1930]
        return [*np.log(sizes / fitted) / cvs * np.exp(-0.05 * (2003 - years)), (point[1] - 0.03) / 0.001]

    capacity, rate = optimize.least_squares(residuals, [30_000, 0.03], x_scale="jac", xtol=1e-14, ftol=1e-14).x
    now = _project(0.255 * capacity, capacity, rate, 2.39, catches)[-1]
    catch = optimize.brentq(lambda c: _project(now, capacity, rate, 2.39, [c] * 20)[-1] - 0.6 * capacity, 0, 2000)
    assert limit("jb", GRAY, 2003, 5000, backend=backend) == pytest.approx(catch, rel=1e-6)


def test_ml_follows_appendix_e(backend):
    catches, years = [30.0] * 40, np.array([*FALLING])
    sizes, cvs = np.array([*FALLING.values()]).T
    rows = []
    for msyr in np.linspace(0, 0.05, 50):
        rate = 1.4184 * msyr

        def misfit(capacity, rate=rate):
            fitted = _project(capacity, capacity, rate, 2, catches)[years - 1980]
            return np.sum(np.log(sizes / fitted) ** 2 / (cvs**2 + (0.025 * (2020 - years) / 10) ** 2))

        best = optimize.minimize_scalar(misfit, bounds=(1500, 6000), options={"xatol": 1e-6})
        now = _project(best.x, best.x, rate, 2, catches)[-1]

        def catch_for(target, now=now, capacity=best.x, rate=rate):
            surplus = lambda catch: _project(now, capacity, rate, 2, [catch] * 20)[-1] - target  # noqa: E731
            return optimize.brentq(surplus, 0, now) if surplus(0) > 0 else 0

        prior = np.interp(msyr, [0.01, 0.03], [5, 1])
        rows.append([catch_for(0.6 * best.x), catch_for(1.1 * now), prior * np.exp(-best.fun / 2)])
    *limits, weights = np.transpose(rows)
    raw = max(np.quantile(each, 0.19, weights=weights, method="inverted_cdf") for each in limits)
    history = History(dict(enumerate(catches, 1980)), FALLING)
    assert limit("ml", history, backend=backend, least_ratio=0) == pytest.approx(min(raw, 1.75 * 30), rel=1e-5)


def test_an_average_is_of_any_two_procedures():
    assert limit("average(constant:catch=3;need)", GRAY, need=10) == 6.5
    assert limit("average(constant:catch=9.2;need):snap=0.95", GRAY, need=10) == 10


@pytest.mark.parametrize("name", ["akf", "gup"])
def test_filters_carried_between_blocks_give_the_limits_of_fresh_ones(name):
    history, sla = gray_whale_history(RECORDED[3]), pyawmp.procedure(name)
    manager = sla.for_trial(Setting(range(1), 2003, 5, np.ones(1)))
    for year in range(2003, 2103, 5):
        assert manager.limits(history.records(year), np.array([500.0]))[0] == pytest.approx(
            sla.limit(history, year, 500)
        )


@pytest.mark.parametrize("name", SLAS)
@settings(max_examples=15)
@given(history=histories() | histories(zeros=True), need=st.floats(0, 2000))
def test_limits_are_finite_never_negative_and_within_need_where_capped(name, history, need):
    assert 0 <= limit(name, history, need=need) <= (need if name in CAPPED else 1e9)


@pytest.mark.parametrize("name", ["akf", "akf-bowhead", "jb", "ml"])
@pytest.mark.parametrize("numerics", ["converged", "legacy"])
@settings(max_examples=8)
@given(history=histories())
def test_the_back_ends_agree(name, numerics, history):
    fortran, python = (limit(name, history, need=400, backend=b, numerics=numerics) for b in ("fortran", "python"))
    assert fortran == pytest.approx(python, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", SLAS)
@pytest.mark.parametrize("surveys", [{2015: (9000, 0.2)}, {2015: (0, 50)}, {2000: (9000, 0.2), 2015: (3, 0.9)}])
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
        assert pyawmp.run("T1-D1", name, replicates=2, years=10).statistics["final_depletion"]["median"] > 0
