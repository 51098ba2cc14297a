"""The page that `awmp report` makes from saved results."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.figure import Figure

from pyawmp.report import figures
from pyawmp.report.curve_plots import control_law_figure, response_figure
from pyawmp.report.labels import Labelled
from pyawmp.report.page import Folded, Listing, Part, Picture, Section, html_page
from pyawmp.report.tables import Table, overview_table, statistics_table
from pyawmp.report.trial_plots import (
    Series,
    interval_figure,
    trade_off_figure,
    trajectory_figure,
)
from pyawmp.settings import flattened
from pyawmp.simulation.identity import (
    differing_settings,
    settings_of_procedure,
    settings_of_trial,
)
from pyawmp.simulation.results import Result
from pyawmp.trials.differences import shown

T = TypeVar("T")
_ROWS_PER_PLOT, _PROCEDURES_PER_PLOT = 60, 5
_FEWEST_FOR_A_CURVE = 3
_Draw = Callable[[Figure, str], Picture]


def results_page(
    saved: Sequence[Labelled],
    figure_folder: Path | None,
    progress: Callable[[str, float], None],
) -> str:
    """Trajectories are cut down to their percentiles as they are read, so that a large suite fits in memory."""
    series = defaultdict[str, dict[str, Series]](dict)
    for each in saved:
        whole = each.whole()
        if whole.trajectories:
            series[whole.trial][whole.procedure] = whole.series()
    results = [each.result for each in saved]
    results.sort(
        key=lambda result: (
            result.provenance["scoring"]["family"],
            result.trial,
            result.procedure,
        )
    )
    by_trial = _grouped(results, lambda result: result.trial)
    drawn = 0

    def draw(figure: Figure, caption: str) -> Picture:
        nonlocal drawn
        drawn += 1
        if figure_folder:
            figures.save(figure, figure_folder / f"figure-{drawn}.pdf")
        return Picture(figures.as_base64(figure), f"Figure {drawn}. {caption}")

    overview = Section("Overview", [overview_table(results), *_namesakes(saved)])
    builds = {result.provenance.get("code") for result in results}
    if len(builds) > 1:
        caution = (
            f"These results come from {len(builds)} builds of pyawmp; see Provenance."
        )
        overview = overview._replace(parts=[caution, *overview.parts])
    sections = [overview, *_comparisons(results, draw)]
    for place, (trial, own) in enumerate(by_trial.items()):
        progress(f"Plotting {trial}", place / len(by_trial))
        sections.append(Section(trial, [*_trial_parts(own, series[trial], draw)]))
    sections.append(Section("Provenance", [_provenance(results)]))
    counts = {
        "trial": len(by_trial),
        "procedure": len({result.procedure for result in results}),
    }
    lead = " and ".join(
        f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items()
    )
    return html_page("Simulation trials", f"Results of {lead}.", sections)


def _namesakes(saved: Sequence[Labelled]) -> Iterator[Table]:
    """For each name that stands for several trials or procedures, how they differ."""
    namesakes = defaultdict[tuple[str, str], dict[str, dict[str, Any]]](dict)
    for each in saved:
        made = each.result.provenance
        trials = namesakes["trials", each.trial_name]
        trials[each.result.trial] = settings_of_trial(made)
        procedures = namesakes["procedures", each.procedure_name]
        procedures[each.result.procedure] = settings_of_procedure(made)
    for (kind, name), by_label in namesakes.items():
        rows = [
            [key, *(shown(settings.get(key), 60) for settings in by_label.values())]
            for key in differing_settings([*by_label.values()])
        ]
        if rows:
            title = f"Different {kind} named {name}, which are shown apart"
            yield Table(title, ("Setting", *by_label), rows, 1 + len(by_label))


def _grouped(
    results: Sequence[Result], key: Callable[[Result], T]
) -> dict[T, list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return groups


def _comparisons(results: Sequence[Result], draw: _Draw) -> Iterator[Section]:
    procedures = sorted({result.procedure for result in results})
    families = _grouped(
        results, lambda result: result.provenance["scoring"]["family"]
    ).values()
    caption = "Medians, with lines from the 5% to the 95% point of the replicates."
    yield Section(
        "Intervals",
        [
            draw(interval_figure(page, procedures), caption)
            for each in families
            for page in _pages(each)
        ],
    )
    caption = "What the hunt gets against what the stock keeps. A grey line joins the procedures of one trial."
    if trade_offs := [
        draw(trade_off_figure(each, procedures), caption)
        for each in families
        if len(each) > 1
    ]:
        yield Section("Trade-offs", trade_offs)
    caption = (
        "The response to one setting: medians, and a band that holds 90% of replicates."
    )
    if responses := [
        draw(response_figure(*sweep), caption) for sweep in _sweeps(results)
    ]:
        yield Section("Response curves", responses)
    if laws := control_law_figure(
        {
            result.procedure: result.provenance["procedure_settings"]
            for result in results
        }
    ):
        caption = "The limit for a stock known exactly, with a K of 20,000 and an MSYR of 2.5%."
        yield Section("Control laws", [draw(laws, caption)])


def _pages(results: Sequence[Result]) -> Iterator[list[Result]]:
    """Whole trials where they fit, up to a plot's worth of rows."""
    page: list[Result] = []
    for own in _grouped(results, lambda result: result.trial).values():
        for first in range(0, len(own), _ROWS_PER_PLOT):
            if (
                len(page) + len(some := own[first : first + _ROWS_PER_PLOT])
                > _ROWS_PER_PLOT
            ):
                yield page
                page = []
            page += some
    yield page


