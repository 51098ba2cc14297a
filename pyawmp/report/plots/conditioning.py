"""A trial's fit to its surveys, with the residuals, priors and posteriors."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from pyawmp import kernels
from pyawmp.history import History
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.conditioning.likelihood import standardised_residuals
from pyawmp.models.awmp.age_sex.conditioning.posterior import Posterior
from pyawmp.models.awmp.age_sex.conditioning.prior_cube import PriorCube
from pyawmp.models.awmp.age_sex.conditioning.sampler import SMALL_SAMPLE
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial, StockTables
from pyawmp.models.awmp.spec import along
from pyawmp.models.multistock.model import MultiStockModel
from pyawmp.procedures.assessment import Fit
from pyawmp.report.plots.figures import COLOURS, new_figure, plain
from pyawmp.report.plots.fits import draw_fit
from pyawmp.statistics.summaries import summarise

_COUNTABLE = "Countable 1+ animals (median and 90%)"
_AREA_HEIGHT = 3.2  # inches
_PARAMETER_HEIGHT = 1.9
_PARAMETER_COLUMNS = 4
_PRIOR_DRAWS = 50_000
_BINS = 25


def age_sex_figure(
    trial: AgeSexTrial, posterior: Posterior, numerics: Numerics, backend: Backend
) -> Figure:
    conventions = trial.conventions(numerics)
    countable = posterior.past(trial, conventions, kernels.load(backend)).countable
    course = Course(trial, trial.past_years, conventions)
    residuals = standardised_residuals(course, posterior.draws, countable)
    priors = _prior_draws(trial)

    title = trial.name
    size = posterior.effective_sample_size
    if not posterior.is_in_order:
        title += (
            f": an effective sample of {'only ' * (size < SMALL_SAMPLE)}{size:,.0f}"
        )
    figure, by_area, below = _layout(title, len(residuals), len(priors))
    for area, (fit_axes, residual_axes) in enumerate(by_area):
        sizes = (countable * course.coverage[area]).sum(axis=2)
        _draw_area(fit_axes, trial, trial.each_stock[area], sizes)
        _draw_residuals(residual_axes, residuals[area].years, residuals[area].values)
        if len(by_area) > 1:
            fit_axes.set_title(plain(residuals[area].area), fontsize="medium")
    drawn = posterior.draws.columns()
    _draw_parameters(below, {name: drawn[name] for name in priors}, priors)
    return figure


def multi_stock_figure(model: MultiStockModel) -> Figure:
    """These stocks have no priors: each replicate is a fit to resampled surveys."""
    trial = model.trial
    stocks = model.stocks(range(trial.replicates))
    years = range(trial.stock.start_year, trial.hunt.first_year + 1)
    sizes = model.course.in_sub_areas(stocks.parameters, stocks.past.one_plus, years)
    countable = trial.surveys.detection * sizes

    names = trial.stock.sub_areas
    figure, by_area, below = _layout(trial.name, len(names), len(stocks.names))
    for place, (name, axes) in enumerate(zip(names, by_area, strict=True)):
        catches = {y: m + f for y, area, m, f in trial.data.catches if area == name}
        surveys = {y: (x, cv) for y, area, x, cv in trial.past_surveys if area == name}
        history = History({years.start: 0.0} | catches, surveys)
        own = countable[..., place]
        draw_fit(axes[0], _fit(np.array(years), own), _COUNTABLE, history, years[-1])
        axes[0].set_title(plain(name), fontsize="medium")

        seen = [(y, x, cv) for y, (x, cv) in surveys.items() if x > 0 and y in years]
        surveyed, estimates, cvs = np.reshape(seen, (-1, 3)).T
        expected = np.maximum(own[:, surveyed.astype(int) - years.start], 1e-9)
        _draw_residuals(axes[1], surveyed, np.log(estimates / expected) / cvs)
    capacities = zip(stocks.names, stocks.parameters.capacity.T, strict=True)
    fitted = {f"Mature females at K, {name}": each for name, each in capacities}
    _draw_parameters(below, fitted, {})
    return figure


def _layout(
    title: str, areas: int, parameters: int
) -> tuple[Figure, np.ndarray, SubFigure]:
    """A fit and its residuals for each area, above the room for the parameters."""
    rows = -(-parameters // _PARAMETER_COLUMNS)
    heights = [_AREA_HEIGHT * areas, 0.4 + _PARAMETER_HEIGHT * rows]
    figure = new_figure(11, 0.3 + sum(heights))
    figure.suptitle(plain(title))
    above, below = figure.subfigures(2, squeeze=False, height_ratios=heights)[:, 0]
    return figure, above.subplots(areas, 2, squeeze=False, width_ratios=[2, 1]), below


def _fit(years: np.ndarray, sizes: Floats) -> Fit:
    points = summarise(sizes)
    return Fit(years, points["median"], (points["p5"], points["p95"]))


def _draw_area(
    axes: Axes, trial: AgeSexTrial, tables: StockTables, sizes: Floats
) -> None:
    years = trial.stock.start_year + np.arange(sizes.shape[1])
    fit = _fit(years, sizes)
    data = tables.data
    draw_fit(axes, fit, _COUNTABLE, data.history(), trial.hunt.first_year)
    biases = along(tables.surveys.bias if tables.surveys else 1.0, years)
    if data.survey_biases:
        biases *= np.interp(years, data.survey_years, data.survey_biases, 1, 1)
    if (biases != 1).any():
        label = "The median times the survey bias"
        axes.plot(years, biases * fit.sizes, "--", color=COLOURS[0], label=label)
    axes.legend(fontsize="small")


def _draw_residuals(axes: Axes, years: np.ndarray, residuals: Floats) -> None:
    """`residuals` are by draw and survey. Most should lie within the grey band."""
    axes.axhspan(-2, 2, color="0.93", lw=0)
    axes.axhline(0, color="0.6", lw=0.8)
    points = summarise(residuals)
    axes.vlines(years, points["p5"], points["p95"], color=COLOURS[0], lw=1)
    axes.plot(years, points["median"], "o", color=COLOURS[0], ms=4)
    axes.set_title("Residuals (median and 90%)", fontsize="medium")
    axes.set(xlabel="Year", ylabel="Survey less fit, in standard errors")
    axes.locator_params(axis="x", integer=True, nbins=5)
    if len(years) == 0:
        axes.set(xticks=[], xlabel="No surveys")


def _prior_draws(trial: AgeSexTrial) -> dict[str, Floats]:
    """Of each parameter that is not known, before any draw is found impossible."""
    cube = PriorCube(trial)
    points = np.random.default_rng(0).random((_PRIOR_DRAWS, len(cube.names)))
    columns = cube.draws(points).columns()
    return {cube.names[place]: columns[cube.names[place]] for place in cube.free}


def _draw_parameters(
    figure: SubFigure, posteriors: dict[str, Floats], priors: dict[str, Floats]
) -> None:
    rows = -(-len(posteriors) // _PARAMETER_COLUMNS)
    for number, (name, drawn) in enumerate(posteriors.items(), 1):
        axes = figure.add_subplot(rows, _PARAMETER_COLUMNS, number, yticks=[])
        edges = _edges(drawn, priors.get(name, drawn))
        label = "Posterior" if priors else "The replicates' fits"
        axes.hist(drawn, edges, density=True, label=label, color=COLOURS[0], alpha=0.5)
        if name in priors:
            outline: dict[str, Any] = {
                "histtype": "step",
                "color": "black",
                "label": "Prior",
            }
            axes.hist(priors[name], edges, density=True, **outline)
        axes.set_xlabel(plain(name, 36))
        axes.locator_params(axis="x", nbins=4)
        if number == 1:
            figure.legend(loc="outside upper center", ncols=2, frameon=False)


def _edges(posterior: Floats, prior: Floats) -> list[float]:
    """A prior's far tails are left out. Whole numbers get a bin each."""
    low, high = np.quantile(prior, [0.001, 0.999])
    low = min(low, posterior.min())
    high = max(high, posterior.max())
    if (prior % 1 == 0).all() and high - low < 2 * _BINS:
        return np.arange(low - 0.5, high + 1).tolist()
    return np.histogram_bin_edges([low, high], _BINS).tolist()
