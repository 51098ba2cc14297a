"""The statistics that every model has, for each of its stocks and hunts."""

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.statistics.need import need_statistics
from pyawmp.statistics.recovery import recovery_statistics
from pyawmp.statistics.summaries import ratio
from pyawmp.trajectories import PopulationPart, Scoring, Trajectories


def common_statistics(run: Trajectories, scoring: Scoring) -> dict[str, Floats]:
    """By replicate. NaN marks one that is undefined."""
    values = _of_hunt(run, scoring.block_years)
    if run.hunt_catches is not None:
        for place, plan in enumerate(run.labels.hunts):
            own = _of_hunt(run.of_hunt(place), plan.block_years)
            values |= _suffixed(own, f"_hunt_{plan.name}")
    for suffix, part in run.population_parts().items():
        values |= _suffixed(_depletion(part, scoring), suffix)
        if part.msyl is not None and part.unexploited is not None:
            values |= _suffixed(recovery_statistics(part), suffix)
    if run.stock_catches is not None:
        averages = run.by_label(run.stock_catches.mean(axis=1), "stock")
        for stock, average in averages.items():
            values[f"average_catch_stock_{stock}"] = average
    return values


def _suffixed(values: dict[str, Floats], suffix: str) -> dict[str, Floats]:
    return {name + suffix: each for name, each in values.items()}


def _of_hunt(run: Trajectories, block_years: int) -> dict[str, Floats]:
    catches = run.catches
    if run.need is None and run.earlier_catch is not None:
        catches = np.column_stack([run.earlier_catch, catches])
    earlier_catches = catches[:, :-1].sum(axis=1)
    changes = np.abs(np.diff(catches)).sum(axis=1)
    values = {
        "average_catch": run.catches.mean(axis=1),
        "aav": ratio(changes, earlier_catches),
        "aav_weight": earlier_catches,
    }
    if run.need is not None:
        # This replaces the AAV of the years' catches by that of the blocks' limits.
        values |= need_statistics(run, block_years)
    return values


def _depletion(part: PopulationPart, scoring: Scoring) -> dict[str, Floats]:
    """D1, D2 and D10."""
    if scoring.scale_by == "pristine":
        depletion = part.sizes / part.pristine[:, None]
    elif part.unexploited is not None:
        depletion = ratio(part.sizes, part.unexploited)
    else:
        raise InputError("scale_by: this model has no unexploited sizes to scale by")
    return {
        "final_depletion": depletion[:, -1].copy(),
        "lowest_depletion": depletion.min(axis=1),
        "relative_increase": ratio(part.sizes[:, -1], part.sizes[:, 0]),
    }
