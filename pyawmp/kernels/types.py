"""What the two back ends take and return.

Shapes are in brackets. A is resilience and z the degree of compensation, as in the
Pella-Tomlinson birth rate, which is 1 + A (1 - (P / K)^z) times that at K.
"""

from copy import deepcopy
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]
Flags = NDArray[np.bool_]

LANES = 32  # as in `fortran/base/kinds.f90`


# The CLA


class Status(IntEnum):
    """How a calculation ended. The values are those of `fortran/base/status.f90`."""

    OK = 0
    INACCURATE = 1  # the finest rule fell short of the accuracy wanted
    NO_POSTERIOR = 2  # no trajectory fits the data
    NO_PERCENTILE = 3  # the legacy quadrature never reaches the probability


class ClaParameters(NamedTuple):
    """The CLA's prior, likelihood scale and control law (Aldrin et al. 2006)."""

    probability: float  # alpha, the percentile of eq. 6
    mu_min: float  # least productivity, per year
    mu_max: float  # greatest productivity, per year
    depletion_min: float  # least final size, as a share of P0
    depletion_max: float  # greatest final size, as a share of P0
    bias_min: float  # least ratio of an estimate to the truth
    bias_max: float  # greatest such ratio
    protection_level: float  # IPL, as a share of P0
    slope: float  # gamma, of eq. 5
    scale: float  # factor on the surveys' CVs; s of eq. 4 is 1 / scale^2


class GridParameters(NamedTuple):
    """The grid of the CLA of 1994, its likelihood scale and its control law."""

    probability: float  # the percentile sought
    mu_max: float  # greatest productivity, per year
    mu_steps: int  # productivities
    k_min: float  # K stays above this, in animals
    k_max: float  # the first K, in animals
    k_step: float  # greatest step in K, as a share of the next K
    depletion_step: float  # the fall in final depletion that a step aims at
    bias_min: float  # least ratio of an estimate to the truth
    bias_max: float  # greatest such ratio
    bias_steps: int  # biases
    protection_level: float  # as a share of K
    slope: float  # of the control law
    scale: float  # factor on the surveys' CVs


# The SLAs


class FilterBank(NamedTuple):
    """The AKF-SLA's filters. The arrays are padded to a multiple of `LANES`."""

    filters: int  # how many count; the rest are padding
    capacity: Floats  # (padded filters,) K, animals
    msyr: Floats  # (padded filters,) per year
    resilience: Floats  # (padded filters,) A
    msy: Floats  # (padded filters,) animals a year
    survival: float  # S, the share that survives a year
    exponent: float  # z
    process_variance: float  # Q, of log size, per year
    breakpoint: float  # share of the replacement yield taken at half of MSYL
    least_size: float  # animals below which nothing is caught
    percentile: float  # of the filters' limits, from 0 to 1
    pools_ties: bool  # whether equal limits count as one


class FilterState(NamedTuple):
    """What the filters believe. Updated in place."""

    sizes: Floats  # (replicates, padded filters) estimated animals
    variances: Floats  # (replicates, padded filters) of the log sizes
    log_weights: Floats  # (replicates, padded filters) log posterior, plus a constant


class FilterFindings(NamedTuple):
    """What the filters say, once they have taken in the data."""

    block_limits: Floats  # (replicates,) the next block's total, animals
    size: Floats  # (replicates,) posterior mean in the last year, animals
    msyr: Floats  # (replicates,) posterior mean


class ProductionModel(NamedTuple):
    """What a fit of N' = N + r N (1 - (N / K)^z) - C takes as known."""

    exponent: float  # z
    start_depletion: float  # the first year's size, as a share of K
    greatest_capacity: float  # bound on K, animals


class ProductionFit(NamedTuple):
    """Fits of a `ProductionModel`. Each array has the shape of the growth rates."""

    capacity: Floats  # K, animals
    misfit: Floats  # weighted sum of squared log residuals
    size: Floats  # animals after the last year


# Surveys


class SurveyDesign(NamedTuple):
    """Terms of a sightings survey's squared CV. Each may have the shape (replicates,).

    A `per_density` term is multiplied by K / P.
    """

    true_constant: float | Floats  # of the lognormal error
    true_per_density: float | Floats  # of the Poisson count
    reported_constant: float | Floats  # of the CV that is reported
    reported_per_density: float | Floats  # of the same
    degrees_of_freedom: float  # of the reported CV's error; one for all replicates


# The stocks of the RMP's trials. Ages run from calves to the plus group.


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


class AgeSchedule(NamedTuple):
    """An age-structured stock's rates and rules."""

    mortality: Floats  # (ages,) natural, per year
    recruiting: Floats  # (ages,) share of the unrecruited that recruit on reaching it
    maturity: Floats  # (ages,) share that is mature
    birth_rate: float  # calves a year per mature animal, at K
    density_component: Component  # whose size is the P of P / K
    recruits_breed: bool  # whether the mature are the recruited
    lagged_births: bool  # whether last year's stock breeds
    density_on_mortality: bool  # otherwise density acts on births
    births_above_capacity: BirthsAboveCapacity  # how the birth rate falls beyond K


