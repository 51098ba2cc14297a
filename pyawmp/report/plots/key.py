"""How each procedure looks in all the plots, and the tags that a page filters by."""

from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pyawmp.report.labels import briefly
from pyawmp.report.plots.figures import style, wrapped
from pyawmp.simulation.results import Result

_MOST_HUES = 6  # black and grey are kept for lines of reference
_LETTERS_AN_INCH = 12
_LONGEST_NAME = 45  # letters on a line
_ROW_HEIGHT = 0.22  # inches


class Key:
    """Trials and procedures are known by their places among all the results."""

    def __init__(self, trials: Iterable[str], procedures: Iterable[str]) -> None:
        self.trials = list(dict.fromkeys(trials))
        self.procedures = list(dict.fromkeys(procedures))
        self._names = dict(zip(self.procedures, briefly(self.procedures), strict=True))

    def name(self, procedure: str) -> str:
        return self._names[procedure]

    def style(self, procedure: str) -> dict[str, Any]:
        """Many procedures, as in a sweep, run through one scale of colour."""
        place = self.procedures.index(procedure)
        look = style(place)
        if len(self.procedures) > _MOST_HUES:
            look["color"] = colormaps["viridis"](0.92 * place / len(self.procedures))
        return look

    def tag(self, trial: str | None = None, procedure: str | None = None) -> str:
        """For an artist's `gid`, which `svg.py` turns into attributes."""
        tags = self.tags([trial] if trial else [], [procedure] if procedure else [])
        return " ".join(f"{kind}={place}" for kind, place in tags.items())

    def tags(
        self, trials: Iterable[str] = (), procedures: Iterable[str] = ()
    ) -> dict[str, str]:
        """For a part of a page, which is shown if any of each kind is."""
        places = {
            "trial": {self.trials.index(each) for each in trials},
            "procedure": {self.procedures.index(each) for each in procedures},
        }
        return {x: " ".join(map(str, sorted(own))) for x, own in places.items() if own}

    def add_legend(
        self,
        figure: Figure,
        results: Sequence[Result],
        others: Sequence[Artist] = (),
        **look: Any,
    ) -> None:
        """Above the panels. The figure grows to make room for it."""
        shown = list(dict.fromkeys(result.procedure for result in results))
        names = [wrapped(self.name(each), _LONGEST_NAME) for each in shown]
        handles: list[Artist] = [
            Line2D([], [], label=name, **self.style(each) | look)
            for each, name in zip(shown, names, strict=True)
        ]
        handles += others
        lines = [str(handle.get_label()).split("\n") for handle in handles]
        widest = max(len(line) for label in lines for line in label) + 8
        columns = max(int(_LETTERS_AN_INCH * figure.get_figwidth()) // widest, 1)
        rows = -(-len(handles) // columns) * max(map(len, lines))
        figure.set_figheight(figure.get_figheight() + _ROW_HEIGHT * rows)
        legend = figure.legend(
            handles=handles,
            loc="outside upper center",
            ncols=columns,
            frameon=False,
            fontsize="small",
        )
        entries = zip(shown, legend.get_lines(), legend.get_texts(), strict=False)
        for procedure, *artists in entries:
            for artist in artists:
                artist.set_gid(self.tag(procedure=procedure))
