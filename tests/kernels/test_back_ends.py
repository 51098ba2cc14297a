"""The two back ends against each other, and the streams against their definition."""

import inspect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from support import in_full

from pyawmp import kernels
from pyawmp.kernels import roots
from pyawmp.models.parts.sightings import survey_design

FORTRAN, PYTHON = kernels.load("fortran"), kernels.load("python")


@pytest.mark.parametrize("name", PYTHON.__all__)
def test_one_signature(name):
    assert inspect.signature(getattr(FORTRAN, name)) == inspect.signature(
        getattr(PYTHON, name)
    )


@given(
    st.lists(st.integers(0, 1_618_033), min_size=1, max_size=5),
    st.lists(st.integers(1, 130), max_size=4),
)
def test_streams_agree_however_the_draws_are_split(seeds, counts):
    seeds = np.array(seeds, dtype=np.int32)
    whole = PYTHON.draw_uniforms(PYTHON.seed_streams(seeds), sum(counts) + 1)
    streams = FORTRAN.seed_streams(seeds)
    assert np.array_equal(
        np.hstack([FORTRAN.draw_uniforms(streams, count) for count in [*counts, 1]]),
        whole,
    )


def test_streams_follow_knuths_recurrence(backend):
    core = kernels.load(backend)
    values = np.rint(
        core.draw_uniforms(core.seed_streams(np.array([77], dtype=np.int32)), 500)[0]
        * 4e6
    )
    assert np.array_equal(values[55:], (values[:-55] - values[31:-24]) % 4e6)


def test_a_zero_radius_is_drawn_again(backend):
    core = kernels.load(backend)
    stream = core.seed_streams(np.array([5], dtype=np.int32))
    stream[0, 1] = stream[0, 32]
    angle, zero, radius, uniform = core.draw_uniforms(stream.copy(), 4)[0]
    normals, uniforms = core.draw_survey_noise(stream, 3, 2 * np.pi)
    assert zero == 0
    assert (normals[0, 0], uniforms[0, 0]) == pytest.approx(
        (np.sin(2 * np.pi * angle) * np.sqrt(-2 * np.log(radius)), uniform)
    )


def _surveys(core, design, exact, depletion, count):
    rng = np.random.default_rng(1)
    seeds = rng.integers(0, 100_000, count).astype(np.int32)
    seeds[::5000] = 0
    ones = np.ones(count)
    noise = rng.normal(size=count), rng.uniform(size=count), seeds
    return core.survey_estimates(
        design,
        exact,
        1000 * depletion * ones,
        1000 * ones,
        1.2,
        *noise,
        core.seed_streams(seeds + 1),
    )


@given(
    st.floats(0.05, 1),
    st.floats(0, 2),
    st.floats(1, 40),
    st.floats(0, 2),
    st.booleans(),
)
def test_surveys_agree(cv, process_error, degrees, depletion, exact):
    design = survey_design(cv, process_error, degrees)
    np.testing.assert_allclose(
        *(_surveys(core, design, exact, depletion, 60) for core in (FORTRAN, PYTHON)),
        rtol=1e-10,
    )


def test_surveys_have_the_stated_mean_and_cv(backend):
    design = survey_design(0.2, 1.0, 5)
    estimates, _ = _surveys(kernels.load(backend), design, True, 0.6, 40_000)
    lognormal, poisson = design.true_constant, design.true_per_density / 0.6
    assert estimates.mean() == pytest.approx(
        1.2 * 600 * np.sqrt(1 + lognormal), rel=0.01
    )
    assert stats.variation(estimates) == pytest.approx(
        np.sqrt((1 + lognormal) * (1 + poisson) - 1), rel=0.02
    )


@pytest.mark.parametrize("degrees", [4.6, in_full(1), in_full(3)])
def test_the_chi_square_is_exact_only_when_asked(backend, degrees):
    design = survey_design(0.1, 0.0, 0)._replace(degrees_of_freedom=degrees)
    variance = np.log(1 + design.reported_constant + design.reported_per_density)

    def fit(exact):
        cvs = _surveys(kernels.load(backend), design, exact, 1.0, 40_000)[1]
        return stats.kstest(cvs**2 / variance * degrees, "chi2", (degrees,)).statistic

    assert fit(True) < 0.008 < fit(False)


@given(st.floats(-20, 20), st.floats(0.1, 3))
def test_brents_method_finds_scipys_root(shift, power):
    def function(x):
        return np.sign(x) * abs(x) ** power + 0.1 * x - shift

    found = roots.brent(function, *roots.widen(function, -1.0, 1.5), 1e-12, 1e-15)
    assert found == pytest.approx(
        optimize.brentq(function, -300, 300, xtol=1e-13), abs=1e-9
    )
