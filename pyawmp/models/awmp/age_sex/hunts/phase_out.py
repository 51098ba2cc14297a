"""The phase-out of a hunt whose surveys are overdue, and its reprieve by a new one."""

import numpy as np

from pyawmp.arrangement import OVERDUE_YEARS, is_reprieved, last_survey_years
from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.records import Series

_LAPSED_YEARS = 20  # a block that starts later than this after a survey has no catch


class PhaseOut:
    """It turns a procedure's limits into each year's strikes."""

    def __init__(
        self,
        replicates: int,
        first_year: int,
        block_years: int,
        conventions: Conventions,
    ) -> None:
        self._first_year = first_year
        self._block_years = block_years
        self._conventions = conventions
        self._block = np.zeros((replicates, block_years))

    def strikes(self, series: Series, limits: Floats, is_surveyed: Flags) -> Floats:
        """In `series.year`, whose survey counts though its result is not yet in."""
        place = (series.year - self._first_year) % self._block_years
        if place == 0:
            ages = np.where(is_surveyed, 0, series.year - last_survey_years(series))
            self._block[:] = limits[:, None]
            self._block[ages > OVERDUE_YEARS, self._block_years // 2 :] = 0
            self._block[ages > _LAPSED_YEARS] = 0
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
