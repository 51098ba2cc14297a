"""Fits to the surveys: the one behind a limit, and the one behind a trial."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyawmp.history import History
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial, StockTables
from pyawmp.models.awmp.spec import along
from pyawmp.procedures.assessment import Assessment, Distribution, Fit
from pyawmp.report.plots.figures import BAND, COLOURS, new_figure, plain
from pyawmp.statistics.summaries import summarise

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


def conditioning_figure(trial: AgeSexTrial, countable: Floats) -> Figure:
    """A panel for each area. The posterior's sizes are by draw, year and stock."""
    stocks = trial.each_stock
    figure = new_figure(9, 4.5 * len(stocks))
    for area, tables in enumerate(stocks):
        title = f"{trial.name}: {tables.area}" if len(stocks) > 1 else trial.name
        axes = figure.add_subplot(len(stocks), 1, area + 1, title=plain(title))
        sizes = countable[..., area]
        if len(stocks) > 1 and tables.surveys:
            sizes = sizes + tables.surveys.other_stock_share * countable[..., 1 - area]
        _conditioned_area(axes, trial, tables, sizes)
    return figure


def _conditioned_area(
    axes: Axes, trial: AgeSexTrial, tables: StockTables, sizes: Floats
) -> None:
    years = trial.stock.start_year + np.arange(sizes.shape[1])
    bands = summarise(sizes)
    fit = Fit(years, bands["median"], (bands["p5"], bands["p95"]))
    data = tables.data
    label = "Countable 1+ animals (median and 90%)"
    draw_fit(axes, fit, label, data.history(), trial.hunt.first_year)
    biases = along(tables.surveys.bias if tables.surveys else 1.0, years)
    if data.survey_biases:
        biases *= np.interp(years, data.survey_years, data.survey_biases, 1, 1)
    if (biases != 1).any():
        label = "The median times the survey bias"
        axes.plot(years, biases * fit.sizes, "--", color=COLOURS[0], label=label)
        axes.legend()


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
