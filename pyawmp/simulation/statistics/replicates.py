"""Each statistic of a trial's family, for each replicate. NaN marks one that is undefined."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.trajectories import Component, Scoring, Trajectories
from pyawmp.simulation.statistics.awmp import need_statistics, recovery_statistics
from pyawmp.simulation.statistics.rmp import rmp_statistics
from pyawmp.simulation.statistics.summaries import ratio


def replicate_statistics(run: Trajectories, scoring: Scoring) -> dict[str, Floats]:
    earlier = run.catches[:, :-1].sum(axis=1)
    values = {
        "average_catch": run.catches.mean(axis=1),
        "aav": ratio(np.abs(np.diff(run.catches)).sum(axis=1), earlier),
        "aav_weight": earlier,
    }
    components = run.components()
    for suffix, part in components.items():
        found = _depletion(part, scoring) | (
            recovery_statistics(part) if part.msyl is not None else {}
        )
        values |= {name + suffix: each for name, each in found.items()}
    if run.stock_catches is not None:
        values |= {
            f"average_catch_stock_{n}": each
            for n, each in enumerate(run.stock_catches.mean(axis=1).T, 1)
        }
    if scoring.family == "rmp":
        values |= rmp_statistics(run, components["_mature"])
        values["aav_weight"] = earlier / components["_mature"].pristine
    elif scoring.family == "awmp":
        values |= need_statistics(run, scoring.block_years)
    else:
        values["extinction"] = (run.one_plus[:, -1] == 0).astype(float)
    return values


def _depletion(part: Component, scoring: Scoring) -> dict[str, Floats]:
    scaled = part.sizes / part.pristine[:, None]
    if scoring.scale_by == "unexploited" and part.unexploited is not None:
        scaled = ratio(part.sizes, part.unexploited)
    return {
        "final_depletion": scaled[:, -1].copy(),
        "lowest_depletion": scaled.min(axis=1),
        "relative_increase": ratio(part.sizes[:, -1], part.sizes[:, 0]),
    }
