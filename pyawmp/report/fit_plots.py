"""Fits to the surveys: the one behind a limit, and the one behind a trial."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyawmp.history import History
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.spec import along
from pyawmp.models.awmp.trial import AgeSexTrial
from pyawmp.procedures.assessment import Assessment, Distribution, Fit
from pyawmp.report.figures import COLOURS, new_figure, plain
from pyawmp.statistics.summaries import summarise

_Z90 = 1.645


def limit_figure(
    assessment: Assessment, history: History, year: int, title: str
) -> Figure:
    panels: list[Any] = [
        "fit",
        *(name for name in ("limit", "msyr") if name in assessment.posteriors),
    ]
    figure = new_figure(9, 7 if len(panels) > 1 else 4.5)
    axes = figure.subplot_mosaic(
        [["fit"] * len(panels[1:]), panels[1:]] if len(panels) > 1 else [["fit"]]
    )
    figure.suptitle(
        plain(f"{title}: {assessment.limit:,.1f} animals a year from {year}")
    )
    _fit(axes["fit"], assessment.fit, "The procedure's estimate", history, year)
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


def conditioning_figure(trial: AgeSexTrial, sizes: Floats) -> Figure:
    """`sizes` are the posterior's, by draw and year."""
    figure, bands = new_figure(9, 4.5), summarise(sizes)
    axes, years = (
        figure.add_subplot(title=plain(trial.name)),
        trial.stock.start_year + np.arange(sizes.shape[1]),
    )
    fit = Fit(years, bands["median"], (bands["p5"], bands["p95"]))
    _fit(
        axes,
        fit,
        "1+ animals (median and 90%)",
        trial.data.history(),
        trial.hunt.first_year,
    )
    if ((biases := along(trial.surveys.bias, years)) != 1).any():
        axes.plot(
            years,
            biases * bands["median"],
            "--",
            color=COLOURS[0],
            label="The median times the survey bias",
        )
        axes.legend()
    return figure


def _fit(axes: Axes, fit: Fit | None, label: str, history: History, year: int) -> None:
    series = history.series(year)
    years, made = np.arange(series.first_year, year), series.estimates[0] >= 0
    estimates = series.estimates[0, made]
    spread = np.exp(
        _Z90 * np.where(estimates > 0, np.minimum(series.cvs[0, made], 3), 0)
    )
    errors = [estimates - estimates / spread, estimates * spread - estimates]
    axes.errorbar(
        years[made],
        estimates,
        errors,
        fmt="o",
        color="black",
        ms=4,
        lw=1,
        label="Surveys (90%)",
    )
    axes.bar(years, series.catches[0], color=COLOURS[1], width=1, label="Catches")
    if fit:
        axes.plot(fit.years, fit.sizes, color=COLOURS[0], label=label)
        if fit.band:
            axes.fill_between(fit.years, *fit.band, color=COLOURS[0], alpha=0.2, lw=0)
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
