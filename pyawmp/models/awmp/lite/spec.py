"""The settings of AWMP-Lite (Punt, AWMP-Lite).

A table of shares has a row for each season and a column for each area. A stratum is
one of its cells, counted row by row.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import Floats
from pyawmp.models.parts.constants import USUAL_EXPONENT
from pyawmp.settings import CalendarYear, Proportion, Settings

_ROUNDING = 1e-6  # by which shares may miss their sum

_Shares = tuple[tuple[Proportion, ...], ...]
_Names = Annotated[tuple[str, ...], Meta(min_length=1, max_length=12)]
_Size = Annotated[float, Meta(ge=1, le=1e9)]


class ExposureEra(Settings, frozen=True, kw_only=True):
    """Where the stocks are: the mixing matrix X of eq. 2.

    Attributes
    ----------
    from_year : int [calendar year]
        The era lasts from this year until the next era.
    first_stock : tuple [share]
        Where the first stock is: a row for each season, and a column for each area.
    second_stock : tuple, optional [share]
        Where the second stock is: a row for each season, and a column for each area.
    """

    from_year: CalendarYear
    first_stock: _Shares
    second_stock: _Shares | None = None

    @property
    def tables(self) -> list[_Shares]:
        """One for each stock."""
        if self.second_stock is None:
            return [self.first_stock]
        return [self.first_stock, self.second_stock]


class AllocationEra(Settings, frozen=True, kw_only=True):
    """Where and when the catch is taken.

    Attributes
    ----------
    from_year : int [calendar year]
        The era lasts from this year until the next era.
    shares : tuple [share]
        The parts of the year's catch, which add to 1: a row for each season, and a
        column for each area.
    """

    from_year: CalendarYear
    shares: _Shares


_Eras = Sequence[ExposureEra] | Sequence[AllocationEra]


class SizePrior(Settings, frozen=True, kw_only=True):
    """A normal prior on the animals that a survey would cover: eq. 3's last term.

    Attributes
    ----------
    year : int [calendar year]
        The year to which the prior applies.
    mean : float [animals]
        The prior's mean.
    sd : float [animals]
        The prior's standard deviation.
    """

    year: CalendarYear
    mean: _Size
    sd: _Size


class SecondStock(Settings, frozen=True, kw_only=True):
    """A stock that mixes with the first.

    Attributes
    ----------
    year : int [calendar year]
        The year in which the stock has its `size`.
    size : float [animals]
        Its K is such that it has exactly this many in that year.
    surveyed : bool
        Whether surveys count it too.
    """

    year: CalendarYear
    size: _Size
    surveyed: bool = False


class LiteStock(Settings, frozen=True, kw_only=True):
    """One or two Pella-Tomlinson stocks, without ages or sexes (eq. 1 and 2).

    Attributes
    ----------
    model : str
        It chooses AWMP-Lite.
    start_year : int [calendar year]
        The year in which each stock is at its K.
    msyr : float [per year]
        The MSY rate: the maximum sustainable yield over the size that gives it.
    exponent : float [no unit]
        The degree of compensation, z. With 2.39, MSY comes at 60% of K.
    added_cv : float [CV]
        That of the error of future surveys which is not reported, at 60% of K.
    size_prior : SizePrior, optional
        A normal prior on the animals that a survey would cover, to which K is fitted
        too.
    second_stock : SecondStock, optional
        A stock that mixes with the first.
    seasons : tuple
        The names of the parts of a year.
    areas : tuple
        The names of the places where the stocks may be.
    survey_season : str, optional
        When surveys are made. It must be given if there are several seasons.
    survey_area : str, optional
        Where surveys are made. It must be given if there are several areas.
    exposure : tuple
        Where the stocks are in each season, by era.
    allocation : tuple
        Where and when the catch is taken, by era.

    Examples
    --------
    >>> import pyawmp
    >>> second = {"year": 2002, "size": 2000}
    >>> pyawmp.trial("BE01", stock={"second_stock": second}).stock.stocks
    2
    """

    model: Literal["lite"]
    start_year: CalendarYear
    msyr: Annotated[float, Meta(ge=1e-4, le=0.2)]
    exponent: Annotated[float, Meta(ge=0.1, le=20)] = USUAL_EXPONENT
    added_cv: Annotated[float, Meta(ge=0, le=10)] = 0.0
    size_prior: SizePrior | None = None
    second_stock: SecondStock | None = None
    seasons: _Names = ("all year",)
    areas: _Names = ("everywhere",)
    survey_season: str | None = None
    survey_area: str | None = None
    exposure: Annotated[tuple[ExposureEra, ...], Meta(max_length=200)] = ()
    allocation: Annotated[tuple[AllocationEra, ...], Meta(max_length=200)] = ()

    def __post_init__(self) -> None:
        _check_choice("survey_season", self.survey_season, self.seasons)
        _check_choice("survey_area", self.survey_area, self.areas)
        self._check_era_years("exposure", self.exposure)
        self._check_era_years("allocation", self.allocation)
        for exposure in self.exposure:
            self._check_exposure(exposure)
        for allocation in self.allocation:
            self._check_allocation(allocation)
        self._check_whales_are_present()

    @property
    def stocks(self) -> int:
        return 2 if self.second_stock else 1

    @property
    def survey_stratum(self) -> int:
        season = self.seasons.index(self.survey_season or self.seasons[0])
        area = self.areas.index(self.survey_area or self.areas[0])
        return season * len(self.areas) + area

    def exposure_in(self, years: np.ndarray) -> Floats:
        """The share of each stock that is present, by year, stock and stratum."""
        if not self.exposure:
            return np.ones((len(years), self.stocks, 1))
        by_era = np.array([era.tables for era in self.exposure])
        by_year = by_era[_eras_holding(years, self.exposure)]
        return by_year.reshape(len(years), self.stocks, -1)

    def allocation_in(self, years: np.ndarray) -> Floats:
        """The share of the catch that is taken, by year and stratum."""
        if not self.allocation:
            return np.ones((len(years), 1))
        by_era = np.array([era.shares for era in self.allocation])
        by_year = by_era[_eras_holding(years, self.allocation)].reshape(len(years), -1)
        return by_year / by_year.sum(axis=1, keepdims=True)

    def coverage_in(self, years: np.ndarray) -> Floats:
        """The share of each stock that a survey would count, by year and stock."""
        is_counted = [True]
        if self.second_stock:
            is_counted.append(self.second_stock.surveyed)
        return self.exposure_in(years)[:, :, self.survey_stratum] * is_counted

    def _check_era_years(self, name: str, eras: _Eras) -> None:
        if not eras:
            if len(self.seasons) * len(self.areas) > 1:
                raise ValueError(
                    f"{name} must be given when there are several seasons or areas"
                )
            return
        years = [era.from_year for era in eras]
        are_in_order = all(earlier < later for earlier, later in pairwise(years))
        if years[0] > self.start_year or not are_in_order:
            raise ValueError(
                f"{name}: the first era must begin by start_year, and the others "
                "follow in order"
            )

    def _check_exposure(self, era: ExposureEra) -> None:
        place = f"exposure from {era.from_year}"
        if len(era.tables) != self.stocks:
            raise ValueError(
                f"{place}: second_stock must be given if and only if the trial has one"
            )
        for shares in era.tables:
            self._check_shape(place, shares)
            by_season = np.sum(shares, axis=1)
            if (by_season > 1 + _ROUNDING).any():
                raise ValueError(
                    f"{place}: a stock's shares in one season add to more than 1"
                )

    def _check_allocation(self, era: AllocationEra) -> None:
        place = f"allocation from {era.from_year}"
        self._check_shape(place, era.shares)
        total = np.sum(era.shares)
        if abs(total - 1) > _ROUNDING:
            raise ValueError(f"{place}: the shares add to {total:g}, not 1")

    def _check_shape(self, place: str, shares: _Shares) -> None:
        rows_are_whole = all(len(row) == len(self.areas) for row in shares)
        if len(shares) != len(self.seasons) or not rows_are_whole:
            raise ValueError(
                f"{place}: there must be a row for each season, with a share for each "
                "area"
            )

    def _check_whales_are_present(self) -> None:
        """Wherever there are catches or surveys, in each year that begins an era."""
        years = [self.start_year]
        years += [era.from_year for era in self.exposure]
        years += [era.from_year for era in self.allocation]
        first_years = np.maximum(years, self.start_year)

        exposure = self.exposure_in(first_years)
        is_hunted = self.allocation_in(first_years) > 0
        is_empty = exposure.sum(axis=1) == 0
        for row, stratum in np.argwhere(is_hunted & is_empty):
            season, area = divmod(stratum, len(self.areas))
            raise ValueError(
                f"from {first_years[row]} there are catches in {self.areas[area]} in "
                f"{self.seasons[season]}, but no whales are exposed"
            )
        if not (exposure[:, 0, self.survey_stratum] > 0).all():
            raise ValueError(
                "exposure: some of the first stock must be in the survey's area and "
                "season in every era"
            )


def _check_choice(setting: str, chosen: str | None, names: tuple[str, ...]) -> None:
    is_implied = chosen is None and len(names) == 1
    if not (is_implied or chosen in names):
        raise ValueError(f"{setting} must be one of {', '.join(names)}")


def _eras_holding(years: np.ndarray, eras: _Eras) -> np.ndarray:
    """For each year, its era's place in the list."""
    first_years = [era.from_year for era in eras]
    return np.searchsorted(first_years, years, side="right") - 1
