"""The top of the report: which procedures meet the objectives, and the quilts."""

from collections.abc import Iterator

from pyawmp.account import counted
from pyawmp.report import quilts
from pyawmp.report.labels import briefly
from pyawmp.report.pages.page import (
    Alert,
    Grid,
    Headline,
    Label,
    Note,
    Part,
    SideBySide,
    Tagged,
    html_fragment,
)
from pyawmp.report.plots.key import Key
from pyawmp.report.quilts import Cell, Quilt
from pyawmp.report.scorecard import Scorecard
from pyawmp.report.tables import has_parts
from pyawmp.spelling import is_command_line
from pyawmp.statistics.objectives import Objective
from pyawmp.trials.differences import first_few

_MOST_NAMED = 5


def verdict_parts(card: Scorecard) -> Iterator[Part]:
    """These are of all the trials, whatever a reader filters."""
    if card.cautions:
        yield Alert(card.cautions)
    yield Headline(_headline(card))
    columns = [Label(x, {}) for x in ("Verdict", *(y.words for y in card.objectives))]
    cells = [
        [_verdict(card, name), *(_tally(card, name, x) for x in card.objectives)]
        for name in card.procedures
    ]
    rows = [Label(name, {}) for name in briefly(card.procedures)]
    yield Grid("", "Procedure", columns, rows, cells)

    note = (
        "An unsure verdict could be Monte Carlo error; more replicates would settle it."
    )
    if card.are_examples:
        example = "final_depletion.p5>=0.6"
        way = f"--objective '{example}'"
        if not is_command_line():
            way = f'objectives=["{example}"]'
        note += f" These objectives are examples, not the IWC's; give yours as {way}."
    if has_parts(card.results):
        note += (
            " Several stocks or hunts are summed, unless a statistic names one, as "
            "final_depletion_stock_NAME does."
        )
    yield Note(note)


def quilt_parts(card: Scorecard, key: Key) -> Iterator[Part]:
    """Those of the objectives and headlines, and the others for a reader who asks."""
    main = [quilts.objective_quilt(card, each) for each in card.objectives]
    main += [quilts.measure_quilt(card, each) for each in quilts.main_measures(card)]
    others = [quilts.measure_quilt(card, each) for each in quilts.other_measures(card)]
    parts = []
    for group, extra in ((main, {}), (others, {"extra": ""})):
        for quilt in group:
            tags = {"statistic": " ".join(quilt.statistics), **extra}
            parts.append(Tagged(_grid(quilt, key), tags))
    yield Note(
        f"{quilts.KEY} The procedures of a trial meet the same random numbers, so "
        "their replicates are compared in pairs. Darker green is better."
    )
    yield SideBySide(parts)


def scorecard_html(card: Scorecard) -> str:
    key = Key(card.trials, card.procedures)
    grids = [_grid(quilts.objective_quilt(card, x), key) for x in card.objectives]
    note = Note(f"{quilts.KEY} The baseline is {card.baseline}.")
    return html_fragment([*verdict_parts(card), *grids, note])


def _grid(quilt: Quilt, key: Key) -> Grid:
    columns = [Label(key.name(x), key.tags(procedures=[x])) for x in key.procedures]
    rows = [Label(trial, key.tags([trial])) for trial in key.trials]
    return Grid(quilt.title, "Trial", columns, rows, quilt.cells, quilt.totals)


def _headline(card: Scorecard) -> str:
    objectives = "example objective" if card.are_examples else "objective"
    aim = f"every {objectives} in every trial"
    if any(card.trials_lacking(each) for each in card.objectives):
        aim += " that has its statistic"
    passing = briefly(card.passing)
    if not passing:
        return f"No procedure meets {aim}."
    verb = "meets" if len(passing) == 1 else "meet"
    count = f"{len(passing)} of {counted(len(card.procedures), 'procedure')}"
    return f"{count} {verb} {aim}: {first_few(passing, _MOST_NAMED)}."


def _verdict(card: Scorecard, procedure: str) -> Cell:
    scores = [
        score
        for objective in card.objectives
        for score in card.scores(procedure, objective).values()
    ]
    if card.misses(procedure):
        is_clear = any(not x.is_met and x.is_clear for x in scores)
        text = "\u2717 Fails" if is_clear else "\u2717 Fails, but not surely"
        return Cell(text, quilts.colour_of(False, is_clear))
    if not_run := card.trials_not_run(procedure):
        text = f"No result in {counted(len(not_run), 'trial')}"
        return Cell(text, detail=", ".join(not_run))
    if not card.is_judged(procedure):
        return Cell("Not judged")
    is_clear = all(score.is_clear for score in scores)
    text = "\u2713 Passes" if is_clear else "\u2713 Passes, but not surely"
    return Cell(text, quilts.colour_of(True, is_clear))


def _tally(card: Scorecard, procedure: str, objective: Objective) -> Cell:
    scores = card.scores(procedure, objective)
    if not scores:
        return Cell("Undefined in its trials")
    missed = [trial for trial, score in scores.items() if not score.is_met]
    text = f"Met in {len(scores) - len(missed)} of {counted(len(scores), 'trial')}"
    if unsure := sum(not score.is_clear for score in scores.values()):
        text += f"; {unsure} unsure"
    run = len(card.trials) - len(card.trials_not_run(procedure))
    if run > len(scores):
        text += f"; undefined in {run - len(scores)} more"
    if missed:
        is_clear = any(scores[trial].is_clear for trial in missed)
        return Cell(
            text, quilts.colour_of(False, is_clear), f"Missed in {', '.join(missed)}"
        )
    return Cell(text, quilts.colour_of(True, not unsure))
