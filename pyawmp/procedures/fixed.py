"""Procedures that ignore the data, as yardsticks for the others."""

from typing import ClassVar

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Step
from pyawmp.records import Series
from pyawmp.settings import Animals


class Zero(Procedure, frozen=True, kw_only=True):
    """No catch."""

    name: ClassVar[str] = "zero"

    def step(self, state: None, series: Series, need: Floats | None) -> Step:
        return Step(np.zeros(len(series)))


class Constant(Procedure, frozen=True, kw_only=True):
    """The same catch every year.

    Attributes
    ----------
    catch : float [animals a year]
        The limit in every year.
    """

    catch: Animals = 5.0

    name: ClassVar[str] = "constant"

    def step(self, state: None, series: Series, need: Floats | None) -> Step:
        return Step(np.full(len(series), self.catch))


class Need(Procedure, frozen=True, kw_only=True):
    """The whole of the need: Brandão and Butterworth's SLA0."""

    name: ClassVar[str] = "need"

    def step(self, state: None, series: Series, need: Floats | None) -> Step:
        return Step(self.required(need))
