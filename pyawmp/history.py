"""One stock's catches and surveys, as users give them and as their rules see them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyawmp.account import Account
from pyawmp.bounds import MOST_ANIMALS, MOST_HISTORY_YEARS, MOST_SURVEYS
from pyawmp.errors import InputError, warn_of_data
from pyawmp.kernels.types import Floats
from pyawmp.plausibility import doubts_of_history, doubts_of_year
from pyawmp.records import Series

REAL = (int, float, np.integer, np.floating)


@dataclass(frozen=True, init=False, eq=False)
class History:
    """One stock's catches and surveys.

    Parameters
    ----------
    catches : mapping of year to animals
        Years that are left out had no catch.
    surveys : mapping of year to (estimate, CV)
        For an estimate of zero, the second number is the estimate that a single
        sighting would have given.
    log_covariance : array, optional
        The covariance of the log estimates, which replaces their CVs. It is in year
        order, unless it is a data frame labelled by year.

    Attributes
    ----------
    read : dict
        An account of each table that `read_history` read.

    Warns
    -----
    DataWarning
        If the data are probably mistyped.

    Examples
    --------
    >>> import pyawmp
    >>> history = pyawmp.History({1990: 120, 1991: 95}, {1991: (15000, 0.2)})
    >>> history.surveys[1991]
    (15000.0, 0.2)
    """

    catches: dict[int, float]
    surveys: dict[int, tuple[float, float]]
    log_covariance: Floats | None
    read: dict[str, Account] = field(init=False, repr=False)
    # Those among the catches, in the years for which a table gave the sexes.
    _males: dict[int, float] = field(init=False, repr=False)
    _is_screened: bool = field(default=False, init=False, repr=False)

    def __init__(
        self,
        catches: Mapping[int, float],
        surveys: Mapping[int, tuple[float, float]],
        log_covariance: ArrayLike | None = None,
    ) -> None:
        checked = self._unscreened(catches, surveys, log_covariance)
        self.__dict__.update(checked.__dict__, _is_screened=True)
        for doubt in doubts_of_history(self.catches, self.surveys, self.log_covariance):
            warn_of_data(doubt)

    @classmethod
    def _unscreened(
        cls,
        catches: Mapping[int, float],
        surveys: Mapping[int, tuple[float, ...]],
        log_covariance: ArrayLike | None = None,
    ) -> "History":
        """Valid, but with no warnings: for data simulated or already screened."""
        caught = {
            year: _number(catch, f"the catch in {year}", 0, MOST_ANIMALS)
            for year, catch in _by_year(catches, "catches", MOST_HISTORY_YEARS)
        }
        seen = {
            year: _survey(year, survey, has_covariance=log_covariance is not None)
            for year, survey in _by_year(surveys, "surveys", MOST_SURVEYS)
        }
        covariance = (
            None if log_covariance is None else _covariance(log_covariance, seen)
        )
        return cls._of(caught, seen, covariance)

    @classmethod
    def _from_series(cls, series: Series, row: int) -> "History":
        """One replicate's history, which is already known to be valid."""
        catches = dict(enumerate(series.catches[row].tolist(), series.first_year))
        pairs = zip(
            series.estimates[row].tolist(), series.cvs[row].tolist(), strict=True
        )
        by_year = enumerate(pairs, series.first_year)
        surveys = {year: survey for year, survey in by_year if survey[0] >= 0}
        return cls._of(catches, surveys, series.covariance_of(row))

    @classmethod
    def _of(
        cls,
        catches: dict[int, float],
        surveys: dict[int, tuple[float, float]],
        log_covariance: Floats | None,
    ) -> "History":
        history = object.__new__(cls)
        history.__dict__.update(
            catches=catches,
            surveys=surveys,
            log_covariance=log_covariance,
            read={},
            _males={},
        )
        return history

    def series(self, year: int) -> Series:
        """The data from before `year`, as arrays for a batch of one."""
        year = _year(year, "the year of the limit")
        first = min([year - 1, *self.catches, *self.surveys])
        if year - first > MOST_HISTORY_YEARS:
            limit = f"the limit of {MOST_HISTORY_YEARS:,} years"
            raise InputError(f"{first} to {year} is more than {limit}")
        if self._is_screened:
            for doubt in doubts_of_year(self.catches, self.surveys, year):
                warn_of_data(doubt)

        years = range(first, year)
        series = Series.blank(first, 1, len(years))
        series.catches[0] = [self.catches.get(each, 0.0) for each in years]
        males, females, unsexed = series.catch_parts[0, 0]
        for place, each in enumerate(years):
            if each in self._males:
                males[place] = self._males[each]
                females[place] = self.catches[each] - self._males[each]
            if each in self.surveys:
                series.estimates[0, place], series.cvs[0, place] = self.surveys[each]
        unsexed[:] = series.catches[0] - males - females
        if self.log_covariance is None:
            return series
        is_positive = series.estimates[0] > 0
        count = is_positive.sum()
        covariance = self.log_covariance[:count, :count]
        series.cvs[0, is_positive] = np.sqrt(covariance.diagonal())
        return replace(series, log_covariance=covariance)

    records = series  # its other name, which programs may use


