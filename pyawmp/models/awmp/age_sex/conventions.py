"""Where `legacy` and `converged` numerics differ, in the model of age-sex stocks.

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

_OF_EVERY_TRIAL = ("mistypes_two_pi", "approximates_survey_error")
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
        "pads_expected_estimates",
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

    # Of every trial.

    # Normal deviates take 6.238319 for two pi.
    mistypes_two_pi: bool = False
    # Sightings and CVs are drawn by MANTST's approximations.
    approximates_survey_error: bool = False

    # Of both programs.

    # The exponent, the first ages and the reference size come from loose searches.
    searches_loosely: bool = False
    # Several chances and ratios are held in single precision.
    rounds_to_single: bool = False
    # First birth at the plus group's age acts a year early.
    hastens_late_maturity: bool = False
    # The survival that offsets die-offs is found with no later density dependence.
    balances_die_offs_roughly: bool = False
    # A youngest-first die-off keeps the share of the last class that it should remove.
    misapplies_youngest_first: bool = False
    # Catches are written down as asked for, even from an empty stock.
    reports_catches_as_sought: bool = False
    # A limit that is set early takes others' catches in the years between as zero.
    omits_recent_other_catches: bool = False

    # Of the gray whale program.

    # The cut in survival that offsets migrants counts the oldest age, for calves.
    offsets_by_oldest_age: bool = False
    # A trend in natural mortality drops that cut.
    changes_drop_the_offset: bool = False
    # The Kalman filter (AKF) reads the table of catches with the wrong shape.
    misreads_catches: bool = False
    # It also sees all its data a year late.
    akf_is_a_year_late: bool = False
    # AKF starts in 1931 and Johnston-Butterworth in 1938, for 1930.
    slas_start_late: bool = False
    # The second stock's limit uses a survey that is a year older than is meant.
    second_rule_is_a_year_late: bool = False
    # The likelihood adds 0.1 animals to each expected estimate.
    pads_expected_estimates: bool = False

    # Of the West Greenland program.

    # No mother rests in the first year.
    forgets_first_calves: bool = False
    # Births above 99.9% of their ceiling jump to it.
    saturates_births: bool = False
    # Binomial draws from over 500 animals are one too low.
    undercounts_large_binomials: bool = False
    # The plus group ignores survey selectivity.
    counts_whole_plus_group: bool = False
    # A strategic survey takes extra random numbers, and so shifts all later ones.
    extra_surveys_shift_draws: bool = False
    # A limit that is recomputed after a phase-out may be negative.
    allows_negative_limits: bool = False
    # The call after a phase-out sees only the data before the last limit's block.
    reprieve_ignores_its_survey: bool = False
    # Draws are read one column out, which changes only what is printed.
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
        return LEGACY_FULL_TURN if self.mistypes_two_pi else 2 * math.pi

    def rounded(self, values: Floats) -> Floats:
        """The programs hold several chances and ratios in 32 bits."""
        if self.rounds_to_single:
            return np.asarray(values).astype(np.float32).astype(float)
        return values

    def rounded_data(self, values: Floats) -> Floats:
        """The West Greenland program holds surveys and other catches so too."""
        return self.rounded(values) if self.program == "greenland" else values
