"""Curves: yields, control laws, and a statistic's response to a parameter."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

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
from pyawmp.report.plots.key import Key
from pyawmp.report.tables import figures_of, headline_names
from pyawmp.settings import flattened
from pyawmp.simulation.results import Result
from pyawmp.simulation.tuning import Tuning
from pyawmp.statistics.names import described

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


class Sweep(NamedTuple):
    """Results of one trial, whose procedures differ in one number."""

    title: str
    parameter: str
    by_level: dict[float, Result]


def sweeps_in(results: Sequence[Result], fewest: int) -> list[Sweep]:
    groups: dict[tuple[str, str, str], dict[float, Result]] = defaultdict(dict)
    for result in results:
        settings = dict(flattened(result.provenance["procedure_settings"]))
        # The digest of a user's rule takes in its settings, so it is left out.
        if digest := settings.get("code_and_state"):
            settings = {name: x for name, x in settings.items() if x != digest}
        for name, value in settings.items():
            if isinstance(value, int | float):
                others = json.dumps({**settings, name: None}, sort_keys=True)
                groups[result.trial, name, others][value] = result
    return [
        Sweep(
            f"{trial} with {json.loads(others)['name']}",
            name.removeprefix("settings."),
            by_level,
        )
        for (trial, name, others), by_level in groups.items()
        if len(by_level) >= fewest
    ]


def response_figure(sweeps: Sequence[Sweep], statistics: Sequence[str] = ()) -> Figure:
    """A row for each sweep. By default the statistics are the headlines."""
    figure = new_figure(max(3 * len(statistics or range(4)), 5), 3.4 * len(sweeps))
    rows = figure.subfigures(len(sweeps), squeeze=False)[:, 0]
    for row, (title, parameter, by_level) in zip(rows, sweeps, strict=True):
        levels = sorted(by_level)
        results = [by_level[level] for level in levels]
        names = statistics or headline_names(results)
        row.suptitle(wrapped(f"{title}: medians, and 90% of replicates", 110))
        panels = row.subplots(1, len(names), squeeze=False)[0]
        for axes, name in zip(panels, names, strict=True):
            low = figures_of(results, name, "p5")
            high = figures_of(results, name, "p95")
            axes.fill_between(levels, low, high, **BAND)
            axes.plot(levels, figures_of(results, name, "median"), ms=4, **style(0))
            axes.set_xlabel(plain(parameter))
            axes.locator_params(axis="x", nbins=4)
            axes.set_title(wrapped(described(name).label, 32), fontsize="medium")
    return figure


def control_law_figure(results: Sequence[Result], key: Key) -> Figure | None:
    """The laws in these results' procedures, if any has one."""
    depletion = np.linspace(0, 1, 501)
    laws: dict[Result, Floats] = {}
    for result in {each.procedure: each for each in results}.values():
        limits = _control_law(result.provenance["procedure_settings"], depletion)
        if limits is not None and len(laws) < _MOST_LAWS:
            laws[result] = limits
    if not laws:
        return None
    figure = new_figure(8, 4)
    axes = figure.add_subplot(
        xlabel="Depletion", ylabel="Limit (animals a year)", xlim=(0, 1)
    )
    title = f"For a known stock: K {_EXAMPLE_CAPACITY:,}, MSYR {_EXAMPLE_MSYR:.1%}"
    axes.set_title(title, fontsize="medium")
    for place, (result, limits) in enumerate(laws.items()):
        # Staggered markers tell apart laws that coincide.
        marks = {"markevery": (7 * place, 90), "ms": 4, **key.style(result.procedure)}
        axes.plot(depletion, limits, gid=key.tag(procedure=result.procedure), **marks)
    key.add_legend(figure, list(laws), ms=4)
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
