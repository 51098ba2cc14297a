"""The sampler, on targets whose answers mathematics gives."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from pyawmp.errors import InputError
from pyawmp.models.parts.sampling import effective_size, sample_cube


def betas(first, second):
    """A density on the cube, so its evidence is 1."""
    return lambda points: stats.beta.logpdf(points, first, second).sum(axis=1)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.floats(1, 300), st.floats(1, 300))
def test_beta_marginals_and_evidence(first, second):
    sample = sample_cube(betas(first, second), 3, 2000, seed=1)
    for column in sample.points.T:
        assert stats.kstest(column, stats.beta(first, second).cdf).statistic < 0.06
    assert sample.log_evidence == pytest.approx(0, abs=0.3)
    assert sample.stages[-1].power == 1


def test_a_narrow_ridge():
    covariance = 1e-4 * (0.98 + 0.02 * np.eye(5))
    target = stats.multivariate_normal(np.full(5, 0.3), covariance)
    sample = sample_cube(lambda points: target.logpdf(points) + 7, 5, 2000, seed=2)
    assert (
        stats.kstest(
            -2 * (sample.log_likelihoods - 7 - target.logpdf(target.mean)),
            stats.chi2(5).cdf,
        ).statistic
        < 0.06
    )
    assert np.cov(sample.points.T) == pytest.approx(covariance, rel=0.15)
    assert sample.log_evidence == pytest.approx(7, abs=0.4)


def test_a_region_with_hard_edges():
    def corner(points):
        return np.where(points.sum(axis=1) < 1, 0, -np.inf)

    sample = sample_cube(corner, 3, 4000, seed=3)
    assert sample.points.sum(axis=1).max() < 1
    assert stats.kstest(sample.points[:, 0], stats.beta(1, 3).cdf).statistic < 0.05
    assert np.exp(sample.log_evidence) == pytest.approx(1 / 6, rel=0.1)


def two_modes(points):
    lower = np.log(0.25) + stats.norm.logpdf(points, 0.2, 0.01).sum(axis=1)
    upper = np.log(0.75) + stats.norm.logpdf(points, 0.8, 0.01).sum(axis=1)
    return np.logaddexp(lower, upper)


def test_two_modes_keep_their_weights():
    sample = sample_cube(two_modes, 2, 4000, seed=4)
    assert (sample.points[:, 0] < 0.5).mean() == pytest.approx(0.25, abs=0.08)


@pytest.mark.parametrize(
    ("target", "mean", "variance"),
    [
        (betas(30, 60), 1 / 3, 2 / 9 / 91),
        pytest.param(two_modes, 0.65, 0.0676, marks=pytest.mark.full),
    ],
)
def test_the_effective_size_does_not_overstate_precision(target, mean, variance):
    samples = [sample_cube(target, 2, 300, seed) for seed in range(25)]
    misses = [(each.points[:, 0].mean() - mean) ** 2 for each in samples]
    claimed = [variance / each.effective_size for each in samples]
    assert 0.25 < np.mean(misses) / np.mean(claimed) < 2


def test_copies_count_once():
    points = np.random.default_rng(0).random((400, 1)).repeat(5, axis=0)
    founders = np.arange(400).repeat(5)
    assert effective_size(points, founders) == pytest.approx(399)
    assert effective_size(points, founders * 0) == 1


def test_a_seed_repeats():
    first, again, other = (sample_cube(betas(9, 4), 2, 200, seed) for seed in (1, 1, 2))
    assert np.array_equal(first.points, again.points)
    assert not np.array_equal(first.points, other.points)


def test_impossible_and_broken_targets_are_refused():
    with pytest.raises(InputError, match="only 0 of 100"):
        sample_cube(lambda points: np.full(len(points), -np.inf), 2, 100, 1)
    with pytest.raises(ValueError, match="below infinity"):
        sample_cube(lambda points: np.full(len(points), np.nan), 2, 100, 1)
