"""Survey series in the forms that the Strike Limit Algorithms use."""

from typing import NamedTuple

import numpy as np

from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Flags, Floats
from pyawmp.records import Series
from pyawmp.running import notify

_FIRST_CALENDAR_YEAR = 1000


class LogSurveys(NamedTuple):
    """By replicate and year. With no survey, the log estimate is 0 and the CV is 1."""

    made: Flags
    log_estimates: Floats
    cvs: Floats


def require_surveys(series: Series, name: str) -> None:
    is_surveyed = (series.estimates >= 0).any(axis=1)
    if not is_surveyed.all():
        cause = f"{name} needs a survey from before {series.year}"
        raise ProcedureError(cause, int(is_surveyed.argmin()))


def log_surveys(series: Series) -> LogSurveys:
    """A zero estimate counts as half a sighting, or one animal, with a CV of 1."""
    is_positive = series.estimates > 0
    is_zero = series.estimates == 0
    # Beside a zero estimate, the CV's place holds the estimate from one sighting.
    half_sightings = np.maximum(series.cvs / 2, 1.0)
    estimates = np.where(is_zero, half_sightings, 1.0)
    estimates = np.where(is_positive, series.estimates, estimates)
    cvs = np.where(is_positive, series.cvs, 1.0)
    return LogSurveys(is_positive | is_zero, np.log(estimates), cvs)


def ages_of(series: Series) -> np.ndarray:
    """How many years before the limit each year of the data is."""
    return np.arange(series.year - series.first_year, 0, -1)


def from_start(series: Series, start_year: int, name: str) -> Series:
    """The series from the year in which a procedure's model starts.

    Trials that count their years from 0 end before any calendar start. Their own first
    year is used.
    """
    if _FIRST_CALENDAR_YEAR <= series.first_year < series.year <= start_year:
        idle = f"start_year has no effect until the data reach {start_year}"
        notify(f"procedure {name}: {idle}")
    if series.year <= start_year or series.first_year == start_year:
        return series
    surplus = max(start_year - series.first_year, 0)
    has_early_survey = (series.estimates[:, :surplus] >= 0).any(axis=1)
    if has_early_survey.any():
        cause = f"{name} starts in {start_year}, after a survey; set start_year"
        raise ProcedureError(cause, int(has_early_survey.argmax()))
    return series.since(start_year)
