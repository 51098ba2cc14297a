"""The figures of Dereksdóttir and Magnússon (2005)."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import pyawmp
from pyawmp.history import History
from pyawmp.kernels.equations.control_laws import akf_conditional_limit
from pyawmp.kernels.types import Floats
from pyawmp.papers.plots import draw_band, panels
from pyawmp.papers.study import catalogued
from pyawmp.procedures.akf import Akf
from pyawmp.procedures.assessment import Assessment
from pyawmp.procedures.kalman_filters import filtered
from pyawmp.report.plots.figures import COLOURS, style
from pyawmp.simulation.results import Result
from pyawmp.tables.series import read_history

_FIRST_SURVEY = 1968
_FIRST_MANAGED = 2003
_FIRST_NEED = 150
_MSY_SIZE = 15_000.0  # in figure 1, whose laws reach 0 at 2,000 animals


def _past() -> History:
    return read_history("example:gray_catches", "example:gray_surveys_2004")


def first_assessment(procedure: str) -> Assessment:
    return pyawmp.procedure(procedure).assess(_past(), _FIRST_MANAGED, _FIRST_NEED)


def control_laws() -> Figure:
    drawing, ((axes,),) = panels(1, 1)
    sizes = np.linspace(0, 1.2 * _MSY_SIZE, 400)
    ones = np.ones_like(sizes)
    for colour, breakpoint in zip(COLOURS, (0.2, 0.4, 0.6, 0.8), strict=False):
        shares = akf_conditional_limit(
            abundance=sizes,
            replacement_yield=ones,
            msy_size=_MSY_SIZE * ones,
            msy=ones,
            breakpoint=breakpoint,
            least_size=Akf().least_size,
        )
        axes.plot(sizes / _MSY_SIZE, shares, color=colour, label=f"β = {breakpoint}")
    axes.set_xlabel(f"Size over MSYL, where that is {_MSY_SIZE:,.0f} animals")
    axes.set_ylabel("Share of the replacement yield")
    axes.legend()
    return drawing


def first_limits() -> Figure:
    drawing, ((axes,),) = panels(1, 1)
    limits = first_assessment("akf").posteriors["limit"]
    axes.step(limits.values, limits.probabilities.cumsum(), where="post")
    axes.set_xlim(0, limits.quantile(0.9995))
    axes.set(xlabel="Strike limit, animals a year", ylabel="Cumulative probability")
    return drawing


def _true_sizes(result: Result, replicates: int) -> tuple[np.ndarray, Floats]:
    """The years from the stock's start to the trial's end, and its 1+ animals."""
    assert result.trajectories
    trial = catalogued(result.trial)
    model = trial.prepare("converged", result.provenance["backend"])
    past = model.start(range(replicates)).stock.one_plus[:, : len(trial.past_years), 0]
    sizes = np.hstack([past, result.trajectories.one_plus[:replicates]])
    return trial.stock.start_year + np.arange(sizes.shape[1]), sizes


def _draw_tracking(axes: Axes, result: Result, procedure: str) -> None:
    """The first replicate. Its data are put through the filters again, year by year."""
    run = result.trajectories
    assert run and run.estimates is not None and run.cvs is not None
    past = _past()
    catches = past.catches | dict(enumerate(run.catches[0].tolist(), _FIRST_MANAGED))
    surveys = dict(past.surveys)
    made = zip(run.estimates[0].tolist(), run.cvs[0].tolist(), strict=True)
    for year, survey in enumerate(made, _FIRST_MANAGED - 1):
        if survey[0] > 0:
            surveys[year] = survey
    years, sizes = _true_sizes(result, 1)
    history = History._unscreened(catches, surveys)
    fit = pyawmp.procedure(procedure).assess(history, int(years[-1]), _FIRST_NEED).fit
    assert fit

    axes.plot(years, sizes[0], color="black", label="True")
    axes.plot(fit.years, fit.sizes, color=COLOURS[0], label="Estimated")
    estimates = [estimate for estimate, _ in surveys.values()]
    axes.plot(list(surveys), estimates, ".", color=COLOURS[1], label="Surveys")
    axes.set(xlim=(_FIRST_SURVEY - 2, 2100), xlabel="Year", ylabel="1+ animals")


def _draw_msyr(axes: Axes, result: Result) -> None:
    estimates = result.assessments["msyr"]
    steps = np.flatnonzero(np.isfinite(estimates[0]))
    draw_band(axes, _FIRST_MANAGED + steps, 100 * estimates[:, steps])
    axes.set(ylim=(0, 6), xlabel="Year", ylabel="Estimated MSYR, %")


def tracking(
    results: Mapping[str, Result],
    procedures: Mapping[str, str],
    with_msyr: bool = False,
) -> Figure:
    """Both are by the panels' titles."""
    drawing, grid = panels(1 + with_msyr, len(results), sharey="row")
    for column, (title, result) in zip(grid.T, results.items(), strict=True):
        _draw_tracking(column[0], result, procedures[title])
        column[0].set_title(title)
        if with_msyr:
            _draw_msyr(column[1], result)
    grid[0, 0].legend(fontsize="small")
    return drawing


