"""Curves: yields, control laws, and a statistic's response to a parameter."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pyawmp.kernels.types import Floats
from pyawmp.models.small.yields import YieldCurve
from pyawmp.procedures.control_laws import (
    CLA_MSYR_PER_MU,
    akf_control_law,
    cla_control_law,
)
from pyawmp.report.plots.figures import BAND, COLOURS, new_figure, plain, style, wrapped
from pyawmp.report.tables import figures_of, headline_names
from pyawmp.simulation.results import Result
from pyawmp.simulation.tuning import Tuning
from pyawmp.statistics.names import STATISTICS

_MOST_LAWS = 12
_EXAMPLE_CAPACITY = 20_000
_EXAMPLE_MSYR = 0.025


def yield_figure(curves: Mapping[str, YieldCurve]) -> Figure:
    figure = new_figure(9, 4)
    by_rate, by_size = figure.subplots(1, 2, sharey=True)
    for place, (name, curve) in enumerate(curves.items()):
        order = curve.rates.argsort()
        by_rate.plot(
            100 * curve.rates[order],
            curve.catches[order],
            ms=3,
            label=plain(name),
            **style(place),
        )
        by_size.plot(curve.sizes[order], curve.catches[order], ms=3, **style(place))
    by_rate.set(
        xlabel="Harvest rate (%)", ylabel="Mean catch (animals a year)", ylim=(0, None)
    )
    by_size.set(xlabel="Mean number of 1+ animals", xlim=(0, None))
    by_rate.legend()
    return figure


def tuning_figure(
    tuning: Tuning, parameter: str, statistic: str, target: float
) -> Figure:
    figure = new_figure(7, 4.5)
    axes = figure.add_subplot(xlabel=plain(parameter), ylabel=plain(statistic))
    axes.set_title(
        plain(f"{tuning.result.trial}: {tuning.verdict.partition(':')[0]}"),
        fontsize="medium",
    )
    axes.plot(*zip(*tuning.tried, strict=True), label="Runs", **style(0))
    axes.axhline(target, color=COLOURS[1], ls="--", label="Target")
    if tuning.value is not None and tuning.standard_error:
        reach = 2 * tuning.standard_error
        axes.axvspan(
            tuning.value - reach,
            tuning.value + reach,
            color=COLOURS[2],
            alpha=0.2,
            label="Two errors about the answer",
        )
    if tuning.tried[-1][0] > 50 * tuning.tried[0][0] > 0:
        axes.set_xscale("log")
    axes.legend()
    return figure


def response_figure(
    title: str, parameter: str, points: Sequence[tuple[float, Result]]
) -> Figure:
    """The headline statistics against a parameter: medians, and 90% of replicates."""
    levels, results = zip(*sorted(points, key=lambda point: point[0]), strict=True)
    names = headline_names(results)
    figure = new_figure(3 * len(names), 3.4)
    figure.suptitle(wrapped(title, 110))
    panels = figure.subplots(1, len(names), squeeze=False)[0]
    for axes, name in zip(panels, names, strict=True):
        low = figures_of(results, name, "p5")
        high = figures_of(results, name, "p95")
        axes.fill_between(levels, low, high, **BAND)
        axes.plot(levels, figures_of(results, name, "median"), ms=4, **style(0))
        axes.set_xlabel(plain(parameter))
        axes.set_title(STATISTICS[name].label, fontsize="medium")
    return figure


def control_law_figure(procedures: Mapping[str, Mapping[str, Any]]) -> Figure | None:
    """The laws in these procedures' settings, by label, if any has one."""
    depletion = np.linspace(0, 1, 501)
    laws = {}
    for label, settings in procedures.items():
        limits = _control_law(settings, depletion)
        if limits is not None:
            laws[label] = limits
    if not laws:
        return None
    figure = new_figure(8, 4)
    axes = figure.add_subplot(
        xlabel="Depletion", ylabel="Limit (animals a year)", xlim=(0, 1)
    )
    for place, label in enumerate(list(laws)[:_MOST_LAWS]):
        # Staggered markers tell apart laws that coincide.
        marks = {"markevery": (7 * place, 90), "ms": 4, **style(place)}
        axes.plot(depletion, laws[label], label=wrapped(label, 50), **marks)
    axes.legend(fontsize="small")
    return figure


def _control_law(settings: Mapping[str, Any], depletion: Floats) -> Floats | None:
    sizes = depletion * _EXAMPLE_CAPACITY
    if settings["name"] == "cla" and "slope" in settings:
        law = {key: settings[key] for key in ("protection_level", "slope")}
        return cla_control_law(_EXAMPLE_MSYR / CLA_MSYR_PER_MU, depletion, sizes, **law)
    akf = settings.get("akf", settings)
    if "breakpoint" in akf:
        law = {key: akf[key] for key in ("breakpoint", "least_size")}
        return akf_control_law(sizes, _EXAMPLE_CAPACITY, _EXAMPLE_MSYR, **law)
    return None
