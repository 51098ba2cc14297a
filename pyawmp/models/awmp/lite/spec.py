"""The settings of AWMP-Lite. Tables of shares have a row for each season and a column for each area."""

from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import Floats
from pyawmp.settings import CalendarYear, Proportion, Settings

_Shares = tuple[tuple[Proportion, ...], ...]
_Names = Annotated[tuple[str, ...], Meta(min_length=1, max_length=12)]
_Size = Annotated[float, Meta(ge=1, le=1e9)]


class ExposureEra(Settings, frozen=True, kw_only=True):
    """The share of each stock that is in each area, from this year on."""

    from_year: CalendarYear
    first_stock: _Shares
    second_stock: _Shares | None = None


class AllocationEra(Settings, frozen=True, kw_only=True):
    """The share of the year's catch that is taken in each season and area, from this year on."""

    from_year: CalendarYear
    shares: _Shares


class SizePrior(Settings, frozen=True, kw_only=True):
    """A normal prior on the animals that a survey in this year would cover."""

    year: CalendarYear
    mean: _Size
    sd: _Size


class SecondStock(Settings, frozen=True, kw_only=True):
    """Its K is such that it has this size in this year."""

    year: CalendarYear
    size: _Size
    surveyed: bool = False


class LiteStock(Settings, frozen=True, kw_only=True):
    model: Literal["lite"]
    start_year: CalendarYear
    msyr: Annotated[float, Meta(ge=1e-4, le=0.2)]
    exponent: Annotated[float, Meta(ge=0.1, le=20)] = 2.39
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
        for name, chosen, names in (
            ("season", self.survey_season, self.seasons),
            ("area", self.survey_area, self.areas),
        ):
            if chosen not in names and (chosen is not None or len(names) > 1):
                raise ValueError(f"survey_{name} must be one of {', '.join(names)}")
        self._check_eras("exposure", [era.from_year for era in self.exposure])
        self._check_eras("allocation", [era.from_year for era in self.allocation])
        for era in self.exposure:
            if (era.second_stock is None) != (self.second_stock is None):
                raise ValueError(
                    f"exposure from {era.from_year}: second_stock must be given if and only if the trial has one"
                )
            for shares in (era.first_stock, era.second_stock)[: self.stocks]:
                if (
                    self._table(f"exposure from {era.from_year}", shares).sum(axis=1)
                    > 1 + 1e-6
                ).any():
                    raise ValueError(
                        f"exposure from {era.from_year}: a stock's shares in one season add to more than 1"
                    )
        for each in self.allocation:
            if (
                abs(
                    (
                        total := self._table(
                            f"allocation from {each.from_year}", each.shares
                        ).sum()
                    )
                    - 1
                )
                > 1e-6
            ):
                raise ValueError(
                    f"allocation from {each.from_year}: the shares add to {total:g}, not 1"
                )
        years = np.array([self.start_year, *(era.from_year for era in self.exposure)])
        years = np.append(years, [era.from_year for era in self.allocation]).clip(
            self.start_year
        )
        exposure = self.exposure_in(years)
        for year, _, stratum in np.argwhere(
            ((self.allocation_in(years) > 0) & (exposure.sum(axis=1) == 0))[:, None]
        ):
            season, area = (
                self.seasons[stratum // len(self.areas)],
                self.areas[stratum % len(self.areas)],
            )
            raise ValueError(
                f"from {years[year]:g} there are catches in {area} in {season}, but no whales are exposed"
            )
        if not (exposure[:, 0, self.survey_stratum] > 0).all():
            raise ValueError(
                "exposure: some of the first stock must be in the survey's area and season in every era"
            )

    def _check_eras(self, name: str, years: list[int]) -> None:
        if not years and len(self.seasons) * len(self.areas) > 1:
            raise ValueError(
                f"{name} must be given when there are several seasons or areas"
            )
        if years and (
            years[0] > self.start_year
            or any(earlier >= later for earlier, later in pairwise(years))
        ):
            raise ValueError(
                f"{name}: the first era must begin by start_year, and the others follow in order"
            )

    def _table(self, place: str, shares: _Shares | None) -> Floats:
        if shares is None or [len(row) for row in shares] != [len(self.areas)] * len(
            self.seasons
        ):
            raise ValueError(
                f"{place}: there must be a row for each season, with a share for each area"
            )
        return np.array(shares)

    @property
    def stocks(self) -> int:
        return 2 if self.second_stock else 1

    @property
    def survey_stratum(self) -> int:
        season = self.seasons.index(self.survey_season or self.seasons[0])
        return season * len(self.areas) + self.areas.index(
            self.survey_area or self.areas[0]
        )

    def exposure_in(self, years: np.ndarray) -> Floats:
        """By year, stock and stratum."""
        if not self.exposure:
            return np.ones((len(years), self.stocks, 1))
        tables = np.array(
            [
                (era.first_stock, era.second_stock)[: self.stocks]
                for era in self.exposure
            ]
        )
        eras = (
            np.searchsorted(
                [era.from_year for era in self.exposure], years, side="right"
            )
            - 1
        )
        return tables[eras].reshape(len(years), self.stocks, -1)

    def allocation_in(self, years: np.ndarray) -> Floats:
        """By year and stratum."""
        if not self.allocation:
            return np.ones((len(years), 1))
        eras = (
            np.searchsorted(
                [era.from_year for era in self.allocation], years, side="right"
            )
            - 1
        )
        shares = np.array([era.shares for era in self.allocation])[eras].reshape(
            len(years), -1
        )
        return shares / shares.sum(axis=1, keepdims=True)

    def coverage_in(self, years: np.ndarray) -> Floats:
        """The share of each stock that a survey would count, by year and stock."""
        counted = [True, bool(self.second_stock and self.second_stock.surveyed)][
            : self.stocks
        ]
        return self.exposure_in(years)[:, :, self.survey_stratum] * counted
