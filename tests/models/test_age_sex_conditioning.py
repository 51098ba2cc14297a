"""Conditioning against Bayes's rule, on stocks that have few unknowns."""

import numpy as np
import pytest
from known_stock import REFERENCE_YEAR, START_YEAR, KnownStock
from scipy import stats

import pyawmp
from pyawmp import AccuracyWarning, InputError, kernels
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.conditioning.likelihood import standardised_residuals

MANY = {"draws": 3000, "resamples": 3000}
SURVEYS = [[1980, 9500, 0.15], [1992, 5200, 0.1], [1999, 3900, 0.2]]


def uniform(low, high):
    return {"kind": "uniform", "low": low, "high": high}


def draws_of(trial, numerics="converged"):
    saved = pyawmp.condition(trial, numerics=numerics).conditioning.posterior
    columns = dict(zip(saved.columns, np.transpose(saved.draws), strict=True))
    return columns | {"effective_sample_size": saved.effective_sample_size}


@pytest.mark.parametrize(
    ("prior", "distribution"),
    [
        (uniform(0.01, 0.03), stats.uniform(0.01, 0.02)),
        (
            {"kind": "log-uniform", "low": 0.002, "high": 0.03},
            stats.loguniform(0.002, 0.03),
        ),
        ({"kind": "normal", "mean": 0.015, "sd": 0.003}, stats.norm(0.015, 0.003)),
        # Cut off at the least MSYR, 0.0001.
        (
            {"kind": "normal", "mean": 0.0041, "sd": 0.004},
            stats.truncnorm(-1, np.inf, 0.0041, 0.004),
        ),
    ],
)
def test_surveys_of_an_unfished_stock_leave_msyr_at_its_prior(prior, distribution):
    draws = draws_of(KnownStock().trial(stock={"msyr": prior}, conditioning=MANY))
    assert stats.kstest(draws["msyr"], distribution.cdf).statistic < 0.03


def test_each_whole_age_of_a_uniform_prior_is_as_likely():
    trial = KnownStock().trial(
        stock={"age_at_first_birth": uniform(4, 7)}, conditioning=MANY
    )
    ages, counts = np.unique(draws_of(trial)["age_at_first_birth"], return_counts=True)
    assert ages.tolist() == [4, 5, 6, 7]
    assert counts / 3000 == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize("numerics", ["legacy", "converged"])
@pytest.mark.parametrize(
    ("added_cv", "correlation", "first_bias"),
    [(0, None, 1), (0.2, None, 1), (0, 0.7, 1), (0.2, 0.7, 1), (0, None, 0.7)],
)
def test_the_posterior_of_size_is_its_prior_times_the_likelihood(
    added_cv, correlation, first_bias, numerics
):
    years, estimates, cvs = np.transpose(SURVEYS)
    steps = years.astype(int) - START_YEAR
    lags = abs(np.arange(3) - np.arange(3)[:, None])
    covariance = np.outer(cvs, cvs) * (correlation or 0.0) ** lags
    bias = [[1980, first_bias], [2000, 1]]
    biases = np.interp([*years, REFERENCE_YEAR], *np.transpose(bias))
    catches = dict.fromkeys(range(1980, 2000), (200, 200))

    # The prior is on the size in 1995 as a survey would show it.
    capacities = np.linspace(6500, 16_000, 40)
    stocks = [KnownStock(capacity, catches=catches) for capacity in capacities]
    paths = np.array([stock.sizes(1999)[0] for stock in stocks])
    references = np.linspace(2500, 9000, 200) / biases[-1]
    likelihoods = []
    for reference in references:
        path = np.array([np.interp(reference, paths[:, 15], each) for each in paths.T])
        capacity = path[0]
        shape = 0.1 + 0.013 * capacity / path[steps]
        shape /= 0.1 + 0.013 * capacity / reference
        added = np.diag(added_cv**2 * shape)
        residuals = np.log(estimates / (biases[:3] * path[steps]))
        likelihoods.append(
            stats.multivariate_normal(cov=covariance + added).pdf(residuals)
        )
    weights = np.array(likelihoods) / np.sum(likelihoods)
    mean = weights @ references
    deviation = np.sqrt(weights @ (references - mean) ** 2)

    trial = KnownStock().trial(
        stock={"reference_size": uniform(2500, 9000), "added_cv": added_cv},
        data={
            "catches": [[year, 200, 200] for year in catches],
            "surveys": SURVEYS,
            "log_covariance": covariance if correlation else None,
        },
        surveys={"bias": bias},
        conditioning={
            "draws": 8000 if numerics == "legacy" else 600,
            "resamples": 2000,
        },
    )
    draws = draws_of(trial, numerics)
    assert draws["reference_size"].mean() == pytest.approx(mean, abs=0.06 * deviation)
    assert draws["reference_size"].std() == pytest.approx(deviation, rel=0.04)
    if numerics == "converged":
        assert draws["effective_sample_size"] > 2000
        return
    effective_share = 1 / (len(weights) * weights @ weights)
    assert draws["effective_sample_size"] == pytest.approx(
        8000 * effective_share, rel=0.06
    )


@pytest.mark.parametrize("covariance", [None, np.diag([0.01, 0.01, 0.01])])
def test_the_added_cv_is_learnt_from_the_scatter(covariance):
    errors = np.array([0.2, -0.15, 0.1])
    surveys = [
        [1990 + n, 10_000 * np.exp(error), 0.1] for n, error in enumerate(errors)
    ]
    added = np.linspace(0, 1, 1000)
    weights = stats.norm.pdf(errors[:, None], scale=np.hypot(0.1, added)).prod(axis=0)
    trial = KnownStock().trial(
        stock={"added_cv": uniform(0, 1)},
        data={"surveys": surveys, "log_covariance": covariance},
        conditioning=MANY,
    )
    expected = np.average(added, weights=weights)
    assert draws_of(trial)["added_cv"].mean() == pytest.approx(expected, rel=0.04)


