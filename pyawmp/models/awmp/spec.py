"""The settings of an aboriginal whaling trial's hunt, surveys and conditions.

Years are calendar years. A path is a constant, or (year, value) points that are joined
by straight lines and are level beyond their ends.
"""

from itertools import pairwise
from typing import Annotated

import numpy as np
from msgspec import Meta
from numpy.typing import ArrayLike

from pyawmp.bounds import MOST_HISTORY_YEARS
from pyawmp.kernels.types import Floats
from pyawmp.models.parts.constants import EVEN_SEXES
from pyawmp.models.parts.sightings import USUAL_DEGREES_OF_FREEDOM
from pyawmp.records import BLOCK_YEARS
from pyawmp.settings import (
    Animals,
    CalendarYear,
    Interval,
    Proportion,
    Settings,
)

MOST_EPISODES = 20
Multiple = Annotated[float, Meta(ge=1e-3, le=1e3)]
_Killed = Annotated[float, Meta(ge=0, lt=1)]
_Cv = Annotated[float, Meta(ge=1e-3, le=10)]
_Degrees = Annotated[float, Meta(ge=1, le=10_000)]
_Listed = Meta(min_length=1, max_length=MOST_HISTORY_YEARS)

AnimalsPath = Animals | Annotated[tuple[tuple[CalendarYear, Animals], ...], _Listed]
MultiplePath = Multiple | Annotated[tuple[tuple[CalendarYear, Multiple], ...], _Listed]


def along(path: AnimalsPath, years: ArrayLike) -> Floats:
    """A path's value in each of these years."""
    points = path if isinstance(path, tuple) else [(0, path)]
    point_years, values = np.transpose(points)
    return np.interp(np.asarray(years), point_years, values)


def check_years_rise(settings: Settings, *names: str) -> None:
    """Each setting named is a constant, or rows that begin with a year."""
    for name in names:
        rows = getattr(settings, name)
        if not isinstance(rows, tuple):
            continue
        for earlier, later in pairwise(year for year, *_ in rows):
            if earlier >= later:
                raise ValueError(
                    f"{name}: the years must rise, but {later:g} follows {earlier:g}"
                )


class HuntSettings(Settings, frozen=True, kw_only=True):
    """A hunt that takes its limit or its need, whichever is less.

    Attributes
    ----------
    first_year : int [calendar year]
        The first year of management.
    need : path [animals a year]
        A path of what the hunters need. It is averaged over each block.
    block_years : int [years]
        How long a limit stands.
    male_share : float [share]
        The males among future catches, by the hunt and by others.
    other_catches : path [animals a year]
        A path of catches that no limit governs. Procedures see them among the catches.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("BE01", hunt={"need": [[2003, 67], [2103, 134]]}).hunt.need
    ((2003, 67.0), (2103, 134.0))
    """

    first_year: CalendarYear
    need: AnimalsPath
    block_years: Interval = BLOCK_YEARS
    male_share: Proportion = EVEN_SEXES
    other_catches: AnimalsPath = 0.0

    def __post_init__(self) -> None:
        check_years_rise(self, "need", "other_catches")


class SurveySettings(Settings, frozen=True, kw_only=True):
    """Future sightings surveys (Punt, AWMP-Lite, eq. 4 to 10).

    Attributes
    ----------
    cv : float [CV]
        The reported coefficient of variation that is expected at the stock's reference
        size, or in AWMP-Lite at 60% of K.
    interval : int [years]
        The time between future surveys.
    first_year : int, optional [calendar year]
        That of the first future survey. By default, surveys go on at their interval
        from the last past one.
    bias : path [ratio]
        A path of the factor on an estimate, past or future.
    strategic : bool
        Whether an estimate below half the last brings a survey in the next year.
    degrees_of_freedom : float [no unit]
        Those of the reported CV's chi-square. With more, that CV varies less.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("BE01", surveys={"interval": 5}).surveys.interval
    5
    """

    cv: _Cv
    interval: Interval = 10
    first_year: CalendarYear | None = None
    bias: MultiplePath = 1.0
    strategic: bool = False
    degrees_of_freedom: _Degrees = USUAL_DEGREES_OF_FREEDOM

    def __post_init__(self) -> None:
        check_years_rise(self, "bias")


