"""Survey series in the forms that the Strike Limit Algorithms use."""

from typing import NamedTuple

import numpy as np

from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Flags, Floats
from pyawmp.records import NO_SURVEY, Records
from pyawmp.running import notify

_FIRST_CALENDAR_YEAR = 1000


class LogSurveys(NamedTuple):
    """By replicate and year. Where there was no survey, the log estimate is 0 and the CV is 1."""

    made: Flags
    log_estimates: Floats
    cvs: Floats


def require_surveys(records: Records, name: str) -> None:
    if not (surveyed := (records.estimates >= 0).any(axis=1)).all():
        raise ProcedureError(
            f"{name} needs a survey from before {records.year}", int(surveyed.argmin())
        )


def log_surveys(records: Records) -> LogSurveys:
    """A zero estimate has no logarithm. It counts as half a sighting, or one animal, with a CV of 1."""
    positive, zero = records.estimates > 0, records.estimates == 0
    estimates = np.where(
        positive,
        records.estimates,
        np.where(zero, np.maximum(records.cvs / 2, 1.0), 1.0),
    )
    return LogSurveys(
        positive | zero, np.log(estimates), np.where(positive, records.cvs, 1.0)
    )


def latest_survey(records: Records) -> tuple[Floats, Floats]:
    """Each replicate's last estimate and its CV, which is 0 for a zero estimate."""
    last = (
        np.arange(len(records)),
        -1 - (records.estimates[:, ::-1] >= 0).argmax(axis=1),
    )
    return records.estimates[last], np.where(
        records.estimates[last] > 0, records.cvs[last], 0.0
    )


def from_start(records: Records, start_year: int, name: str) -> Records:
    """The records from the year in which a procedure's model starts.

    Trials that count their years from 0 end before any calendar start; their first year is used.
    """
    extra = records.first_year - start_year
    if _FIRST_CALENDAR_YEAR <= records.first_year < records.year <= start_year:
        notify(
            f"procedure {name}: start_year has no effect until the data reach {start_year}"
        )
    if records.year <= start_year or extra == 0:
        return records
    series = (records.catches, records.estimates, records.cvs)
    if extra > 0:
        blanks = (
            np.full((len(records), extra), blank)
            for blank in (0.0, NO_SURVEY, NO_SURVEY)
        )
        return Records(
            start_year, *(np.hstack(pair) for pair in zip(blanks, series, strict=True))
        )
    if (early := (records.estimates[:, :-extra] >= 0).any(axis=1)).any():
        raise ProcedureError(
            f"{name} starts in {start_year}, after a survey; set start_year",
            int(early.argmax()),
        )
    return Records(start_year, *(each[:, -extra:] for each in series))
