"""What a control program tells an SLA that a trial's records do not hold."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats


class DeckFacts(NamedTuple):
    """Years are calendar years.

    Attributes
    ----------
    model_start, first_catch_year, first_survey_year
        ISTART, ICAT1 and ISUR1.
    catches : array (year, kind, sex)
        As the file has them, from `first_catch_year`. A kind is an area or a source.
    surveys
        For each stock, the file's rows of a year, an estimate and a CV.
    option
        SLAOPT, where the program has one.
    """

    model_start: int
    first_catch_year: int
    first_survey_year: int
    catches: Floats
    surveys: tuple[Floats, ...] = ()
    option: int = 0

    def with_own_past(self, catches: Floats, first_year: int) -> Floats:
        """`catches` are by replicate, year from `first_year`, kind and sex."""
        steps = self.first_catch_year - first_year + np.arange(len(self.catches))
        is_held = (steps >= 0) & (steps < catches.shape[1])
        catches = catches.copy()
        catches[:, steps[is_held]] = self.catches[is_held]
        return catches
