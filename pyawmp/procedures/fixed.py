"""Procedures that ignore the data, as yardsticks for the others."""

from typing import ClassVar

import numpy as np

from pyawmp.history import Records
from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Procedure


class Zero(Procedure, frozen=True, kw_only=True):
    """No catch."""

    name: ClassVar[str] = "zero"

    def limits(self, records: Records, need: Floats | None) -> Floats:
        return np.zeros(len(records))
