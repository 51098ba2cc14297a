"""The errors and warnings that users see."""

import inspect
import os
import warnings
from pathlib import Path


class InputError(ValueError):
    """A file, setting or series that cannot be used. The message names the place and the cause."""


class AccuracyWarning(UserWarning):
    """A calculation stopped short of the accuracy that was asked for."""


class DataWarning(UserWarning):
    """Data that were used, but that are probably mistyped or incomplete."""


class ProcedureError(InputError):
    """A procedure could not set a limit for one row of a batch."""

    def __init__(self, cause: str, row: int = 0) -> None:
        super().__init__(cause)
        self.row = row


def warn_of_data(message: str) -> None:
    """Issue a `DataWarning` from the user's own line, however deep the check lies."""
    package = str(Path(__file__).parent) + os.sep
    frame = inspect.currentframe()
    depth = 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        depth += 1
    warnings.warn(message, DataWarning, stacklevel=depth)
