"""Where `legacy` and `converged` numerics differ, for one stock.

`docs/departures.md` describes each, with its measured effect.
"""

from dataclasses import dataclass

from pyawmp.models.awmp.linked.conventions import LinkedConventions


@dataclass(frozen=True)
class SingleConventions(LinkedConventions):
    """Each is a habit or a slip of the IWC's program, and false when converged."""

    hastens_late_maturity: bool = False
    forgets_first_calves: bool = False
    saturates_births: bool = False
    undercounts_large_binomials: bool = False
    counts_whole_plus_group: bool = False
    extra_surveys_shift_draws: bool = False
    reports_catches_as_sought: bool = False
    allows_negative_limits: bool = False
    reprieve_ignores_its_survey: bool = False
    misreads_draws: bool = False