def tunings(rows: Sequence[Sequence[Any]]) -> Figure:
    """A row has the start, the added CV, the percentile, the depletion and the need."""
    drawing, ((axes,),) = panels(1, 1)
    for place, ((start, cv), own) in enumerate(
        groupby(rows, lambda row: tuple(row[:2]))
    ):
        *_, depletions, needs = zip(*own, strict=True)
        label = f"Start at {start} K, added CV {cv}"
        line = "--" if place % 2 else "-"
        axes.plot(depletions, needs, ls=line, ms=4, label=label, **style(place // 2))
    axes.set_xlabel(
        "GE16: median final depletion, as the percentile goes from 0.8 to 0.3"
    )
    axes.set_ylabel("GE04: need satisfaction, 5% point")
    drawing.legend(loc="outside lower center", ncols=3, fontsize="small")
    return drawing


def msyr_history() -> Figure:
    drawing, ((axes,),) = panels(1, 1)
    akf = Akf()
    past = _past()
    years = range(akf.start_year + 1, _FIRST_MANAGED)
    posteriors = [akf.msyr_posterior(past.series(year + 1)) for year in years]
    by_msyr = np.transpose([each.probabilities for each in posteriors])
    for colour, msyr, chances in zip(
        COLOURS, posteriors[0].values, by_msyr, strict=False
    ):
        axes.plot(years, chances, color=colour, label=f"{msyr:.0%}")
    axes.set(xlabel="Year", ylabel="Probability")
    axes.legend(title="MSYR")
    return drawing


def first_posterior() -> Figure:
    filters = filtered(Akf(), _past().series(_FIRST_MANAGED))
    weights = filters.weights[0] / filters.weights[0].sum()
    yields = filters.grid.bank.msy[: len(weights)]
    drawing, grid = panels(2, 3, sharex=True, sharey=True)
    for axes, msyr in zip(grid.flat, np.unique(filters.msyr), strict=True):
        own = filters.msyr == msyr
        axes.fill_between(yields[own], weights[own], color=COLOURS[0])
        axes.set_title(f"MSYR {msyr:.0%}: probability {weights[own].sum():.3f}")
        axes.set(xlabel="MSY, animals a year", ylabel="A filter's probability")
        axes.label_outer()
    return drawing


def msyr_estimates(results: Sequence[Result]) -> Figure:
    drawing, grid = panels(2, 3, sharey=True)
    grid[-1, -1].remove()
    for axes, result in zip(grid.flat, results, strict=False):
        _draw_msyr(axes, result)
        truth = 100 * catalogued(result.trial).stock.msyr
        axes.axhline(truth, color="black", ls=":")
        axes.set_title(f"{result.trial}, whose MSYR is {truth:.1f}%")
    return drawing


def whole_history(result: Result) -> Figure:
    drawing, ((axes,),) = panels(1, 1)
    draw_band(axes, *_true_sizes(result, result.provenance["replicates"]))
    surveys = _past().surveys
    estimates = [estimate for estimate, _ in surveys.values()]
    axes.plot(list(surveys), estimates, ".", color=COLOURS[1], label="Surveys")
    axes.set(ylim=(0, None), xlabel="Year", ylabel="1+ animals")
    axes.legend()
    return drawing
