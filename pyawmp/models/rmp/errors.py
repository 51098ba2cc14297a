"""Why an RMP trial cannot be set up."""

from typing import Literal

from pyawmp.errors import InputError

Part = Literal[
    "surveys", "mortality", "harvest-rate", "productivity", "curve", "depletion"
]


class SetupError(InputError):
    """Settings that are each in range, but that no stock or survey has together."""

    def __init__(self, cause: str, part: Part = "productivity") -> None:
        super().__init__(cause)
        self.part = part
