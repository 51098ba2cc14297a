"""The Fortran back end, with the signatures that `reference/` documents.

Arguments go to `fortran/bindings/` by name, and a record's fields have the same names
there. Transposing a C-ordered array gives Fortran its replicate axis last, without a
copy.
"""

from importlib import import_module
from typing import Any

import numpy as np

from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.kernels.types import (
    AgeSchedule,
    AgeSexDrivers,
    AgeSexLife,
    AgeSexProjection,
    AgeSexState,
    AgeSexStructure,
    AgeState,
    Anomalies,
    ClaParameters,
    DelaySchedule,
    DelayState,
    Drivers,
    FilterBank,
    FilterFindings,
    FilterState,
    Flags,
    Floats,
    GridParameters,
    IndividualLife,
    Integers,
    Mixing,
    MultiStockDrivers,
    MultiStockLife,
    MultiStockProjection,
    MultiStockTraits,
    ProductionFit,
    ProductionModel,
    Projection,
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
    is_of_1999: bool = False,
) -> tuple[Floats, Integers, Flags]:
    limits, statuses, unbounded = _core.cla.limits(
        **cla._asdict(),
        catches=catches.T,
        estimates=estimates.T,
        cvs=cvs.T,
        correlated=information is not None,
        information=np.ones((1, 1)) if information is None else information,
        tolerances=tolerances,
        rules=rules,
        is_of_1999=is_of_1999,
    )
    return limits, statuses, unbounded.astype(bool)


def cla_limits(*arguments: Any) -> tuple[Floats, Integers]:
    limits, statuses, _ = cla_outcomes(*arguments)
    return limits, statuses


def grid_limits(
    grid: GridParameters,
    catches: Floats,
    estimates: Floats,
    cvs: Floats,
    information: Floats | None,
) -> tuple[Floats, Integers]:
    return _core.cla.grid_limits(
        **grid._asdict(),
        catches=catches.T,
        estimates=estimates.T,
        cvs=cvs.T,
        correlated=information is not None,
        information=np.ones((1, 1)) if information is None else information,
    )


def seed_streams(seeds: Integers) -> Integers:
    return _core.surveys.seed_streams(seeds=seeds).T


def draw_uniforms(streams: Integers, count: int) -> Floats:
    return _core.surveys.draw_uniforms(streams=streams.T, draws=count).T


def draw_survey_noise(
    streams: Integers, years: int, full_turn: float
) -> tuple[Floats, Floats]:
    normals, uniforms = _core.surveys.draw_survey_noise(
        streams=streams.T, years=years, full_turn=full_turn
    )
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
    terms = {
        name: np.full(len(abundance), term, dtype=float)
        for name, term in design._asdict().items()
    }
    return _core.surveys.survey_estimates(
        **terms,
        exact=exact,
        abundance=abundance,
        capacity=capacity,
        bias=bias,
        normals=normals,
        uniforms=uniforms,
        cv_seeds=cv_seeds,
        cv_streams=cv_streams.T,
    )


def project_ages(
    schedule: AgeSchedule, state: AgeState, catches: Floats, drivers: Drivers
) -> Projection:
    taken, mature, one_plus, births = _core.rmp_stocks.project_ages(
        **schedule._asdict(),
        recruited=state.recruited.T,
        unrecruited=state.unrecruited.T,
        pressure=state.pressure,
        catches=catches.T,
        capacity=drivers.capacity.T,
        resilience=drivers.resilience.T,
        exponent=drivers.exponent.T,
        spared=drivers.spared.T,
    )
    return Projection(taken.T, mature.T, one_plus.T, births.T)


def harvest_steadily(
    stock: SteadyStock, years: int, rates: Floats, resilience: Floats, exponent: Floats
) -> Floats:
    sizes = _core.rmp_stocks.project_steadily(
        **stock._asdict(),
        years=years,
        rates=rates,
        resilience=resilience,
        exponent=exponent,
    )
    return sizes.T


def project_delay(
    schedule: DelaySchedule, state: DelayState, catches: Floats, drivers: Drivers
) -> Projection:
    taken, mature, one_plus = _core.rmp_stocks.project_delay(
        **schedule._asdict(),
        adults=state.adults,
        cohorts=state.cohorts.T,
        densities=state.densities.T,
        catches=catches.T,
        capacity=drivers.capacity.T,
        resilience=drivers.resilience.T,
    )
    return Projection(taken.T, mature.T, one_plus.T, births=np.zeros(catches.shape))


