"""What a check of the fin whale program's files reports."""

from typing import Any

from pyawmp.legacy.shared.findings import Finding, Severity, shown
from pyawmp.legacy.shared.sheet import Sheet


class FinFinding(Finding):
    program = "the fin whale program"


def finding(
    severity: Severity,
    sheet: Sheet,
    option: str,
    cause: str,
    remedy: str,
    reason: str,
    *,
    line: int | None = None,
    contrast: tuple[Any, Any] = (None, None),
) -> Finding:
    """`contrast` is what the file says, and what the program uses."""
    if line is None:
        line = sheet.line_of.get(option, 0)
    says, uses = map(shown, contrast)
    place = (str(sheet.path), line, option)
    return FinFinding(severity, *place, says, uses, cause, remedy, reason)
