"""The report's plots, split to fit a page, and the names that they are saved under."""

from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import TypeVar

from matplotlib.figure import Figure

from pyawmp.report.labels import by_trial
from pyawmp.report.pages.page import Picture, Tagged
from pyawmp.report.plots import figures
from pyawmp.report.plots.curves import control_law_figure, response_figure, sweeps_in
from pyawmp.report.plots.intervals import interval_figure
from pyawmp.report.plots.key import Key
from pyawmp.report.plots.kinds import KINDS
from pyawmp.report.plots.svg import as_svg
from pyawmp.report.plots.trade_offs import trade_off_figure
from pyawmp.report.plots.trajectories import panels_of, trajectory_figure
from pyawmp.report.tables import benefit_of, headline_names
from pyawmp.simulation.results import Result
from pyawmp.simulation.storage import file_name

T = TypeVar("T")
_ROWS_OF_INTERVALS = 60
_TRADE_OFFS = 6  # trials in a figure
_OVERLAID = 12  # procedures
_PANELS = 8
_FEWEST_FOR_A_CURVE = 3


class Pictures:
    """Numbers the page's figures, and saves each as a PDF too if there is a folder."""

    def __init__(self, key: Key, folder: Path | None) -> None:
        self._key = key
        self._folder = folder
        self._numbers = count(1)
        self._saved: set[str] = set()

    def trade_offs(self, results: Sequence[Result]) -> Iterator[Tagged]:
        caption = "What the hunt gets, against what the stock keeps."
        for trials in _in_groups_of(list(by_trial(results).values()), _TRADE_OFFS):
            some = [result for own in trials for result in own]
            statistics = ["final_depletion", *(benefit_of(own) for own in trials)]
            figure = trade_off_figure(some, self._key)
            yield self._picture(figure, "trade-off", caption, some, statistics)

    def intervals(self, results: Sequence[Result]) -> Iterator[Tagged]:
        caption = "Medians, with lines from the 5% to the 95% point of the replicates."
        for some in _pages(results):
            statistics = headline_names(some)
            figure = interval_figure(some, self._key, statistics)
            yield self._picture(figure, "intervals", caption, some, statistics)

    def responses(self, results: Sequence[Result]) -> Iterator[Tagged]:
        for sweep in sweeps_in(results, _FEWEST_FOR_A_CURVE):
            some = list(sweep.by_level.values())
            caption = f"The response to {sweep.parameter}."
            kind = f"response-to-{sweep.parameter}"
            figure = response_figure([sweep])
            yield self._picture(figure, kind, caption, some, headline_names(some))

    def control_laws(self, results: Sequence[Result]) -> Iterator[Tagged]:
        if figure := control_law_figure(results, self._key):
            caption = "The limit for a stock that is known exactly."
            yield self._picture(figure, "control-laws", caption, results)

    def trajectories(self, results: Sequence[Result]) -> Iterator[Tagged]:
        """Of one trial. Only a few results' are in memory at once."""
        caption = f"Sizes and catches in {results[0].trial}."
        for some in _in_groups_of(results, _OVERLAID):
            kept = [whole for whole in map(Result.whole, some) if whole.trajectories]
            for first in range(0, len(panels_of(kept[0])) if kept else 0, _PANELS):
                chosen = slice(first, first + _PANELS)
                figure = trajectory_figure(kept, self._key, chosen)
                yield self._picture(figure, "trajectories", caption, kept)

    def save(self, figure: Figure, kind: str, results: Sequence[Result]) -> None:
        """As in trade-off--BE01-to-BE09.pdf."""
        if self._folder is None:
            return
        trials = "-to-".join(dict.fromkeys([results[0].trial, results[-1].trial]))
        stem = name = file_name(kind, trials).removesuffix(".nc")
        for number in count(2):
            if name.lower() not in self._saved:
                break
            name = f"{stem}--part-{number}"
        self._saved.add(name.lower())
        figures.save(figure, self._folder / f"{name}.pdf")

    def _picture(
        self,
        figure: Figure,
        kind: str,
        caption: str,
        results: Sequence[Result],
        statistics: Sequence[str] = (),
    ) -> Tagged:
        self.save(figure, kind, results)
        number = next(self._numbers)
        trials = [result.trial for result in results]
        tags = self._key.tags(trials, [result.procedure for result in results])
        if statistics:
            tags["statistic"] = " ".join(dict.fromkeys(statistics))
        picture = Picture(as_svg(figure, number), f"Figure {number}. {caption}")
        return Tagged(picture, tags)


def saved_figures_in(folder: Path) -> list[Path]:
    """The files that a report's own might replace."""
    return [path for kind in KINDS for path in sorted(folder.glob(f"{kind}*.pdf"))]


def _in_groups_of(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[first : first + size] for first in range(0, len(items), size)]


def _pages(results: Sequence[Result]) -> Iterator[list[Result]]:
    """Whole trials of one kind where they fit, up to a plot's worth of rows."""
    page: list[Result] = []
    for own in by_trial(results).values():
        for some in _in_groups_of(own, _ROWS_OF_INTERVALS):
            is_other_kind = page and benefit_of(page) != benefit_of(some)
            if is_other_kind or len(page) + len(some) > _ROWS_OF_INTERVALS:
                yield page
                page = []
            page += some
    yield page
