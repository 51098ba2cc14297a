"""The phase-out of a hunt whose surveys are overdue, and its reprieve by a new one."""

import numpy as np

from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.records import Series

_OVERDUE = 10  # years; a block that starts later after a survey loses its second half
_LAPSED = 20  # and one that starts later than this has no catch


def _last_survey_years(series: Series) -> Integers:
    years = np.arange(series.first_year, series.year)
    return np.where(series.estimates >= 0, years, -(10**6)).max(
        axis=1, initial=-(10**6)
    )


def is_reprieved(series: Series, first_year: int, block_years: int) -> Flags:
    """Whether last year's survey is the first since a block began overdue."""
    surveyed = series.year - 1
    if surveyed <= first_year:
        return np.zeros(len(series), dtype=bool)
    block_start = surveyed - 1 - (surveyed - 1 - first_year) % block_years
    was_overdue = block_start > _last_survey_years(series.before(surveyed)) + _OVERDUE
    return was_overdue & (series.estimates[:, -1] >= 0)


class PhaseOut:
    """It turns a procedure's limits into each year's strikes."""

    def __init__(
        self,
        replicates: int,
        first_year: int,
        block_years: int,
        conventions: SingleConventions,
    ) -> None:
        self._first_year = first_year
        self._block_years = block_years
        self._conventions = conventions
        self._block = np.zeros((replicates, block_years))

    def strikes(self, series: Series, limits: Floats, is_surveyed: Flags) -> Floats:
        """In `series.year`, whose survey counts though its result is not yet in."""
        place = (series.year - self._first_year) % self._block_years
        if place == 0:
            ages = np.where(is_surveyed, 0, series.year - _last_survey_years(series))
            self._block[:] = limits[:, None]
            self._block[ages > _OVERDUE, self._block_years // 2 :] = 0
            self._block[ages > _LAPSED] = 0
        else:
            rows = is_reprieved(series, self._first_year, self._block_years)
            self._block[rows, place:] = self._remainder(limits, place)[rows, None]
        return self._block[:, place].copy()

    def _remainder(self, limits: Floats, place: int) -> Floats:
        """What is left of a new block total, for each year that is left."""
        rounded = self._conventions.rounded
        spent = np.zeros_like(limits)
        for strikes in self._block[:, :place].T:
            spent = rounded(spent + strikes)
        left = rounded(rounded(limits * self._block_years) - spent)
        if not self._conventions.allows_negative_limits:
            left = np.maximum(left, 0)
        return rounded(left / (self._block_years - place))
