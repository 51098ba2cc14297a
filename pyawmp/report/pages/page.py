"""One self-contained HTML page of text, tables and pictures. It runs no script."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pyawmp
from pyawmp.report.tables import Table


class Picture(NamedTuple):
    png_base64: str
    caption: str


class Folded(NamedTuple):
    """Parts that open on a click."""

    title: str
    parts: "Sequence[Part]"


class Listing(NamedTuple):
    text: str


Part = str | Table | Picture | Folded | Listing


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]


def html_page(title: str, lead: str, sections: Sequence[Section]) -> str:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(
        Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    )
    page = template.render(
        title=title, lead=lead, sections=sections, version=pyawmp.__version__
    )
    return page.encode(errors="replace").decode()
