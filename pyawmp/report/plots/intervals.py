"""The plots that compare procedures across trials."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pyawmp.report.plots.figures import new_figure, style, wrapped
from pyawmp.report.tables import figures_of, headline_names
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import STATISTICS

_LEGEND_WIDTH = 110  # letters
_NAME_WIDTH = 45


def interval_figure(results: Sequence[Result], procedures: Sequence[str]) -> Figure:
    """A Zeh plot: each result's median, on a line from its 5% to its 95% point."""
    trials = list(dict.fromkeys(result.trial for result in results))
    labels = [wrapped(trial, 32) for trial in trials]
    # The space between trials grows to fit the tallest label.
    gap = 1.5 + 1.2 * max(label.count("\n") for label in labels)
    margin = (1 + gap) / 2
    trial_places = np.array([trials.index(result.trial) for result in results])
    rows = np.arange(len(results)) + gap * trial_places
    trial_rows = [rows[trial_places == place] for place in range(len(trials))]

    legend_height = 0.1 * len({result.procedure for result in results})
    figure = new_figure(11, 1.6 + 0.14 * (rows[-1] + 2 * gap) + legend_height)
    names = headline_names(results)
    panels = figure.subplots(1, len(names), sharey=True, squeeze=False)[0]
    for axes, name in zip(panels, names, strict=True):
        for shaded in trial_rows[1::2]:
            axes.axhspan(shaded[0] - margin, shaded[-1] + margin, color="0.94", lw=0)
        low = figures_of(results, name, "p5")
        median = figures_of(results, name, "median")
        high = figures_of(results, name, "p95")
        for place, procedure in enumerate(procedures):
            own = [result.procedure == procedure for result in results]
            axes.hlines(rows[own], low[own], high[own], color=style(place)["color"])
            axes.plot(median[own], rows[own], ls="", ms=4, **style(place))
        axes.set_title(STATISTICS[name].label, fontsize="medium")
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.grid(axis="x", color="0.85", lw=0.5)
    panels[0].set_yticks([each.mean() for each in trial_rows], labels)
    panels[0].set_ylim(rows[-1] + margin, -margin)
    _legend(figure, results, procedures)
    return figure


def trade_off_figure(results: Sequence[Result], procedures: Sequence[str]) -> Figure:
    """Need satisfaction, or else catch, against final depletion."""
    has_need = all("need_satisfaction" in result.statistics for result in results)
    benefit = "need_satisfaction" if has_need else "average_catch"
    figure = new_figure(11, 4.8 + 0.08 * len(procedures))
    titles = {"p5": "5% point", "median": "Median"}
    for axes, summary in zip(figure.subplots(1, 2), titles, strict=True):
        depletions = figures_of(results, "final_depletion", summary)
        benefits = figures_of(results, benefit, summary)
        for trial in dict.fromkeys(result.trial for result in results):
            own = [result.trial == trial for result in results]
            order = depletions[own].argsort()
            axes.plot(depletions[own][order], benefits[own][order], color="0.8", lw=0.8)
        for place, procedure in enumerate(procedures):
            own = [result.procedure == procedure for result in results]
            marks = {"ls": "", "ms": 5, "alpha": 0.8, **style(place)}
            axes.plot(depletions[own], benefits[own], **marks)
        axes.set_title(titles[summary])
        axes.set_xlabel(STATISTICS["final_depletion"].label)
        axes.set_ylabel(STATISTICS[benefit].label)
        axes.ticklabel_format(useOffset=False)
    _legend(figure, results, procedures)
    return figure


def _legend(
    figure: Figure, results: Sequence[Result], procedures: Sequence[str]
) -> None:
    shown = {result.procedure for result in results}
    handles = [
        Line2D([], [], label=wrapped(name, _NAME_WIDTH), **style(place))
        for place, name in enumerate(procedures)
        if name in shown
    ]
    column_width = min(max(map(len, shown)), _NAME_WIDTH) + 8
    columns = max(_LEGEND_WIDTH // column_width, 1)
    figure.legend(
        handles=handles, loc="outside upper center", ncols=columns, frameon=False
    )
