"""What the hunt gets against what the stock keeps."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pyawmp.report.labels import by_trial
from pyawmp.report.plots.figures import new_figure, wrapped
from pyawmp.report.plots.key import Key
from pyawmp.report.tables import benefit_of
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import described

_MOST_COLUMNS = 3
_MARKER: dict[str, Any] = {"ls": "", "ms": 8, "mfc": "none", "mew": 1.6}


def trade_off_figure(
    results: Sequence[Result], key: Key, statistics: Sequence[str] = ()
) -> Figure:
    """A panel for each trial. Any `statistics` are those across and up."""
    trials = by_trial(results)
    columns = min(len(trials), _MOST_COLUMNS)
    rows = -(-len(trials) // columns)
    figure = new_figure(max(3.7 * columns, 6), 3.2 * rows + (columns == 1))
    for number, (trial, own) in enumerate(trials.items(), 1):
        axes = figure.add_subplot(rows, columns, number, gid=key.tag(trial))
        across, up = statistics or ("final_depletion", benefit_of(own))
        for result in own:
            if {across, up} <= result.statistics.keys():
                _draw_point(axes, result, across, up, key)
        if not axes.lines:
            axes.text(0.5, 0.5, "Not defined here", ha="center")
        axes.set_title(wrapped(trial, 36), fontsize="medium")
        axes.set_xlabel(wrapped(described(across).label, 40))
        axes.set_ylabel(wrapped(described(up).label, 32))
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(nbins=5)
    guide = Line2D([], [], color="0.4", lw=1, label="5% to 95%")
    key.add_legend(figure, results, [guide], **_MARKER)
    return figure


def _draw_point(axes: Axes, result: Result, across: str, up: str, key: Key) -> None:
    x = result.statistics[across]
    y = result.statistics[up]
    look = key.style(result.procedure)
    look["gid"] = key.tag(procedure=result.procedure)
    whisker: dict[str, Any] = look | {"marker": "", "lw": 1, "alpha": 0.7}
    axes.plot([x["p5"], x["p95"]], [y["median"]] * 2, **whisker)
    axes.plot([x["median"]] * 2, [y["p5"], y["p95"]], **whisker)
    # Hollow, so that procedures with the same figures all show.
    axes.plot(x["median"], y["median"], zorder=3, **look | _MARKER)
