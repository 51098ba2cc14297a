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
    """Each of its `sub_areas`, which by default are all, has a limit of its own."""

    first_year: CalendarYear
    sub_areas: Annotated[tuple[Name, ...], Meta(min_length=1)] | None = None
    block_years: Interval = BLOCK_YEARS
    female_share: Proportion = 0.5
    other_catches: dict[Name, Animals] = {}  # noqa: RUF012 (msgspec copies it)


class AreaSurveys(Settings, frozen=True, kw_only=True):
    """One sub-area's future surveys: in these `years`, or else at an `interval`."""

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
    """`detection` scales every survey, past and future, and `bias` only the future."""

    areas: dict[Name, AreaSurveys] = {}  # noqa: RUF012 (msgspec copies it)
    bias: Factor = 1.0
    detection: Factor = 1.0
    degrees_of_freedom: Annotated[float, Meta(ge=0.5, le=10_000)] = 10.0


class MultiStockData(Settings, frozen=True, kw_only=True):
    """Procedures see the reported series, where those are given."""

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
