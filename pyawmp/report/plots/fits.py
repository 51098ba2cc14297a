"""A fit to the surveys, and the posteriors behind a limit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyawmp.history import History
from pyawmp.procedures.assessment import Assessment, Distribution, Fit
from pyawmp.report.plots.figures import BAND, COLOURS, new_figure, plain

_Z90 = 1.645
_WIDEST_CV = 3  # beyond which an error bar would fill the plot


def limit_figure(
    assessment: Assessment, history: History, year: int, title: str
) -> Figure:
    posteriors = [name for name in ("limit", "msyr") if name in assessment.posteriors]
    layout: Any = [["fit"] * len(posteriors), posteriors] if posteriors else [["fit"]]
    figure = new_figure(9, 7 if posteriors else 4.5)
    axes = figure.subplot_mosaic(layout)
    figure.suptitle(
        plain(f"{title}: {assessment.limit:,.1f} animals a year from {year}")
    )
    draw_fit(axes["fit"], assessment.fit, "The procedure's estimate", history, year)
    if "limit" in axes:
        _cumulative(
            axes["limit"],
            assessment.posteriors["limit"],
            1,
            "Limit if the stock were known (animals a year)",
        )
        axes["limit"].axvline(assessment.limit, color=COLOURS[1], label="Limit set")
        axes["limit"].legend(loc="lower right")
    if "msyr" in axes:
        _cumulative(axes["msyr"], assessment.posteriors["msyr"], 100, "MSYR (%)")
    return figure


def draw_fit(
    axes: Axes, fit: Fit | None, label: str, history: History, year: int
) -> None:
    series = history.series(year)
    years = np.arange(series.first_year, year)
    made = series.estimates[0] >= 0
    estimates = series.estimates[0, made]
    cvs = np.where(estimates > 0, np.minimum(series.cvs[0, made], _WIDEST_CV), 0)
    spread = np.exp(_Z90 * cvs)
    errors = [estimates - estimates / spread, estimates * spread - estimates]
    marks: dict[str, Any] = {"fmt": "o", "color": "black", "ms": 4, "lw": 1}
    axes.errorbar(years[made], estimates, errors, label="Surveys (90%)", **marks)
    axes.bar(years, series.catches[0], color=COLOURS[1], width=1, label="Catches")
    if fit:
        axes.plot(fit.years, fit.sizes, color=COLOURS[0], label=label)
    if fit and fit.band:
        axes.fill_between(fit.years, *fit.band, **BAND)
    axes.set(xlabel="Year", ylabel="Animals", ylim=(0, None))
    axes.legend()


def _cumulative(
    axes: Axes, distribution: Distribution, scale: float, label: str
) -> None:
    shown = distribution.values <= distribution.quantile(0.99)
    values = scale * distribution.values[shown]
    axes.step(
        [values[0], *values],
        [0, *distribution.probabilities.cumsum()[shown]],
        where="post",
        color=COLOURS[0],
    )
    axes.set(xlabel=label, ylabel="Posterior probability of no more", ylim=(0, 1.02))
