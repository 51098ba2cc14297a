"""Notes of the runs that failed, so that a folder's report cannot overlook them."""

import json
from contextlib import suppress
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.files import read_text, write_text
from pyawmp.simulation.outcomes import Failure

_SUFFIX = ".failed"


def note_failure(result_file: Path, failure: Failure) -> None:
    """`result_file` is where the result would have been saved."""
    with suppress(InputError):  # the failure may be that nothing can be written
        write_text(_note_of(result_file), json.dumps(vars(failure)))


def forget_failure(result_file: Path) -> None:
    with suppress(OSError):
        _note_of(result_file).unlink()


def noted_failures(folder: Path) -> list[Failure]:
    failures = []
    for note in sorted(folder.glob(f".*{_SUFFIX}")):
        try:
            noted = json.loads(read_text(note))
            trial, procedure = str(noted["trial"]), str(noted["procedure"])
            error = f"{noted['error']} (to leave it out, delete {note})"
        except (ValueError, LookupError, TypeError):
            failures.append(
                unreadable(note, f"{note}: this note of a failure is damaged")
            )
        else:
            failures.append(Failure(trial, procedure, error))
    return failures


def unreadable(path: Path, error: str) -> Failure:
    """Its trial and procedure are empty, unless its name has the usual form."""
    trial, mark, procedure = path.stem.lstrip(".").partition("--")
    return Failure(trial if mark else "", procedure, error)


def _note_of(result_file: Path) -> Path:
    return result_file.with_name(f".{result_file.stem}{_SUFFIX}")
