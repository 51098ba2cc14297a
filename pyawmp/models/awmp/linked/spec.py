"""What defines a trial of two linked stocks (IWC 2013, Annex E).

The first stock is the large one, which migrants leave. The second is the small one that
they join. Years are calendar years, and sexes are males and then females.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

from pyawmp.kernels.types import Floats, Integers

Component = Literal["one_plus", "mature", "recruited"]

LARGE = 0
SMALL = 1
STOCKS = (LARGE, SMALL)


class Components(NamedTuple):
    """The animals that MSYR's harvest takes, MSYL counts, and whose density acts."""

    msyr: Component
    msyl: Component
    density: Component


class LinkedDraws(NamedTuple):
    """Each replicate's conditioned parameters, and its seeds."""

    # By replicate and stock.
    msyr: Floats
    msyl: Floats
    juvenile_survival: Floats
    capacity: Floats  # 1+ animals
    start_size: Floats  # 1+ animals
    added_cv: Floats  # of the survey error that is not reported

    # By replicate.
    adult_survival: Floats
    last_juvenile_age: Integers
    age_at_first_birth: Integers
    past_killed: Floats  # the share of the large stock that each past die-off killed
    survey_seeds: Integers
    cv_seeds: Integers
    die_off_seeds: Integers
    strike_seeds: Integers


class Migration(NamedTuple):
    """Each year, rate (P / at_size)^power animals leave the large stock."""

    rate: float
    at_size: float
    power: float
    pulses: Mapping[int, float]  # by year, animals in place of those


class Bycatch(NamedTuple):
    """Incidental catches, half of each sex."""

    past: Floats  # animals, by year and stock
    # In future an area's catch follows the animals there, and is shared among them.
    by_area: Floats  # animals a year, at the mean sizes of the `reference_years`
    presence: Floats  # the share of each stock that is there, by area and stock
    reference_years: range


class Trends(NamedTuple):
    """Multipliers by year of management and stock."""

    capacity: Floats  # with a last row for the year after management
    resilience: Floats  # the same
    mortality: Floats


class FutureDieOffs(NamedTuple):
    """They come at an interval, or else once within each of some spans of years."""

    killed: tuple[float, ...]  # the share of each stock; a negative one is a gain
    interval: int | None = None
    within_years: tuple[int, ...] = ()
    strike_together: bool = False  # or else each stock draws its own years
    youngest_first: bool = False


@dataclass(frozen=True)
class LifeCycle:
    """What one stock and two have in common."""

    start_year: int
    plus_group_age: int
    components: Components
    density_lag: int  # years
    _: KW_ONLY
    recruitment_age: int = 1  # of the youngest that are caught
    calving_interval: int = 0  # years that a mother rests
    always_mature_classes: int = 2  # the oldest, whatever the age at first birth


@dataclass(frozen=True)
class LinkedBiology(LifeCycle):
    past_catches: Floats  # the true ones, by year from the start, stock and sex
    past_die_off_years: tuple[int, ...]
    migration: Migration
    bycatch: Bycatch
    trends: Trends
    die_offs: FutureDieOffs | None


@dataclass(frozen=True)
class AreaSurveys:
    """The surveys of one area."""

    past: Mapping[int, tuple[float, float]]  # estimates and CVs, by year
    years: frozenset[int]  # of those that are simulated
    coverage: tuple[float, float]  # the share of each stock that they count
    cv: float  # that reported at the size of `LinkedSurveys.reference_year`
    biases: Mapping[int, float]  # by year
    # Each estimate has a further bias, which is lognormal.
    mean_bias: float
    bias_sd: float


@dataclass(frozen=True)
class LinkedSurveys:
    areas: tuple[AreaSurveys, AreaSurveys]
    reference_year: int
    degrees_of_freedom: float
    has_noise: bool


@dataclass(frozen=True)
class MatchedHunt:
    """The hunt where the stocks mix. Its limit is on whales matched to the small one.

    A landed whale's photograph is compared with a catalogue of the small stock.
    """

    presence: float  # the share of the large stock that is there, with all the small
    loss_chance: float  # that a struck whale is lost
    lost_match_after: float  # a lost whale counts as a match after this many strikes
    false_match_chances: Floats  # for a whale of the large stock, by year
    missed_match_chance: float  # for a whale of the small stock
    # If given, the whales that are missed are instead those below this age.
    catalogued_from_age: int | None = None
    most_lost: int = 3
    most_landed: int = 5
    most_landed_in_period: int = 20
    period_years: int = 5


@dataclass(frozen=True)
class LinkedHunts:
    """One takes only the large stock, and the other is the `MatchedHunt`."""

    block_years: tuple[int, int]
    need: Floats  # animals a year, by year and hunt; level within each block
    male_shares: tuple[float, float]
    matched: MatchedHunt
    first_reported_year: int
    reported_catches: Floats  # those that procedures see, by past year, area and sex
