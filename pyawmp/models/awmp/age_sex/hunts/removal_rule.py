"""The second hunt's own rule: the potential biological removal (Wade 1998)."""

from dataclasses import replace

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.settings.hunts import RemovalRule
from pyawmp.records import NO_SURVEY, Series


def removal_limits(rule: RemovalRule, series: Series, year: int) -> Floats:
    """By replicate. An estimate of zero is passed over."""
    last_year = year - rule.survey_age
    known = series.before(last_year + 1)
    sizes = np.full(len(series), np.nan)
    if known.year > known.first_year:
        sizes = known.estimates[:, -1]
        cvs = known.cvs[:, -1]
        if not (sizes > 0).all():
            positive = np.where(known.estimates > 0, known.estimates, NO_SURVEY)
            sizes, cvs = replace(known, estimates=positive).latest_survey()
    if np.isnan(sizes).any():
        raise InputError(
            f"year {year}: the second hunt's rule needs a survey of its area from "
            f"{last_year} or earlier"
        )
    least_sizes = sizes / np.exp(rule.deviate * np.sqrt(np.log1p(cvs**2)))
    return np.asarray(rule.rate * least_sizes)
