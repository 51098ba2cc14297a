"""What a check of a control program's files reports."""

from typing import Any

from pyawmp.legacy.shared.findings import Finding, Severity, shown
from pyawmp.legacy.shared.sheet import Sheet


class ControlFinding(Finding):
    program = "F2TST"


def fault_at(
    sheet: Sheet,
    line: int,
    option: str,
    cause: str,
    remedy: str,
    reason: str = "misread",
    contrast: tuple[Any, Any] = (None, None),
) -> Finding:
    """`contrast` is what the file says, and what the program uses."""
    says, uses = map(shown, contrast)
    place = (str(sheet.path), line, option)
    return ControlFinding("fault", *place, says, uses, cause, remedy, reason)


def remark(
    severity: Severity,
    sheet: Sheet,
    name: str,
    cause: str,
    remedy: str,
    reason: str,
    uses: Any = None,
) -> Finding:
    """A finding about a value. `uses` is what the program takes in its place."""
    says = None if uses is None else shown(sheet.values[name])
    place = (str(sheet.path), sheet.line_of[name], name)
    return ControlFinding(severity, *place, says, shown(uses), cause, remedy, reason)
