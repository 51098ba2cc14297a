"""The HTML that a notebook shows. Users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from pyawmp.report.cautions import cautions_of
from pyawmp.report.labels import labelled
from pyawmp.report.tables import overview_table, statistics_table
from pyawmp.simulation.outcomes import Outcomes

_MOST_ROWS = 60


def results_html(outcomes: Outcomes, is_list: bool) -> str:
    """Any warnings, and a result's statistics or a list's headlines."""
    results = [each.result for each in labelled(outcomes.results)]
    cautions = cautions_of(results, outcomes.failures)
    html = "".join(paragraph(f"Warning: {each}") for each in cautions)
    if not results:
        return html or paragraph("There are no results.")
    shown = overview_table(results) if is_list else statistics_table(results[0])
    rows = shown.rows[:_MOST_ROWS] if is_list else shown.rows
    note = shown.note
    if len(rows) < len(shown.rows):
        note = f"The first {len(rows)} of {len(shown.rows):,} results. {note}"
    numbers = table(shown.heading, rows, shown.labels)
    return html + paragraph(shown.title) + numbers + paragraph(note)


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
