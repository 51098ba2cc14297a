"""The projection of two linked stocks, against arithmetic and between back ends."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyawmp import kernels
from pyawmp.kernels.types import (
    DieOffKind,
    LinkedDrivers,
    LinkedExtras,
    LinkedLife,
    LinkedState,
    LinkedStructure,
)

BACKENDS = pytest.mark.parametrize("backend", ["fortran", "python"])


def one_year(backend, kind=DieOffKind.EVEN, lag=0, migrants=0.0, **drivers):
    """Each stock has 100 of each sex at each of four ages, and half survive a year."""
    structure = LinkedStructure(False, kind, migration_size=600.0, migration_power=1.0)
    life = LinkedLife(
        survival=np.full((1, 2, 4), 0.5),
        maturity_age=np.full((1, 2), 3, dtype=np.int32),
        birth_rate=np.full((1, 2), 0.4),
        exponent=np.ones((1, 2)),
    )
    state = LinkedState(np.full((1, 2, 2, 4), 100.0), np.full((1, 2, lag + 1), 600.0))
    usual = dict.fromkeys(["bycatch_rates", "resilience", "killed"], 0.0)
    by_stock = usual | {"capacity": 800.0} | drivers
    catches = np.full((1, 1, 2, 2), by_stock.pop("catches", 0.0))
    year = LinkedDrivers(
        catches=catches,
        migration_rates=np.array([migrants]),
        pulses=np.zeros(1),
        **{name: np.full((1, 1, 2), value) for name, value in by_stock.items()},
    )
    return kernels.load(backend).project_linked(structure, life, state, year), state


@BACKENDS
def test_migrants_leave_one_stock_and_join_the_other_before_the_catch(backend):
    run, _ = one_year(backend, migrants=60.0, catches=[30.0, 1000.0], bycatch_rates=0.1)
    assert run.exposed[0, 0] == pytest.approx([540, 660])
    # Bycatch adds 30 of each sex, and there are too few females.
    assert run.taken[0, 0] == pytest.approx(np.array([[60, 270], [60, 330]]))
    assert run.one_plus[0, 0] == pytest.approx([100 + 210 / 2, 100 + 270 / 2])


@BACKENDS
@pytest.mark.parametrize(("lag", "felt"), [(0, 400), (2, 600)])
def test_births_feel_the_lagged_size(backend, lag, felt):
    run, _ = one_year(backend, lag=lag, resilience=2.0)
    assert run.mature[0, 0] == pytest.approx([100, 100])
    assert run.calves[0, 0] == pytest.approx([40 * (1 + 2 * (1 - felt / 800))] * 2)


@BACKENDS
@pytest.mark.parametrize(
    ("kind", "by_age"),
    [
        (DieOffKind.EVEN, [30, 75, 75, 150]),
        (DieOffKind.YOUNGEST_FIRST, [0, 30, 100, 200]),  # 110 of 440 die
        (DieOffKind.YOUNGEST_FIRST_COUNTING_CALVES, [0, 70, 100, 200]),
        (DieOffKind.YOUNGEST_FIRST_WITH_SLIPS, [0, 60, 100, 200]),
    ],
)
def test_a_die_off_of_a_quarter(backend, kind, by_age):
    _, state = one_year(backend, kind, killed=[0.25, 0])
    assert state.numbers[0, 0].sum(axis=0) == pytest.approx(by_age)
    assert state.numbers[0, 1].sum(axis=0) == pytest.approx([40, 100, 100, 200])
    assert state.recent[0, 0, -1] == pytest.approx(sum(by_age[1:]))


@BACKENDS
def test_one_stock_with_late_recruits_resting_mothers_and_birth_noise(backend):
    structure = LinkedStructure(
        False, DieOffKind.EVEN, 1.0, 1.0, recruitment_age=2, calving_interval=1
    )
    one = np.ones((1, 1))
    survival = np.full((1, 1, 4), 0.5)
    life = LinkedLife(survival, np.array([[3]], dtype=np.int32), 0.2 * one, one)
    state = LinkedState(np.full((1, 1, 2, 4), 100.0), np.zeros((1, 1, 1)))
    year = np.ones((1, 1, 1))
    drivers = LinkedDrivers(
        catches=np.full((1, 1, 1, 2), 100.0),
        bycatch_rates=0 * year,
        capacity=300 * year,
        resilience=year,
        killed=0 * year,
        migration_rates=np.ones(1),
        pulses=np.ones(1),
    )
    extras = LinkedExtras.none(state, 1)._replace(
        recent_calves=20 * year, birth_noise=np.log(3) * year
    )
    run = kernels.load(backend).project_linked(structure, life, state, drivers, extras)
    assert state.numbers[0, 0, 1, 1:] == pytest.approx([50, 50, 50])
    assert run.mothers.item() == pytest.approx(50 - 20 / 2)
    # At K the rate is half its ceiling of 0.4, and the noise trebles those odds.
    assert run.birth_rates.item() == pytest.approx(0.3)
    assert extras.recent_calves.item() == pytest.approx(12)


@given(
    st.integers(0, 2**32), st.booleans(), st.sampled_from(DieOffKind), st.integers(1, 2)
)
def test_the_back_ends_agree(seed, density_is_mature, kind, stocks):
    rng = np.random.default_rng(seed)
    by_stock = (3, stocks)
    by_year = (3, 12, stocks)
    structure = LinkedStructure(
        density_is_mature,
        kind,
        migration_size=500.0,
        migration_power=rng.uniform(0.5, 2),
        recruitment_age=int(rng.integers(1, 5)),
        calving_interval=int(rng.integers(0, 3)),
        greatest_birth_rate=0.9,
        saturation=rng.choice([0, 0.9]),
    )
    life = LinkedLife(
        survival=rng.uniform(0.7, 1, (*by_stock, 8)),
        maturity_age=rng.integers(1, 7, by_stock, dtype=np.int32),
        birth_rate=rng.uniform(0.1, 0.4, by_stock),
        exponent=rng.uniform(0.5, 4, by_stock),
    )
    first = LinkedState(
        numbers=rng.uniform(0, 60, (*by_stock, 2, 8)),
        recent=rng.uniform(100, 600, (*by_stock, rng.integers(1, 4))),
    )
    drivers = LinkedDrivers(
        catches=rng.uniform(0, 40, (*by_year, 2)),
        bycatch_rates=rng.uniform(0, 0.02, by_year),
        capacity=rng.uniform(200, 900, by_year),
        resilience=rng.uniform(0, 3, by_year),
        killed=rng.uniform(0, 0.4, by_year) * (rng.random(by_year) < 0.2),
        migration_rates=rng.uniform(0, 5, 12),
        pulses=rng.uniform(0, 5, 12),
    )
    extras = LinkedExtras(
        density_lags=rng.integers(0, first.recent.shape[2], 3, dtype=np.int32),
        recent_calves=rng.uniform(0, 20, (*by_stock, 2)),
        birth_noise=rng.normal(0, 0.5, by_year),
        luck=rng.uniform(0.9, 1, (*by_stock, 2, 8)),
    )
    outcomes = []
    for backend in ("fortran", "python"):
        state = LinkedState._make(part.copy() for part in first)
        own = extras._replace(recent_calves=extras.recent_calves.copy())
        run = kernels.load(backend).project_linked(structure, life, state, drivers, own)
        outcomes.append([*run, *state, own.recent_calves])
    for compiled, reference in zip(*outcomes, strict=True):
        np.testing.assert_allclose(compiled, reference, rtol=1e-9, atol=1e-9)
