"""The plots that compare procedures across trials, and those of one trial's years."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pyawmp.kernels.types import Floats
from pyawmp.report.figures import COLOURS, new_figure, style, wrapped
from pyawmp.report.tables import headline_names
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import STATISTICS

Series = Mapping[str, Mapping[str, Floats]]


def _legend(
    figure: Figure, results: Sequence[Result], procedures: Sequence[str]
) -> None:
    shown = {result.procedure for result in results}
    handles = [
        Line2D([], [], label=wrapped(name, 45), **style(n))
        for n, name in enumerate(procedures)
        if name in shown
    ]
    columns = max(110 // (max(min(len(name), 45) for name in shown) + 8), 1)
    figure.legend(
        handles=handles, loc="outside upper center", ncols=columns, frameon=False
    )


def interval_figure(results: Sequence[Result], procedures: Sequence[str]) -> Figure:
    """A Zeh plot: the median and the 5% and 95% points, for each procedure within each trial."""
    trials, names = (
        list(dict.fromkeys(result.trial for result in results)),
        headline_names(results),
    )
    labels = [wrapped(trial, 32) for trial in trials]
    # The space between trials grows to fit the tallest label.
    gap = 1.5 + 1.2 * max(label.count("\n") for label in labels)
    margin = (1 + gap) / 2
    rows = np.arange(len(results)) + gap * np.array(
        [trials.index(result.trial) for result in results]
    )
    figure = new_figure(
        11,
        1.6
        + 0.14 * (rows[-1] + 2 * gap)
        + 0.1 * len({result.procedure for result in results}),
    )
    panels = figure.subplots(1, len(names), sharey=True, squeeze=False)[0]
    spans = [rows[[result.trial == trial for result in results]] for trial in trials]
    for axes, name in zip(panels, names, strict=True):
        for span in spans[1::2]:
            axes.axhspan(span[0] - margin, span[-1] + margin, color="0.94", lw=0)
        for place, procedure in enumerate(procedures):
            if own := [
                n for n, result in enumerate(results) if result.procedure == procedure
            ]:
                low, middle, high = (
                    [results[n].statistics[name][key] for n in own]
                    for key in ("p5", "median", "p95")
                )
                axes.hlines(rows[own], low, high, color=style(place)["color"])
                axes.plot(middle, rows[own], ls="", ms=4, **style(place))
        axes.set_title(STATISTICS[name].label, fontsize="medium")
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.grid(axis="x", color="0.85", lw=0.5)
    panels[0].set_yticks([span.mean() for span in spans], labels)
    panels[0].set_ylim(rows[-1] + margin, -margin)
    _legend(figure, results, procedures)
    return figure


def trade_off_figure(results: Sequence[Result], procedures: Sequence[str]) -> Figure:
    """Need satisfaction, or else catch, against final depletion. A grey line joins one trial's procedures."""
    has_need = all("need_satisfaction" in result.statistics for result in results)
    benefit = "need_satisfaction" if has_need else "average_catch"
    figure = new_figure(11, 4.8 + 0.08 * len(procedures))
    for axes, (key, label) in zip(
        figure.subplots(1, 2), (("p5", "5% point"), ("median", "Median")), strict=True
    ):
        points = np.array(
            [
                [each.statistics[name][key] for name in ("final_depletion", benefit)]
                for each in results
            ]
        )
        for trial in dict.fromkeys(result.trial for result in results):
            own = points[[result.trial == trial for result in results]]
            axes.plot(*own[own[:, 0].argsort()].T, color="0.8", lw=0.8)
        for place, procedure in enumerate(procedures):
            axes.plot(
                *points[[each.procedure == procedure for each in results]].T,
                ls="",
                ms=5,
                alpha=0.8,
                **style(place),
            )
        axes.set(
            title=label,
            xlabel=STATISTICS["final_depletion"].label,
            ylabel=STATISTICS[benefit].label,
        )
        axes.ticklabel_format(useOffset=False)
    _legend(figure, results, procedures)
    return figure


def trajectory_figure(by_procedure: Mapping[str, Series], first_year: int) -> Figure:
    """Sizes above and catches below, with a column for each procedure."""
    figure = new_figure(min(5 + 2.5 * len(by_procedure), 11), 5)
    panels = figure.subplots(
        2, len(by_procedure), sharex=True, sharey="row", squeeze=False
    )
    for column, (procedure, series) in zip(panels.T, by_procedure.items(), strict=True):
        column[0].set_title(
            wrapped(procedure, 100 // len(by_procedure)), fontsize="medium"
        )
        column[1].set_xlabel("Year")
        for axes, bands in zip(
            column, (series["one_plus"], series["catches"]), strict=True
        ):
            years = first_year + np.arange(len(bands["median"]))
            axes.fill_between(
                years,
                bands["p5"],
                bands["p95"],
                color=COLOURS[0],
                alpha=0.2,
                lw=0,
                label="90% of replicates",
            )
            for colour, key in zip(
                COLOURS[1:3], ("replicate_1", "replicate_2"), strict=True
            ):
                if key in bands:
                    axes.plot(
                        years,
                        bands[key],
                        color=colour,
                        lw=0.7,
                        label=key.replace("_", " ").capitalize(),
                    )
            axes.plot(years, bands["median"], color=COLOURS[0], lw=2, label="Median")
        if free := series.get("unexploited_one_plus"):
            column[0].plot(
                first_year + np.arange(len(free["median"])),
                free["median"],
                "k:",
                label="Median with no hunt",
            )
    panels[0, 0].set(ylabel="1+ animals", ylim=(0, None))
    panels[1, 0].set(ylabel="Catch", ylim=(0, None))
    figure.legend(
        *panels[0, 0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=5,
        frameon=False,
        fontsize="small",
    )
    return figure
