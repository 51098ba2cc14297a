"""Each year's need, and the years of surveys."""

from collections.abc import Iterable

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.spec import AnimalsPath, SurveySettings, along


def yearly_need(need: AnimalsPath, block_years: int, years: range) -> Floats:
    """Need is level within a block, at its mean over the whole of that block."""
    first_years = np.array(years[::block_years])
    years_by_block = first_years[:, None] + np.arange(block_years)
    block_need = along(need, years_by_block).mean(axis=1)
    return np.asarray(block_need.repeat(block_years)[: len(years)])


def planned_survey_years(
    surveys: SurveySettings, past_surveys: Iterable[int], years: range
) -> set[int]:
    """Unless told when, surveys go on at their interval from the last past one."""
    first = surveys.first_year
    if first is None:
        following = [y + surveys.interval for y in past_surveys if y < years.start]
        first = max([years.start, *following])
    return set(range(first, years.stop, surveys.interval)) & set(years)
