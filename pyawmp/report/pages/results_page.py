"""The report of a set of results."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pyawmp.account import counted
from pyawmp.files import make_folder, refuse_to_overwrite, write_text
from pyawmp.report.labels import by_trial, labelled, settings_and_period
from pyawmp.report.pages.decision import quilt_parts, verdict_parts
from pyawmp.report.pages.page import (
    Filters,
    Folded,
    Listing,
    Part,
    Section,
    Tagged,
    html_page,
)
from pyawmp.report.pages.pictures import Pictures, saved_figures_in
from pyawmp.report.plots.key import Key
from pyawmp.report.plots.quilt import quilt_figure
from pyawmp.report.quilts import baselines_of
from pyawmp.report.scorecard import Scorecard, scorecard_of
from pyawmp.report.tables import Table, statistics_table
from pyawmp.running import notify
from pyawmp.settings import flattened
from pyawmp.simulation.identity import differing_settings, settings_of_procedure
from pyawmp.simulation.outcomes import Outcomes
from pyawmp.simulation.presentable import Objectives
from pyawmp.simulation.results import Result
from pyawmp.spelling import is_command_line
from pyawmp.statistics.names import described, in_table_order
from pyawmp.trials.differences import shown

PAGE = "report.html"
_LONGEST_SETTING = 3000  # letters
_MOST_IN_A_SAVED_QUILT = 1000  # results


def write_report(
    outcomes: Outcomes,
    path: Path,
    objectives: Objectives,
    baseline: str | None,
    figure_folder: Path | None,
    force: bool,
    progress: Callable[[str, float], None] | None = None,
) -> Path:
    """`path` may be a folder. Gives back the page's own."""
    card = scorecard_of(outcomes, objectives, baseline)
    if path.is_dir():
        path /= PAGE
    name = "out" if is_command_line() else "path"
    refuse_to_overwrite([path], force, name, is_positional=name == "path")
    if figure_folder:
        refuse_to_overwrite(saved_figures_in(figure_folder), force, "figures")
    if path.suffix.lower() not in (".html", ".htm"):
        notify(f"{path} will be an HTML file, though its name does not say so")
    make_folder(path.parent)
    write_text(path, _page(card, outcomes, figure_folder, progress))
    return path


def _page(
    card: Scorecard,
    outcomes: Outcomes,
    figure_folder: Path | None,
    progress: Callable[[str, float], None] | None,
) -> str:
    results = card.results
    key = Key(card.trials, card.procedures)
    pictures = Pictures(key, figure_folder)
    if figure_folder and len(results) <= _MOST_IN_A_SAVED_QUILT:
        pictures.save(quilt_figure(card), "quilt", results)

    contents: dict[str, list[Part]] = {
        "Side by side": [*quilt_parts(card, key), *_namesakes(outcomes.results)],
        "Trade-offs": [*pictures.trade_offs(results)],
        "Intervals": [*pictures.intervals(results)],
        "Response curves": [*pictures.responses(results)],
        "Control laws": [*pictures.control_laws(results)],
    }
    sections = [Section(title, parts) for title, parts in contents.items() if parts]
    for place, (trial, own) in enumerate(by_trial(results).items()):
        if progress:
            progress(f"Plotting {trial}", place / len(key.trials))
        parts = list(_trial_parts(own, key, pictures))
        sections.append(Section(trial, parts, key.tags([trial])))
    sections.append(Section("Provenance", [_provenance(results, key)]))

    names = in_table_order({name for result in results for name in result.statistics})
    filters = Filters(
        trials=key.trials,
        procedures=[key.name(each) for each in key.procedures],
        statistics={name: described(name).label for name in names},
        baselines=[key.name(each) for each in baselines_of(card)],
    )
    trials = counted(len(key.trials), "trial")
    lead = f"Results of {trials} and {counted(len(key.procedures), 'procedure')}."
    return html_page(
        "Simulation trials", lead, sections, [*verdict_parts(card)], filters
    )


def _namesakes(results: Sequence[Result]) -> Iterator[Table]:
    """For each name that stands for several trials or procedures, how they differ."""
    namesakes: dict[tuple[str, str], dict[str, dict[str, Any]]] = defaultdict(dict)
    for each in labelled(results):
        result = each.result
        namesakes["trials", each.original.trial][result.trial] = settings_and_period(
            result
        )
        procedures = namesakes["procedures", each.original.procedure]
        procedures[result.procedure] = settings_of_procedure(result.provenance)
    for (kind, name), by_label in namesakes.items():
        rows = [
            [key, *(shown(settings.get(key), 60) for settings in by_label.values())]
            for key in differing_settings([*by_label.values()])
        ]
        if rows:
            title = f"Different {kind} named {name}, which are shown apart"
            yield Table(title, ("Setting", *by_label), rows, 1 + len(by_label))


def _trial_parts(
    results: Sequence[Result], key: Key, pictures: Pictures
) -> Iterator[Part]:
    settings = results[0].provenance["trial_settings"]
    if description := settings.get("description"):
        yield description
    yield from pictures.trajectories(results)
    if notes := settings.get("notes"):
        yield Folded("What is assumed", [Listing(notes)])
    if account := results[0].account_of_tables():
        yield Folded("What was read", [Listing(account)])
    yield _settings(
        "The trial's settings", results[0], "trial_settings", "conditioning"
    )
    for result in results:
        tags = [{"statistic": name} for name in result.statistics]
        parts: list[Part] = [
            statistics_table(result)._replace(row_tags=tags),
            _settings("Settings", result, "procedure_settings"),
        ]
        folded = Folded(f"Statistics of {result.procedure}", parts)
        yield Tagged(folded, key.tags(procedures=[result.procedure]))


def _settings(title: str, result: Result, *tables: str) -> Folded:
    lines = [
        f"{key} = {json.dumps(value, ensure_ascii=False)[:_LONGEST_SETTING]}"
        for key, value in flattened({name: result.provenance[name] for name in tables})
    ]
    return Folded(title, [Listing("\n".join(lines))])


def _provenance(results: Sequence[Result], key: Key) -> Table:
    words = ("version", "code", "backend", "instruction_set", "numerics")
    names = (*words, "replicates", "years", "seed")

    def cell(result: Result, name: str) -> str:
        value = result.provenance.get(name)
        return "" if value is None else str(value)

    rows = [
        [each.trial, each.procedure, *(cell(each, name) for name in names)]
        for each in results
    ]
    titles = [name.replace("_", " ").capitalize() for name in names]
    tags = [key.tags([each.trial], [each.procedure]) for each in results]
    heading = ("Trial", "Procedure", *titles)
    return Table("", heading, rows, labels=2 + len(words), row_tags=tags)
