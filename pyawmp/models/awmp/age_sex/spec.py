"""The settings of an age- and sex-structured stock, and of its conditioning."""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS, MOST_PRIOR_DRAWS, MOST_RESAMPLES
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.priors import Prior, stated_values
from pyawmp.models.parts.constants import USUAL_MSYL
from pyawmp.settings import CalendarYear, Settings

_Age = Annotated[int, Meta(ge=1, le=100)]


class AgeSexStock(Settings, frozen=True, kw_only=True):
    """A stock with ages and sexes, whose parameters have priors.

    Sizes, MSYR and MSYL are of 1+ animals, whose density acts on births. A prior is a
    number, a `Uniform`, a `LogUniform` or a `Normal`.

    Attributes
    ----------
    model : 'age-sex'
    start_year : int
    start : {'equilibrium', 'stable'}
        The stock starts at K, or below it with the stable ages of a growing stock.
    msyr, msyl : prior
        MSY over the size that gives it, per year; and that size as a share of K.
    adult_survival : prior
        The share of 1+ animals that live through a year.
    shortest_calving_interval : prior
        In years: that of a stock so small that density has no effect.
    age_at_first_birth : prior
        It is rounded to whole years.
    recruitment_age : int
        The youngest that is hunted.
    plus_group_age : int
        The last age class, which holds all older animals too.
    capacity : prior, optional
        K, for a stable start. At equilibrium it follows from `reference_size`.
    reference_year : int
    reference_size : prior
        The size in `reference_year`, as that year's survey bias would show it.
    added_cv : prior
        That of the survey error which is not reported, at the reference size.

    Examples
    --------
    >>> import pyawmp
    >>> msyr = {"kind": "uniform", "low": 0.02, "high": 0.04}
    >>> pyawmp.trial("GE01", stock={"msyr": msyr}).stock.msyr
    Uniform(low=0.02, high=0.04)
    """

    model: Literal["age-sex"]
    start_year: CalendarYear
    start: Literal["equilibrium", "stable"] = "equilibrium"
    msyr: Prior
    msyl: Prior = USUAL_MSYL
    adult_survival: Prior
    shortest_calving_interval: Prior
    age_at_first_birth: Prior
    recruitment_age: _Age = 1
    plus_group_age: _Age = 15
    capacity: Prior | None = None
    reference_year: CalendarYear
    reference_size: Prior
    added_cv: Prior = 0.0

    def __post_init__(self) -> None:
        needs_capacity = self.start == "stable"
        has_capacity = self.capacity is not None
        if has_capacity != needs_capacity:
            raise ValueError(
                "capacity must be given for a stable start; at equilibrium it follows "
                "from reference_size"
            )
        if self.recruitment_age >= self.plus_group_age:
            raise ValueError("recruitment_age must be below plus_group_age")
        for name, (low, high) in self.ranges.items():
            for value in stated_values(getattr(self, name)):
                if not low <= value <= high:
                    raise ValueError(
                        f"{name} must be from {low:g} to {high:g}, not {value:g}"
                    )

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """What each drawn parameter may be. A normal prior is cut off there."""
        return {
            "msyr": (1e-4, 0.2),
            "msyl": (0.4, 0.95),
            "adult_survival": (0.5, 0.9999),
            "shortest_calving_interval": (0.1, 100),
            "age_at_first_birth": (1, self.plus_group_age),
            "capacity": (1, MOST_ANIMALS),
            "reference_size": (1, MOST_ANIMALS),
            "added_cv": (0, 10),
        }

    @property
    def years_to_reference(self) -> int:
        return self.reference_year - self.start_year


class ParameterDraws(NamedTuple):
    """The values of an `AgeSexStock`'s parameters, by draw."""

    msyr: Floats
    msyl: Floats
    adult_survival: Floats
    shortest_calving_interval: Floats
    age_at_first_birth: Floats
    capacity: Floats
    reference_size: Floats  # the true size, with the bias taken out
    added_cv: Floats
    start_depletion: Floats

    @property
    def size(self) -> int:
        """The number of draws."""
        return len(self.msyr)

    @property
    def reference_depletion(self) -> Floats:
        return self.reference_size / self.capacity


class SavedPosterior(Settings, frozen=True, kw_only=True):
    """Draws that `awmp condition` has written into a trial.

    Attributes
    ----------
    fingerprint : str
        A digest of all that the draws depend on.
    effective_sample_size : float
    columns : tuple of str
        The names of the parameters.
    draws : tuple
        A row for each draw.
    """

    fingerprint: str
    effective_sample_size: Annotated[float, Meta(ge=0, le=MOST_PRIOR_DRAWS)]
    columns: tuple[str, ...]
    draws: Annotated[
        tuple[tuple[float, ...], ...], Meta(min_length=1, max_length=MOST_RESAMPLES)
    ]

    def __post_init__(self) -> None:
        names = ParameterDraws._fields
        rows_are_whole = all(len(row) == len(names) for row in self.draws)
        if self.columns != names or not rows_are_whole:
            raise ValueError(
                f"columns, and each row of draws, must hold {', '.join(names)}"
            )


class Conditioning(Settings, frozen=True, kw_only=True):
    """How a stock's posterior is sampled.

    Attributes
    ----------
    draws : int
        The sets of parameters that are drawn from the priors and weighted.
    resamples : int
        How many are kept, for replicates to pick from.
    seed : int
        Its own, so that trials with the same past share their draws.
    posterior : SavedPosterior, optional
        If there is one, it is used and nothing is drawn.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("GE01", conditioning={"draws": 5000}).conditioning.draws
    5000
    """

    draws: Annotated[int, Meta(ge=1, le=MOST_PRIOR_DRAWS)] = 100_000
    resamples: Annotated[int, Meta(ge=1, le=MOST_RESAMPLES)] = 1000
    seed: Annotated[int, Meta(ge=0)] = 1
    posterior: SavedPosterior | None = None
