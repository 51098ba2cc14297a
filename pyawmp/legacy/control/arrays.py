"""AW-RES and its like as named arrays."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_layout import SIZES
from pyawmp.legacy.shared.arrays import (
    BY_REPLICATE,
    BY_YEAR,
    Arrays,
    Quantity,
    numbered,
    padded,
)

_GRAY_AREAS = ("north", "pcfg_dec_may", "pcfg_jun_nov", "south")
_LABELS = ("replicate", "seeds", "year", "calendar_year")
# What the programs print in place of a figure.
_MARKS = {
    **dict.fromkeys(("estimates", "cvs", "school_cvs"), (-1,)),
    **dict.fromkeys(("replacement_yield", "ideal_limit"), (-1,)),
    **dict.fromkeys(("pcfg_limit", "strikes"), (-1,)),
    **dict.fromkeys(("landed", "lost", "matched", "reason"), (-2,)),
}


def arrays_of(output: Output) -> Arrays:
    years = np.arange(-output.past_years, output.years + 1)
    coordinates = {
        "replicate": numbered(output.replicates),
        "year": years,
        "calendar_year": years + int(output.heading["year_zero"]),
    }
    if len(output.layout.stocks) > 1:
        coordinates["stock"] = np.array(output.layout.stocks)
        coordinates["area"] = np.array(_GRAY_AREAS)

    quantities = {
        name: _quantity(name, padded(values, len(years), axis=1), BY_YEAR)
        for name, values in output.yearly.items()
        if name not in _LABELS
    }
    pristine = {f"pristine_{name}": output.pristine[name] for name in SIZES}
    for name, values in (pristine | output.parameters).items():
        if name not in _LABELS:
            quantities[name] = _quantity(name, values, BY_REPLICATE)
    return Arrays(quantities, coordinates)


def _quantity(name: str, values: Floats, axes: tuple[str, ...]) -> Quantity:
    if values.ndim > len(axes):
        axes += ("area" if name.endswith("area_catches") else "stock",)
    # A figure too wide for its columns is read as infinity.
    is_missing = np.isinf(values) | np.isin(values, _MARKS.get(name, ()))
    return Quantity(axes, np.where(is_missing, np.nan, values))
