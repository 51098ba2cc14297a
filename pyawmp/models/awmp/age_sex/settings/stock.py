"""The settings of an age- and sex-structured stock."""

from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.models.awmp.age_sex.settings.priors import Prior, Range
from pyawmp.models.parts.constants import USUAL_MSYL
from pyawmp.settings import PLAIN_NAME, CalendarYear, Settings

_LONGEST_LAG = 100  # years
_GREATEST_AGE = 100
_Age = Annotated[int, Meta(ge=1, le=_GREATEST_AGE)]
Name = Annotated[str, Meta(pattern=r"^[A-Za-z0-9_]{1,60}$", description=PLAIN_NAME)]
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


_WIDEST = life_ranges(_GREATEST_AGE)


class Chance(Settings, frozen=True, kw_only=True):
    """Births, sexes and natural deaths are binomial.

    Attributes
    ----------
    first_year : int, optional [calendar year]
        When chance begins; by default, with management. Conditioning always takes
        expected values.
    environment_sd : float [logits]
        The standard deviation, from year to year, of the logit of a mother's chance of
        a calf.
    correlation : prior [no unit]
        That between one year's logit and the next's.
    """

    first_year: CalendarYear | None = None
    environment_sd: Annotated[float, Meta(ge=0, le=3)] = 0.0
    correlation: Annotated[Prior, CORRELATION_RANGE] = 0.0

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
    model : str
        It chooses the model with ages and sexes.
    name : str
        It labels the stock, its area and its hunt, where there is a second stock.
    start_year : int [calendar year]
        The first year that is modelled.
    start : str
        At `equilibrium` the stock starts at K, which is solved to give the reference
        size. Otherwise `capacity` is given, and the first size is solved. A `stable`
        start has the ages of a stock that grows as one of that size does, and a
        `harvested` one those that a steady harvest would leave.
    msyr : prior [per year]
        The MSY rate: the maximum sustainable yield over the size that gives it.
    msyl : prior [share of K]
        The MSY level: the size that gives MSY. It counts the `msyl_component`.
    msyr_component : str
        The animals that MSYR's harvest takes. `mature` means mature females.
    msyl_component : str
        The animals that MSYL counts. `mature` means mature females.
    density_component : str
        The animals whose density acts on births. `mature` means mature females.
    density_lag : prior [years]
        The time before a density acts on births.
    adult_survival : prior [share]
        The animals that live through a year, beyond `last_juvenile_age`.
    last_juvenile_age : prior [years]
        The last age with juvenile survival, which follows from
        `shortest_calving_interval`. It is below `plus_group_age`. If it is above 0, a
        calf needs its mother to live too.
    shortest_calving_interval : prior [years]
        The time between a mother's calves in a stock so small that density has no
        effect.
    resting_years : int [years]
        For so long after a calf, a mother has no other.
    age_at_first_birth : prior [years]
        The age at which a female first calves. It is rounded to whole years, and is at
        most `plus_group_age`.
    recruitment_age : int [years]
        The youngest age that is hunted. It is below `plus_group_age`.
    plus_group_age : int [years]
        The last age class, which holds all older animals too.
    capacity : prior, optional [animals]
        K, in 1+ animals. It is given unless `start` is `equilibrium`, where it follows
        from `reference_size`.
    reference_year : int [calendar year]
        The year in which the stock has its `reference_size`.
    reference_size : prior [animals]
        The 1+ animals that a survey could count in `reference_year`, as that year's
        survey bias would show them.
    added_cv : prior [CV]
        That of the survey error which is not reported, at the reference size. It grows
        as the stock falls.
    chance : Chance, optional
        Births, sexes and natural deaths are binomial. It takes one stock and no
        die-offs.
    inertia : prior, optional [ratio]
        R in the inertia model. Calves inherit their mothers' birth rate, changed by
        this multiple of the response that density has at once.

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
    msyr: Annotated[Prior, OWN_RANGES["msyr"]]
    msyl: Annotated[Prior, OWN_RANGES["msyl"]] = USUAL_MSYL
    msyr_component: Component = "1+"
    msyl_component: Component = "1+"
    density_component: Component = "1+"
    density_lag: Annotated[Prior, _WIDEST["density_lag"]] = 0.0
    adult_survival: Annotated[Prior, _WIDEST["adult_survival"]]
    last_juvenile_age: Annotated[Prior, _WIDEST["last_juvenile_age"]] = 0.0
    shortest_calving_interval: Annotated[Prior, _WIDEST["shortest_calving_interval"]]
    resting_years: Annotated[int, Meta(ge=0, le=20)] = 0
    age_at_first_birth: Annotated[Prior, _WIDEST["age_at_first_birth"]]
    recruitment_age: _Age = 1
    plus_group_age: _Age = 15
    capacity: Annotated[Prior, OWN_RANGES["capacity"]] | None = None
    reference_year: CalendarYear
    reference_size: Annotated[Prior, OWN_RANGES["reference_size"]]
    added_cv: Annotated[Prior, OWN_RANGES["added_cv"]] = 0.0
    chance: Chance | None = None
    inertia: Annotated[Prior, INERTIA_RANGE] | None = None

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
    if start == "equilibrium" and capacity is not None:
        raise ValueError(
            "capacity must be left out with a start at equilibrium, where it follows "
            "from reference_size; or else make the start stable or harvested"
        )
    if start != "equilibrium" and capacity is None:
        raise ValueError(f"capacity must be given for a {start} start")
