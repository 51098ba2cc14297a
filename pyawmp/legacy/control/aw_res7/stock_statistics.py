"""The statistics of depletion and recovery, as AW-RES7 gives them."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.aw_res7.runs import Runs
from pyawmp.statistics.common import common_statistics
from pyawmp.statistics.summaries import ratio
from pyawmp.trajectories import Scoring, Trajectories

_MSYL = {"one_plus": "msyl_one_plus", "mature_females": "msyl_mature"}
_SUFFIXES = {"one_plus": "", "mature_females": "_mature"}
_OF_CATCH = ("average_catch", "aav", "aav_weight")
_NO_RESCALED_SIZE = -1.0  # AW-RES7's mark, where the unhunted stock has died out


def stock_statistics(runs: Runs, stock: int) -> dict[str, Floats]:
    """By replicate. Those of mature females end in `_mature`."""
    values = {}
    for part, suffix in _SUFFIXES.items():
        for name, each in _of_part(runs, stock, part).items():
            values[name + suffix] = each
    return values


def _of_part(runs: Runs, stock: int, part: str) -> dict[str, Floats]:
    sizes = runs.sizes(runs.managed, part, stock)
    unexploited = runs.sizes(runs.unexploited, part, stock)
    pristine = runs.of_stock(runs.managed.pristine[part], stock)
    msyl = pristine * runs.of_stock(runs.unexploited.parameters[_MSYL[part]], stock)
    if not runs.keeps_slips:
        msyl = msyl.round(5)  # its exact value, with which whole animals may tie
    run = Trajectories(
        one_plus=sizes,
        catches=runs.catches(stock, by_hunt=False),
        pristine_one_plus=pristine,
        unexploited_one_plus=unexploited,
        msyl_one_plus=msyl,
    )
    common = common_statistics(run, Scoring("awmp"))
    values = {name: each for name, each in common.items() if name not in _OF_CATCH}
    values["initial_depletion"] = sizes[:, 0] / pristine
    final_without_strikes = runs.sizes(runs.without_strikes, part, stock)[:, -1]
    values["rescaled_final_size_by_no_strikes"] = np.where(
        final_without_strikes > 0, ratio(sizes[:, -1], final_without_strikes), np.nan
    )

    # D10 and R1 are ratios too, and say nothing where the stock has died out unhunted.
    by_zero = np.where(runs.keeps_slips & (sizes[:, -1] > 0), np.inf, np.nan)
    has_died_out = {
        "relative_increase": sizes[:, 0] == 0,
        "recovery_at_msyl": (unexploited[:, -1] == 0)
        & (unexploited.max(axis=1) < msyl),
    }
    for name, is_undefined in has_died_out.items():
        values[name] = np.where(is_undefined, by_zero, values[name])

    if runs.keeps_slips:
        for name in ("rescaled_final_size", "rescaled_final_size_by_no_strikes"):
            values[name] = np.nan_to_num(values[name], nan=_NO_RESCALED_SIZE)
        # Its search for a year as large unhunted ends one past the last, if it fails.
        never_recovers = sizes.max(axis=1) < msyl
        overruns = never_recovers & (unexploited.max(axis=1) < sizes[:, -1])
        values["time_to_recovery"] += overruns / runs.managed.years
    return values
