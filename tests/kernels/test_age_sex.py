"""The projection of age-sex stocks, against arithmetic and between back ends."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyawmp import kernels
from pyawmp.kernels.types import (
    AgeSexDrivers,
    AgeSexLife,
    AgeSexState,
    AgeSexStructure,
    DieOffKind,
)

ONE_PLUS = np.array([[0.0, 1, 1, 1]] * 2)


def one_year(backend, stocks=2, lag=0, structure=(), life=(), resting=0.0, **drivers):
    """Each stock has 100 of each sex at each of four ages, and half survive a year."""
    form = AgeSexStructure(ONE_PLUS, migration_size=600.0)._replace(**dict(structure))
    rates = {"birth_rate": 0.4, "resilience": 0.0, "exponent": 1.0, "capacity": 800.0}
    lives = AgeSexLife(
        survival=np.full((1, stocks, 4), 0.5),
        maturity_age=np.array([3], dtype=np.int32),
        density_lag=np.array([lag], dtype=np.int32),
        **{name: np.full((1, stocks), x) for name, x in (rates | dict(life)).items()},
    )
    state = AgeSexState(
        numbers=np.full((1, stocks, 2, 4), 100.0),
        densities=np.full((1, stocks, lag + 1), 600 / 800),
        recent_calves=np.full((1, stocks, 1), resting),
    )
    by_stock = ("bycatch_rates", "killed", "birth_noise")
    year = AgeSexDrivers(
        catches=np.full((1, 1, stocks, 2), drivers.get("catches", 0.0)),
        capacity_factors=np.ones((1, stocks)),
        resilience_factors=np.ones((1, stocks)),
        migration_rates=np.array([drivers.get("migrants", 0.0)]),
        pulses=np.zeros(1),
        **{name: np.full((1, 1, stocks), drivers.get(name, 0.0)) for name in by_stock},
    )
    return kernels.load(backend).project_age_sex(form, lives, state, year, 1), state


def test_migrants_leave_one_stock_and_join_the_other_before_the_catch(backend):
    run, _ = one_year(backend, migrants=60.0, catches=[30.0, 1000.0], bycatch_rates=0.1)
    assert run.exposed[0, 0] == pytest.approx([540, 660])
    # Bycatch adds 30 of each sex, and there are too few females.
    assert run.taken[0, 0] == pytest.approx(np.array([[60, 270], [60, 330]]))
    assert run.shortfall[0] == pytest.approx([760, 700])
    assert run.one_plus[0, 0] == pytest.approx([100 + 210 / 2, 100 + 270 / 2])


def test_bycatch_and_surveys_can_favour_one_sex(backend):
    structure = {"bycatch_male_share": 1.0, "selectivity": ONE_PLUS * [[1], [0.5]]}
    run, _ = one_year(backend, 1, structure=structure, bycatch_rates=0.1)
    assert run.taken[0, 0, 0] == pytest.approx([60, 0])
    assert run.countable.item() == pytest.approx(170 + 200 / 2)


@pytest.mark.parametrize(("lag", "felt"), [(0, 400), (2, 600)])
def test_births_feel_the_lagged_size(backend, lag, felt):
    run, _ = one_year(backend, lag=lag, life={"resilience": 2.0})
    assert run.mature[0, 0] == pytest.approx([100, 100])
    assert run.calves[0, 0] == pytest.approx([40 * (1 + 2 * (1 - felt / 800))] * 2)


@pytest.mark.parametrize(
    ("kind", "by_age", "counted"),
    [
        (DieOffKind.EVEN, [30, 75, 75, 150], 300),
        (DieOffKind.YOUNGEST_FIRST, [0, 30, 100, 200], 330),  # 110 of 440 die
        (DieOffKind.YOUNGEST_FIRST_MISCOUNTED, [0, 70, 100, 200], 3 * 70),
        (DieOffKind.YOUNGEST_FIRST_WITH_SLIPS, [0, 60, 100, 200], 360),
    ],
)
def test_a_die_off_of_a_quarter(backend, kind, by_age, counted):
    run, state = one_year(backend, structure={"die_off_kind": kind}, killed=[0.25, 0])
    assert state.numbers[0, 0].sum(axis=0) == pytest.approx(by_age)
    assert state.numbers[0, 1].sum(axis=0) == pytest.approx([40, 100, 100, 200])
    assert state.densities[0, 0, 0] == pytest.approx(sum(by_age[1:]) / 800)
    assert run.countable[0, 0] == pytest.approx([counted, 400])


def test_one_stock_with_late_recruits_resting_mothers_and_birth_noise(backend):
    run, state = one_year(
        backend,
        stocks=1,
        structure={"recruitment_age": 2, "resting_years": 1},
        life={"birth_rate": 0.2, "resilience": 1.0, "capacity": 300.0},
        resting=20.0,
        catches=100.0,
        birth_noise=np.log(3),
    )
    assert state.numbers[0, 0, 1, 1:] == pytest.approx([50, 50, 50])
    assert run.mothers.item() == pytest.approx(50 - 20 / 2)
    # At K the rate is half its ceiling of 0.4, and the noise trebles those odds.
    assert run.birth_rates.item() == pytest.approx(0.3)
    assert state.recent_calves.item() == pytest.approx(12)


@given(
    st.integers(0, 2**32), st.booleans(), st.sampled_from(DieOffKind), st.integers(1, 2)
)
def test_the_back_ends_agree(seed, density_is_mature, kind, stocks):
    rng = np.random.default_rng(seed)
    count = rng.choice([1, 3, 35])
    by_stock = (count, stocks)
    lags = rng.integers(1, 4)

    def by_year(high, *more):
        """For each replicate, or one row for all."""
        return rng.uniform(0, high, (rng.choice([1, count]), 12, stocks, *more))

    structure = AgeSexStructure(
        selectivity=rng.uniform(0, 1, (2, 8)),
        density_is_mature=density_is_mature,
        die_off_kind=kind,
        recruitment_age=int(rng.integers(1, 5)),
        resting_years=int(rng.integers(0, 3)),
        migration_size=500.0,
        migration_power=rng.uniform(0.5, 2),
        least_birth_rate=1e-6,
        greatest_birth_rate=0.9,
        saturation=rng.choice([0, 0.9]),
        bycatch_male_share=rng.random(),
    )
    life = AgeSexLife(
        survival=rng.uniform(0.7, 1, (*by_stock, 8)),
        maturity_age=rng.integers(1, 7, count, dtype=np.int32),
        density_lag=rng.integers(0, lags, count, dtype=np.int32),
        birth_rate=rng.uniform(0.1, 0.4, by_stock),
        resilience=rng.uniform(0, 3, by_stock),
        exponent=rng.uniform(0.5, 4, by_stock),
        capacity=rng.uniform(200, 900, by_stock),
        inertia=rng.uniform(0, 4, by_stock) if seed % 2 else None,
    )
    first = AgeSexState(
        numbers=rng.uniform(0, 60, (*by_stock, 2, 8)),
        densities=rng.uniform(0.1, 1.2, (*by_stock, lags)),
        recent_calves=rng.uniform(0, 20, (*by_stock, 2)),
        inherited=rng.uniform(0.1, 0.4, (*by_stock, 8)) if seed % 2 else None,
    )
    killed = by_year(0.4)
    drivers = AgeSexDrivers(
        catches=by_year(40, 2),
        bycatch_rates=by_year(0.02),
        killed=killed * (rng.random(killed.shape) < 0.2),
        birth_noise=by_year(1) - 0.5,
        capacity_factors=rng.uniform(0.5, 2, (12, stocks)),
        resilience_factors=rng.uniform(0, 2, (12, stocks)),
        migration_rates=rng.uniform(0, 5, 12),
        pulses=rng.uniform(0, 5, 12),
    )
    luck = rng.uniform(0.9, 1, (*by_stock, 2, 8))
    kept = int(rng.integers(1, 13))
    outcomes = []
    for backend in ("fortran", "python"):
        state = first.copied()
        core = kernels.load(backend)
        run = core.project_age_sex(structure, life, state, drivers, kept, luck)
        outcomes.append([part for part in (*run, *state) if part is not None])
    for compiled, reference in zip(*outcomes, strict=True):
        np.testing.assert_allclose(compiled, reference, rtol=1e-9, atol=1e-9)
