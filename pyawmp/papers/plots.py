"""What the papers' figures share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyawmp.kernels.types import Floats
from pyawmp.papers.agreement import Agreement
from pyawmp.report.plots.figures import BAND, COLOURS, new_figure
from pyawmp.statistics.names import described
from pyawmp.statistics.summaries import summarise

_PANEL = (3.7, 3.0)  # inches


def panels(rows: int, columns: int, **sharing: Any) -> tuple[Figure, Any]:
    """The axes are by row and column."""
    drawing = new_figure(max(_PANEL[0] * columns, 7), max(_PANEL[1] * rows + 0.5, 4.2))
    return drawing, drawing.subplots(rows, columns, squeeze=False, **sharing)


def draw_band(axes: Axes, years: Any, values: Floats) -> None:
    """The median, and the 5% and 95% points, of values by replicate and year."""
    points = summarise(values)
    axes.fill_between(years, points["p5"], points["p95"], **BAND)
    axes.plot(years, points["median"], color=COLOURS[0])


def draw_replicates(axes: Axes, values: Floats, first_year: int = 0) -> None:
    years = first_year + np.arange(values.shape[1])
    opacity = 0.7 if len(values) <= 20 else 0.3
    axes.plot(years, values.T, color=COLOURS[0], lw=0.6, alpha=opacity)
    axes.update_datalim([(first_year, 0)])


def agreement_figure(agreements: Sequence[Agreement]) -> Figure:
    """A panel for each statistic, in which equal figures lie on the diagonal."""
    statistics = list(dict.fromkeys(each.statistic for each in agreements))
    rows = 1 if len(statistics) <= 4 else 2
    drawing, grid = panels(rows, -(-len(statistics) // rows))
    for axes in grid.flat[len(statistics) :]:
        axes.remove()
    for axes, statistic in zip(grid.flat, statistics, strict=False):
        axes.axline((0, 0), slope=1, color=COLOURS[-1], lw=0.8)
        for agrees, label in ((True, "Within it"), (False, "Outside it")):
            own = [
                x for x in agreements if (x.statistic, x.agrees) == (statistic, agrees)
            ]
            theirs = [float(each.published) for each in own]
            colour = COLOURS[0 if agrees else 1]
            ranges = ([each.low for each in own], [each.high for each in own])
            axes.vlines(theirs, *ranges, color=colour, lw=0.6, alpha=0.5)
            ours = [each.ours for each in own]
            axes.plot(
                theirs, ours, "o" if agrees else "x", color=colour, ms=3, label=label
            )
        axes.set(title=described(statistic).label, xlabel="Published", ylabel="pyawmp")
    grid[0, 0].legend(title="Line: our 95% range", fontsize="small")
    return drawing