class RandomEpisodes(
    Settings, frozen=True, kw_only=True, tag="random", tag_field="kind"
):
    """Die-offs in random years, each in a year of its own.

    Attributes
    ----------
    killed : float [share]
        The part of the stock that each die-off kills.
    within_years : tuple [years]
        There is one die-off within each of these spans from the start of management.
    """

    killed: _Killed
    within_years: Annotated[tuple[Interval, ...], Meta(max_length=MOST_EPISODES)]

    def __post_init__(self) -> None:
        for years_taken, span in enumerate(sorted(self.within_years)):
            if span <= years_taken:
                raise ValueError(
                    "within_years: these spans are too short to give each episode its "
                    "own year"
                )


class RegularEpisodes(
    Settings, frozen=True, kw_only=True, tag="regular", tag_field="kind"
):
    """Die-offs at a fixed interval.

    Attributes
    ----------
    killed : float [share]
        The part of the stock that each die-off kills.
    interval : int [years]
        The time from the start of management to the first die-off, and between them.
    """

    killed: _Killed
    interval: Interval


class BirthVariation(Settings, frozen=True, kw_only=True):
    """Yearly variation in the logit of the birth rate, as a share of its maximum.

    Attributes
    ----------
    cv : float, optional [CV]
        The birth rate's coefficient of variation when the stock is `at_depletion`.
    at_depletion : float, optional [share of K]
        The size at which `cv` holds. It counts the animals of
        `stock.density_component`.
    sd : float, optional [logits]
        The standard deviation of the logit, in place of `cv` and `at_depletion`.
    correlation : float [no unit]
        That between one year's logit and the next's.
    offset : bool
        Whether the curve of births is solved again, so that its mean with the noise has
        the stated K, MSYR and MSYL. The ceiling of births is then higher, which needs
        hardier calves and so changes the conditioning. The past has no noise, and
        follows the stated curve. It takes one stock, with no `resting_years` or
        `last_juvenile_age`.
    """

    cv: Annotated[float, Meta(gt=0, le=1)] | None = None
    at_depletion: Annotated[float, Meta(ge=0.01, le=1)] | None = None
    sd: Annotated[float, Meta(gt=0, le=10)] | None = None
    correlation: Annotated[float, Meta(ge=-1, le=1)] = 0.0
    offset: bool = False

    def __post_init__(self) -> None:
        are_given = (self.cv is not None, self.at_depletion is not None)
        if are_given != (self.sd is None,) * 2:
            raise ValueError("give both cv and at_depletion, or else sd alone")


class Conditions(Settings, frozen=True, kw_only=True):
    """What acts on a stock besides the catch.

    Attributes
    ----------
    die_offs : tuple [year, share]
        Rows of [year, the share killed at its start], past or future. Past ones enter
        the conditioning.
    episodes : RandomEpisodes or RegularEpisodes, optional
        Future die-offs, in random or regular years.
    birth_variation : BirthVariation, optional
        Future birth rates vary on a logit scale, between zero and their maximum.
        AWMP-Lite has no births.
    capacity : path [ratio]
        A path that multiplies K. Depletion, whether of 1+ animals or of mature females,
        stays relative to the first K.
    mortality : path [ratio]
        A path that multiplies the rate of natural mortality. AWMP-Lite has no such
        rate.

    Examples
    --------
    >>> import pyawmp
    >>> trial = pyawmp.trial("BE01", conditions={"die_offs": [[2020, 0.2]]})
    >>> trial.conditions.die_offs
    ((2020, 0.2),)
    """

    die_offs: Annotated[
        tuple[tuple[CalendarYear, _Killed], ...], Meta(max_length=MOST_HISTORY_YEARS)
    ] = ()
    episodes: RandomEpisodes | RegularEpisodes | None = None
    birth_variation: BirthVariation | None = None
    capacity: MultiplePath = 1.0
    mortality: MultiplePath = 1.0

    def __post_init__(self) -> None:
        check_years_rise(self, "die_offs", "capacity", "mortality")
