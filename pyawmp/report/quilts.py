"""Quilts: grids of coloured figures, with a row for each trial."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pyawmp.report.scorecard import Gap, Scorecard
from pyawmp.report.tables import figure, headline_names
from pyawmp.statistics.measures import Measure, Probability, is_defined, value_of
from pyawmp.statistics.names import described, in_table_order
from pyawmp.statistics.objectives import Objective

MOST_BASELINES = 12
NEUTRAL = "#F1F3F5"
KEY = (
    "\u2713 met, \u2717 missed; with ~ and paler, Monte Carlo error leaves that "
    "unsure. \u25b2 and \u25bc: above or below the baseline, beyond that error."
)
_WORST = np.array([255, 255, 255])  # red, green and blue
_BEST = np.array([140, 205, 175])
_ARROWS = {1: "\u25b2", -1: "\u25bc", 0: ""}


class Cell(NamedTuple):
    text: str
    colour: str = NEUTRAL
    detail: str = ""
    # Against each baseline.
    arrows: Sequence[str] = ()
    gaps: Sequence[str] = ()


class Quilt(NamedTuple):
    """`cells` are by trial and procedure, and `totals` by procedure and baseline."""

    title: str
    statistics: Sequence[str]
    cells: Sequence[Sequence[Cell]]
    totals: Sequence[Sequence[str]] = ()


def baselines_of(card: Scorecard) -> list[str]:
    """Those that a reader may choose. The scorecard's own is the first."""
    return list(dict.fromkeys([card.baseline, *card.procedures]))[:MOST_BASELINES]


def objective_quilt(card: Scorecard, objective: Objective) -> Quilt:
    cells = [
        [_scored(card, trial, name, objective) for name in card.procedures]
        for trial in card.trials
    ]
    measures = [condition.measure for condition in objective.conditions]
    quilt = Quilt(objective.words, [each.statistic for each in measures], cells)
    return _with_arrows(quilt, card, *measures) if len(measures) == 1 else quilt


def measure_quilt(card: Scorecard, measure: Measure | Probability) -> Quilt:
    """Darker is better, on one scale for the whole quilt."""
    figures = np.full((len(card.trials), len(card.procedures)), np.nan)
    for row, column in np.ndindex(figures.shape):
        result = card.result(card.trials[row], card.procedures[column])
        if result and is_defined(measure.statistic, result.values):
            figures[row, column] = value_of(measure, result.values)
    is_better_low = described(measure.statistic).is_better_low
    merits = -figures if is_better_low and isinstance(measure, Measure) else figures
    merits = (merits - np.nanmin(merits)) / (np.nanmax(merits) - np.nanmin(merits) or 1)

    cells = []
    for trial, own_figures, own_merits in zip(
        card.trials, figures, merits, strict=True
    ):
        own = zip(card.procedures, own_figures, own_merits, strict=True)
        cells.append(
            [
                _lacking(card, trial, name)
                if np.isnan(value)
                else Cell(figure(value), _shade(merit))
                for name, value, merit in own
            ]
        )
    return _with_arrows(Quilt(measure.words, [measure.statistic], cells), card, measure)


def main_measures(card: Scorecard) -> list[Measure | Probability]:
    """Those behind the objectives, and the headlines, unless a quilt has them."""
    own = [[each.measure for each in x.conditions] for x in card.objectives]
    shown = [measures[0] for measures in own if len(measures) == 1]
    wanted = [measure for measures in own for measure in measures]
    wanted += [_usual(name)[0] for name in headline_names(card.results)]
    names = in_table_order({name for each in card.results for name in each.statistics})
    # A sum of stocks can hide a small one.
    wanted += [
        Measure(x, "p5") for x in names if x.startswith("final_depletion_stock_")
    ]
    return [measure for measure in dict.fromkeys(wanted) if measure not in shown]


def other_measures(card: Scorecard) -> Iterator[Measure]:
    taken = main_measures(card)
    taken += [each.measure for x in card.objectives for each in x.conditions]
    names = {name for result in card.results for name in result.statistics}
    for name in in_table_order(names):
        yield from (measure for measure in _usual(name) if measure not in taken)


def _usual(statistic: str) -> list[Measure]:
    """The worse tail, and the median. Of an event, only the mean says anything."""
    if statistic.startswith(("extinction", "final_recovery")):
        return [Measure(statistic, "mean")]
    tail = "p95" if described(statistic).is_better_low else "p5"
    return [Measure(statistic, tail), Measure(statistic, "median")]


def _scored(card: Scorecard, trial: str, procedure: str, objective: Objective) -> Cell:
    score = card.score(trial, procedure, objective)
    if score is None:
        return _lacking(card, trial, procedure)
    levels = [condition.level for condition in objective.conditions]
    figures = " / ".join(map(_beside, score.figures, levels))
    mark = "~" * (not score.is_clear) + ("\u2713" if score.is_met else "\u2717")
    return Cell(f"{mark} {figures}", colour_of(score.is_met, score.is_clear))


def _beside(value: float, level: float) -> str:
    """With more digits if rounding would make it the level."""
    text = figure(value) or "none"
    return f"{value:.8g}" if text == figure(level) and value != level else text


def colour_of(is_met: bool, is_clear: bool) -> str:
    """Blue and orange, which colour-blind readers can tell apart."""
    if is_met:
        return "#9CCBEC" if is_clear else "#DCECF8"
    return "#F3AE7E" if is_clear else "#FCE4D2"


def _lacking(card: Scorecard, trial: str, procedure: str) -> Cell:
    return Cell("undefined" if card.result(trial, procedure) else "no result")


def _shade(merit: float) -> str:
    return "#" + bytes(np.rint(_WORST + merit * (_BEST - _WORST)).astype("u1")).hex()


def _with_arrows(
    quilt: Quilt, card: Scorecard, measure: Measure | Probability
) -> Quilt:
    if len(card.procedures) == 1:
        return quilt
    baselines = baselines_of(card)
    by_trial = [card.differences(trial, measure, baselines) for trial in card.trials]

    def marked(cell: Cell, name: str, gaps: Mapping[tuple[str, str], Gap]) -> Cell:
        own = [gaps.get((name, each), Gap(np.nan)) for each in baselines]
        texts = [
            "{:+.3g} ({:+.2g} to {:+.2g})".format(*gap)
            if abs(gap.value) > 0 and np.isfinite(gap.low)
            else ""
            for gap in own
        ]
        return cell._replace(arrows=[_ARROWS[x.sign] for x in own], gaps=texts)

    cells = [
        [marked(*pair, gaps) for pair in zip(row, card.procedures, strict=True)]
        for row, gaps in zip(quilt.cells, by_trial, strict=True)
    ]
    totals = [
        [
            "baseline" if name == baseline else _total(column, place)
            for place, baseline in enumerate(baselines)
        ]
        for name, *column in zip(card.procedures, *cells, strict=True)
    ]
    return quilt._replace(cells=cells, totals=totals)


def _total(column: Sequence[Cell], baseline: int) -> str:
    arrows = [cell.arrows[baseline] for cell in column]
    counts = [f"{x}{arrows.count(x)}" for x in _ARROWS.values() if x and x in arrows]
    return " ".join(counts) or "none clear"
