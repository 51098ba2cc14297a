"""Where `legacy` and `converged` numerics differ, for age-sex stocks.

`docs/departures.md` describes each, with its measured effect.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from pyawmp.kernels import Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.settings.conditioning import Program
from pyawmp.models.parts.constants import LEGACY_FULL_TURN

_OF_EVERY_TRIAL = ("approximates_survey_error",)
_OF_BOTH_PROGRAMS = (
    "searches_loosely",
    "rounds_to_single",
    "hastens_late_maturity",
    "balances_die_offs_roughly",
    "misapplies_youngest_first",
    "reports_catches_as_sought",
    "omits_recent_other_catches",
)
_OF_PROGRAM = {
    "gray": (
        "offsets_by_oldest_age",
        "changes_drop_the_offset",
        "misreads_catches",
        "akf_is_a_year_late",
        "slas_start_late",
        "second_rule_is_a_year_late",
    ),
    "greenland": (
        "forgets_first_calves",
        "saturates_births",
        "undercounts_large_binomials",
        "counts_whole_plus_group",
        "extra_surveys_shift_draws",
        "allows_negative_limits",
        "reprieve_ignores_its_survey",
        "misreads_draws",
    ),
}


@dataclass(frozen=True)
class Conventions:
    """Each flag is a habit or a slip of the IWC's programs, and false when converged.

    `program` is the one that the trial follows, whatever the numerics.
    """

    program: Program | None = None

    approximates_survey_error: bool = False

    searches_loosely: bool = False
    rounds_to_single: bool = False
    hastens_late_maturity: bool = False
    balances_die_offs_roughly: bool = False
    misapplies_youngest_first: bool = False
    reports_catches_as_sought: bool = False
    omits_recent_other_catches: bool = False

    offsets_by_oldest_age: bool = False
    changes_drop_the_offset: bool = False
    misreads_catches: bool = False
    akf_is_a_year_late: bool = False
    slas_start_late: bool = False
    second_rule_is_a_year_late: bool = False

    forgets_first_calves: bool = False
    saturates_births: bool = False
    undercounts_large_binomials: bool = False
    counts_whole_plus_group: bool = False
    extra_surveys_shift_draws: bool = False
    allows_negative_limits: bool = False
    reprieve_ignores_its_survey: bool = False
    misreads_draws: bool = False

    @classmethod
    def of(cls, numerics: Numerics, program: Program | None = None) -> Self:
        slips: tuple[str, ...] = _OF_EVERY_TRIAL
        if program:
            slips += _OF_BOTH_PROGRAMS + _OF_PROGRAM[program]
        return cls(program, **dict.fromkeys(slips, numerics == "legacy"))

    @property
    def full_turn(self) -> float:
        """In radians, for normal deviates."""
        return LEGACY_FULL_TURN if self.approximates_survey_error else 2 * math.pi

    def rounded(self, values: Floats) -> Floats:
        """The programs hold several chances and ratios in 32 bits."""
        if self.rounds_to_single:
            return np.asarray(values).astype(np.float32).astype(float)
        return values

    def rounded_data(self, values: Floats) -> Floats:
        """The West Greenland program holds surveys and other catches so too."""
        return self.rounded(values) if self.program == "greenland" else values
