"""The age-sex model's life history and first ages, against their definitions."""

import math

import numpy as np
import pytest
from herds import Herd
from hypothesis import assume, given
from hypothesis import strategies as st
from support import python_in_full

from pyawmp.kernels.roots import brent, widen
from pyawmp.models.awmp.age_sex.biology.birth_noise import birth_spread
from pyawmp.models.awmp.spec import BirthVariation
from pyawmp.models.parts.brent import roots_near

COMPONENTS = st.sampled_from(["1+", "mature"])
LIVES = st.fixed_dictionaries(
    {
        "msyr": st.floats(0.005, 0.04),
        "msyl": st.floats(0.55, 0.8),
        "adult_survival": st.floats(0.93, 0.995),
        "age_at_first_birth": st.integers(1, 15),
        "last_juvenile_age": st.integers(0, 4),
        "resting_years": st.integers(0, 1),
        "recruitment_age": st.integers(1, 10),
        "density_lag": st.integers(0, 2),
        "msyr_component": COMPONENTS,
        "msyl_component": COMPONENTS,
        "density_component": COMPONENTS,
    }
)
MATURE_HARVEST = {"msyr_component": "mature", "recruitment_age": 8}
NO_CATCH = np.zeros((1, 1, 2))


def possible(life, **more):
    herd = Herd(**life, **more)
    assume(herd.vitals.resilience > 0 and herd.vitals.juvenile_survival < 1)
    assume(herd.vitals.exponent > 0.8)
    return herd


@given(LIVES)
def test_an_unfished_stock_stays_at_k_and_can_calve_as_often_as_stated(life):
    herd = possible(life)
    assert herd.project("fortran", np.zeros((1, 5, 2))).one_plus == pytest.approx(1000)
    most_births = herd.vitals.birth_rate * (1 + herd.vitals.resilience)
    rest = life["resting_years"] * life["adult_survival"]
    assert 1 / most_births + rest == pytest.approx(2)


@given(LIVES)
def test_a_stable_start_keeps_its_ages_as_it_grows(life):
    herd = possible(life | {"resting_years": 0}, depletion=1e-12)
    assume(life["density_component"] == "1+")
    start = herd.numbers.copy()
    herd.project("python", NO_CATCH)
    assert herd.numbers / start == pytest.approx(herd.numbers[0, 0, 0] / start[0, 0, 0])


@given(LIVES, st.floats(0.2, 0.95))
def test_a_harvested_start_is_held_by_some_steady_catch(life, depletion):
    herd = possible(life, depletion=depletion, start="harvested")
    start = herd.numbers.copy()
    assert start[..., 1:].sum() == pytest.approx(1000 * depletion)
    # The catch that leaves the plus group as it is must leave every age so.
    oldest = start[0, 0, -2:]
    rate = 1 - oldest[1] / (oldest * herd.vitals.survival[0, 0, -2:]).sum()
    recruited = start[..., life["recruitment_age"] :].sum(axis=2)
    herd.project("fortran", rate * recruited[:, None])
    assert herd.numbers == pytest.approx(start, rel=1e-5)


@pytest.mark.parametrize(
    "life",
    [
        {"msyr": 0.01},
        {"msyr": 0.035},
        {"msyr": 0.04, "msyl": 0.8},
        {"density_component": "mature", "density_lag": 2},
        {"last_juvenile_age": 3, "resting_years": 1},
        {"msyr_component": "mature", "msyl_component": "mature", "recruitment_age": 8},
        {"msyl_component": "mature", "density_component": "mature"},
        {"msyl_component": "mature"},
        MATURE_HARVEST,
        MATURE_HARVEST | {"density_component": "mature"},
        MATURE_HARVEST | {"msyl_component": "mature", "density_component": "mature"},
    ],
    ids=str,
)
@python_in_full
def test_yield_peaks_at_the_stated_msyr_and_msyl(backend, life):
    herd = Herd(depletion=0.6, replicates=3, **life)
    stock = herd.stock
    rates = stock.msyr * np.array([0.99, 1, 1.01])
    for _ in range(1500):
        recruited = herd.numbers[..., stock.recruitment_age :].sum(axis=2)
        last = herd.project(backend, (rates[:, None] * recruited)[:, None])
    assert last.taken.sum(axis=3).argmax() == 1
    depletion = last.one_plus[1].item() / 1000
    if stock.msyl_component == "mature":
        depletion = last.mature[1].item() / (1000 * herd.vitals.mature_share[1].item())
    assert depletion == pytest.approx(stock.msyl, rel=1e-6)


def test_births_vary_with_the_stated_cv():
    count = 20_000
    herd = Herd(depletion=0.29, replicates=count)
    curve = (herd.vitals.resilience[0], herd.vitals.exponent[0])
    spread = birth_spread(BirthVariation(cv=0.3, at_depletion=0.3), *curve)
    noise = spread * np.random.default_rng(1).normal(size=(count, 1))
    calves = herd.project("fortran", np.zeros((count, 1, 2)), noise).calves
    assert calves.std() / calves.mean() == pytest.approx(0.3, abs=0.01)


@given(st.lists(st.floats(0.02, 50), min_size=1, max_size=6))
def test_many_loose_searches_stop_where_each_would_alone(targets):
    start = np.ones(len(targets))
    roots = roots_near(lambda x: np.exp(x) - targets, 0.5 * start, start, loosely=True)
    for found, target in zip(roots.x, targets, strict=True):

        def miss(x, target=target):
            return math.exp(x) - target

        ends = widen(miss, 0.5, 1.0)
        alone = brent(miss, *ends, absolute=1e-5, relative=float(np.float32(3e-5)))
        assert found == pytest.approx(alone, abs=1e-12)
