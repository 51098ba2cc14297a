"""The plots of one trial's years."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyawmp.kernels.types import Floats
from pyawmp.report.plots.figures import BAND, COLOURS, new_figure, wrapped

# Percentiles by year, as `Result.series` gives them for each quantity.
Bands = Mapping[str, Floats]
BandsByQuantity = Mapping[str, Bands]

TOTALS = {"one_plus": "1+ animals", "catches": "Catch"}
_PARTS = {"stock_sizes_": "Stock {}\n1+ animals", "hunt_catches_": "Hunt {}\nCatch"}


def part_labels(quantities: BandsByQuantity) -> dict[str, str]:
    """Those of the quantities that are of one among several stocks or hunts."""
    return {
        quantity: label.format(quantity.removeprefix(prefix))
        for prefix, label in _PARTS.items()
        for quantity in quantities
        if quantity.startswith(prefix)
    }


def trajectory_figure(
    by_procedure: Mapping[str, BandsByQuantity],
    first_year: int,
    labels: Mapping[str, str],
) -> Figure:
    """A row for each quantity that is labelled, and a column for each procedure."""
    columns = len(by_procedure)
    figure = new_figure(min(5 + 2.5 * columns, 11), 1 + 2 * len(labels))
    panels = figure.subplots(
        len(labels), columns, sharex=True, sharey="row", squeeze=False
    )
    for column, procedure in zip(panels.T, by_procedure, strict=True):
        quantities = by_procedure[procedure]
        column[0].set_title(wrapped(procedure, 100 // columns), fontsize="medium")
        column[-1].set_xlabel("Year")
        for axes, quantity in zip(column, labels, strict=True):
            _draw_bands(axes, quantities[quantity], first_year)
            if unexploited := quantities.get(f"unexploited_{quantity}"):
                years = first_year + np.arange(len(unexploited["median"]))
                axes.plot(
                    years, unexploited["median"], "k:", label="Median with no hunt"
                )
    for axes, label in zip(panels[:, 0], labels.values(), strict=True):
        axes.set_ylabel(label)
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    handles, names = panels[0, 0].get_legend_handles_labels()
    figure.legend(
        handles,
        names,
        loc="outside upper center",
        ncols=5,
        frameon=False,
        fontsize="small",
    )
    return figure


def _draw_bands(axes: Axes, bands: Bands, first_year: int) -> None:
    years = first_year + np.arange(len(bands["median"]))
    axes.fill_between(
        years, bands["p5"], bands["p95"], label="90% of replicates", **BAND
    )
    for number in (1, 2):
        replicate = bands.get(f"replicate_{number}")
        if replicate is not None:
            label = f"Replicate {number}"
            axes.plot(years, replicate, color=COLOURS[number], lw=0.7, label=label)
    axes.plot(years, bands["median"], color=COLOURS[0], lw=2, label="Median")
