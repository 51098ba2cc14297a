"""An audit as tables for people, and as a page."""

import hashlib
from collections.abc import Iterator, Sequence

from pyawmp.audit.cases import Audited
from pyawmp.report.page import Folded, Part, Section, html_page
from pyawmp.report.tables import Table


def audit_tables(cases: Sequence[Audited], versions: dict[str, str]) -> Iterator[Table]:
    rows = [
        (
            case.case,
            case.backend,
            case.verdict,
            "" if case.error else f"{case.comparison.largest:.2g}",
            hashlib.sha256("".join(case.hashes.values()).encode()).hexdigest()[:8],
            str(
                case.error
                or case.comparison.first
                or ("deck has faults: see `awmp legacy check`" if case.warnings else "")
            ),
        )
        for case in cases
    ]
    matched = sum(case.verdict == "match" for case in cases)
    made = ", ".join(
        f"{name.replace('_', ' ')} {version}" for name, version in versions.items()
    )
    heading = (
        "Case",
        "Back end",
        "Verdict",
        "Largest\ndifference",
        "Hash of\nfiles",
        "First difference",
    )
    yield Table(
        "",
        heading,
        rows,
        len(heading),
        f"{matched} of {len(cases)} match. Run with {made}.",
    )

    if shifted := [case for case in cases if case.shifts]:
        heading_parts = (
            name.replace("_", " ").replace(".", ",\n") for name in shifted[0].shifts
        )
        changes = [
            [
                case.case,
                ", ".join(case.departures),
                *(
                    f"{shift['legacy']:.3f} {shift['change']:+.3f}"
                    for shift in case.shifts.values()
                ),
            ]
            for case in shifted
        ]
        title = "Statistics under legacy numerics, and their change under converged numerics"
        yield Table(title, ("Case", "Departures", *heading_parts), changes, 2)
        keys = {
            key: summary for case in shifted for key, summary in case.departures.items()
        }
        yield Table("", ("Departure", "In MANTST 14"), list(keys.items()), 2)


def audit_page(cases: Sequence[Audited], versions: dict[str, str]) -> str:
    verdicts, *sensitivity = audit_tables(cases, versions)
    files: list[Part] = [
        Folded(
            name,
            [
                Table("", ("File", "SHA-256"), [*case.hashes.items()], 2),
                *map(str, case.warnings),
            ],
        )
        for name, case in {case.case: case for case in cases}.items()
    ]
    sections: dict[str, Sequence[Part]] = {
        "Verdicts": [verdicts._replace(note="")],
        "Sensitivity": sensitivity,
        "Files, and faults in decks": files,
    }
    lead = f"Archived cases, run again. {verdicts.note}"
    return html_page(
        "Audit",
        lead,
        [Section(title, parts) for title, parts in sections.items() if parts],
    )
