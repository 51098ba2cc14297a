"""The `[hunt]`, `[surveys]` and `[data]` tables of a multi-stock trial."""

from typing import Annotated

from msgspec import Meta

from pyawmp.account import Account
from pyawmp.models.multistock.stock_settings import Name, require_beta
from pyawmp.records import BLOCK_YEARS
from pyawmp.settings import (
    Animals,
    CalendarYear,
    Factor,
    Interval,
    Proportion,
    Settings,
)

_Cv = Annotated[float, Meta(ge=1e-4, le=1e12)]
CatchRow = tuple[CalendarYear, Name, Animals, Animals]  # males, and then females
SurveyRow = tuple[CalendarYear, Name, Animals, _Cv]


class MultiStockHunt(Settings, frozen=True, kw_only=True):
    """Commercial hunts, with a limit for each sub-area.

    Attributes
    ----------
    first_year : int [calendar year]
        The first year of management.
    sub_areas : tuple, optional
        Those that are hunted; by default, all. Each has its own limit, and takes it all
        if the whales are there.
    block_years : int [years]
        How long a limit stands, unless the rule keeps its own timetable, as a CLA does.
    female_share : float [share]
        The females among future catches.
    other_catches : dict [animals a year]
        By sub-area, deaths that no limit governs, half of them female. The run with no
        hunt bears them too.
    """

    first_year: CalendarYear
    sub_areas: Annotated[tuple[Name, ...], Meta(min_length=1)] | None = None
    block_years: Interval = BLOCK_YEARS
    female_share: Proportion = 0.5
    other_catches: dict[Name, Animals] = {}  # noqa: RUF012 (msgspec copies it)


class AreaSurveys(Settings, frozen=True, kw_only=True):
    """One sub-area's future surveys: in these `years`, or else at an `interval`.

    Attributes
    ----------
    years : tuple, optional [calendar year]
        The years of future surveys, in place of `interval` and `first_year`.
    interval : int, optional [years]
        The time between future surveys.
    first_year : int, optional [calendar year]
        That of the first survey at this interval.
    cv : float, optional [CV]
        The reported coefficient of variation at the size when management begins. By
        default it is that of the sub-area's past surveys.
    added_cv : float [CV]
        That of the error which is not reported.
    effort : float [ratio]
        What the reported variance is divided by.
    share : float [share]
        The part of the sub-area's animals that a survey covers.
    share_sd : float [share]
        The standard deviation of that part, which is then a beta deviate.
    """

    years: tuple[CalendarYear, ...] | None = None
    interval: Interval | None = None
    first_year: CalendarYear | None = None
    cv: Annotated[float, Meta(ge=0.001, le=10)] | None = None
    added_cv: Annotated[float, Meta(ge=0, le=10)] = 0.0
    effort: Annotated[float, Meta(ge=1e-3, le=1e3)] = 1.0
    share: Annotated[float, Meta(ge=1e-4, le=1)] = 1.0
    share_sd: Annotated[float, Meta(ge=0, lt=0.5)] = 0.0

    def __post_init__(self) -> None:
        if (self.years is None) == (self.interval is None):
            raise ValueError("give either years or an interval")
        if self.years is not None and self.first_year is not None:
            raise ValueError("first_year goes with an interval, and not with years")
        require_beta(self.share, self.share_sd)

    def timetable(self, managed: range) -> list[int]:
        if self.interval is None:
            return sorted(self.years or ())
        first = managed.start if self.first_year is None else self.first_year
        return list(range(first, managed.stop, self.interval))


class MultiStockSurveys(Settings, frozen=True, kw_only=True):
    """Sightings surveys of 1+ animals.

    Attributes
    ----------
    areas : dict
        By sub-area, its future surveys.
    bias : float [ratio]
        The factor on every future estimate.
    detection : float [ratio]
        The factor on every estimate, past and future.
    degrees_of_freedom : float [no unit]
        Those of the reported CV's chi-square. With more, that CV varies less.
    """

    areas: dict[Name, AreaSurveys] = {}  # noqa: RUF012 (msgspec copies it)
    bias: Factor = 1.0
    detection: Factor = 1.0
    degrees_of_freedom: Annotated[float, Meta(ge=0.5, le=10_000)] = 10.0


class MultiStockData(Settings, frozen=True, kw_only=True):
    """Past catches and surveys, by sub-area.

    Attributes
    ----------
    catches : tuple [year, name, animals]
        Rows of [year, sub-area, males, females], or the name of a table with an area
        column.
    surveys : tuple [year, name, animals, CV]
        Rows of [year, sub-area, estimate, CV], or the name of a table with an area
        column.
    reported_catches : tuple, optional [year, name, animals]
        What procedures see, in place of `catches`.
    reported_surveys : tuple, optional [year, name, animals, CV]
        What procedures see, in place of `surveys`.
    read : dict, optional
        An account of any tables that these came from. It has no effect.
    """

    catches: tuple[CatchRow, ...] = ()
    surveys: tuple[SurveyRow, ...] = ()
    reported_catches: tuple[CatchRow, ...] | None = None
    reported_surveys: tuple[SurveyRow, ...] | None = None
    read: dict[str, Account] | None = None

    def __post_init__(self) -> None:
        for name, rows in self.tables.items():
            seen = set()
            for year, sub_area, *_ in rows:
                if (year, sub_area) in seen:
                    raise ValueError(f"{name} has two rows for {sub_area} in {year}")
                seen.add((year, sub_area))

    @property
    def tables(self) -> dict[str, tuple[tuple[int, str, float, float], ...]]:
        names = ("catches", "surveys", "reported_catches", "reported_surveys")
        return {name: getattr(self, name) or () for name in names}

    @property
    def seen_catches(self) -> tuple[CatchRow, ...]:
        return self.catches if self.reported_catches is None else self.reported_catches

    @property
    def seen_surveys(self) -> tuple[SurveyRow, ...]:
        return self.surveys if self.reported_surveys is None else self.reported_surveys
