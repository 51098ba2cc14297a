"""What defines a trial of one stock.

Years are calendar years, and sexes are males and then females.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pyawmp.kernels.types import Floats, Integers
from pyawmp.models.awmp.linked.spec import FutureDieOffs, LifeCycle

SOURCES = ("hunt", "bycatch", "foreign")  # of removals
HUNT = 0
BYCATCH = 1


class OwnDraws(NamedTuple):
    """By replicate: what `LinkedDraws` lacks."""

    density_lags: Integers  # years
    past_catches: Floats  # the true ones, by year from the start, source and sex
    bias_scale: Floats  # multiplies the estimates made under management
    bias_chance: Floats  # that an estimate has a further, random bias
    environment_correlation: Floats  # from one year to the next
    birth_seeds: Integers
    chance_seeds: Integers


class BirthNoise(NamedTuple):
    """Under management, on the logit of the birth rate's share of its ceiling."""

    sd: float
    correlation: float


class Chance(NamedTuple):
    """Births, sexes and deaths are binomial."""

    environment_sd: float  # of the logit of the chance of a calf; 0 for none
    yield_draws: int  # that are averaged for a replacement yield
    yield_years: frozenset[int]  # those that have one


@dataclass(frozen=True)
class SingleBiology(LifeCycle):
    """Its `density_lag` is the longest of any replicate."""

    # Multipliers by year, from the start to that after management.
    capacity: Floats
    resilience: Floats
    mortality: Floats
    past_die_off_year: int
    die_offs: FutureDieOffs | None
    kills_youngest_first: bool
    birth_noise: BirthNoise
    chance: Chance | None


@dataclass(frozen=True)
class SingleSurveys:
    past: Mapping[int, tuple[float, float]]  # estimates and CVs, by year
    years: frozenset[int]  # of those that are simulated
    follow_falls: bool  # whether an estimate that has halved brings another
    selectivity: tuple[float, float]  # the share of each sex that is counted
    cv: float  # that reported at the size of the `reference_year`
    reference_year: int
    added_variance: float  # unreported, and the same at any size
    degrees_of_freedom: float
    has_noise: bool
    biases: Mapping[int, float]  # by year
    bias_shapes: tuple[float, float]  # of the beta distribution of the random bias


@dataclass(frozen=True)
class SingleRemovals:
    block_years: int
    need: Floats  # animals a year, by year of management; level within each block
    male_shares: Floats  # by source
    bycatch_years: range  # whose reported bycatch per 1+ animal goes on in future
    foreign_catches: Floats  # animals, by year of management
    first_reported_year: int
    reported_catches: Floats  # those that procedures see, by past year, source and sex
