"""Aldrin, Huseby and Schweder's six variants of the CLA.

Sizes are of mature animals. They and the catches are shares of K.
"""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from matplotlib.figure import Figure

import pyawmp
from pyawmp.papers.agreement import compared
from pyawmp.papers.plots import panels
from pyawmp.papers.study import Study, catalogued
from pyawmp.report.plots.figures import COLOURS
from pyawmp.simulation.results import Result
from pyawmp.statistics.summaries import summarise

LACKING = (
    "Our copy has the figures' captions but not their pictures, and the paper prints "
    "neither its tuned values nor the ranges that it searched. So figures 1 to 24 are "
    "held only to the text.",
)
_SIZE = 100  # the paper's replicates
_PERIODS = ((0, 100), (100, 300))
_YEARS = _PERIODS[-1][1]
_LEVELS = (0.72, 0.66, 0.62, 0.60)
_TRIALS = ("T1-D1", "T1-D4", "T1-R1", "T1-R4", "T1-S1", "T4-X1")
_DEPLETION = "final_depletion_mature"
_PANELS = {
    _DEPLETION: "Final depletion",
    "lowest_depletion_mature": "Lowest population",
    "catch_over_k": "Average catch over K",
    "aav": "Average annual catch variation",
}
_SUMMARIES = ("p5", "median", "mean", "p95")
# Each old tuning level, and the new one to which the paper says that it corresponds.
_OLD_LEVELS = {0.60: "0.72", 0.66: "0.74", 0.72: "0.78"}


class _Variant(NamedTuple):
    tuned_by: str
    between: tuple[float, float]
    lowest_published: float  # the lowest of the levels that the paper reached


_SLOPES = (1.0, 100.0)
_VARIANTS = {
    "V1g": _Variant("slope", _SLOPES, 0.62),
    "V2g": _Variant("slope", _SLOPES, 0.66),
    "V3g": _Variant("slope", _SLOPES, 0.60),
    "V4g": _Variant("slope", _SLOPES, 0.62),
    "V5g": _Variant("slope", _SLOPES, 0.66),
    "V6ipl": _Variant("protection_level", (0.0, 0.7), 0.60),
}
# By variant, period and statistic, the summaries of one trial at one level.
_Summaries = Mapping[tuple[str, tuple[int, int], str], Mapping[str, float]]


def regenerate(study: Study) -> None:
    _specifications(study)
    _old_tunings(study)
    tuned = _tuned(study)
    rows = []
    for number, (level, trial) in enumerate(product(_LEVELS, _TRIALS), 1):
        summaries = {}
        for variant, procedure in tuned[level].items():
            result = study.run(
                trial, procedure, years=_YEARS, replicates=study.at_most(_SIZE)
            )
            for period in _PERIODS:
                for name, summary in _summarised(result, period).items():
                    summaries[variant, period, name] = summary
                    rows.append(
                        [trial, level, variant, *period, name, *summary.values()]
                    )
        title = f"Figure {number}: trial {trial}, tuning level {level:.2f}"
        study.figure(f"figure-{number:02}", title, _paired(summaries))
    heading = ["trial", "level", "variant", "from", "to", "statistic", *_SUMMARIES]
    study.table("periods", "The numbers in figures 1 to 24", heading, rows)


def _specifications(study: Study) -> None:
    settings = ("probability", "slope", "protection_level", "mu_max")
    rows = []
    for name, variant in _VARIANTS.items():
        cla = pyawmp.procedure(f"cla-{name.lower()}")
        rows.append(
            [
                name,
                *(
                    "tuned" if x == variant.tuned_by else cla.setting(x)
                    for x in settings
                ),
            ]
        )
    study.table("table-1", "Table 1: the variants", ["variant", *settings], rows)
    stocks = {name: catalogued(name).stock for name in _TRIALS}
    rows = [[name, stock.depletion, stock.msyr] for name, stock in stocks.items()]
    study.table("table-2", "Table 2: the trials", ["trial", "depletion", "msyr"], rows)


