"""The IWC's Zeh plot: each result's median, on a line from its 5% to its 95% point."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from pyawmp.report.labels import by_trial
from pyawmp.report.plots.figures import new_figure, wrapped
from pyawmp.report.plots.key import Key
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import described


def interval_figure(
    results: Sequence[Result], key: Key, statistics: Sequence[str]
) -> Figure:
    trials = by_trial(results)
    results = [result for own in trials.values() for result in own]
    labels = [wrapped(trial, 32) for trial in trials]
    # The space between trials grows to fit the tallest label.
    gap = 1.5 + 1.2 * max(label.count("\n") for label in labels)
    margin = (1 + gap) / 2
    trial_places = np.array([list(trials).index(result.trial) for result in results])
    rows = np.arange(len(results)) + gap * trial_places
    trial_rows = [rows[trial_places == place] for place in range(len(trials))]

    width = max(11, 2 + 2 * len(statistics))
    figure = new_figure(width, 1.2 + 0.12 * (rows[-1] + 2 * gap))
    panels = figure.subplots(1, len(statistics), sharey=True, squeeze=False)[0]
    for axes, name in zip(panels, statistics, strict=True):
        for shaded in trial_rows[1::2]:
            axes.axhspan(shaded[0] - margin, shaded[-1] + margin, color="0.94", lw=0)
        for row, result in zip(rows, results, strict=True):
            if summary := result.statistics.get(name):
                points = [summary[each] for each in ("p5", "median", "p95")]
                tag = key.tag(result.trial, result.procedure)
                look = key.style(result.procedure)
                axes.plot(points, [row] * 3, ms=4, markevery=[1], gid=tag, **look)
        axes.set_title(wrapped(described(name).label, 28), fontsize="medium")
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.grid(axis="x", color="0.85", lw=0.5)
    panels[0].set_yticks([each.mean() for each in trial_rows], labels)
    panels[0].set_ylim(rows[-1] + margin, -margin)
    key.add_legend(figure, results, ms=4)
    return figure