def _year(year: Any, what: str) -> int:
    if (
        isinstance(year, bool)
        or not isinstance(year, REAL)
        or not -(10**6) < year < 10**6
        or year % 1
    ):
        raise InputError(f"{what} must be a whole number, not {year!r}")
    return int(year)


def _by_year(series: Any, name: str, most: int) -> list[tuple[int, Any]]:
    if not hasattr(series, "items"):
        raise InputError(
            f"{name} must be a mapping from years, not {type(series).__name__}"
        )
    if len(series) > most:
        raise InputError(
            f"{len(series):,} years of {name} is more than the limit of {most:,}"
        )
    pairs = [
        (_year(year, f"each year of {name}"), value) for year, value in series.items()
    ]
    pairs.sort(key=lambda pair: pair[0])
    # A pandas series can repeat a year.
    for (earlier, _), (later, _) in pairwise(pairs):
        if earlier == later:
            raise InputError(f"the year {later} is repeated among the {name}")
    return pairs


def _number(value: Any, what: str, least: float, most: float) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, REAL)
        or not least <= value <= most
    ):
        raise InputError(
            f"{what} must be a number from {least:g} to {most:g}, not {value!r}"
        )
    return float(value)


def _survey(year: int, survey: Any, has_covariance: bool) -> tuple[float, float]:
    try:
        estimate, cv = survey
    except (TypeError, ValueError):
        raise InputError(
            f"the survey in {year} must be a pair (estimate, CV), not {survey!r}"
        ) from None
    estimate = _number(estimate, f"the estimate in {year}", 0, MOST_ANIMALS)
    if estimate == 0:
        return estimate, _number(
            cv, f"the multiplier of the zero estimate in {year}", 1e-6, MOST_ANIMALS
        )
    _number(estimate, f"a positive estimate, as in {year},", 1e-6, MOST_ANIMALS)
    if has_covariance and cv is None:
        return estimate, math.nan
    return estimate, _number(
        cv, f"the CV in {year}", 0 if has_covariance else 1e-4, 100
    )


def _covariance(given: Any, surveys: Mapping[int, tuple[float, float]]) -> Floats:
    """Over the positive estimates. Rows for zero estimates may be given or not."""
    positive = np.array([estimate > 0 for estimate, _ in surveys.values()], dtype=bool)
    if hasattr(given, "itertuples"):
        given = _in_year_order(
            given, [year for year, survey in surveys.items() if survey[0] > 0]
        )
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "the log covariance must be a square matrix of numbers"
        ) from None
    if matrix.shape == (len(positive),) * 2:
        matrix = matrix[np.ix_(positive, positive)]
    if matrix.shape != (positive.sum(),) * 2:
        raise InputError(
            f"the log covariance has shape {matrix.shape}, but there are "
            f"{len(positive)} surveys"
        )
    if not np.isfinite(matrix).all():
        raise InputError("the log covariance holds a value that is not a finite number")
    if not np.allclose(matrix, matrix.T, rtol=1e-6, atol=1e-12):
        row, column = np.unravel_index(np.abs(matrix - matrix.T).argmax(), matrix.shape)
        raise InputError(
            f"the log covariance is not symmetric: see row {row + 1}, column "
            f"{column + 1}"
        )
    matrix = (matrix + matrix.T) / 2
    eigenvalues = np.linalg.eigvalsh(matrix)
    if len(matrix) and eigenvalues[0] <= 1e-12 * max(eigenvalues[-1], 1.0):
        raise InputError(
            "the log covariance is not positive definite: its least eigenvalue is "
            f"{eigenvalues[0]:.3g}"
        )
    return matrix


def _in_year_order(frame: Any, years: list[int]) -> Any:
    """A data frame's labels are followed where they are years."""
    orders = []
    for labels in (frame.index, frame.columns):
        texts = [str(label).removesuffix(".0") for label in labels]
        if not all(len(text) == 4 and text.isdecimal() for text in texts):
            continue
        lacking = [year for year in years if texts.count(str(year)) != 1]
        if lacking:
            raise InputError(
                "the log covariance is labelled for other years: it needs one row "
                f"and one column for {lacking[0]}"
            )
        orders.append([texts.index(str(year)) for year in years])
    if not orders or frame.shape[0] != frame.shape[1]:
        return frame
    return frame.iloc[orders[0], orders[-1]]