def _old_tunings(study: Study) -> None:
    """The old tuning is of the median at 100 years, with MSYR on mature animals."""
    agreements = []
    for level, printed in _OLD_LEVELS.items():
        tuning = pyawmp.tune(
            *("F2-T1-D1", "cla", "probability", f"{_DEPLETION}.median", level),
            between=(0.3, 0.65),
            replicates=study.replicates,
            progress=study.progress,
            **study.machine,
        )
        procedure = f"cla:probability={tuning.closest:.4f}"
        result = study.run("T1-D1", procedure, years=_YEARS, trajectories=False)
        labels = (result.trial, procedure, _DEPLETION)
        values = result.values[_DEPLETION]
        agreements.append(compared(labels, "median", printed, values, _SIZE))
    title = "The old tunings of 0.60, 0.66 and 0.72, after 300 years"
    study.compare("old-tunings", title, agreements)


def _tuned(study: Study) -> dict[float, dict[str, str]]:
    """By level, the procedure of each variant that reaches it."""
    tuned: dict[float, dict[str, str]] = {level: {} for level in _LEVELS}
    rows = []
    for (name, variant), level in product(_VARIANTS.items(), _LEVELS):
        procedure = f"cla-{name.lower()}"
        tuning = pyawmp.tune(
            *("T1-D1", procedure, variant.tuned_by, f"{_DEPLETION}.mean", level),
            between=variant.between,
            replicates=study.at_most(_SIZE),
            years=_YEARS,
            progress=study.progress,
            **study.machine,
        )
        if tuning.value is not None:
            tuned[level][name] = f"{procedure}:{variant.tuned_by}={tuning.value:.4g}"
        reached = (tuning.value is not None, level >= variant.lowest_published)
        found = (tuning.closest, tuning.standard_error, tuning.achieved)
        rows.append([name, level, *found, *("yes" if x else "no" for x in reached)])
    heading = ["variant", "level", "value", "standard_error", "achieved"]
    heading += ["reached", "reached_in_paper"]
    study.table("tunings", "Each variant's tuned values", heading, rows)
    alike = sum(row[-1] == row[-2] for row in rows)
    study.findings.append(
        f"Whether a variant can reach a level: {alike} of {len(rows)} as in the paper."
    )
    return tuned


def _summarised(result: Result, period: tuple[int, int]) -> dict[str, dict[str, float]]:
    assert result.trajectories and result.trajectories.pristine_mature is not None
    values = dict(result.between(*period).values)
    values["catch_over_k"] = (
        values["average_catch"] / result.trajectories.pristine_mature
    )
    summaries = {name: summarise(values[name]) for name in _PANELS}
    return {
        name: {key: float(summary[key]) for key in _SUMMARIES}
        for name, summary in summaries.items()
    }


def _paired(summaries: _Summaries) -> Figure:
    """Each variant has a pair of lines, or a gap if it cannot reach the level."""
    drawing, grid = panels(2, 2, sharey=True)
    by_statistic = dict(zip(_PANELS, grid.flat, strict=True))
    legend = {}
    for (variant, period, name), summary in summaries.items():
        order = _PERIODS.index(period)
        height = list(_VARIANTS).index(variant) + 0.3 * order - 0.15
        axes = by_statistic[name]
        colour = COLOURS[order]
        axes.hlines(height, summary["p5"], summary["p95"], color=colour)
        axes.plot(summary["mean"], height, "|", color="black", ms=9)
        label = "Years {} to {}".format(*period)
        (legend[label],) = axes.plot(summary["median"], height, "D", color=colour, ms=4)
    for name, axes in by_statistic.items():
        axes.set_yticks(range(len(_VARIANTS)), _VARIANTS)
        axes.set(xlabel=_PANELS[name], ylim=(len(_VARIANTS) - 0.5, -0.5))
    key = "A diamond is the median, a tick the mean, and a line the 90% range"
    drawing.legend(
        legend.values(), legend, loc="outside lower center", ncols=2, title=key
    )
    return drawing
