"""What conditioning asks of each program."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats, Integers
from pyawmp.legacy.control.conditioning.files import DrawsLayout
from pyawmp.models.awmp.age_sex.conditioning.fit import Fits, Fitter, Flaw
from pyawmp.models.awmp.age_sex.draws import Draws

_ROW_SEEDS = (-1_000_000, -1)  # the ends of their prior


class LowPeakError(InputError):
    """Yield is to peak so far below K that births would have no greatest rate."""


class Conditioner(ABC):
    """One deck's. Rows have the layout's columns, and end with the misfit.

    The misfit is the negative log-likelihood.
    """

    layout: ClassVar[DrawsLayout]
    usual_rounds: ClassVar[int]  # the most, unless others are asked for
    fitter: Fitter
    round_draws: int

    def fit(self, drawn: Draws) -> Fits:
        fits = self.fitter.fit(drawn)
        if (is_low := fits.flaws == Flaw.LOW_MSYL).any():
            msyl = drawn.msyl[is_low].max()
            raise LowPeakError(f"an MSYL of {msyl:.3g} needs an exponent below 0")
        return fits

    # As the program does it.

    @abstractmethod
    def rounds(self) -> Iterator[Floats]:
        """The rows that each round keeps, for ever."""

    @abstractmethod
    def is_enough(self, distinct: int, count: int) -> bool:
        """Whether the program stops, with so many different rows among those chosen."""

    def closing_lines(self, kept: int) -> list[str]:
        """Any that follow the program's line of diagnostics."""
        return []

    def remarks(self, kept: Floats) -> str:
        """Any sentences to add to the summary."""
        return ""

    # Adaptively.

    @property
    @abstractmethod
    def dimensions(self) -> int:
        """The number of uniforms on which the likelihood depends."""

    @abstractmethod
    def log_likelihoods(self, points: Floats) -> Floats: ...

    @abstractmethod
    def rows(self, points: Floats, generator: np.random.Generator) -> Floats:
        """`generator` gives the values on which the likelihood does not depend."""


def row_seeds(uniforms: Floats) -> Integers:
    low, high = _ROW_SEEDS
    return np.ceil(low + uniforms * (high - low) - 0.5).astype(np.int32)
