"""The settings of an individual-based stock. The defaults are the life history in the paper's table 1."""

from itertools import pairwise
from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_INDIVIDUALS
from pyawmp.settings import (
    Correlation,
    Interval,
    OpenProportion,
    Proportion,
    Settings,
    Years,
)

_SURVIVAL = (0.75, 0.75, 0.8, 0.85, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98)
_ByAge = Meta(min_length=1, max_length=200)


class Variation(Settings, frozen=True, kw_only=True):
    cv: Annotated[float, Meta(gt=0, le=2)]
    correlation: Correlation = 0.0


class Catastrophes(Settings, frozen=True, kw_only=True):
    """Survival is multiplied by `spared` in such a year, and raised in the others to keep its mean."""

    probability: Annotated[float, Meta(gt=0, le=0.5)]
    spared: Proportion


class IndividualStock(Settings, frozen=True, kw_only=True):
    """Lists are by age from 0, and their last entry holds from then on. A `resilience` overrides `msyr`."""

    model: Literal["individual"]
    size: Annotated[float, Meta(ge=2, le=MOST_INDIVIDUALS)]
    depletion: Annotated[float, Meta(ge=0.01, le=1)]
    msyr: Annotated[float, Meta(ge=0.001, le=0.2)]
    resilience: Annotated[float, Meta(gt=0, le=1000)] | None = None
    exponent: Annotated[float, Meta(ge=0.5, le=20)] = 2.39
    density_component: Literal["mature", "1+"] = "mature"
    survival: Annotated[tuple[OpenProportion, ...], _ByAge] = _SURVIVAL
    maturity: Annotated[tuple[Proportion, ...], _ByAge] = (
        0.0,
        0.0,
        0.25,
        0.375,
        0.5,
        0.5,
        0.625,
        0.75,
        1.0,
    )
    recruitment: Annotated[tuple[Proportion, ...], _ByAge] = (0.0, 1.0)
    calving_interval: Annotated[int, Meta(ge=1, le=10)] = 2
    calving_ends_at: Annotated[int, Meta(ge=3, le=200)] = 60
    birth_rate: Literal["balanced", "approximate"] = "balanced"
    catch_by_sex: bool = False
    survival_variation: Variation | None = None
    birth_variation: Variation | None = None
    catastrophes: Catastrophes | None = None
    unfished_years: Years = 200
    fished_years: Annotated[int, Meta(ge=2, le=2000)] = 100

    def __post_init__(self) -> None:
        if self.size / self.depletion > MOST_INDIVIDUALS:
            raise ValueError(
                f"size / depletion is past the limit of {MOST_INDIVIDUALS:,} animals at K"
            )
        for name, shares in (
            ("maturity", self.maturity),
            ("recruitment", self.recruitment),
        ):
            if (
                shares[0] != 0
                or shares[-1] != 1
                or any(younger > older for younger, older in pairwise(shares))
            ):
                raise ValueError(f"{name} must be 0 at age 0, never fall, and end at 1")
        if self.listed_ages > self.calving_ends_at:
            raise ValueError(
                "survival, maturity and recruitment must each end before the age calving_ends_at"
            )

    @property
    def listed_ages(self) -> int:
        return max(map(len, (self.survival, self.maturity, self.recruitment)))

    @property
    def capacity(self) -> float:
        return self.size / self.depletion


class SmallSurveys(Settings, frozen=True, kw_only=True):
    """`cv` and `added_cv` are those at 60% of K. The first survey is in the year before management."""

    cv: Annotated[float, Meta(ge=1e-3, le=10)] = 0.25
    added_cv: Annotated[float, Meta(ge=0, le=10)] = 0.0
    bias: Annotated[float, Meta(ge=1e-3, le=1e3)] = 1.0
    interval: Interval = 5
    degrees_of_freedom: Annotated[float, Meta(ge=1, le=10_000)] = 19.0