class AgeState(NamedTuple):
    """Age-structured stocks at the start of a year. Updated in place."""

    recruited: Floats  # (replicates, ages) animals
    unrecruited: Floats  # (replicates, ages) animals
    pressure: Floats  # (replicates,) multiplier of natural mortality


class SteadyStock(NamedTuple):
    """An age-structured stock about to be harvested at a constant rate."""

    mortality: Floats  # (ages,) natural, per year
    recruiting: Floats  # (ages,) share of the unrecruited that recruit on reaching it
    maturity: Floats  # (ages,) share that is mature
    recruited: Floats  # (ages,) animals at the start
    unrecruited: Floats  # (ages,) animals at the start
    recruited_exposure: Floats  # (ages,) share that the harvest rate applies to
    unrecruited_exposure: Floats  # (ages,) the same, of the unrecruited
    unfished: Floats  # (3,) animals in each `Component`, for one calf a year
    density_component: Component  # whose size is the P of P / K


class ProductionCurve(IntEnum):
    """The shape of recruitment in a delay-difference stock."""

    PELLA_TOMLINSON = 0
    CAPPED = 1
    TENT = 2


class DelaySchedule(NamedTuple):
    """A delay-difference stock's fixed rates."""

    curve: ProductionCurve  # the shape of recruitment
    survival: float  # S, the share that survives a year
    msyl: float  # the size that gives MSY, as a share of K
    exponent: float  # z


class DelayState(NamedTuple):
    """Delay-difference stocks, with recent years oldest first. Updated in place."""

    adults: Floats  # (replicates,) animals
    cohorts: Floats  # (replicates, recent years) births, as the recruits they will be
    densities: Floats  # (replicates, recent years) P / K


class Drivers(NamedTuple):
    """What acts on a stock in each year."""

    capacity: Floats  # (replicates, years) K of the density's component, animals
    resilience: Floats  # (replicates, years) A
    exponent: Floats  # (replicates, years) z
    spared: Floats  # (replicates, years) share that a die-off leaves


class Projection(NamedTuple):
    """The catches taken, and the stock at the end of each year."""

    catches: Floats  # (replicates, years) animals
    mature: Floats  # (replicates, years) animals
    one_plus: Floats  # (replicates, years) animals
    births: Floats  # (replicates, years) calves; 0 in a delay-difference stock


# Several stocks that mix on the grounds where they are caught. Males come first.


class MultiStockLife(NamedTuple):
    """What all the replicates share."""

    survival: Floats  # (ages,) share that lives through a year
    maturity: Floats  # (ages,) share that is mature
    birth_rate: float  # f, female calves a year per mature female, at K
    resilience: Floats  # (stocks,) A
    exponent: Floats  # (stocks,) z
    density_is_mature: bool  # of females; or else that of 1+ animals acts on births


class MultiStockTraits(NamedTuple):
    """What may differ by replicate. An axis of 2 holds the first and the later."""

    capacity: Floats  # (replicates, stocks) K, in the animals whose density acts
    dispersal: Floats  # (replicates, stocks, stocks) share a year, by origin first
    mixing: Floats  # (replicates, 2, stocks, grounds) share of the stock that is there
    selection: Floats  # (replicates, 2, sexes, ages) share that a hunt can take


class MultiStockDrivers(NamedTuple):
    """What acts in each year."""

    catches: Floats  # (replicates or 1, years, grounds, sexes) animals sought
    later_mixing: Floats  # (years,) weight of the later matrix
    later_selection: Integers  # (years,) 1 where the later curves apply


class MultiStockProjection(NamedTuple):
    """Animals by replicate and year. Sizes are at each year's end."""

    mature: Floats  # females, by stock
    one_plus: Floats  # by stock
    stock_catches: Floats  # by stock
    taken: Floats  # by ground and sex


# The stocks of the aboriginal whaling trials


class DieOffKind(IntEnum):
    """As in `fortran/stocks/die_offs.f90`. The last two have slips."""

    EVEN = 0  # the same share of every age
    YOUNGEST_FIRST = 1
    # The share is of 1+ animals alone, and the last class keeps those that should die.
    YOUNGEST_FIRST_WITH_SLIPS = 2
    # The last class keeps those that should die, and the stock is then miscounted.
    YOUNGEST_FIRST_MISCOUNTED = 3


class AgeSexStructure(NamedTuple):
    """The form of one stock, or of two of which the first feeds the second."""

    selectivity: Floats  # (sexes, ages) share that a survey counts
    density_is_mature: bool = False  # or else that of 1+ animals acts on births
    die_off_kind: DieOffKind = DieOffKind.EVEN
    recruitment_age: int = 1  # of the youngest that are caught
    resting_years: int = 0  # that a mother rests after a calf
    migration_size: float = 1.0  # the first stock's 1+ animals, when the rates apply
    migration_power: float = 1.0  # of its size
    least_birth_rate: float = 0.0  # calves a year per mother
    greatest_birth_rate: float = 1e300
    # If above 0, births that reach this share of their ceiling, f (1 + A), are at it.
    saturation: float = 0.0
    bycatch_male_share: float = 0.5


