"""One self-contained HTML page of text, tables and pictures."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pyawmp
from pyawmp.report.tables import Table

if TYPE_CHECKING:
    from pyawmp.report.quilts import Cell

# By trial, procedure or statistic. A part is shown if any of each kind is chosen.
Tags = Mapping[str, str]
_HERE = Path(__file__).parent


class Picture(NamedTuple):
    svg: str
    caption: str


class Folded(NamedTuple):
    """Parts that open on a click."""

    title: str
    parts: "Sequence[Part]"


class Listing(NamedTuple):
    text: str


class Headline(NamedTuple):
    text: str


class Note(NamedTuple):
    text: str


class Alert(NamedTuple):
    lines: Sequence[str]


class Label(NamedTuple):
    text: str
    tags: Tags


class Grid(NamedTuple):
    """A table of coloured cells. `totals` are by column, and then by baseline."""

    title: str
    corner: str
    columns: Sequence[Label]
    rows: Sequence[Label]
    cells: "Sequence[Sequence[Cell]]"
    totals: Sequence[Sequence[str]] = ()


class SideBySide(NamedTuple):
    parts: "Sequence[Part]"


class Tagged(NamedTuple):
    part: "Part"
    tags: Tags


class Filters(NamedTuple):
    """The reader's choices. Tags hold a trial's or procedure's place in these lists."""

    trials: Sequence[str]
    procedures: Sequence[str]
    statistics: Mapping[str, str]  # labels, by name
    baselines: Sequence[str]


Text = str | Listing | Headline | Note | Alert
Part = Text | Table | Grid | Picture | Folded | SideBySide | Tagged


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]
    tags: Tags = {}  # noqa: RUF012 (it is never changed)


def html_page(
    title: str,
    lead: str,
    sections: Sequence[Section],
    opening: Sequence[Part] = (),
    filters: Filters | None = None,
) -> str:
    """`opening` stands above the filters. Only a page with filters has a script."""
    script = (_HERE / "filters.js").read_text(encoding="utf-8")
    return _rendered(
        "page.html",
        title=title,
        lead=lead,
        opening=opening,
        filters=filters,
        sections=sections,
        script=script,
        # The page's policy lets this one script run, and nothing be fetched.
        script_digest=base64.b64encode(
            hashlib.sha256(script.encode()).digest()
        ).decode(),
        version=pyawmp.__version__,
    )


def html_fragment(parts: Sequence[Part]) -> str:
    """For a notebook, which has styles of its own."""
    return _rendered("fragment.html", parts=parts)


def _rendered(template: str, **values: Any) -> str:
    text = _environment().get_template(template).render(values)
    return text.encode(errors="replace").decode()


@cache
def _environment() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda part: type(part).__name__
    return environment
