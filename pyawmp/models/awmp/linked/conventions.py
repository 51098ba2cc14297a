"""Where `legacy` and `converged` numerics differ, for two linked stocks.

`docs/departures.md` describes each, with its measured effect.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from pyawmp.kernels import Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.parts.constants import LEGACY_FULL_TURN


@dataclass(frozen=True)
class LinkedConventions:
    """Each is a habit or a slip of the IWC's program, and false when converged."""

    searches_loosely: bool = False
    rounds_to_single: bool = False
    approximates_survey_error: bool = False
    offsets_by_oldest_age: bool = False
    changes_drop_the_offset: bool = False
    balances_die_offs_roughly: bool = False
    misapplies_youngest_first: bool = False

    @classmethod
    def of(cls, numerics: Numerics) -> Self:
        return cls(**dict.fromkeys(cls.__dataclass_fields__, numerics == "legacy"))

    @property
    def full_turn(self) -> float:
        """In radians, for normal deviates."""
        return LEGACY_FULL_TURN if self.approximates_survey_error else 2 * math.pi

    def rounded(self, values: Floats) -> Floats:
        """The program holds several chances and ratios in 32 bits."""
        if self.rounds_to_single:
            return values.astype(np.float32).astype(float)
        return values
