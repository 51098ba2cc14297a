"""What the two back ends take and return."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]
Flags = NDArray[np.bool_]

LANES = 32  # as in `fortran/base/kinds.f90`


class Status(IntEnum):
    """How a calculation ended. The values are those of `fortran/base/status.f90`."""

    OK = 0
    INACCURATE = 1
    NO_POSTERIOR = 2
    NO_PERCENTILE = 3


class ClaParameters(NamedTuple):
    """The CLA's prior, likelihood scale and control law."""

    probability: float
    mu_min: float
    mu_max: float
    depletion_min: float
    depletion_max: float
    bias_min: float
    bias_max: float
    protection_level: float
    slope: float
    scale: float


class SurveyDesign(NamedTuple):
    """Variance terms of a sightings survey. Each `per_density` term is multiplied by K / P.

    The terms may differ between replicates.
    """

    true_constant: float | Floats
    true_per_density: float | Floats
    reported_constant: float | Floats
    reported_per_density: float | Floats
    degrees_of_freedom: float


class Component(IntEnum):
    """A part of an age-structured stock."""

    EXPLOITABLE = 0
    ONE_PLUS = 1
    MATURE = 2


class BirthsAboveCapacity(IntEnum):
    """How the birth rate falls once a stock exceeds its carrying capacity."""

    PELLA_TOMLINSON = 0
    EXPONENTIAL = 1
    TANGENT_EXPONENTIAL = 2


class SteadyStock(NamedTuple):
    """A stock about to be harvested at a constant rate. Arrays are by age."""

    mortality: Floats
    recruiting: Floats
    maturity: Floats
    recruited: Floats  # animals at the start
    unrecruited: Floats
    recruited_exposure: Floats  # the share that the harvest rate applies to
    unrecruited_exposure: Floats
    unfished: Floats  # animals in each `Component`, for one calf a year
    density_component: Component


class AgeSchedule(NamedTuple):
    """An age-structured stock's rates by age, from calves to the plus group, and its rules."""

    mortality: Floats
    recruiting: Floats
    maturity: Floats
    birth_rate: float
    density_component: Component
    recruits_breed: bool
    lagged_births: bool
    density_on_mortality: bool
    births_above_capacity: BirthsAboveCapacity


class ProductionCurve(IntEnum):
    """The shape of recruitment in a delay-difference stock."""

    PELLA_TOMLINSON = 0
    CAPPED = 1
    TENT = 2


class DelaySchedule(NamedTuple):
    """A delay-difference stock's fixed rates."""

    curve: ProductionCurve
    survival: float
    msyl: float
    exponent: float


class AgeState(NamedTuple):
    """Numbers by replicate and age, and the multiplier of natural mortality. Updated in place."""

    recruited: Floats
    unrecruited: Floats
    pressure: Floats


class DelayState(NamedTuple):
    """Adults, then recent years' future recruits and P / K, oldest first. Updated in place."""

    adults: Floats
    cohorts: Floats
    densities: Floats


class Drivers(NamedTuple):
    """What acts on a stock, by replicate and year. A die-off leaves the share `spared`."""

    capacity: Floats
    resilience: Floats
    exponent: Floats
    spared: Floats


class Projection(NamedTuple):
    """The catches taken, and the stock at the end of each year, by replicate and year."""

    catches: Floats
    mature: Floats
    one_plus: Floats
    births: Floats


class FilterBank(NamedTuple):
    """The AKF-SLA's filters. The arrays are padded to a multiple of `LANES` beyond `filters`."""

    filters: int
    capacity: Floats
    resilience: Floats
    msy: Floats
    survival: float
    exponent: float
    process_variance: float
    breakpoint: float
    least_size: float
    percentile: float
    pools_ties: bool


class FilterState(NamedTuple):
    """By replicate and filter. Updated in place."""

    sizes: Floats
    variances: Floats
    log_weights: Floats


class ProductionModel(NamedTuple):
    exponent: float
    start_depletion: float
    greatest_capacity: float


class ProductionFit(NamedTuple):
    """By replicate and growth rate. `misfit` is the weighted sum of squared log residuals."""

    capacity: Floats
    misfit: Floats
    size: Floats


class SexedLife(NamedTuple):
    """An age- and sex-structured stock's parameters, by replicate. `birth_rate` is that at K."""

    calf_survival: Floats
    adult_survival: Floats
    maturity_age: Floats
    birth_rate: Floats
    resilience: Floats
    exponent: Floats
    capacity: Floats


class Environment(NamedTuple):
    """By replicate and year: multipliers of K and of natural mortality, a shift in the logit of the
    birth rate, and the share that a die-off leaves at the year's end.
    """

    capacity: Floats
    mortality: Floats
    births: Floats
    spared: Floats


class SexedProjection(NamedTuple):
    """The catches taken, and 1+ animals and mature females at the end of each year."""

    catches: Floats
    one_plus: Floats
    mature: Floats


class Mixing(NamedTuple):
    """`exposure` is by year, stock and stratum. `allocation` is each stratum's share of a year's catch."""

    growth_rate: float
    exponent: float
    exposure: Floats
    allocation: Floats


class Stage(IntEnum):
    """The stages after `READY` are mothers, by the years that they have still to rest."""

    MALE = 0
    IMMATURE = 1
    READY = 2


BIRTH_LOGITS = np.linspace(
    -12, 12, 241
)  # the range is that in `fortran/stocks/individuals.f90`


class IndividualLife(NamedTuple):
    """Arrays by age start at 0, and their last entry holds from then on.

    `maturing` and `recruiting` are the chances on reaching each age. `birth_logits` are the mean
    logits that give the expected birth rates whose logits are `BIRTH_LOGITS`. `capacity` is of the
    component on which density acts. With `catch_by_sex`, half of a number is female, rounded down.
    """

    survival_logits: Floats
    survival_spreads: Floats
    maturing: Floats
    recruiting: Floats
    birth_logits: Floats
    birth_rate: float
    resilience: float
    exponent: float
    capacity: float
    density_on_mature: bool
    catch_by_sex: bool


class Fortunes(NamedTuple):
    """By replicate and year: a standard anomaly in survival, a factor on it, and a shift in the logit of births."""

    survival_shifts: Floats
    catastrophes: Floats
    birth_shifts: Floats
