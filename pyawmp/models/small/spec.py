"""The settings of an individual-based stock and its surveys (Punt and Breiwick)."""

from itertools import pairwise
from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_INDIVIDUALS
from pyawmp.models.parts.constants import USUAL_EXPONENT
from pyawmp.models.parts.sightings import USUAL_DEGREES_OF_FREEDOM
from pyawmp.settings import (
    Correlation,
    Interval,
    OpenProportion,
    Proportion,
    Settings,
    Years,
)

PAPERS_REPLICATES = 250

# The paper's table 1, by age from 0.
_SURVIVAL = (0.75, 0.75, 0.8, 0.85, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98)
_MATURITY = (0.0, 0.0, 0.25, 0.375, 0.5, 0.5, 0.625, 0.75, 1.0)

_ByAge = Meta(min_length=1, max_length=200)
_Degrees = Annotated[float, Meta(ge=1, le=10_000)]


class Variation(Settings, frozen=True, kw_only=True):
    """Yearly variation in a probability, which all animals share (eq. A.1 and B.3).

    Attributes
    ----------
    cv : float [CV]
        The probability's coefficient of variation; for births, at K.
    correlation : float [no unit]
        That between one year's logit and the next's.
    """

    cv: Annotated[float, Meta(gt=0, le=2)]
    correlation: Correlation = 0.0


class Catastrophes(Settings, frozen=True, kw_only=True):
    """Rare years of low survival (eq. A.2).

    Attributes
    ----------
    probability : float [per year]
        The chance of a catastrophe.
    spared : float [ratio]
        What survival is then multiplied by. In other years it is raised, to keep its
        mean.
    """

    probability: Annotated[float, Meta(gt=0, le=0.5)]
    spared: Proportion


class IndividualStock(Settings, frozen=True, kw_only=True):
    """A stock of whole animals, in which a calf dies with its mother.

    The defaults are the life history in the paper's table 1.

    Attributes
    ----------
    model : str
        It chooses the model of whole animals.
    size : float [animals]
        The 1+ animals when management begins.
    depletion : float [share of K]
        The 1+ animals when management begins, over their number at K.
    msyr : float [per year]
        The MSY rate: the harvest rate that gives the greatest mean catch.
    resilience : float, optional [no unit]
        A in Punt and Breiwick's eq. B.1. By default it is solved from `msyr` and
        `exponent`. If it is given, `msyr` is not met.
    exponent : float [no unit]
        The degree of compensation, z.
    density_component : str
        The animals whose density acts on births: mature females, or 1+ animals as in
        eq. B.1.
    survival : tuple [share]
        The animals that live through a year, by age from 0. The last entry holds from
        then on.
    maturity : tuple [share]
        The females that are mature, by age from 0. The last entry holds from then on.
    recruitment : tuple [share]
        The animals that can be caught, by age from 0. The last entry holds from then
        on.
    calving_interval : int [years]
        The least time between a female's calves, unless one dies.
    calving_ends_at : int [years]
        From this age a female has no calves, and does not count as mature.
    birth_rate : str
        The rate at K: that which holds the stock there, or the approximate one of eq.
        B.2.
    catch_by_sex : bool
        Whether a catch is split evenly between the sexes, an odd animal being male.
        Otherwise it is taken at random.
    survival_variation : Variation, optional
        Yearly variation in survival, which all animals share.
    birth_variation : Variation, optional
        Yearly variation in the chance of a calf, which all mothers share.
    catastrophes : Catastrophes, optional
        Rare years of low survival.
    unfished_years : int [years]
        The time without catch with which each replicate begins.
    fished_years : int [years]
        The time of steady harvest that follows, up to management.

    Examples
    --------
    >>> import pyawmp
    >>> stock = {"size": 500, "depletion": 0.25}
    >>> pyawmp.trial("small-1a", stock=stock).stock.capacity
    2000.0
    """

    model: Literal["individual"]
    size: Annotated[float, Meta(ge=2, le=MOST_INDIVIDUALS)]
    depletion: Annotated[float, Meta(ge=0.01, le=1)]
    msyr: Annotated[float, Meta(ge=0.001, le=0.2)]
    resilience: Annotated[float, Meta(gt=0, le=1000)] | None = None
    exponent: Annotated[float, Meta(ge=0.5, le=20)] = USUAL_EXPONENT
    density_component: Literal["mature", "1+"] = "mature"
    survival: Annotated[tuple[OpenProportion, ...], _ByAge] = _SURVIVAL
    maturity: Annotated[tuple[Proportion, ...], _ByAge] = _MATURITY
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
        if self.capacity > MOST_INDIVIDUALS:
            raise ValueError(
                f"size / depletion is past the limit of {MOST_INDIVIDUALS:,} animals "
                "at K"
            )
        _check_ogive("maturity", self.maturity)
        _check_ogive("recruitment", self.recruitment)
        if self.listed_ages > self.calving_ends_at:
            raise ValueError(
                "survival, maturity and recruitment must each end before the age "
                "calving_ends_at"
            )

    @property
    def listed_ages(self) -> int:
        return max(len(self.survival), len(self.maturity), len(self.recruitment))

    @property
    def capacity(self) -> float:
        """K, in 1+ animals."""
        return self.size / self.depletion

    @property
    def past_years(self) -> int:
        return self.unfished_years + self.fished_years


def _check_ogive(name: str, shares: tuple[float, ...]) -> None:
    falls = any(younger > older for younger, older in pairwise(shares))
    if shares[0] != 0 or shares[-1] != 1 or falls:
        raise ValueError(f"{name} must be 0 at age 0, never fall, and end at 1")


class SmallSurveys(Settings, frozen=True, kw_only=True):
    """Sightings surveys of 1+ animals, from the year before management.

    Attributes
    ----------
    cv : float [CV]
        The reported coefficient of variation that is expected at 60% of K.
    added_cv : float [CV]
        That of the error which is not reported, at 60% of K.
    bias : float [ratio]
        The factor on every estimate.
    interval : int [years]
        The time between surveys.
    degrees_of_freedom : float [no unit]
        Those of the reported CV's chi-square. With more, that CV varies less.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("small-1a").surveys.cv
    0.25
    """

    cv: Annotated[float, Meta(ge=1e-3, le=10)] = 0.25
    added_cv: Annotated[float, Meta(ge=0, le=10)] = 0.0
    bias: Annotated[float, Meta(ge=1e-3, le=1e3)] = 1.0
    interval: Interval = 5
    degrees_of_freedom: _Degrees = USUAL_DEGREES_OF_FREEDOM
