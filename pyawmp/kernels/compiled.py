"""The Fortran back end, with the signatures that `reference/` documents.

Transposing a C-ordered array gives Fortran its replicate axis last, without a copy.
"""

from importlib import import_module
from typing import Any

import numpy as np

from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.kernels.types import (
    AgeSchedule,
    AgeState,
    ClaParameters,
    DelaySchedule,
    DelayState,
    Drivers,
    Environment,
    FilterBank,
    FilterState,
    Flags,
    Floats,
    Fortunes,
    IndividualLife,
    Integers,
    Mixing,
    ProductionFit,
    ProductionModel,
    Projection,
    SexedLife,
    SexedProjection,
    SteadyStock,
    SurveyDesign,
)

_core = import_module(f"pyawmp.kernels._core_{chosen_instruction_set()}")


def cla_outcomes(
    cla: ClaParameters,
    catches: Floats,
    estimates: Floats,
    cvs: Floats,
    information: Floats | None,
    tolerances: Floats,
    rules: Integers,
) -> tuple[Floats, Integers, Flags]:
    matrix = np.ones((1, 1)) if information is None else information
    limits, statuses, unbounded = _core.cla.limits(
        cla,
        catches.T,
        estimates.T,
        cvs.T,
        information is not None,
        matrix,
        tolerances,
        rules,
    )
    return limits, statuses, unbounded.astype(bool)


def cla_limits(*arguments: Any) -> tuple[Floats, Integers]:
    return cla_outcomes(*arguments)[:2]


def seed_streams(seeds: Integers) -> Integers:
    streams: Integers = _core.surveys.seed_streams(seeds)
    return streams.T


def draw_uniforms(streams: Integers, count: int) -> Floats:
    uniforms: Floats = _core.surveys.draw_uniforms(streams.T, count)
    return uniforms.T


def draw_survey_noise(
    streams: Integers, years: int, full_turn: float
) -> tuple[Floats, Floats]:
    normals, uniforms = _core.surveys.draw_survey_noise(streams.T, years, full_turn)
    return normals.T, uniforms.T


def survey_estimates(
    design: SurveyDesign,
    exact: bool,
    abundance: Floats,
    capacity: Floats,
    bias: float,
    normals: Floats,
    uniforms: Floats,
    cv_seeds: Integers,
    cv_streams: Integers,
) -> tuple[Floats, Floats]:
    designs = np.array(np.broadcast_arrays(*design, abundance)[:-1])
    estimates, cvs = _core.surveys.survey_estimates(
        designs,
        exact,
        abundance,
        capacity,
        bias,
        normals,
        uniforms,
        cv_seeds,
        cv_streams.T,
    )
    return estimates, cvs


def project_ages(
    schedule: AgeSchedule, state: AgeState, catches: Floats, drivers: Drivers
) -> Projection:
    arrays = (array.T for array in (*state, catches, *drivers))
    return Projection(
        *_core.rmp_stocks.project_ages(*schedule[:4], schedule[4:], *arrays).T
    )


def harvest_steadily(
    stock: SteadyStock, years: int, rates: Floats, resilience: Floats, exponent: Floats
) -> Floats:
    by_age = np.array(stock[:7]).T
    sizes: Floats = _core.rmp_stocks.project_steadily(
        by_age, *stock[7:], years, rates, resilience, exponent
    )
    return sizes.T


def project_delay(
    schedule: DelaySchedule, state: DelayState, catches: Floats, drivers: Drivers
) -> Projection:
    arrays = (
        array.T for array in (*state, catches, drivers.capacity, drivers.resilience)
    )
    return Projection(*_core.rmp_stocks.project_delay(*schedule, *arrays).T)


def project_sexes(
    life: SexedLife,
    recruitment_age: int,
    numbers: Floats,
    catches: Floats,
    environment: Environment,
) -> SexedProjection:
    lives, drivers = np.array(life).T, np.array([driver.T for driver in environment]).T
    outcome = _core.awmp_stocks.project_sexes(
        lives, recruitment_age, numbers, catches, drivers
    )
    return SexedProjection(*outcome.transpose(2, 0, 1))


def project_mixed(
    mixing: Mixing, start: Floats, capacity: Floats, spared: Floats, catches: Floats
) -> tuple[Floats, Floats]:
    arrays = (array.T for array in (*mixing[2:], start, capacity, spared, catches))
    sizes, taken = _core.awmp_stocks.project_mixed(*mixing[:2], *arrays)
    return sizes.T, taken.T


def project_individuals(
    life: IndividualLife,
    by_rate: bool,
    counts: Integers,
    streams: np.ndarray,
    harvests: Floats,
    fortunes: Fortunes,
) -> SexedProjection:
    rules = (
        np.transpose(life[:4]),
        life.birth_logits,
        life[5:9],
        life.density_on_mature,
        life.catch_by_sex,
        by_rate,
    )
    arrays = (array.T for array in (counts, streams, harvests, *fortunes))
    return SexedProjection(*_core.small_stocks.project_individuals(*rules, *arrays).T)


def kalman_limits(
    bank: FilterBank,
    state: FilterState,
    catches: Floats,
    log_estimates: Floats,
    noise: Floats,
    log_biases: Floats,
    block_years: int,
) -> Floats:
    arrays = (array.T for array in (*state, catches, log_estimates, noise, log_biases))
    return _core.slas.kalman_limits(
        *bank[:4], bank[4:10], bank.pools_ties, *arrays, block_years
    )


def fit_production(
    model: ProductionModel,
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
    rates: Floats,
    guesses: Floats,
) -> ProductionFit:
    outcome = _core.slas.fit_production(
        model, catches.T, log_estimates.T, weights.T, rates.ravel(), guesses.ravel()
    )
    return ProductionFit(*outcome.T.reshape(3, *rates.shape))


def search_loosely(
    model: ProductionModel,
    prior: tuple[float, float],
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
) -> tuple[Floats, ProductionFit]:
    rates, *fit = _core.slas.search_loosely(
        model, prior, catches.T, log_estimates.T, weights.T
    ).T
    return rates, ProductionFit(*fit)


def project_production(
    exponent: float,
    years: int,
    rates: Floats,
    capacity: Floats,
    catches: Floats,
    sizes: Floats,
) -> Floats:
    arrays = (array.ravel() for array in (rates, capacity, catches, sizes))
    return _core.slas.project_production(exponent, years, *arrays).reshape(sizes.shape)
