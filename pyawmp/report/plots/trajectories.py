"""Sizes and catches through the past and the future, with procedures overlaid."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pyawmp.kernels.types import Floats
from pyawmp.report.labels import by_trial
from pyawmp.report.plots.figures import new_figure, plain, wrapped
from pyawmp.report.plots.key import Key
from pyawmp.report.tables import family_of
from pyawmp.simulation.results import Result
from pyawmp.statistics.summaries import summarise

_COLUMNS = 2
_PAST: dict[str, Any] = {"color": "0.25", "lw": 1.3}
_PAST_BAND: dict[str, Any] = {"color": "0.5", "alpha": 0.25, "lw": 0}
_NO_HUNT: dict[str, Any] = {"color": "0.55", "lw": 3.5, "alpha": 0.45}
_REFERENCE: dict[str, Any] = {"color": "black", "lw": 0.9, "ls": ":"}
_TALLEST_PAST_CATCH = 2  # times the future's, which a taller axis would flatten


class Panel(NamedTuple):
    """One quantity of one result. Arrays are by replicate and, bar levels, by year."""

    label: str
    future: Floats
    past: Floats | None
    levels: dict[str, Floats | None]  # such as K, by name
    no_hunt: Floats | None = None
    need: Floats | None = None
    is_catch: bool = False

    def over(self, scale: Floats, label: str) -> "Panel":
        def shares(array: Floats | None) -> Any:
            return None if array is None else (array.T / scale).T

        levels = {name: shares(level) for name, level in self.levels.items()}
        arrays = (shares(self.future), shares(self.past), levels, shares(self.no_hunt))
        return Panel(label, *arrays, is_catch=self.is_catch)


def panels_of(result: Result) -> list[Panel]:
    """One for each stock, and then one for each hunt."""
    result = result.with_trajectories()
    run = result.trajectories
    assert run
    levels = {"K": run.pristine_one_plus, "MSYL": run.msyl_one_plus}
    if run.msyl_one_plus is None:
        levels |= _stated_msyl(result, run.pristine_one_plus)
    sizes = Panel(
        "1+ animals", run.one_plus, run.past_one_plus, levels, run.unexploited_one_plus
    )
    catches = Panel("Catch", run.catches, run.past_catches, {}, None, run.need, True)
    if family_of(result) == "rmp" and run.pristine_mature is not None:
        # These trials have one past catch a year, so only ratios mean anything.
        return [
            sizes.over(run.pristine_one_plus, "1+ animals / K"),
            catches.over(run.pristine_mature, "Catch / mature K"),
        ]

    def part(array: Floats | None, place: int) -> Any:
        return None if array is None else array[..., place]

    stocks = []
    for place, name in enumerate(run.by_label(run.stock_sizes, "stock")):
        capacity = part(run.stock_capacities, place)
        levels = {"K": capacity, "MSYL": part(run.stock_msyl_sizes, place)}
        if run.stock_msyl_sizes is None:
            levels |= _stated_msyl(result, capacity)
        future = part(run.stock_sizes, place)
        past = part(run.stock_past_sizes, place)
        no_hunt = part(run.stock_unexploited_sizes, place)
        stocks.append(
            Panel(f"1+ animals of stock {name}", future, past, levels, no_hunt)
        )
    hunts = [
        Panel(
            f"Catch of hunt {name}",
            own,
            None,
            {},
            None,
            part(run.hunt_need, place),
            True,
        )
        for place, (name, own) in enumerate(
            run.by_label(run.hunt_catches, "hunt").items()
        )
    ]
    return [*(stocks or [sizes]), catches, *hunts]


def _stated_msyl(result: Result, capacity: Floats) -> dict[str, Floats]:
    """For a stock whose model keeps no size of its own at MSYL."""
    run = result.trajectories
    if run and run.msyl_one_plus is not None:
        return {"MSYL": capacity * run.msyl_one_plus / run.pristine_one_plus}
    stock = result.provenance["trial_settings"].get("stock", {})
    if not isinstance(stock.get("msyl"), float):
        return {}
    component = stock.get("msyl_component", "1+")
    name = "MSYL" if component == "1+" else f"MSYL\n({component})"
    return {name: stock["msyl"] * capacity}


def trajectory_figure(
    results: Sequence[Result], key: Key, chosen: slice = slice(None)
) -> Figure:
    """Each trial begins a row. `chosen` picks among each one's panels."""
    trials = by_trial(results)
    counts = [len(panels_of(own[0])[chosen]) for own in trials.values()]
    rows = [-(-count // _COLUMNS) for count in counts]
    figure = new_figure(11, 0.2 + 2.9 * sum(rows))
    is_alone = len({result.procedure for result in results}) == 1
    past_varies = has_no_hunt = False
    for order, (trial, own) in enumerate(trials.items()):
        by_result = [panels_of(result)[chosen] for result in own]
        for place, panels in enumerate(zip(*by_result, strict=True)):
            number = _COLUMNS * sum(rows[:order]) + place + 1
            axes = figure.add_subplot(sum(rows), _COLUMNS, number)
            axes.set_title(wrapped(trial, 55), fontsize="medium")
            for result, panel in zip(own, panels, strict=True):
                _draw_future(axes, panel, result, key, is_alone)
            _draw_context(axes, panels[0], own[0].first_year)
            past = panels[0].past
            past_varies |= past is not None and bool(np.ptp(past, axis=0).any())
            has_no_hunt |= panels[0].no_hunt is not None
    guides = _guides(is_alone, past_varies, has_no_hunt)
    key.add_legend(figure, results, guides, marker="", lw=2)
    return figure


def _guides(is_alone: bool, past_varies: bool, has_no_hunt: bool) -> list[Artist]:
    guides: list[Artist] = [Line2D([], [], color="0.4", lw=1.8, label="Median")]
    if is_alone:
        guides.append(Line2D([], [], color="0.4", lw=0.6, label="Replicates 1 and 2"))
    else:
        guides.append(Line2D([], [], color="0.4", lw=1, ls="--", label="5% point"))
    if is_alone or past_varies:
        guides.append(Patch(label="90% of replicates", **_PAST_BAND))
    if has_no_hunt:
        guides.append(Line2D([], [], label="Median with no hunt", **_NO_HUNT))
    return guides


def _draw_future(
    axes: Axes, panel: Panel, result: Result, key: Key, is_alone: bool
) -> None:
    look: dict[str, Any] = {
        "color": key.style(result.procedure)["color"],
        "gid": key.tag(procedure=result.procedure),
        "zorder": 3,
    }
    years = result.first_year + np.arange(panel.future.shape[1])
    points = summarise(panel.future)
    axes.plot(years, points["median"], lw=1.8, **look)
    if is_alone:
        axes.fill_between(years, points["p5"], points["p95"], alpha=0.2, lw=0, **look)
        axes.plot(years, panel.future[:2].T, lw=0.6, **look)
    else:
        axes.plot(years, points["p5"], lw=1, ls="--", **look)


def _draw_context(axes: Axes, panel: Panel, first_year: int) -> None:
    """What is the same under every procedure. Lines of reference are medians."""
    years = first_year + np.arange(panel.future.shape[1])
    if panel.no_hunt is not None:
        axes.plot(years, np.median(panel.no_hunt, axis=0), **_NO_HUNT)
    if panel.need is not None:
        need = np.median(panel.need, axis=0)
        axes.plot(years, need, zorder=4, **_REFERENCE)
        _name_line(axes, "Need", need[-1])
    for name, sizes in panel.levels.items():
        if sizes is not None:
            level = float(np.median(sizes))
            axes.axhline(level, **_REFERENCE)
            axes.update_datalim([(first_year, level)])
            varies = np.ptp(sizes) > 1e-6 * level
            _name_line(axes, f"{name}\n(median)" if varies else name, level)

    top = tallest_future = axes.dataLim.y1
    if panel.past is not None:
        _draw_past(axes, panel, first_year)
        top = axes.dataLim.y1
    if panel.is_catch and top > _TALLEST_PAST_CATCH * tallest_future > 0:
        note = f"Past catches reach {top:,.{0 if top > 10 else 3}f}"
        place: dict[str, Any] = {
            "transform": axes.transAxes,
            "ha": "right",
            "va": "top",
        }
        axes.text(0.99, 0.98, note, size="small", **place)
        top = _TALLEST_PAST_CATCH * tallest_future
    axes.set_ylim(0, 1.12 * top or 1)
    axes.margins(x=0)
    axes.set_xlabel("Year" if first_year else "Year, where management begins in 0")
    axes.set_ylabel(plain(panel.label, 40))


def _draw_past(axes: Axes, panel: Panel, first_year: int) -> None:
    assert panel.past is not None
    past = panel.past
    if not panel.is_catch:
        past = np.hstack([past, panel.future[:, :1]])  # so that the lines meet
    years = first_year - panel.past.shape[1] + np.arange(past.shape[1])
    points = summarise(past)
    if np.ptp(past, axis=0).any():
        axes.fill_between(years, points["p5"], points["p95"], **_PAST_BAND)
    axes.plot(years, points["median"], **_PAST)
    axes.axvline(first_year, color="0.75", lw=0.8)


def _name_line(axes: Axes, name: str, height: float) -> None:
    """In the right margin."""
    place: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "va": "center"}
    axes.text(1.01, height, name, size="small", **place)
