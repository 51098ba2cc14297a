"""The page that `awmp report` makes from saved results."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.figure import Figure

from pyawmp.account import counted
from pyawmp.report.labels import Labelled
from pyawmp.report.pages.page import Folded, Listing, Part, Picture, Section, html_page
from pyawmp.report.plots import figures
from pyawmp.report.plots.curves import control_law_figure, response_figure
from pyawmp.report.plots.intervals import interval_figure, trade_off_figure
from pyawmp.report.plots.trajectories import (
    TOTALS,
    BandsByQuantity,
    part_labels,
    trajectory_figure,
)
from pyawmp.report.tables import Table, family_of, overview_table, statistics_table
from pyawmp.settings import flattened
from pyawmp.simulation.identity import (
    differing_settings,
    settings_of_procedure,
    settings_of_trial,
)
from pyawmp.simulation.results import Result
from pyawmp.trials.differences import shown

T = TypeVar("T")
_ROWS_PER_PLOT = 60
_PROCEDURES_PER_PLOT = 5
_PARTS_PER_PLOT = 6
_FEWEST_FOR_A_CURVE = 3
_LONGEST_SETTING = 3000  # letters


class _Pictures:
    """Numbers the page's figures, and saves each as a PDF too if there is a folder."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._count = 0

    def of(self, figure: Figure, caption: str) -> Picture:
        self._count += 1
        if self._folder:
            figures.save(figure, self._folder / f"figure-{self._count}.pdf")
        return Picture(figures.as_base64(figure), f"Figure {self._count}. {caption}")


def results_page(
    saved: Sequence[Labelled],
    figure_folder: Path | None,
    progress: Callable[[str, float], None],
) -> str:
    # Only the trajectories' percentiles are kept, so a large suite fits in memory.
    bands: dict[str, dict[str, BandsByQuantity]] = defaultdict(dict)
    for each in saved:
        whole = each.whole()
        if whole.trajectories:
            bands[whole.trial][whole.procedure] = whole.series()
    results = [each.result for each in saved]
    results.sort(key=lambda result: (family_of(result), result.trial, result.procedure))
    by_trial = _grouped(results, lambda result: result.trial)

    pictures = _Pictures(figure_folder)
    sections = [_overview(saved, results), *_comparisons(results, pictures)]
    for place, (trial, own) in enumerate(by_trial.items()):
        progress(f"Plotting {trial}", place / len(by_trial))
        sections.append(Section(trial, list(_trial_parts(own, bands[trial], pictures))))
    sections.append(Section("Provenance", [_provenance(results)]))

    trials = counted(len(by_trial), "trial")
    procedures = counted(len({result.procedure for result in results}), "procedure")
    lead = f"Results of {trials} and {procedures}."
    return html_page("Simulation trials", lead, sections)


def _overview(saved: Sequence[Labelled], results: Sequence[Result]) -> Section:
    parts: list[Part] = [overview_table(results), *_namesakes(saved)]
    builds = len({result.provenance.get("code") for result in results})
    if builds > 1:
        parts.insert(
            0, f"These results come from {builds} builds of pyawmp; see Provenance."
        )
    return Section("Overview", parts)


def _namesakes(saved: Sequence[Labelled]) -> Iterator[Table]:
    """For each name that stands for several trials or procedures, how they differ."""
    namesakes: dict[tuple[str, str], dict[str, dict[str, Any]]] = defaultdict(dict)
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


def _in_groups_of(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[first : first + size] for first in range(0, len(items), size)]


def _comparisons(results: Sequence[Result], pictures: _Pictures) -> Iterator[Section]:
    procedures = sorted({result.procedure for result in results})
    families = _grouped(results, family_of).values()

    def section(title: str, drawn: Iterable[Figure], caption: str) -> Iterator[Section]:
        parts = [pictures.of(figure, caption) for figure in drawn]
        if parts:
            yield Section(title, parts)

    pages = [page for family in families for page in _pages(family)]
    yield from section(
        "Intervals",
        (interval_figure(page, procedures) for page in pages),
        "Medians, with lines from the 5% to the 95% point of the replicates.",
    )
    yield from section(
        "Trade-offs",
        (trade_off_figure(each, procedures) for each in families if len(each) > 1),
        "What the hunt gets against what the stock keeps. A grey line joins the "
        "procedures of one trial.",
    )
    yield from section(
        "Response curves",
        (response_figure(*sweep) for sweep in _sweeps(results)),
        "The response to one setting: medians, and a band that holds 90% of "
        "replicates.",
    )
    settings = {
        each.procedure: each.provenance["procedure_settings"] for each in results
    }
    laws = control_law_figure(settings)
    yield from section(
        "Control laws",
        [laws] if laws else [],
        "The limit for a stock known exactly, with a K of 20,000 and an MSYR of 2.5%.",
    )


