"""When an area is surveyed. This one scheduler serves every model."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.parts.stock import Stock
from pyawmp.records import NO_SURVEY, WHOLE_AREA, Records, Series

_ALARMING_FALL = 0.5  # an estimate's share of the one before


class Observer(Protocol):
    """What a survey reports of the true abundance.

    Examples
    --------
    `examples/two_areas.py` has a lognormal one.
    """

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        """Estimates and CVs, for just the replicates where the survey is `made`."""


@dataclass(frozen=True)
class Timetable:
    """The years of an area's surveys. They may begin in the year before management.

    Earlier surveys are part of the past, and go in the records by `add_survey`.

    Attributes
    ----------
    years : collection of int
        Every replicate is surveyed in these.
    by_replicate : mapping of year to flags
        In these years, only some are.
    after_falls : collection of int
        In these years, so is any whose estimate fell by over half the year before.
    if_harmless : collection of int
        In these years a survey is made only if an exact one would lower no limit.

    Examples
    --------
    >>> from pyawmp.modelling import Timetable
    >>> 9 in Timetable(range(-1, 100, 5)).years
    True
    """

    years: Collection[int] = ()
    by_replicate: Mapping[int, Flags] = field(default_factory=dict)
    after_falls: Collection[int] = ()
    if_harmless: Collection[int] = ()


@dataclass(frozen=True)
class Surveys:
    """One area's surveys.

    Attributes
    ----------
    timetable : Timetable
        When they are made.
    observer : Observer
        What they report.
    area : str
        Its name, where there are several.
    exact_observer : Observer, optional
        What they would report with no error, for `timetable.if_harmless`.

    Examples
    --------
    `examples/two_areas.py` surveys each of two areas.
    """

    timetable: Timetable
    observer: Observer
    area: str = WHOLE_AREA
    exact_observer: Observer | None = None

    def check(self, years: range, records: Records) -> None:
        """Refuse surveys that a world with these years of management would not make."""
        records.place_of(self.area)
        timetable = self.timetable
        planned = (
            *timetable.years,
            *timetable.by_replicate,
            *timetable.after_falls,
            *timetable.if_harmless,
        )
        first = min(planned, default=years.start)
        if first < years.start - 1:
            raise InputError(
                f"a timetable cannot begin before {years.start - 1}, the year before "
                f"management; add the survey of {first} with Records.add_survey"
            )

    def make(
        self,
        year: int,
        stock: Stock,
        records: Records,
        next_limits: Callable[[], Floats],
    ) -> None:
        """Record any survey of `year`.

        `next_limits` tries the procedure on the records as they stand.
        """
        timetable = self.timetable
        is_planned = year in timetable.years
        conditional = (
            timetable.by_replicate,
            timetable.after_falls,
            timetable.if_harmless,
        )
        if not (is_planned or any(year in years for years in conditional)):
            return
        series = records.series(self.area).before(year + 1)
        made = np.full(len(records), is_planned)
        made |= timetable.by_replicate.get(year, False)
        if year in timetable.after_falls:
            made |= has_just_fallen(series.before(year))
        if not (made.any() or year in timetable.if_harmless):
            return

        abundance = stock.surveyed(year)[:, records.place_of(self.area)]
        if year in timetable.if_harmless:
            made |= self._is_harmless(year, abundance, series, next_limits)
        if made.any():
            _write(series, made, *self.observer.observe(year, abundance, made))

    def _is_harmless(
        self,
        year: int,
        abundance: Floats,
        series: Series,
        next_limits: Callable[[], Floats],
    ) -> Flags:
        observer = self.exact_observer or self.observer
        every = np.ones(len(series), dtype=bool)
        without_survey = next_limits()
        _write(series, every, *observer.observe(year, abundance, every))
        with_survey = next_limits()
        _write(series, every, NO_SURVEY, NO_SURVEY)
        return np.all(with_survey >= without_survey, axis=1)


def _write(
    series: Series, rows: Flags, estimates: Floats | float, cvs: Floats | float
) -> None:
    """Into the last year. The series is a view, so the records gain them."""
    if np.isnan(estimates).any() or np.isnan(cvs).any():
        raise InputError(f"the model's survey of {series.year - 1} gave NaN")
    series.estimates[rows, -1] = estimates
    series.cvs[rows, -1] = cvs


def has_just_fallen(series: Series) -> Flags:
    """Whether the last year's estimate was far below the one before it."""
    latest = series.estimates[:, -1]
    if not (latest >= 0).any() or series.year - series.first_year < 2:
        return np.zeros(len(series), dtype=bool)
    previous, _ = series.before(series.year - 1).latest_survey()
    return (latest >= 0) & (latest < _ALARMING_FALL * previous)
