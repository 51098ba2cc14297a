"""Performance statistics: one value for each replicate, and their summaries."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.world import Trajectories

PROTECTION_LEVEL = 0.54
_CONTINUING_YEARS = 10


class Statistic(NamedTuple):
    label: str
    code: str = ""


STATISTICS = {
    "final_depletion": Statistic("Final depletion, 1+", "D1"),
    "final_depletion_mature": Statistic("Final depletion, mature", "D1"),
    "lowest_depletion": Statistic("Lowest depletion, 1+", "D2"),
    "lowest_depletion_mature": Statistic("Lowest depletion, mature", "D2"),
    "relative_increase": Statistic("Relative increase, 1+", "D10"),
    "average_catch": Statistic("Average catch, animals a year"),
    "total_catch": Statistic("Total catch / mature K", "TC"),
    "continuing_catch": Statistic("Continuing catch, % of mature K", "CC"),
    "aav": Statistic("Average annual variation in catch", "AAV"),
    "realised_protection_level": Statistic("Realised protection level", "RPL"),
    "relative_recovery": Statistic("Relative recovery", "RR"),
}


def replicate_statistics(run: Trajectories, scale_by: str) -> dict[str, Floats]:
    """Each statistic for each replicate; NaN where it is undefined."""
    pristine = run.pristine_mature[:, None]
    one_plus, mature = run.one_plus / run.pristine_one_plus[:, None], run.mature / pristine
    scaled_one_plus, scaled_mature = one_plus, mature
    if scale_by == "unexploited":
        scaled_one_plus = ratio(run.one_plus, run.unexploited_one_plus)
        scaled_mature = ratio(run.mature, run.unexploited_mature)
    catches = run.catches / pristine
    values = {
        "final_depletion": scaled_one_plus[:, -1].copy(),
        "final_depletion_mature": scaled_mature[:, -1].copy(),
        "lowest_depletion": scaled_one_plus.min(axis=1),
        "lowest_depletion_mature": scaled_mature.min(axis=1),
        "relative_increase": ratio(run.one_plus[:, -1], run.one_plus[:, 0]),
        "average_catch": run.catches.mean(axis=1),
        "total_catch": catches.sum(axis=1),
        "aav": ratio(np.abs(np.diff(catches)).sum(axis=1), catches[:, :-1].sum(axis=1)),
        "aav_weight": catches[:, :-1].sum(axis=1),
        "realised_protection_level": lowest_with_catch(mature, catches),
        "relative_recovery": np.where(
            mature[:, 0] < PROTECTION_LEVEL,
            relative_recovery(mature, run.unexploited_mature / pristine, PROTECTION_LEVEL),
            np.nan,
        ),
    }
    if run.sustainable_catches is not None:
        continuing = np.minimum(run.catches, run.sustainable_catches)[:, -_CONTINUING_YEARS:]
        values["continuing_catch"] = 100 * (continuing / pristine).mean(axis=1)
    return values


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Zero where the denominator is."""
    return np.divide(numerator, denominator, out=np.zeros(np.shape(numerator)), where=denominator > 0)


def lowest_with_catch(depletion: Floats, catches: Floats) -> Floats:
    lowest = np.where(catches > 0, depletion[:, :-1], np.inf).min(axis=1)
    return np.where(np.isfinite(lowest), lowest, np.nan)


def relative_recovery(depletion: Floats, unexploited: Floats, trigger: float) -> Floats:
    """Depletion when the unexploited stock reaches the protection level.

    It is interpolated over the year in which that stock passes `trigger`.
    """
    rows, after = np.arange(len(depletion)), (unexploited[:, 1:] >= trigger).argmax(axis=1) + 1
    low, high = unexploited[rows, after - 1], unexploited[rows, after]
    share = (PROTECTION_LEVEL - low) / np.where(high != low, high - low, np.nan)
    reached = depletion[rows, after - 1] + share * (depletion[rows, after] - depletion[rows, after - 1])
    return np.where(high >= trigger, reached, np.nan)


def summarise(values: Floats) -> dict[str, Floats]:
    """The IWC's percentiles along the first axis: the 5% point is the (n / 20)th smallest value."""
    ordered, count = np.sort(values, axis=0), len(values)
    lower = {f"p{percent}": max(count * percent // 100, 1) - 1 for percent in (5, 10, 25)}
    return {
        **{name: ordered[place] for name, place in lower.items()},
        "median": (ordered[(count - 1) // 2] + ordered[count // 2]) / 2,
        "p95": ordered[count - 1 - lower["p5"]],
        "mean": values.mean(axis=0),
    }


def summary_table(values: dict[str, Floats]) -> dict[str, dict[str, float]]:
    """Each statistic's summary, over the replicates in which it is defined."""
    table = {}
    for name in STATISTICS:
        if name in values and len(defined := values[name][np.isfinite(values[name])]):
            table[name] = {key: float(value) for key, value in summarise(defined).items()}
    # The IWC reports one AAV for a trial: all the changes in catch over all the catch.
    weights = values["aav_weight"]
    table["aav"]["pooled"] = float(ratio((values["aav"] * weights).sum(), weights.sum()))
    return table
