"""The fin whale program's output as named arrays."""

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.fin.output import Block, FinOutput
from pyawmp.legacy.shared.arrays import BY_YEAR, Arrays, Quantity, numbered, padded

# Sizes are printed only for the sub-areas that are modelled.
_PLACES = {
    "mature_females": "stock",
    "one_plus": "modelled_area",
    "stock_catches": "stock",
    "area_catches": "area",
}


def arrays_of(output: FinOutput, source: str) -> Arrays:
    best_fit = output.best_fit
    replicates = output.replicates
    years = (replicates[0] if replicates else best_fit).years
    _require_alike(output, years, source)
    calendar = np.array(years)
    coordinates = {
        "replicate": numbered(len(replicates)),
        "year": calendar - years.start - best_fit.past_years,
        "calendar_year": calendar,
    }

    quantities = {}
    fitted = {}
    for name, place in _PLACES.items():
        count = best_fit.yearly[name].shape[1]
        coordinates[place] = numbered(count)
        tables = [_figures(block, name) for block in replicates]
        values = np.reshape(tables, (len(replicates), len(years), count))
        quantities[name] = Quantity((*BY_YEAR, place), values)
        past = padded(_figures(best_fit, name), len(years), axis=0)
        fitted[f"best_fit_{name}"] = Quantity(("year", place), past)

    shape = (len(replicates), len(coordinates["stock"]))
    for row, name in enumerate(("pristine_one_plus", "initial_one_plus")):
        sizes = np.reshape([block.stock_sizes[row] for block in replicates], shape)
        quantities[name] = Quantity(("replicate", "stock"), sizes)
        fitted[f"best_fit_{name}"] = Quantity(("stock",), best_fit.stock_sizes[row])
    return Arrays(quantities | fitted, coordinates)


def _require_alike(output: FinOutput, years: range, source: str) -> None:
    def columns(block: Block) -> list[int]:
        return [table.shape[1] for table in block.yearly.values()]

    best_fit = output.best_fit
    is_within = best_fit.years == years[: len(best_fit.years)]
    for block in output.replicates:
        if not is_within or block.years != years or columns(block) != columns(best_fit):
            raise InputError(
                f"{source}, line {block.first_line}: this table does not have the "
                "years and columns of those above it"
            )


def _figures(block: Block, name: str) -> Floats:
    """The program prints zeros for what it has not worked out."""
    table = block.yearly[name].copy()
    if name.endswith("catches"):
        table[-1] = np.nan  # the year after the last catch
        return table
    # A model that starts after the first catch has no sizes for the years between.
    has_animals = np.count_nonzero(table, axis=1) > 0
    has_animals_later = np.logical_or.accumulate(has_animals[::-1])[::-1]
    table[~has_animals & has_animals_later] = np.nan
    return table