def _pages(results: Sequence[Result]) -> Iterator[list[Result]]:
    """Whole trials where they fit, up to a plot's worth of rows."""
    page: list[Result] = []
    for own in _grouped(results, lambda result: result.trial).values():
        for some in _in_groups_of(own, _ROWS_PER_PLOT):
            if len(page) + len(some) > _ROWS_PER_PLOT:
                yield page
                page = []
            page += some
    yield page


def _sweeps(
    results: Sequence[Result],
) -> Iterator[tuple[str, str, list[tuple[float, Result]]]]:
    """The title, parameter and points of each set that differs in a single number."""
    groups: dict[tuple[str, str, str], dict[float, Result]] = defaultdict(dict)
    for result in results:
        settings = dict(flattened(result.provenance["procedure_settings"]))
        for key, value in settings.items():
            if isinstance(value, int | float):
                others = json.dumps({**settings, key: None}, sort_keys=True)
                groups[result.trial, key, others][value] = result
    for (trial, key, others), points in groups.items():
        if len(points) >= _FEWEST_FOR_A_CURVE:
            title = f"{trial} with {json.loads(others)['name']}"
            yield title, key.removeprefix("settings."), list(points.items())


def _trial_parts(
    results: Sequence[Result], bands: dict[str, BandsByQuantity], pictures: _Pictures
) -> Iterator[Part]:
    settings = results[0].provenance["trial_settings"]
    if description := settings.get("description"):
        yield description
    if notes := settings.get("notes"):
        yield Folded("What is assumed", [Listing(notes)])
    if account := results[0].account_of_tables():
        yield Folded("What was read", [Listing(account)])
    first_year = settings.get("hunt", {}).get("first_year", 0)
    yield from _trajectories(results[0].trial, bands, first_year, pictures)
    for result in results:
        parts: list[Part] = [statistics_table(result), _settings(result)]
        yield Folded(f"Statistics of {result.procedure}", parts)


def _trajectories(
    trial: str, bands: dict[str, BandsByQuantity], first_year: int, pictures: _Pictures
) -> Iterator[Picture]:
    for procedures in _in_groups_of(sorted(bands), _PROCEDURES_PER_PLOT):
        some = {name: bands[name] for name in procedures}
        figure = trajectory_figure(some, first_year, TOTALS)
        yield pictures.of(figure, f"Stock size and catch in {trial}.")
        labelled = list(part_labels(some[procedures[0]]).items())
        for labels in _in_groups_of(labelled, _PARTS_PER_PLOT):
            figure = trajectory_figure(some, first_year, dict(labels))
            yield pictures.of(figure, f"The several stocks or hunts of {trial}.")


def _settings(result: Result) -> Folded:
    tables = ("procedure_settings", "trial_settings", "conditioning")
    lines = [
        f"{key} = {json.dumps(value, ensure_ascii=False)[:_LONGEST_SETTING]}"
        for key, value in flattened({name: result.provenance[name] for name in tables})
    ]
    return Folded("Settings", [Listing("\n".join(lines))])


def _provenance(results: Sequence[Result]) -> Table:
    words = ("version", "code", "backend", "instruction_set", "numerics")
    keys = (*words, "replicates", "years", "seed")

    def cell(result: Result, key: str) -> str:
        value = result.provenance.get(key)
        return "" if value is None else str(value)

    rows = [
        [each.trial, each.procedure, *(cell(each, key) for key in keys)]
        for each in results
    ]
    titles = [key.replace("_", " ").capitalize() for key in keys]
    return Table("", ("Trial", "Procedure", *titles), rows, labels=2 + len(words))
