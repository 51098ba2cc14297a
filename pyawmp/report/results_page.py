"""The page that `awmp report` makes from saved results."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.figure import Figure

from pyawmp.report import figures
from pyawmp.report.curve_plots import control_law_figure, response_figure
from pyawmp.report.page import Folded, Listing, Part, Picture, Section, html_page
from pyawmp.report.tables import Table, overview_table, statistics_table
from pyawmp.report.trial_plots import Series, interval_figure, trade_off_figure, trajectory_figure
from pyawmp.settings import flattened
from pyawmp.simulation.results import Result
from pyawmp.simulation.storage import load_file

T = TypeVar("T")
_ROWS_PER_PLOT, _PROCEDURES_PER_PLOT = 60, 5
_FEWEST_FOR_A_CURVE = 3
_Draw = Callable[[Figure, str], Picture]


def results_page(files: Sequence[Path], figure_folder: Path | None, progress: Callable[[str, float], None]) -> str:
    """Trajectories are cut down to their percentiles as they are read, so that a large suite fits in memory."""
    results, series = [], defaultdict[str, dict[str, Series]](dict)
    for result in map(load_file, files):
        if result.trajectories:
            series[result.trial][result.procedure] = result.series()
        results.append(replace(result, trajectories=None))
    results.sort(key=lambda result: (result.provenance["scoring"]["family"], result.trial, result.procedure))
    by_trial = _grouped(results, lambda result: result.trial)
    drawn = 0

    def draw(figure: Figure, caption: str) -> Picture:
        nonlocal drawn
        drawn += 1
        if figure_folder:
            figures.save(figure, figure_folder / f"figure-{drawn}.pdf")
        return Picture(figures.as_base64(figure), f"Figure {drawn}. {caption}")

    sections = [Section("Overview", [overview_table(results)]), *_comparisons(results, draw)]
    for place, (trial, own) in enumerate(by_trial.items()):
        progress(f"Plotting {trial}", place / len(by_trial))
        sections.append(Section(trial, [*_trial_parts(own, series[trial], draw)]))
    sections.append(Section("Provenance", [_provenance(results)]))
    counts = {"trial": len(by_trial), "procedure": len({result.procedure for result in results})}
    lead = " and ".join(f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items())
    return html_page("Simulation trials", f"Results of {lead}.", sections)


def _grouped(results: Sequence[Result], key: Callable[[Result], T]) -> dict[T, list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return groups


def _comparisons(results: Sequence[Result], draw: _Draw) -> Iterator[Section]:
    procedures = sorted({result.procedure for result in results})
    families = _grouped(results, lambda result: result.provenance["scoring"]["family"]).values()
    caption = "Medians, with lines from the 5% to the 95% point of the replicates."
    yield Section(
        "Intervals", [draw(interval_figure(page, procedures), caption) for each in families for page in _pages(each)]
    )
    caption = "What the hunt gets against what the stock keeps. A grey line joins the procedures of one trial."
    if trade_offs := [draw(trade_off_figure(each, procedures), caption) for each in families if len(each) > 1]:
        yield Section("Trade-offs", trade_offs)
    caption = "The response to one setting: medians, and a band that holds 90% of replicates."
    if responses := [draw(response_figure(*sweep), caption) for sweep in _sweeps(results)]:
        yield Section("Response curves", responses)
    if laws := control_law_figure({result.procedure: result.provenance["procedure_settings"] for result in results}):
        caption = "The limit for a stock known exactly, with a K of 20,000 and an MSYR of 2.5%."
        yield Section("Control laws", [draw(laws, caption)])


def _pages(results: Sequence[Result]) -> Iterator[list[Result]]:
    """Whole trials where they fit, up to a plot's worth of rows."""
    page: list[Result] = []
    for own in _grouped(results, lambda result: result.trial).values():
        for first in range(0, len(own), _ROWS_PER_PLOT):
            if len(page) + len(some := own[first : first + _ROWS_PER_PLOT]) > _ROWS_PER_PLOT:
                yield page
                page = []
            page += some
    yield page


def _sweeps(results: Sequence[Result]) -> Iterator[tuple[str, str, list[tuple[float, Result]]]]:
    """Results on one trial whose procedures differ in a single number."""
    groups = defaultdict[tuple[str, str, str], dict[float, Result]](dict)
    for result in results:
        settings: dict[str, Any] = dict(flattened(result.provenance["procedure_settings"]))
        for key, value in settings.items():
            if isinstance(value, int | float):
                groups[result.trial, key, json.dumps({**settings, key: None}, sort_keys=True)][value] = result
    for (trial, key, others), points in groups.items():
        if len(points) >= _FEWEST_FOR_A_CURVE:
            yield f"{trial} with {json.loads(others)['name']}", key.removeprefix("settings."), [*points.items()]


def _trial_parts(results: Sequence[Result], series: dict[str, Series], draw: _Draw) -> Iterator[Part]:
    settings = results[0].provenance["trial_settings"]
    yield from filter(None, [settings.get("description")])
    if notes := settings.get("notes"):
        yield Folded("What is assumed", [Listing(notes)])
    procedures, first_year = sorted(series), settings.get("hunt", {}).get("first_year", 0)
    for first in range(0, len(procedures), _PROCEDURES_PER_PLOT):
        some = {name: series[name] for name in procedures[first : first + _PROCEDURES_PER_PLOT]}
        yield draw(trajectory_figure(some, first_year), f"Stock size and catch in {results[0].trial}.")
    for result in results:
        made = {key: result.provenance[key] for key in ("procedure_settings", "trial_settings", "conditioning")}
        listing = "\n".join(f"{key} = {json.dumps(value, ensure_ascii=False)[:3000]}" for key, value in flattened(made))
        yield Folded(
            f"Statistics of {result.procedure}", [statistics_table(result), Folded("Settings", [Listing(listing)])]
        )


def _provenance(results: Sequence[Result]) -> Table:
    keys = ("version", "backend", "instruction_set", "numerics", "replicates", "years", "seed")
    rows = [[each.trial, each.procedure, *(str(each.provenance.get(key, "")) for key in keys)] for each in results]
    return Table("", ("Trial", "Procedure", *(key.replace("_", " ").capitalize() for key in keys)), rows, 6)