def _sweeps(
    results: Sequence[Result],
) -> Iterator[tuple[str, str, list[tuple[float, Result]]]]:
    """Results on one trial whose procedures differ in a single number."""
    groups = defaultdict[tuple[str, str, str], dict[float, Result]](dict)
    for result in results:
        settings: dict[str, Any] = dict(
            flattened(result.provenance["procedure_settings"])
        )
        for key, value in settings.items():
            if isinstance(value, int | float):
                groups[
                    result.trial,
                    key,
                    json.dumps({**settings, key: None}, sort_keys=True),
                ][value] = result
    for (trial, key, others), points in groups.items():
        if len(points) >= _FEWEST_FOR_A_CURVE:
            yield (
                f"{trial} with {json.loads(others)['name']}",
                key.removeprefix("settings."),
                [*points.items()],
            )


def _trial_parts(
    results: Sequence[Result], series: dict[str, Series], draw: _Draw
) -> Iterator[Part]:
    settings = results[0].provenance["trial_settings"]
    yield from filter(None, [settings.get("description")])
    if notes := settings.get("notes"):
        yield Folded("What is assumed", [Listing(notes)])
    if account := results[0].account_of_tables():
        yield Folded("What was read", [Listing(account)])
    procedures, first_year = (
        sorted(series),
        settings.get("hunt", {}).get("first_year", 0),
    )
    for first in range(0, len(procedures), _PROCEDURES_PER_PLOT):
        some = {
            name: series[name]
            for name in procedures[first : first + _PROCEDURES_PER_PLOT]
        }
        yield draw(
            trajectory_figure(some, first_year),
            f"Stock size and catch in {results[0].trial}.",
        )
    for result in results:
        made = {
            key: result.provenance[key]
            for key in ("procedure_settings", "trial_settings", "conditioning")
        }
        listing = "\n".join(
            f"{key} = {json.dumps(value, ensure_ascii=False)[:3000]}"
            for key, value in flattened(made)
        )
        yield Folded(
            f"Statistics of {result.procedure}",
            [statistics_table(result), Folded("Settings", [Listing(listing)])],
        )


def _provenance(results: Sequence[Result]) -> Table:
    keys = (
        "version",
        "code",
        "backend",
        "instruction_set",
        "numerics",
        "replicates",
        "years",
        "seed",
    )

    def cell(result: Result, key: str) -> str:
        value = result.provenance.get(key)
        return "" if value is None else str(value)

    rows = [
        [each.trial, each.procedure, *(cell(each, key) for key in keys)]
        for each in results
    ]
    return Table(
        "",
        ("Trial", "Procedure", *(key.replace("_", " ").capitalize() for key in keys)),
        rows,
        7,
    )
