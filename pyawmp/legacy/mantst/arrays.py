"""RESTEST and RES0 as named arrays."""

import numpy as np

from pyawmp.errors import warn_of_data
from pyawmp.legacy.mantst.manres.printed_stock import PrintedStock
from pyawmp.legacy.mantst.output_reader import Output
from pyawmp.legacy.shared.arrays import (
    BY_REPLICATE,
    BY_YEAR,
    Arrays,
    Quantity,
    numbered,
)


def arrays_of(output: Output) -> Arrays:
    replicates, years, _ = output.table.shape
    promised = output.numbers("Number of trials")[0]
    if replicates < promised:
        warn_of_data(
            f"{output.source}: the heading gives {promised:g} replicates, but the "
            f"file holds {replicates}; is it cut short?"
        )

    mature, one_plus, catches, births = np.moveaxis(output.table, -1, 0).copy()
    catches[:, -1] = np.nan  # the year after the last catch
    yearly = {"mature": mature, "one_plus": one_plus, "catches": catches}
    if not np.isnan(births).all():
        yearly["births"] = births
    quantities = {name: Quantity(BY_YEAR, values) for name, values in yearly.items()}

    pristine_mature, pristine_one_plus = PrintedStock(output).capacities()
    quantities["pristine_mature"] = Quantity(BY_REPLICATE, pristine_mature)
    quantities["pristine_one_plus"] = Quantity(BY_REPLICATE, pristine_one_plus)
    coordinates = {"replicate": numbered(replicates), "year": np.arange(years)}
    return Arrays(quantities, coordinates)
