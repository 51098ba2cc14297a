"""The settings of an age- and sex-structured stock, and of its conditioning."""

from typing import Annotated, Any, Literal, NamedTuple

from msgspec import Meta

from pyawmp.bounds import MOST_PRIOR_DRAWS, MOST_RESAMPLES
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.priors import Normal, Prior, Uniform
from pyawmp.settings import CalendarYear, Settings

_Age = Annotated[int, Meta(ge=1, le=100)]


class AgeSexStock(Settings, frozen=True, kw_only=True):
    """`reference_size` is the 1+ size in `reference_year`, as that year's survey bias would show it."""

    model: Literal["age-sex"]
    start_year: CalendarYear
    start: Literal["equilibrium", "stable"] = "equilibrium"
    msyr: Prior
    msyl: Prior = 0.6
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
        if (self.capacity is None) == (self.start == "stable"):
            raise ValueError(
                "capacity must be given for a stable start; at equilibrium it follows from reference_size"
            )
        if self.recruitment_age >= self.plus_group_age:
            raise ValueError("recruitment_age must be below plus_group_age")
        for name, (low, high) in self.ranges.items():
            prior = getattr(self, name)
            if isinstance(prior, Uniform):
                ends = [prior.low, prior.high]
            else:
                ends = (
                    [prior.mean]
                    if isinstance(prior, Normal)
                    else [prior] * (prior is not None)
                )
            if outside := [end for end in ends if not low <= end <= high]:
                raise ValueError(
                    f"{name} must be from {low:g} to {high:g}, not {outside[0]:g}"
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
            "capacity": (1, 1e12),
            "reference_size": (1, 1e12),
            "added_cv": (0, 10),
        }


class ParameterDraws(NamedTuple):
    """Parameters by draw. Here `reference_size` is the true size."""

    msyr: Floats
    msyl: Floats
    adult_survival: Floats
    shortest_calving_interval: Floats
    age_at_first_birth: Floats
    capacity: Floats
    reference_size: Floats
    added_cv: Floats
    start_depletion: Floats

    def rows(self, which: Any) -> "ParameterDraws":
        return ParameterDraws(*(each[which] for each in self))


class SavedPosterior(Settings, frozen=True, kw_only=True):
    """`fingerprint` is a digest of all that the draws depend on."""

    fingerprint: str
    effective_sample_size: Annotated[float, Meta(ge=0, le=MOST_PRIOR_DRAWS)]
    columns: tuple[str, ...]
    draws: Annotated[
        tuple[tuple[float, ...], ...], Meta(min_length=1, max_length=MOST_RESAMPLES)
    ]

    def __post_init__(self) -> None:
        if self.columns != ParameterDraws._fields or any(
            len(row) != len(self.columns) for row in self.draws
        ):
            raise ValueError(
                f"columns, and each row of draws, must hold {', '.join(ParameterDraws._fields)}"
            )


class Conditioning(Settings, frozen=True, kw_only=True):
    draws: Annotated[int, Meta(ge=1, le=MOST_PRIOR_DRAWS)] = 100_000
    resamples: Annotated[int, Meta(ge=1, le=MOST_RESAMPLES)] = 1000
    seed: Annotated[int, Meta(ge=0)] = 1
    posterior: SavedPosterior | None = None
