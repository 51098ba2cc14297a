"""The verdicts on variants of the RMP, as tables and as the IWC plots them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pyawmp.report.plots.figures import new_figure, plain, style, wrapped
from pyawmp.report.tables import Table, figure
from pyawmp.simulation.verdict import STATISTICS, TUNINGS, Verdict

_ZONES = {"0.72": ("Borderline", "#FBE3B0"), "0.60": ("Unacceptable", "#D9A6A0")}
_ZONE_WIDTH = 0.9


def stocks_table(verdicts: Sequence[Verdict]) -> Table:
    rows = []
    for verdict in verdicts:
        for stock, scores in verdict.scores.items():
            row = [verdict.trial, verdict.variant, stock, str(verdict.grade_of(stock))]
            for score in scores.values():
                row += map(figure, (score.p5, *score.thresholds.values()))
            rows.append(row)

    heading = ["Trial", "Variant", "Stock", "Verdict"]
    for name in STATISTICS:
        heading += [f"{name.capitalize()}\n5%", *(f"at\n{each}" for each in TUNINGS)]
    note = (
        "Final is the final depletion of mature females, and Lowest is their least "
        "ratio to the same stock with no hunt.\nBeside each 5% point are those of an "
        "equivalent single stock under the CLA at two tunings.\nA stock is acceptable "
        "if either passes its 0.72 figure, and borderline if either passes its 0.60."
    )
    return Table("", heading, rows, 4, note)


def variants_table(verdicts: Sequence[Verdict]) -> Table:
    rows = []
    for verdict in verdicts:
        worst = [x for x in verdict.scores if verdict.grade_of(x) == verdict.grade]
        named = "all" if len(worst) == len(verdict.scores) else ", ".join(worst)
        grade = str(verdict.grade)
        catch = figure(verdict.median_catch)
        rows.append([verdict.trial, verdict.variant, grade, named, catch])
    heading = ("Trial", "Variant", "Verdict", "For stocks", "Median catch a year")
    return Table("", heading, rows, 4, "A variant takes its worst stock's verdict.")


def verdict_figure(verdicts: Sequence[Verdict]) -> Figure:
    """A row for each trial, with a panel for each statistic."""
    trials = list(dict.fromkeys(verdict.trial for verdict in verdicts))
    variants = list(dict.fromkeys(verdict.variant for verdict in verdicts))
    drawing = new_figure(11, 1 + 3.2 * len(trials) + 0.1 * len(variants))
    panels = drawing.subplots(len(trials), len(STATISTICS), squeeze=False)
    for trial, row in zip(trials, panels, strict=True):
        own = [verdict for verdict in verdicts if verdict.trial == trial]
        for axes, statistic in zip(row, STATISTICS, strict=True):
            _draw(axes, own, statistic, variants)
            axes.set(title=plain(trial), xlabel="Stock", ylabel=STATISTICS[statistic])

    handles: list[Line2D | Patch] = [
        Line2D([], [], label=wrapped(name, 45), **style(place))
        for place, name in enumerate(variants)
    ]
    for tuning, (name, colour) in _ZONES.items():
        handles.append(Patch(color=colour, label=f"{name}: below the {tuning} tuning"))
    drawing.legend(
        handles=handles,
        loc="outside upper center",
        ncols=3,
        frameon=False,
        title="Mature females: a marker is a 5% point, and its line ends at the median"
        "\nA stock need pass in only one of its two panels",
    )
    return drawing


def _draw(
    axes: Axes, verdicts: Sequence[Verdict], statistic: str, variants: list[str]
) -> None:
    stocks = list(verdicts[0].scores)
    width = _ZONE_WIDTH / len(verdicts)
    for order, verdict in enumerate(verdicts):
        places = np.arange(len(stocks)) - _ZONE_WIDTH / 2 + width * (order + 0.5)
        scores = [verdict.scores[stock][statistic] for stock in stocks]
        for tuning, (_, colour) in _ZONES.items():
            tops = [score.thresholds[tuning] for score in scores]
            axes.bar(places, tops, width, color=colour, lw=0)

        marks = style(variants.index(verdict.variant))
        lows = [score.p5 for score in scores]
        medians = [score.median for score in scores]
        axes.vlines(places, lows, medians, color=marks["color"])
        axes.plot(places, lows, ls="", clip_on=False, zorder=3, **marks)
    axes.set_xticks(range(len(stocks)), [plain(stock, 14) for stock in stocks])
    axes.set_ylim(0, max(1.04, axes.get_ylim()[1]))
