"""The HTML that a notebook shows. Users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape


def paragraph(text: str) -> str:
    return f"<p>{_text(text)}</p>" if text else ""


def preformatted(text: str) -> str:
    return f"<pre>{_text(text)}</pre>"


def table(heading: Sequence[str], rows: Iterable[Sequence[str]], labels: int) -> str:
    """The first `labels` columns hold text, and the rest hold numbers."""

    def line(tag: str, cells: Sequence[str]) -> str:
        parts = []
        for place, cell in enumerate(cells):
            side = "left" if place < labels else "right"
            parts.append(f'<{tag} style="text-align: {side}">{_text(cell)}</{tag}>')
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(line("td", row) for row in rows)
    if not body:
        return ""
    return f"<table><thead>{line('th', heading)}</thead><tbody>{body}</tbody></table>"


def _text(text: str) -> str:
    """A file's name may hold bytes that are not text, which no notebook can save."""
    return escape(text.encode(errors="replace").decode())
