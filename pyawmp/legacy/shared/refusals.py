"""Errors in reading a deck, each with the finding that says how to mend it."""

from collections.abc import Callable, Iterable
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.sheet import Sheet


class Refusal(Finding):
    refusals = ("refused",)


class RefusalError(InputError):
    """An error in reading, with the finding that says how to mend it."""

    finding: Finding


def refusal(
    path: Path, line: int, option: str, cause: str, remedy: str
) -> RefusalError:
    where = f"{path}, line {line} ({option})" if line else path
    error = RefusalError(f"{where}: {cause}")
    place = (str(path), line, option)
    error.finding = Refusal("fault", *place, None, None, cause, remedy, "refused")
    return error


def refusal_of(sheet: Sheet, name: str, cause: str, remedy: str) -> RefusalError:
    """The same, for a value that has been read."""
    return refusal(sheet.path, sheet.line_of[name], name, cause, remedy)


def errors_of(steps: Iterable[Callable[[], None]]) -> list[InputError]:
    errors = []
    for step in steps:
        try:
            step()
        except InputError as error:
            errors.append(error)
    return errors


def unexplained(errors: list[InputError], findings: list[Finding]) -> list[Finding]:
    """The errors, as findings, that no misread line of the same file accounts for."""
    misread = {
        each.file for each in findings if each.reason in ("misread", "misplaced")
    }
    refusals = [error.finding for error in errors if isinstance(error, RefusalError)]
    return [each for each in refusals if each.file not in misread]
