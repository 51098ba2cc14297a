"""Standing in for MANRES: the statistics of RESTEST and RES0."""

from dataclasses import dataclass

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.kernels.types import Floats
from pyawmp.legacy.manres_stock import PrintedStock
from pyawmp.legacy.output_reader import Output
from pyawmp.statistics.rmp import (
    PROTECTION_LEVEL,
    lowest_with_catch,
    relative_recovery,
)
from pyawmp.statistics.summaries import ratio, summarise

_CONTINUING_YEARS = 10
NEVER = (
    1e8  # a replicate with no catch, or no recovery, sorts last and prints as asterisks
)


@dataclass(frozen=True)
class Statistics:
    """`values` are by replicate; a statistic that does not apply is left out. The rest are by year too."""

    name: str
    description: str
    depletion: float
    msyr: float
    scaled_by_unexploited: bool
    msy_line: Floats
    aav: float
    values: dict[str, Floats]
    mature: Floats
    scaled_mature: Floats
    catches: Floats
    unexploited: Floats

    def summaries(self) -> dict[str, dict[str, float | None]]:
        """None stands where MANRES prints asterisks."""
        table: dict[str, dict[str, float | None]] = {
            name: {
                key: float(value) if value < 1e3 else None
                for key, value in summarise(values).items()
            }
            for name, values in self.values.items()
        }
        return {**table, "aav": {"pooled": self.aav}}


def statistics(
    managed: Output, unmanaged: Output, scale_by_unexploited: bool, numerics: Numerics
) -> Statistics:
    stock = PrintedStock(managed)
    unexploited = _matching(managed, unmanaged, stock, numerics)
    capacities = np.stack(stock.capacities(), axis=-1)[:, None]
    sizes, free = managed.table[..., :2] / capacities, unexploited / capacities
    scaled = ratio(sizes, free) if scale_by_unexploited else sizes
    catches, mature = managed.table[:, :-1, 2] / capacities[..., 0], sizes[..., 0]
    figures = stock.msy_line()
    levels = figures[:, [8, 4]]

    values = {
        "total_catch": catches.sum(axis=1),
        "lowest_relative": ratio(mature, free[..., 0]).min(axis=1),
    }
    # MANRES reads the chance of epidemics from blank columns, so it never sees any.
    steady = not stock.capacity_varies and not (
        stock.epidemics and numerics != "legacy"
    )
    for part, suffix in enumerate(("_mature", "")):
        values[f"final_depletion{suffix}"] = scaled[:, -1, part]
        values[f"lowest_depletion{suffix}"] = scaled[..., part].min(axis=1)
        values[f"final_over_msyl{suffix}"] = scaled[:, -1, part] / levels[:, part]
        if (
            steady
            and stock.depletion < PROTECTION_LEVEL
            and not (stock.random or stock.listed)
        ):
            # MANRES interpolates about 90% of MSYL, and extends that line to 0.54.
            trigger = (
                0.9 * levels[0, part] if numerics == "legacy" else PROTECTION_LEVEL
            )
            recovery = relative_recovery(sizes[..., part], free[..., part], trigger)
            values["relative_recovery" + ("" if part == 0 else "_one_plus")] = (
                np.nan_to_num(recovery, nan=NEVER)
            )
    if steady:
        values["realised_protection_level"] = np.nan_to_num(
            lowest_with_catch(mature, catches), nan=NEVER
        )
    sustainable = stock.sustainable_yield(
        mature[:, :-1][:, -_CONTINUING_YEARS:], levels[:, 0], numerics
    )
    if sustainable is not None:
        continuing = np.minimum(catches[:, -_CONTINUING_YEARS:], sustainable).sum(
            axis=1
        )
        values["continuing_catch"] = 100 * continuing / _CONTINUING_YEARS

    title = next(
        (
            index
            for index, line in enumerate(managed.header)
            if line.startswith("CASE:")
        ),
        0,
    )
    name, description = [*managed.header[title : title + 2], "", ""][:2]
    aav = float(ratio(np.abs(np.diff(catches)).sum(), catches[:, :-1].sum()))
    return Statistics(
        name[6:16].strip(),
        description[:60].rstrip(),
        stock.depletion,
        stock.msyr,
        scale_by_unexploited,
        figures[-1],
        aav,
        values,
        mature,
        scaled[..., 0],
        catches,
        unexploited[-1, :, 0],
    )


def _matching(
    managed: Output, unmanaged: Output, stock: PrintedStock, numerics: Numerics
) -> Floats:
    """Each replicate's mature and 1+ numbers without catch."""
    count, free = len(managed.table), unmanaged.table[..., :2]
    if (stated := managed.numbers("Number of trials")[0]) != count:
        raise InputError(
            f"{managed.source}: the heading gives {stated:g} replicates, but the file holds {count}"
        )
    varied = stock.random or stock.listed or (stock.epidemics and numerics != "legacy")
    if free.shape[1] != managed.table.shape[1] or (varied and len(free) != count):
        raise InputError(
            f"{unmanaged.source}: its years or replicates are not those of {managed.source}"
        )
    free = free if varied else np.repeat(free[:1], count, axis=0)
    if (apart := np.abs(free[:, 0, 0] - managed.table[:, 0, 0]) > 0.01).any():
        raise InputError(
            f"{unmanaged.source} is from another trial than {managed.source}: "
            f"replicate {apart.argmax() + 1} starts from a different size"
        )
    return free
