"""From a batch's draws to its stocks' vital rates, pristine sizes and first ages."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats, LinkedLife, LinkedState
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.equilibrium import (
    Compensation,
    Schedule,
    compensation_for,
)
from pyawmp.models.awmp.linked.spec import (
    LARGE,
    SMALL,
    LifeCycle,
    LinkedBiology,
    LinkedDraws,
)
from pyawmp.models.parts.constants import SEX_COUNT

_START_HALVINGS = 50
_LOOSE_START = 1e-7  # the share of the first size that the IWC's search may miss by


class Vitals(NamedTuple):
    """Arrays are by replicate and stock."""

    compensations: list[list[Compensation]]
    life: LinkedLife  # before any change to survival
    resilience: Floats
    pristine_mature: Floats  # females
    acting_capacity: Floats  # K, in the animals whose density acts


def vitals_of(
    biology: LifeCycle, draws: LinkedDraws, conventions: LinkedConventions
) -> Vitals:
    ages = np.arange(biology.plus_group_age + 1)
    last_juvenile_age = draws.last_juvenile_age[:, None, None]
    adult = draws.adult_survival[:, None, None]
    juvenile = draws.juvenile_survival[..., None]
    survival = np.where(ages <= last_juvenile_age, juvenile, adult)
    # Where juveniles last beyond their first year, a calf needs its mother to live too.
    survival[..., :1] *= np.where(last_juvenile_age > 0, adult, 1)
    latest = len(ages) - biology.always_mature_classes
    maturity_age = np.minimum(draws.age_at_first_birth, latest)
    stocks = range(draws.capacity.shape[1])

    compensations = [
        [
            compensation_for(
                Schedule(
                    tuple(survival[row, stock].tolist()),
                    int(age),
                    biology.recruitment_age,
                    biology.calving_interval,
                ),
                biology.components,
                float(draws.msyr[row, stock]),
                float(draws.msyl[row, stock]),
                conventions.searches_loosely,
            )
            for stock in stocks
        ]
        for row, age in enumerate(maturity_age)
    ]
    terms = np.array([[_terms(each) for each in pair] for pair in compensations])
    birth_rate, resilience, exponent, mature_share = np.moveaxis(terms, 2, 0)
    pristine_mature = draws.capacity * mature_share / SEX_COUNT
    density_is_mature = biology.components.density == "mature"
    return Vitals(
        compensations=compensations,
        life=LinkedLife(
            survival=survival,
            maturity_age=np.column_stack([maturity_age] * len(stocks)).astype(np.int32),
            birth_rate=birth_rate,
            exponent=exponent,
        ),
        resilience=resilience,
        pristine_mature=pristine_mature,
        acting_capacity=pristine_mature if density_is_mature else draws.capacity,
    )


def _terms(compensation: Compensation) -> tuple[float, ...]:
    schedule = compensation.schedule
    mature_share = schedule.pristine["mature"] / schedule.pristine["one_plus"]
    return (
        schedule.birth_rate,
        compensation.resilience,
        compensation.exponent,
        mature_share,
    )


def migration_offset(
    biology: LinkedBiology,
    draws: LinkedDraws,
    life: LinkedLife,
    conventions: LinkedConventions,
) -> Floats:
    """The factor on survival by which the small stock loses, at K, what it gains."""
    migration = biology.migration
    relative_size = draws.capacity[:, LARGE] / migration.at_size
    per_calf = _numbers_per_calf(life.survival[:, SMALL], 0.0)
    calves = per_calf[:, 0]
    if conventions.offsets_by_oldest_age:
        calves = life.survival[:, SMALL, :-1].prod(axis=1)
    else:
        relative_size **= migration.power
    all_ages = draws.capacity[:, SMALL] * (1 + calves / per_calf[:, 1:].sum(axis=1))

    factors = np.ones_like(draws.capacity)
    factors[:, SMALL] -= migration.rate * relative_size / all_ages
    return factors


def _numbers_per_calf(
    survival: Floats, rate: float | Floats, recruitment_age: int = 1
) -> Floats:
    """By age, at equilibrium under this harvest rate of recruited animals."""
    hunted = survival.copy()
    hunted[..., recruitment_age:] *= 1 - np.asarray(rate)[..., None]
    numbers = np.ones_like(survival)
    numbers[..., 1:] = hunted[..., :-1].cumprod(axis=-1)
    numbers[..., -1] /= 1 - hunted[..., -1]
    return numbers


def first_state(
    biology: LifeCycle,
    draws: LinkedDraws,
    vitals: Vitals,
    conventions: LinkedConventions,
) -> LinkedState:
    """The equilibrium under the steady harvest that leaves each stock's first size."""
    life = vitals.life
    is_mature = np.arange(biology.plus_group_age + 1) >= life.maturity_age[..., None]
    resting = np.array(
        [[each.schedule.resting for each in row] for row in vitals.compensations]
    )

    def equilibrium(rates: Floats) -> tuple[Floats, Floats]:
        """Animals by age, and those whose density acts."""
        per_calf = _numbers_per_calf(life.survival, rates, biology.recruitment_age)
        mothers = (per_calf * is_mature).sum(axis=2) / SEX_COUNT
        available = np.maximum(mothers - resting, 1e-200)
        compensation = 1 / (life.birth_rate * available) - 1
        crowding = 1 - compensation / vitals.resilience
        depletion = np.maximum(crowding, 1e-100) ** (1 / life.exponent) * (crowding > 0)
        acting = depletion * vitals.acting_capacity
        acting_per_calf = per_calf[..., 1:].sum(axis=2)
        if biology.components.density == "mature":
            acting_per_calf = mothers
        return per_calf * (acting / acting_per_calf)[..., None], acting

    allowed_miss = _LOOSE_START * draws.start_size * conventions.searches_loosely
    rates = np.zeros_like(draws.start_size)
    low = np.zeros_like(rates)
    high = np.ones_like(rates)
    for _ in range(_START_HALVINGS):
        excess = equilibrium(rates)[0][..., 1:].sum(axis=2) - draws.start_size
        low = np.where(excess > 0, rates, low)
        high = np.where(excess > 0, high, rates)
        rates = np.where(abs(excess) < allowed_miss, rates, (low + high) / 2)

    both_sexes, acting = equilibrium(rates)
    return LinkedState(
        numbers=np.stack([both_sexes / SEX_COUNT] * SEX_COUNT, axis=2),
        recent=np.stack([acting] * (biology.density_lag + 1), axis=2),
    )
