"""The quilts of the objectives, as a figure."""

from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from pyawmp.report import quilts
from pyawmp.report.labels import briefly
from pyawmp.report.plots.figures import new_figure, wrapped
from pyawmp.report.scorecard import Scorecard

_LETTER = 0.075  # inches wide
_ROW = 0.26  # inches high


def quilt_figure(card: Scorecard) -> Figure:
    drawn = [quilts.objective_quilt(card, each) for each in card.objectives]
    letters = [max(len(x.text) for row in quilt.cells for x in row) for quilt in drawn]
    widths = [max(count + 4, 13) * _LETTER * len(card.procedures) for count in letters]
    widths = [max(width, 2.5) for width in widths]
    names = [wrapped(name, 13) for name in briefly(card.procedures)]
    trials = [wrapped(trial, 40) for trial in card.trials]
    row = _ROW * max(1 + 0.7 * name.count("\n") for name in trials)

    width = max(sum(widths) + 1.5, 7)
    figure = new_figure(width, 1.9 + row * len(trials))
    panels = figure.subplots(
        1, len(drawn), sharey=True, squeeze=False, width_ratios=widths
    )[0]
    for axes, quilt, own_width in zip(panels, drawn, widths, strict=True):
        colours = [[to_rgb(cell.colour) for cell in cells] for cells in quilt.cells]
        axes.imshow(colours, aspect="auto", interpolation="nearest")
        for y, cells in enumerate(quilt.cells):
            for x, cell in enumerate(cells):
                text = " ".join([cell.text, *cell.arrows[:1]])
                axes.text(x, y, text, ha="center", va="center", size="small")
        axes.set_title(wrapped(quilt.title, int(11 * own_width)), fontsize="medium")
        axes.set_xticks(range(len(names)), names, size="small")
        axes.set_yticks(range(len(trials)), trials, size="small")
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
    note = f"{quilts.KEY} The baseline is {card.baseline}."
    if card.are_examples:
        note += " These objectives are only examples."
    figure.supxlabel(wrapped(note, int(14 * width)), size="small")
    return figure
