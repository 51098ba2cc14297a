"""The errors and warnings that users see."""

import inspect
import os
import warnings
from pathlib import Path


class InputError(ValueError):
    """A file, setting or series that cannot be used.

    The message names the place and the cause.

    Examples
    --------
    >>> import pyawmp
    >>> try:
    ...     pyawmp.procedure("cla", slop=3)
    ... except pyawmp.InputError as error:
    ...     print(error)
    procedure cla: there is no setting 'slop' here (did you mean 'slope'?)
    """


class AccuracyWarning(UserWarning):
    """A calculation stopped short of the accuracy that was asked for.

    Examples
    --------
    To accept no limit that fell short, make the warning an error:

    >>> import warnings
    >>> import pyawmp
    >>> history = pyawmp.History({1990: 120}, {1991: (15000, 0.2)})
    >>> with warnings.catch_warnings(action="error", category=pyawmp.AccuracyWarning):
    ...     limit = pyawmp.procedure("cla").limit(history, 1992)
    """


class DataWarning(UserWarning):
    """Data that were used, but that are probably mistyped or incomplete.

    Examples
    --------
    This CV was typed as a percentage:

    >>> import warnings
    >>> import pyawmp
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     history = pyawmp.History({1990: 120}, {1991: (15000, 20)})
    >>> caught[0].category is pyawmp.DataWarning
    True
    """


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
