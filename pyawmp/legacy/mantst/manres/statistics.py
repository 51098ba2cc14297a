"""Standing in for MANRES: the statistics of RESTEST and RES0."""

from dataclasses import dataclass

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.kernels.types import Floats
from pyawmp.legacy.mantst.manres.printed_stock import PrintedStock
from pyawmp.legacy.mantst.output_reader import CATCH, Output
from pyawmp.statistics.rmp import (
    PROTECTION_LEVEL,
    lowest_with_catch,
    relative_recovery,
)
from pyawmp.statistics.summaries import ratio, summarise

_CONTINUING_YEARS = 10
# A replicate with no catch, or no recovery, sorts last and prints as asterisks.
NEVER = 1e8
_MOST_PRINTED = 1e3
# The places of the mature and the 1+ MSYL in the MSYL Outputs line.
_MSYL_FIGURES = [8, 4]


@dataclass(frozen=True)
class Statistics:
    """`values` are by replicate, and leave out a statistic that does not apply.

    The arrays after it are by year too.
    """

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
        table: dict[str, dict[str, float | None]] = {}
        for name, values in self.values.items():
            table[name] = {
                point: float(value) if value < _MOST_PRINTED else None
                for point, value in summarise(values).items()
            }
        return {**table, "aav": {"pooled": self.aav}}


def statistics(
    managed: Output,
    unmanaged: Output,
    scale_by_unexploited: bool,
    numerics: Numerics,
    stock: PrintedStock | None = None,
) -> Statistics:
    """`stock` is by default the heading as MANRES 9 reads it."""
    stock = stock or PrintedStock(managed)
    unexploited = _matching(managed, unmanaged, stock, numerics)
    capacities = np.stack(stock.capacities(), axis=-1)[:, None]
    # These are by replicate, year and component: mature, and then 1+.
    sizes = managed.table[..., :2] / capacities
    free = unexploited / capacities
    scaled = ratio(sizes, free) if scale_by_unexploited else sizes
    mature = sizes[..., 0]
    catches = managed.table[:, :-1, CATCH] / capacities[..., 0]
    figures = stock.msy_line()
    levels = figures[:, _MSYL_FIGURES]

    values = {
        "total_catch": catches.sum(axis=1),
        "lowest_relative": ratio(mature, free[..., 0]).min(axis=1),
    }
    steady = not (stock.capacity_varies or stock.sees_epidemics(numerics))
    recovers = steady and stock.depletion < PROTECTION_LEVEL and not stock.varies
    for part, suffix in enumerate(("_mature", "")):
        values[f"final_depletion{suffix}"] = scaled[:, -1, part]
        values[f"lowest_depletion{suffix}"] = scaled[..., part].min(axis=1)
        values[f"final_over_msyl{suffix}"] = scaled[:, -1, part] / levels[:, part]
        if recovers:
            # MANRES interpolates about 90% of MSYL, and extends that line to 0.54.
            is_legacy = numerics == "legacy"
            trigger = 0.9 * levels[0, part] if is_legacy else PROTECTION_LEVEL
            recovery = relative_recovery(sizes[..., part], free[..., part], trigger)
            name = ("relative_recovery", "relative_recovery_one_plus")[part]
            values[name] = np.nan_to_num(recovery, nan=NEVER)
    if steady:
        lowest = lowest_with_catch(mature, catches)
        values["realised_protection_level"] = np.nan_to_num(lowest, nan=NEVER)

    last_sizes = mature[:, :-1][:, -_CONTINUING_YEARS:]
    sustainable = stock.sustainable_yield(last_sizes, levels[:, 0], numerics)
    if sustainable is not None:
        continuing = np.minimum(catches[:, -_CONTINUING_YEARS:], sustainable)
        values["continuing_catch"] = 100 * continuing.sum(axis=1) / _CONTINUING_YEARS

    name, description = _title(managed)
    return Statistics(
        name=name,
        description=description,
        depletion=stock.depletion,
        msyr=stock.msyr,
        scaled_by_unexploited=scale_by_unexploited,
        msy_line=figures[-1],
        aav=float(ratio(np.abs(np.diff(catches)).sum(), stock.aav_catch(catches))),
        values=values,
        mature=mature,
        scaled_mature=scaled[..., 0],
        catches=catches,
        unexploited=unexploited[-1, :, 0],
    )


def _title(output: Output) -> tuple[str, str]:
    """The case's name and description."""
    lines = [*output.header, "", ""]
    row = next((row for row, line in enumerate(lines) if line.startswith("CASE:")), 0)
    return lines[row][6:16].strip(), lines[row + 1][:60].rstrip()


def _matching(
    managed: Output, unmanaged: Output, stock: PrintedStock, numerics: Numerics
) -> Floats:
    """Each replicate's mature and 1+ numbers without catch."""
    count = len(managed.table)
    stated = managed.numbers("Number of trials")[0]
    if stated != count:
        raise InputError(
            f"{managed.source}: the heading gives {stated:g} replicates, "
            f"but the file holds {count}"
        )
    free = unmanaged.table[..., :2]
    varied = stock.varies or stock.sees_epidemics(numerics)
    if free.shape[1] != managed.table.shape[1] or (varied and len(free) != count):
        raise InputError(
            f"{unmanaged.source}: its years or replicates are not those of "
            f"{managed.source}"
        )
    if not varied:
        free = np.repeat(free[:1], count, axis=0)
    apart = np.abs(free[:, 0, 0] - managed.table[:, 0, 0]) > 0.01
    if apart.any():
        raise InputError(
            f"{unmanaged.source} is from another trial than {managed.source}: "
            f"replicate {apart.argmax() + 1} starts from a different size"
        )
    return free
