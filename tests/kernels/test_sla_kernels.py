"""The SLAs' Fortran takes short cuts, which must lead where the plain Python does."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyawmp
from pyawmp import kernels
from pyawmp.kernels.types import ProductionFit
from pyawmp.procedures.kalman_filters import filtered
from pyawmp.records import Series

FORTRAN, PYTHON = kernels.load("fortran"), kernels.load("python")
SEEDS = st.integers(0, 2**32)


def histories(rng, replicates, years=40):
    """Catches are shared at first. Each replicate has its own years of survey."""
    series = Series.blank(1930, replicates, years)
    series.catches[:] = rng.uniform(0, 150, years)
    series.catches[:, years // 2 :] *= rng.uniform(0, 2, (replicates, 1))
    made = rng.random(series.catches.shape) < 0.15
    made[:, -3] = True
    sizes = rng.uniform(2500, 30_000, (replicates, 1))
    series.estimates[made] = (sizes * rng.lognormal(0, 0.2, made.shape))[made]
    series.cvs[made] = 0.2
    return series


@settings(max_examples=25)
@given(SEEDS, st.floats(0.01, 0.99), st.sampled_from(["legacy", "converged"]))
def test_the_filters_agree_on_any_percentile(seed, percentile, numerics):
    series = histories(np.random.default_rng(seed), replicates=2)
    akf = pyawmp.procedure("akf", percentile=percentile, grid_step=100)
    ours, plain = (
        filtered(akf.within(numerics, backend), series).findings
        for backend in ("fortran", "python")
    )
    np.testing.assert_allclose(ours, plain, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("numerics", ["legacy", "converged"])
@pytest.mark.parametrize("backend", ["fortran", "python"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.999, 1.001, 1.2])
def test_a_limit_is_cut_short_only_when_more_than_enough(share, backend, numerics):
    series = histories(np.random.default_rng(1), replicates=12)
    akf = pyawmp.procedure("akf", grid_step=100).within(numerics, backend)
    whole = filtered(akf, series).findings.block_limits
    assert whole.min() > 0
    short = filtered(akf, series, enough=share * whole / 5).findings.block_limits
    assert (short <= whole).all()
    assert (short > share * whole).all() if share < 1 else (short == whole).all()
    if share <= 0.5:
        assert (short < whole).any()


@pytest.mark.parametrize("core", [FORTRAN, PYTHON])
def test_the_largest_catch_of_one_year_is_the_growth(core):
    """Over many powers of two in depletion, which the Fortran treats apart."""
    capacity = np.full(300, 1e12)
    sizes = capacity * np.geomspace(1e-6, 0.99, len(capacity))
    rates = np.full_like(sizes, 0.1)
    fit = ProductionFit(capacity, misfit=0 * sizes, size=sizes)
    catches = core.largest_catch(2.39, 1, rates, fit, sizes, sizes, 0.0)
    growth = rates * sizes * (1 - (sizes / capacity) ** 2.39)
    np.testing.assert_allclose(catches, growth, rtol=2e-9)


@pytest.mark.parametrize("numerics", ["legacy", "converged"])
@pytest.mark.parametrize("name", ["jb", "akf"])
def test_no_replicate_is_touched_by_its_batch(name, numerics):
    """There are more than are fitted together, and they settle at different times."""
    rng = np.random.default_rng(2)
    series = histories(rng, replicates=141)
    need = rng.uniform(50, 600, len(series))
    procedure = pyawmp.procedure(name).within(numerics, "fortran")
    together = procedure.step(None, series, need)
    for rows in (slice(0, 1), slice(5, 16), slice(120, 141), slice(140, 141)):
        apart = procedure.step(None, series.rows(rows), need[rows])
        np.testing.assert_array_equal(apart.limits, together.limits[rows])
        for key, values in apart.estimates.items():
            np.testing.assert_array_equal(values, together.estimates[key][rows])
