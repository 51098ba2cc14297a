"""What all the plots share."""

import io
import textwrap
import warnings
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from pyawmp.errors import InputError
from pyawmp.files import atomic, make_folder, refuse_to_overwrite

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#999999",
)
BAND: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.2, "lw": 0}
_MOST_LINES = 5
_FORMATS = (".png", ".pdf", ".svg")


class _ShownFigure(Figure):
    """A notebook shows it, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        render(self, png, "png", 90)
        return png.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return _ShownFigure((width, height), layout="constrained")


def style(place: int) -> dict[str, Any]:
    """A colour and a marker, whose pairs do not repeat for 56 series."""
    return {"color": COLOURS[place % len(COLOURS)], "marker": "osD^vPX"[place % 7]}


def plain(text: str, longest: int = 90) -> str:
    """Users' text as a label, where a dollar sign would otherwise begin mathematics."""
    text = "".join(character if character.isprintable() else "?" for character in text)
    # A legend leaves out a label that begins with an underscore.
    text = f" {text}" if text.startswith("_") else text
    if len(text) > longest:
        text = f"{text[: longest - 1]}\u2026"
    return text.replace("$", r"\$")


def wrapped(text: str, width: int) -> str:
    """A label on several lines, because its end may be all that sets it apart."""
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 2 : -1] = ["\u2026"]
    return "\n".join(plain(line, width + 1) for line in lines)


def check_target(path: Path, force: bool) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in {', '.join(_FORMATS)}")
    refuse_to_overwrite([path], force, "plot")
    make_folder(path.parent)


def save(figure: Figure, path: Path) -> None:
    with atomic(path) as scratch:
        render(figure, scratch, path.suffix[1:].lower())


def render(
    figure: Figure, target: Path | io.BytesIO, kind: str, dots_per_inch: int = 130
) -> None:
    # A name may hold letters that the font lacks; they are drawn as boxes.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        figure.savefig(target, format=kind, dpi=dots_per_inch)
