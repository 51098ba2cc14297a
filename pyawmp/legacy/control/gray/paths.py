"""The values by year that a gray whale deck's switches stand for.

`stock` is "1" for the north and "2" for the PCFG, as in the names of the settings.
"""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.shared.sheet import Values

BYCATCH_REFERENCE_YEARS = range(2000, 2010)
_BYCATCH_DOUBLES = (1930, 1999)


def survey_years(values: Values, stock: str) -> frozenset[int]:
    """They come four years before a block, and none is in the last year."""
    interval = values[f"IFREQ{stock}"]
    steps = range(interval - 4, values["NYEAR"] - 1, interval)
    regular = {values["IYRMAN"] + step for step in steps if step >= 0}
    return frozenset({values["IGSURV"], *regular})


def block_need(values: Values, stock: str) -> Floats:
    """The total in each block. Need rises in a line, and stops with the trial."""
    years = values["NYEAR"]
    ends = (values[f"NEED0{stock}"], values[f"NEEDF{stock}"])
    yearly = np.linspace(*ends, years, endpoint=False)
    return np.add.reduceat(yearly, np.arange(0, years, values[f"IQUOTA{stock}"]))


def yearly_need(values: Values, stock: str) -> Floats:
    block_years = values[f"IQUOTA{stock}"]
    level = block_need(values, stock) / block_years
    return level.repeat(block_years)[: values["NYEAR"]]


def past_bycatch_scale(years: range) -> Floats:
    """It rises in a line to its present level."""
    first, last = _BYCATCH_DOUBLES
    years_short = np.maximum(last - np.array(years), 0)
    return 1 - years_short / (last - first) / 2
