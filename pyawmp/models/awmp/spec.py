"""The settings that every aboriginal whaling trial has. Years are calendar years."""

from itertools import pairwise
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta

from pyawmp.account import Account
from pyawmp.bounds import MOST_HISTORY_YEARS, MOST_SURVEYS
from pyawmp.history import History
from pyawmp.kernels.types import Floats
from pyawmp.settings import (
    Animals,
    CalendarYear,
    Correlation,
    Interval,
    Proportion,
    Settings,
)

MOST_EPISODES = 20
_Multiple = Annotated[float, Meta(ge=1e-3, le=1e3)]
_Killed = Annotated[float, Meta(ge=0, lt=1)]
_Cv = Annotated[float, Meta(ge=1e-3, le=10)]
_Listed = Meta(min_length=1, max_length=MOST_HISTORY_YEARS)

# A constant, or (year, value) points that are joined by straight lines and level beyond their ends.
AnimalsPath = Animals | Annotated[tuple[tuple[CalendarYear, Animals], ...], _Listed]
MultiplePath = (
    _Multiple | Annotated[tuple[tuple[CalendarYear, _Multiple], ...], _Listed]
)


def along(path: AnimalsPath, years: Any) -> Floats:
    turns, values = np.transpose(path if isinstance(path, tuple) else [(0, path)])
    return np.interp(years, turns, values)


def _check_years(settings: Settings, *names: str) -> None:
    for name in names:
        if isinstance(rows := getattr(settings, name), tuple):
            for earlier, later in pairwise(rows):
                if earlier[0] >= later[0]:
                    raise ValueError(
                        f"{name}: the years must rise, but {later[0]:g} follows {earlier[0]:g}"
                    )


class Data(Settings, frozen=True, kw_only=True):
    """Rows of (year, catch) or (year, males, females), and of (year, estimate, CV).

    `read` is an account of any tables that they came from. It has no effect.
    """

    catches: Annotated[
        tuple[tuple[float, ...], ...], Meta(max_length=MOST_HISTORY_YEARS)
    ]
    surveys: Annotated[
        tuple[tuple[CalendarYear, Animals, float], ...],
        Meta(min_length=1, max_length=MOST_SURVEYS),
    ]
    log_covariance: tuple[tuple[float, ...], ...] | None = None
    male_share: Proportion = 0.5
    read: dict[Literal["catches", "surveys", "covariance"], Account] | None = None

    def __post_init__(self) -> None:
        if wrong := [
            row
            for row in self.catches
            if len(row) not in (2, 3) or not min(row[1:]) >= 0
        ]:
            raise ValueError(
                f"catches: {list(wrong[0])} is neither [year, catch] nor [year, males, females]"
            )
        if empty := [year for year, estimate, _ in self.surveys if estimate == 0]:
            raise ValueError(
                f"surveys: the estimate of zero in {empty[0]} cannot be fitted; leave it out"
            )
        _check_years(self, "catches", "surveys")
        self.history()

    def history(self) -> History:
        catches: dict[Any, float] = {row[0]: sum(row[1:]) for row in self.catches}
        return History._unscreened(
            catches, {row[0]: row[1:] for row in self.surveys}, self.log_covariance
        )

    def catches_by_sex(self, years: range) -> Floats:
        """By year and sex, males first."""
        catches = np.zeros((len(years), 2))
        for year, *caught in self.catches:
            if int(year) in years:
                shares = (
                    1
                    if len(caught) == 2
                    else np.array([self.male_share, 1 - self.male_share])
                )
                catches[int(year) - years.start] = np.multiply(caught, shares)
        return catches

    def surveys_before(self, year: int) -> tuple[np.ndarray, Floats, Floats]:
        """Years, log estimates and their covariance."""
        series = self.history().series(year)
        made = series.estimates[0] > 0
        covariance = (
            np.diag(series.cvs[0, made] ** 2)
            if series.log_covariance is None
            else series.log_covariance
        )
        return (
            series.first_year + np.flatnonzero(made),
            np.log(series.estimates[0, made]),
            covariance,
        )


class HuntSettings(Settings, frozen=True, kw_only=True):
    first_year: CalendarYear
    need: AnimalsPath
    block_years: Interval = 5
    male_share: Proportion = 0.5
    other_catches: AnimalsPath = 0.0

    def __post_init__(self) -> None:
        _check_years(self, "need", "other_catches")


class SurveySettings(Settings, frozen=True, kw_only=True):
    """`bias` applies to past surveys and future ones alike."""

    cv: _Cv
    interval: Interval = 10
    first_year: CalendarYear | None = None
    bias: MultiplePath = 1.0
    strategic: bool = False
    degrees_of_freedom: Annotated[float, Meta(ge=1, le=10_000)] = 19.0

    def __post_init__(self) -> None:
        _check_years(self, "bias")


class RandomEpisodes(
    Settings, frozen=True, kw_only=True, tag="random", tag_field="kind"
):
    """One die-off within each of these spans from the start of management, in different years."""

    killed: _Killed
    within_years: Annotated[tuple[Interval, ...], Meta(max_length=MOST_EPISODES)]

    def __post_init__(self) -> None:
        if any(span <= place for place, span in enumerate(sorted(self.within_years))):
            raise ValueError(
                "within_years: these spans are too short to give each episode its own year"
            )


class RegularEpisodes(
    Settings, frozen=True, kw_only=True, tag="regular", tag_field="kind"
):
    killed: _Killed
    interval: Interval


class BirthVariation(Settings, frozen=True, kw_only=True):
    """Variation in the logit of the birth rate, enough to give it this CV at one depletion."""

    cv: Annotated[float, Meta(gt=0, le=1)]
    at_depletion: Annotated[float, Meta(ge=0.01, le=1)]
    correlation: Correlation = 0.0


class Conditions(Settings, frozen=True, kw_only=True):
    """`die_offs` are (year, share killed at its start). `capacity` and `mortality` are multipliers."""

    die_offs: Annotated[
        tuple[tuple[CalendarYear, _Killed], ...], Meta(max_length=MOST_HISTORY_YEARS)
    ] = ()
    episodes: RandomEpisodes | RegularEpisodes | None = None
    birth_variation: BirthVariation | None = None
    capacity: MultiplePath = 1.0
    mortality: MultiplePath = 1.0

    def __post_init__(self) -> None:
        _check_years(self, "die_offs", "capacity", "mortality")
