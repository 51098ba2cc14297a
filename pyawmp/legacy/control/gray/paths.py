"""The values by year that a gray whale deck's switches stand for.

`stock` is "1" for the north and "2" for the PCFG, as in the names of the settings.
"""

from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.translation.series import path_of
from pyawmp.legacy.shared.sheet import Values

BYCATCH_REFERENCE_YEARS = range(2000, 2010)
_BYCATCH_DOUBLES = (1930, 1999)


def regular_survey_years(values: Values, stock: str) -> range:
    """They come four years before a block, and none is in the last year."""
    interval = values[f"IFREQ{stock}"]
    first = values["IYRMAN"] + (interval - 4) % interval
    return range(first, values["IYRMAN"] + values["NYEAR"] - 1, interval)


def block_need(values: Values, stock: str) -> Floats:
    """The total in each block. Need rises in a line, and stops with the trial."""
    years = values["NYEAR"]
    ends = (values[f"NEED0{stock}"], values[f"NEEDF{stock}"])
    yearly = np.linspace(*ends, years, endpoint=False)
    return np.add.reduceat(yearly, np.arange(0, years, values[f"IQUOTA{stock}"]))


def need_path(values: Values, stock: str) -> Any:
    """An unfinished last block spreads its need over the years that it lacks too."""
    years = values["NYEAR"]
    first_year = values["IYRMAN"]
    first = values[f"NEED0{stock}"]
    last = values[f"NEEDF{stock}"]
    points = {first_year: first, first_year + years: last}
    if years % values[f"IQUOTA{stock}"]:
        points[first_year + years - 1] = last - (last - first) / years
        points[first_year + years] = 0.0
    return path_of(points)


def past_bycatch_share(first_year: int) -> Any:
    """It rises in a line to its present level."""
    half, whole = _BYCATCH_DOUBLES
    first_year = min(first_year, whole - 1)
    first = 1 - (whole - first_year) / (whole - half) / 2
    return path_of({first_year: first, whole: 1.0})
