"""Procedures that ignore the data, as yardsticks for the others."""

from typing import ClassVar

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Procedure
from pyawmp.records import Records
from pyawmp.settings import Animals


class Zero(Procedure, frozen=True, kw_only=True):
    """No catch."""

    name: ClassVar[str] = "zero"

    def limits(self, records: Records, need: Floats | None) -> Floats:
        return np.zeros(len(records))


class Constant(Procedure, frozen=True, kw_only=True):
    """The same catch every year."""

    catch: Animals = 5.0

    name: ClassVar[str] = "constant"

    def limits(self, records: Records, need: Floats | None) -> Floats:
        return np.full(len(records), self.catch)


class Need(Procedure, frozen=True, kw_only=True):
    """The whole of the need: Brandão and Butterworth's SLA0."""

    name: ClassVar[str] = "need"

    def limits(self, records: Records, need: Floats | None) -> Floats:
        return self.required(need)