def project_multi_stock(
    life: MultiStockLife,
    traits: MultiStockTraits,
    numbers: Floats,
    drivers: MultiStockDrivers,
) -> MultiStockProjection:
    arrays = traits._asdict() | drivers._asdict() | {"numbers": numbers}
    transposed = {name: array.T for name, array in arrays.items()}
    outputs = _core.multi_stocks.project_multi_stock(**life._asdict(), **transposed)
    return MultiStockProjection._make(array.T for array in outputs)


def project_age_sex(
    structure: AgeSexStructure,
    life: AgeSexLife,
    state: AgeSexState,
    drivers: AgeSexDrivers,
    kept: int,
    luck: Floats | None = None,
) -> AgeSexProjection:
    if luck is None:
        luck = np.ones((1, *state.numbers.shape[1:]))
    arrays = life._asdict() | state._asdict() | drivers._asdict()
    if life.inertia is None:
        no_cohorts = np.zeros((*life.resilience.shape, 1))
        arrays |= {"inertia": no_cohorts[..., 0], "inherited": no_cohorts}
    arrays |= {"luck": luck, "selectivity": structure.selectivity}
    transposed = {name: array.T for name, array in arrays.items()}
    arguments = structure._asdict() | transposed
    outputs = _core.age_sex_stocks.project_age_sex(kept=kept, **arguments)
    return AgeSexProjection._make(array.T for array in outputs)


def project_mixed(
    mixing: Mixing, start: Floats, capacity: Floats, spared: Floats, catches: Floats
) -> tuple[Floats, Floats]:
    sizes, taken = _core.awmp_stocks.project_mixed(
        growth_rate=mixing.growth_rate,
        exponent=mixing.exponent,
        exposure=mixing.exposure.T,
        allocation=mixing.allocation.T,
        start=start.T,
        capacity=capacity.T,
        spared=spared.T,
        catches=catches.T,
    )
    return sizes.T, taken.T


def project_individuals(
    life: IndividualLife,
    by_rate: bool,
    counts: Integers,
    streams: np.ndarray,
    harvests: Floats,
    anomalies: Anomalies,
) -> SexedProjection:
    taken, one_plus, mature = _core.small_stocks.project_individuals(
        **life._asdict(),
        by_rate=by_rate,
        counts=counts.T,
        streams=streams.T,
        harvests=harvests.T,
        survival_shifts=anomalies.survival_shifts.T,
        catastrophes=anomalies.catastrophes.T,
        birth_shifts=anomalies.birth_shifts.T,
    )
    return SexedProjection(taken.T, one_plus.T, mature.T)


def kalman_limits(
    bank: FilterBank,
    state: FilterState,
    catches: Floats,
    log_estimates: Floats,
    noise: Floats,
    log_biases: Floats,
    block_years: int,
    enough: Floats,
) -> FilterFindings:
    findings = _core.slas.kalman_limits(
        **bank._asdict(),
        sizes=state.sizes.T,
        variances=state.variances.T,
        log_weights=state.log_weights.T,
        catches=catches.T,
        log_estimates=log_estimates.T,
        noise=noise.T,
        log_biases=log_biases.T,
        block_years=block_years,
        enough=enough,
    )
    return FilterFindings(*findings)


def fit_production(
    model: ProductionModel,
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
    rates: Floats,
    guesses: Floats,
) -> ProductionFit:
    capacity, misfit, sizes = _core.slas.fit_production(
        **model._asdict(),
        catches=catches.T,
        log_estimates=log_estimates.T,
        weights=weights.T,
        rates=rates.ravel(),
        guesses=guesses.ravel(),
    )
    return ProductionFit(
        capacity=capacity.reshape(rates.shape),
        misfit=misfit.reshape(rates.shape),
        size=sizes.reshape(rates.shape),
    )


def search_loosely(
    model: ProductionModel,
    prior: tuple[float, float],
    catches: Floats,
    log_estimates: Floats,
    weights: Floats,
) -> tuple[Floats, ProductionFit]:
    prior_mean, prior_sd = prior
    rates, capacity, misfit, sizes = _core.slas.search_loosely(
        **model._asdict(),
        prior_mean=prior_mean,
        prior_sd=prior_sd,
        catches=catches.T,
        log_estimates=log_estimates.T,
        weights=weights.T,
    )
    return rates, ProductionFit(capacity, misfit, sizes)


def largest_catch(
    exponent: float,
    years: int,
    rates: Floats,
    fit: ProductionFit,
    targets: Floats,
    ceilings: Floats,
    resolution: float,
) -> Floats:
    catches = _core.slas.largest_catch(
        exponent=exponent,
        years=years,
        rates=rates.ravel(),
        capacity=fit.capacity.ravel(),
        sizes=fit.size.ravel(),
        targets=targets.ravel(),
        ceilings=ceilings.ravel(),
        resolution=resolution,
    )
    return catches.reshape(rates.shape)
