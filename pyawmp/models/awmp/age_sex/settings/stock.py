"""The settings of an age- and sex-structured stock."""

from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.models.awmp.age_sex.settings.priors import Prior, Range
from pyawmp.models.parts.constants import USUAL_MSYL
from pyawmp.settings import CalendarYear, Settings

_LONGEST_LAG = 100  # years
_Age = Annotated[int, Meta(ge=1, le=100)]
Name = Annotated[str, Meta(pattern=r"^[A-Za-z0-9_]{1,60}$")]
Component = Literal["1+", "mature"]

# The parameters of which each of two stocks has its own.
OWN_RANGES = {
    "msyr": Range(1e-4, 0.2),
    "msyl": Range(0.4, 0.95),
    "capacity": Range(1, MOST_ANIMALS),
    "reference_size": Range(1, MOST_ANIMALS),
    "added_cv": Range(0, 10),
}
INERTIA_RANGE = Range(1e-3, 100)
CORRELATION_RANGE = Range(-0.999, 0.999)


def life_ranges(plus_group_age: int) -> dict[str, Range]:
    """Of the parameters that two stocks share."""
    return {
        "adult_survival": Range(0.5, 0.9999),
        "shortest_calving_interval": Range(0.1, 100),
        "age_at_first_birth": Range(1, plus_group_age, is_whole=True),
        "last_juvenile_age": Range(0, plus_group_age - 1, is_whole=True),
        "density_lag": Range(0, _LONGEST_LAG, is_whole=True),
    }


class Chance(Settings, frozen=True, kw_only=True):
    """Births, sexes and natural deaths are binomial.

    Attributes
    ----------
    first_year : int, optional
        By default, the first of management. Conditioning always takes expected values.
    environment_sd : float
        That of the logit of a mother's chance of a calf, from year to year.
    correlation : prior
        Between one year's logit and the next's.
    """

    first_year: CalendarYear | None = None
    environment_sd: Annotated[float, Meta(ge=0, le=3)] = 0.0
    correlation: Prior = 0.0

    def __post_init__(self) -> None:
        CORRELATION_RANGE.check("correlation", self.correlation)
        # The mean chance is found on a grid of logits with this step.
        if 0 < self.environment_sd < 0.01:
            raise ValueError("environment_sd must be 0, or at least 0.01")


class AgeSexStock(Settings, frozen=True, kw_only=True):
    """A stock with ages and sexes, whose parameters have priors.

    Sizes are of 1+ animals. A prior is a number, a `Uniform`, a `LogUniform`, a
    `Normal` or a `LogNormal`.

    Attributes
    ----------
    model : 'age-sex'
    name : str
        It labels the stock, its area and its hunt, where there is a second stock.
    start_year : int
    start : {'equilibrium', 'stable', 'harvested'}
        The stock starts at K; or below it, with the stable ages of a growing stock, or
        with those that a steady harvest would leave.
    msyr, msyl : prior
        MSY over the size that gives it, per year; and that size as a share of K.
    msyr_component, msyl_component, density_component : {'1+', 'mature'}
        The animals that MSYR's harvest takes, that MSYL counts, and whose density acts.
    density_lag : prior
        The years before a density acts on births.
    adult_survival : prior
        The share that lives through a year, beyond `last_juvenile_age`.
    last_juvenile_age : prior
        The survival of younger animals follows from the next setting. If this is above
        0, a calf needs its mother to live too.
    shortest_calving_interval : prior
        In years: that of a stock so small that density has no effect.
    resting_years : int
        For so long after a calf, a mother has no other.
    age_at_first_birth : prior
        It is rounded to whole years.
    recruitment_age : int
        The youngest that is hunted.
    plus_group_age : int
        The last age class, which holds all older animals too.
    capacity : prior, optional
        K. At equilibrium it follows from `reference_size`.
    reference_year : int
    reference_size : prior
        The size in `reference_year`, as that year's survey bias would show it.
    added_cv : prior
        That of the survey error which is not reported, at the reference size.
    chance : Chance, optional
    inertia : prior, optional
        Calves inherit their mothers' birth rate, changed by this multiple of the
        response that density has at once.

    Examples
    --------
    >>> import pyawmp
    >>> msyr = {"kind": "uniform", "low": 0.02, "high": 0.04}
    >>> pyawmp.trial("GE01", stock={"msyr": msyr}).stock.msyr
    Uniform(low=0.02, high=0.04)
    """

    model: Literal["age-sex"]
    name: Name = "first"
    start_year: CalendarYear
    start: Literal["equilibrium", "stable", "harvested"] = "equilibrium"
    msyr: Prior
    msyl: Prior = USUAL_MSYL
    msyr_component: Component = "1+"
    msyl_component: Component = "1+"
    density_component: Component = "1+"
    density_lag: Prior = 0.0
    adult_survival: Prior
    last_juvenile_age: Prior = 0.0
    shortest_calving_interval: Prior
    resting_years: Annotated[int, Meta(ge=0, le=20)] = 0
    age_at_first_birth: Prior
    recruitment_age: _Age = 1
    plus_group_age: _Age = 15
    capacity: Prior | None = None
    reference_year: CalendarYear
    reference_size: Prior
    added_cv: Prior = 0.0
    chance: Chance | None = None
    inertia: Prior | None = None

    def __post_init__(self) -> None:
        check_capacity(self.start, self.capacity)
        if self.recruitment_age >= self.plus_group_age:
            raise ValueError("recruitment_age must be below plus_group_age")
        for name, allowed in self.ranges.items():
            allowed.check(name, getattr(self, name))
        if self.inertia is not None:
            INERTIA_RANGE.check("inertia", self.inertia)
            if self.start != "equilibrium" or self.chance or not self.is_plain_breeder:
                raise ValueError(
                    "inertia needs a start at equilibrium, and no chance, "
                    "resting_years or last_juvenile_age"
                )

    @property
    def is_plain_breeder(self) -> bool:
        """If so, the survival of calves moves neither A nor z."""
        return self.last_juvenile_age == 0 and not self.resting_years

    @property
    def ranges(self) -> dict[str, Range]:
        """What each drawn parameter may be. A normal prior is cut off there."""
        return OWN_RANGES | life_ranges(self.plus_group_age)

    @property
    def years_to_reference(self) -> int:
        return self.reference_year - self.start_year


def check_capacity(start: str, capacity: Prior | None) -> None:
    if (capacity is None) != (start == "equilibrium"):
        raise ValueError(
            "capacity must be given for a stable start or a harvested one; at "
            "equilibrium it follows from reference_size"
        )