class AgeSexLife(NamedTuple):
    """The stocks' parameters."""

    survival: Floats  # (replicates, stocks, ages) share that lives through a year
    maturity_age: Integers  # (replicates,) years, at first calving
    density_lag: Integers  # (replicates,) years before a density acts on births
    birth_rate: Floats  # (replicates, stocks) f, calves a year per mother, at K
    resilience: Floats  # (replicates, stocks) A
    exponent: Floats  # (replicates, stocks) z
    capacity: Floats  # (replicates, stocks) K, in the animals whose density acts
    inertia: Floats | None = None  # (replicates, stocks) inherited response over A's


class AgeSexState(NamedTuple):
    """By replicate and stock, in C order. A projection updates it in place."""

    numbers: Floats  # animals, by sex and age too
    densities: Floats  # shares of K, by year back to the longest lag
    recent_calves: Floats  # animals, by year back through a mother's rest; at least one
    inherited: Floats | None = None  # with inertia: each age's own birth rate

    def copied(self) -> "AgeSexState":
        return deepcopy(self)


class AgeSexDrivers(NamedTuple):
    """Each year ends with births and any die-off. One row may stand for all."""

    catches: Floats  # (replicates, years, stocks, sexes) animals sought
    bycatch_rates: Floats  # (replicates, years, stocks) further deaths per 1+ animal
    killed: Floats  # (replicates, years, stocks) share; a negative one is a gain
    birth_noise: Floats  # (replicates, years, stocks) on the logit of births
    capacity_factors: Floats  # (years, stocks) multiply K
    resilience_factors: Floats  # (years, stocks) multiply A
    migration_rates: Floats  # (years,) animals
    pulses: Floats  # (years,) further migrants

    def during(self, steps: slice) -> "AgeSexDrivers":
        by_replicate = [part[:, steps] for part in self[:4]]
        return AgeSexDrivers._make(by_replicate + [part[steps] for part in self[4:]])


class AgeSexProjection(NamedTuple):
    """Animals by replicate, year and stock. Sizes are at each year's end."""

    taken: Floats  # by sex too, and with the bycatch
    exposed: Floats  # those recruited, after migration
    migrants: Floats  # by replicate and year alone
    one_plus: Floats
    mature: Floats  # females
    calves: Floats
    countable: Floats  # by a survey

    # By replicate and stock alone.
    shortfall: Floats  # those sought but not there, in all the years
    mothers: Floats  # in the last year: mature females that were not resting
    birth_rates: Floats  # in the last year: calves per mother


class SexedProjection(NamedTuple):
    """The catches taken, and the stock at the end of each year."""

    catches: Floats  # (replicates, years) animals of both sexes
    one_plus: Floats  # (replicates, years) animals of both sexes
    mature: Floats  # (replicates, years) females


class Mixing(NamedTuple):
    """Stocks that grow alike, and mix in the strata where they are caught."""

    growth_rate: float  # r, per year; a small stock grows at r / z
    exponent: float  # z
    exposure: Floats  # (years, stocks, strata) share of the stock that is there
    allocation: Floats  # (years, strata) share of the year's catch


# Small stocks, counted in whole animals


class Stage(IntEnum):
    """The stages after `READY` are mothers, by the years they have still to rest."""

    MALE = 0
    IMMATURE = 1
    READY = 2


# Logits of the expected birth rate, over the range in `fortran/stocks/individuals.f90`.
BIRTH_LOGITS = np.linspace(-12, 12, 241)


class IndividualLife(NamedTuple):
    """A life table. Ages start at 0, and the last entry holds from then on."""

    survival_logits: Floats  # (ages,) mean logit of surviving a year
    survival_spreads: Floats  # (ages,) its standard deviation between years
    maturing: Floats  # (ages,) chance on reaching that age
    recruiting: Floats  # (ages,) chance on reaching that age
    birth_logits: Floats  # (241,) mean logit that gives each of `BIRTH_LOGITS`
    birth_rate: float  # chance that a ready female calves, at K
    resilience: float  # A
    exponent: float  # z
    capacity: float  # K of the component on which density acts, animals
    density_on_mature: bool  # otherwise that component is the animals aged 1+
    catch_by_sex: bool  # whether half of a number caught is female, rounded down


class Anomalies(NamedTuple):
    """How each year departs from the life table."""

    survival_shifts: Floats  # (replicates, years) standard deviations of its logit
    catastrophes: Floats  # (replicates, years) multiplier of survival
    birth_shifts: Floats  # (replicates, years) added to the logit of the birth rate
