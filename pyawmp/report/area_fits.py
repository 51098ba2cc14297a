"""The fit of a multi-stock trial to its surveys, as a table and a plot."""

import math

import numpy as np
from matplotlib.figure import Figure

from pyawmp.history import History
from pyawmp.models.multistock.model import MultiStockModel
from pyawmp.procedures.assessment import Fit
from pyawmp.report.plots.figures import new_figure, plain
from pyawmp.report.plots.fits import draw_fit
from pyawmp.statistics.summaries import summarise


def stock_summaries(model: MultiStockModel) -> dict[str, dict[str, float]]:
    """Over the replicates, of each stock's mature females."""
    stocks = model.stocks(range(model.trial.replicates))
    capacities = stocks.parameters.capacity
    quantities = {
        "capacity": capacities,
        "depletion": stocks.past.mature[:, -1] / capacities,
    }
    summaries = {}
    for place, name in enumerate(stocks.names):
        for quantity, values in quantities.items():
            points = summarise(values[:, place]).items()
            summaries[f"{name}.{quantity}"] = {key: float(x) for key, x in points}
    return summaries


def area_fit_figure(model: MultiStockModel) -> Figure:
    trial = model.trial
    stocks = model.stocks(range(trial.replicates))
    years = range(trial.stock.start_year, trial.hunt.first_year + 1)
    sizes = model.course.in_sub_areas(stocks.parameters, stocks.past.one_plus, years)
    bands = summarise(trial.surveys.detection * sizes)

    names = trial.stock.sub_areas
    columns = min(len(names), 2)
    rows = math.ceil(len(names) / columns)
    figure = new_figure(11, 0.5 + 3.2 * rows)
    figure.suptitle(plain(trial.name))
    for place, name in enumerate(names):
        axes = figure.add_subplot(rows, columns, place + 1, title=plain(name))
        catches = {y: m + f for y, area, m, f in trial.data.catches if area == name}
        surveys = {y: (x, cv) for y, area, x, cv in trial.past_surveys if area == name}
        band = (bands["p5"][:, place], bands["p95"][:, place])
        fit = Fit(np.array(years), bands["median"][:, place], band)
        history = History({years.start: 0.0} | catches, surveys)
        draw_fit(axes, fit, "Countable 1+ animals (median and 90%)", history, years[-1])
        axes.legend().remove()
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3
    )
    return figure
