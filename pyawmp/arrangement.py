"""How a trial applies a procedure, where that is more than a step for each block.

A model states its arrangement, and `procedures/arranged.py` carries it out.
"""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Flags, Integers
from pyawmp.records import Series

# A block that starts more than so long after a survey loses its second half.
OVERDUE_YEARS = 10
_NEVER = -(10**6)


class DataSlips(NamedTuple):
    """How the IWC's control programs mishandle the data of their SLAs."""

    omits_recent_other_catches: bool = False
    reprieve_ignores_its_survey: bool = False
    # The rest touch only GUP.
    misread_catches: tuple[float, ...] = ()
    akf_is_a_year_late: bool = False
    slas_start_late: bool = False


class Arrangement(NamedTuple):
    """The terms on which a procedure manages a trial's hunts.

    Attributes
    ----------
    governed_hunts
        It sets the limits of the first so many. Any other keeps to a rule of its own.
    notice_years
        After the first, a limit is set this long before it applies.
    counts_all_areas
        Whether every area's catches are put in the first area's records.
    has_reprieves
        Whether the one hunt is phased out, so that a late survey brings a new limit.
    need
        With reprieves, the hunt's in each year of management.
    is_capped
        With reprieves, whether need caps each limit as it is set.
    """

    governed_hunts: int
    notice_years: int = 0
    counts_all_areas: bool = False
    has_reprieves: bool = False
    need: tuple[float, ...] = ()
    is_capped: bool = True
    slips: DataSlips = DataSlips()


def last_survey_years(series: Series) -> Integers:
    years = np.arange(series.first_year, series.year)
    return np.where(series.estimates >= 0, years, _NEVER).max(axis=1, initial=_NEVER)


def is_reprieved(series: Series, first_year: int, block_years: int) -> Flags:
    """Whether last year's survey is the first since a block began overdue."""
    surveyed = series.year - 1
    was_surveyed = series.estimates[:, -1] >= 0
    if surveyed <= first_year or not was_surveyed.any():
        return np.zeros(len(series), dtype=bool)
    block_start = surveyed - 1 - (surveyed - 1 - first_year) % block_years
    overdue_after = last_survey_years(series.before(surveyed)) + OVERDUE_YEARS
    return np.asarray((block_start > overdue_after) & was_surveyed)