def test_a_stable_start_passes_through_the_reference_size():
    stock = {
        "start": "stable",
        "capacity": uniform(12_000, 30_000),
        "reference_year": 1999,
    }
    trial = KnownStock().trial(
        stock=stock, hunt={"need": 0}, surveys={"first_year": 2000}
    )
    sizes = pyawmp.run(trial, "zero", replicates=20).trajectories.one_plus
    # Growth changes slowly, so one year's undoes the year before.
    assert sizes[:, 0] ** 2 / sizes[:, 1] == pytest.approx(10_000, rel=2e-3)


def test_replicates_draw_evenly_from_the_posterior():
    trial = KnownStock().trial(
        stock={"reference_size": uniform(5000, 15_000)}, conditioning={"draws": 300}
    )
    capacities = draws_of(trial)["capacity"]
    run = pyawmp.run(trial, "zero", replicates=2000, years=1).trajectories
    picked, counts = np.unique(run.pristine_one_plus, return_counts=True)
    assert picked == pytest.approx(np.sort(capacities))
    assert counts / 2000 == pytest.approx(0.1, abs=0.025)


@pytest.mark.filterwarnings("ignore::pyawmp.DataWarning")
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"data": {"catches": [[1997, 20_000]]}}, "120 die out before management"),
        ({"data": {"catches": [[1997, 6000, 0]]}}, "120 die out before management"),
        ({"stock": {"msyl": 0.4, "msyr": 0.06}}, "120 have an MSYL too low"),
        ({"stock": {"start": "stable", "capacity": 9000}}, "120 cannot pass through"),
        ({"stock": {"reference_year": 1980}}, "reference_year must be after"),
        ({"stock": {"reference_year": 2000}}, "reference_year must be after"),
        ({"stock": {"capacity": 9000}}, "capacity must be left out with a start at"),
        ({"stock": {"start": "stable"}}, "capacity must be given for a stable start"),
        ({"stock": {"recruitment_age": 15}}, "below plus_group_age"),
        ({"stock": {"msyr": uniform(0.03, 0.02)}}, "low must not be above high"),
        ({"stock": {"msyr": uniform(0.03, 0.3)}}, "msyr must be from"),
        (
            {"stock": {"msyl": {"kind": "normal", "mean": 0.2, "sd": 1}}},
            "msyl must be from",
        ),
        ({"data": {"surveys": [[1979, 9000, 0.2]]}}, "first survey"),
        ({"data": {"surveys": [[2000, 9000, 0.2]]}}, "first survey"),
        ({"data": {"catches": [[1990, 5], [1990, 6]]}}, "years must rise"),
        (
            {
                "conditions": {
                    "episodes": {
                        "kind": "random",
                        "killed": 0.1,
                        "within_years": [1, 1],
                    }
                }
            },
            "too short",
        ),
        ({"data": {"catches": [[1990, -1, 6]]}}, "neither"),
        ({"data": {"catches": [[1990, 1, 2, 3]]}}, "neither"),
    ],
)
def test_an_impossible_past_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        pyawmp.run(KnownStock().trial(**changes), "zero")


@pytest.mark.parametrize(
    "changes",
    [
        {"conditions": {"mortality": [[1990, 1.1], [1995, 1]]}},
        {"conditions": {"capacity": [[1990, 1.1], [1995, 1]]}},
        {"conditions": {"die_offs": [[1999, 0.1]]}},
        {"surveys": {"bias": 0.999}},
        {"data": {"male_share": 0.3}},
        {"hunt": {"first_year": 2001}},
    ],
)
def test_saved_draws_are_refused_for_another_past(changes):
    conditioned = pyawmp.condition(KnownStock().trial())
    with pytest.raises(InputError, match="another stock"):
        pyawmp.run(pyawmp.trial(conditioned, **changes), "zero")


def test_residuals_are_log_ratios_in_standard_errors():
    """An unfished stock stays at 10,000, so its added CV is the same in every year."""
    surveys = [[1985, 20_000, 0.3], [1995, 8000, 0.3]]
    trial = KnownStock().trial(data={"surveys": surveys}, stock={"added_cv": 0.4})
    posterior = trial.conditioned("fortran")
    conventions = trial.conventions("converged")
    countable = posterior.past(trial, conventions, kernels.load("fortran")).countable
    course = Course(trial, trial.past_years, conventions)
    (residuals,) = standardised_residuals(course, posterior.draws, countable)
    assert residuals.years.tolist() == [1985, 1995]
    expected = np.tile(np.log([2, 0.8]) / 0.5, (posterior.draws.size, 1))
    assert residuals.values == pytest.approx(expected, abs=1e-3)


def test_surveys_that_the_priors_cannot_reach_are_warned_of_in_the_result(tmp_path):
    """log(2,000 / 500) is 13.9 times the CV."""
    surveys = [[1990, 1800, 0.1], [1996, 2000, 0.1]]
    bay = {"name": "bay", "msyr": 0.03, "reference_size": 500}
    trial = KnownStock().trial(second_stock=bay | {"data": {"surveys": surveys}})
    words = "surveys of bay: that of 1996 is 13.9 standard errors above"
    with pytest.warns(AccuracyWarning, match=words):
        (result,) = pyawmp.suite([trial], ["zero"], out=tmp_path)
    assert words in result.provenance["warnings"][0]
