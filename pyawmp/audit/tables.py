"""An audit as tables for people, and as a page."""

import hashlib
from collections.abc import Iterator, Sequence

from pyawmp.audit.cases import Audited
from pyawmp.report.pages.page import Folded, Part, Section, html_page
from pyawmp.report.tables import Table
from pyawmp.spelling import command

_VERDICT_HEADING = (
    "Case",
    "Back end",
    "Verdict",
    "Largest\ndifference",
    "Hash of\nfiles",
    "First difference",
)
_SHIFT_TITLE = (
    "Statistics under legacy numerics, and their change under converged numerics"
)


def audit_tables(cases: Sequence[Audited], versions: dict[str, str]) -> Iterator[Table]:
    """The verdicts, and then any sensitivity for each program in turn."""
    matched = sum(case.verdict == "match" for case in cases)
    made = ", ".join(
        f"{name.replace('_', ' ')} {version}" for name, version in versions.items()
    )
    note = f"{matched} of {len(cases)} match. Run with {made}."
    rows = [_verdict_row(case) for case in cases]
    yield Table("", _VERDICT_HEADING, rows, len(_VERDICT_HEADING), note)

    shifted: dict[str | None, list[Audited]] = {}
    for case in cases:
        if case.shifts:
            shifted.setdefault(case.program, []).append(case)
    for its_cases in shifted.values():
        yield from _sensitivity_tables(its_cases)


def _verdict_row(case: Audited) -> tuple[str, ...]:
    largest = "" if case.error else f"{case.comparison.largest:.2g}"
    digest = hashlib.sha256("".join(case.hashes.values()).encode()).hexdigest()
    check = command("legacy check")
    warning = f"deck has faults: see `{check}`" if case.warnings else ""
    remark = case.error or case.comparison.first or warning
    return (case.case, case.backend, case.verdict, largest, digest[:8], str(remark))


def _sensitivity_tables(cases: Sequence[Audited]) -> Iterator[Table]:
    """For the cases of one program, which share their headline statistics."""
    headlines = [name.replace("_", " ").replace(".", ",\n") for name in cases[0].shifts]
    rows = []
    departures: dict[str, str] = {}
    for case in cases:
        shifts = case.shifts.values()
        cells = [f"{shift['legacy']:.3f} {shift['change']:+z.3f}" for shift in shifts]
        rows.append([case.case, ", ".join(case.departures), *cells])
        departures |= case.departures
    yield Table(_SHIFT_TITLE, ("Case", "Departures", *headlines), rows, 2)
    heading = ("Departure", f"In {cases[0].program}")
    yield Table("", heading, list(departures.items()), 2)


def audit_page(cases: Sequence[Audited], versions: dict[str, str]) -> str:
    verdicts, *sensitivity = audit_tables(cases, versions)
    # A case that was run on both back ends has one set of files.
    by_name = {case.case: case for case in cases}
    contents: dict[str, Sequence[Part]] = {
        "Verdicts": [verdicts._replace(note="")],
        "Sensitivity": sensitivity,
        "Files, and faults in decks": [_files(case) for case in by_name.values()],
    }
    sections = [Section(title, parts) for title, parts in contents.items() if parts]
    return html_page("Audit", f"Archived cases, run again. {verdicts.note}", sections)


def _files(case: Audited) -> Folded:
    hashes = Table("", ("File", "SHA-256"), list(case.hashes.items()), 2)
    return Folded(case.case, [hashes, *case.warnings])
