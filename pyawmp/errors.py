"""The errors and warnings that users see."""


class InputError(ValueError):
    """A file, setting or series that cannot be used. The message names the place and the cause."""


class AccuracyWarning(UserWarning):
    """A calculation stopped short of the accuracy that was asked for."""


class ProcedureError(InputError):
    """A procedure could not set a limit for one row of a batch."""

    def __init__(self, cause: str, row: int = 0) -> None:
        super().__init__(cause)
        self.row = row
