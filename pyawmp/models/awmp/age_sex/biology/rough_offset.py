"""The long run in which the control programs balance die-offs, slips included.

It has the trial's own trends, noise and bycatch, and after those no density dependence.
"""

import numpy as np

from pyawmp.kernels.types import AgeSexDrivers, Flags, Floats
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.episodes import (
    PROGRAMS_LONG_RUNS,
    LongRun,
    episodes_of,
    killed_by,
    long_run_interval,
)
from pyawmp.models.awmp.spec import RegularEpisodes

# The gray whale program takes bycatch in years 0 to 100, whatever the trial's length.
_BYCATCH_STEPS = slice(1, 102)
_LONGEST_TRIAL = 400  # years; a longer one would reach the years that are averaged


def is_balanced_roughly(course: Course) -> bool:
    is_short = course.trial.years <= _LONGEST_TRIAL
    return course.conventions.balances_die_offs_roughly and is_short


def rough_drivers(
    course: Course,
    long_run: LongRun,
    own: AgeSexDrivers,
    struck: Flags,
    bycatch_rates: Floats,
) -> AgeSexDrivers:
    """`own` are the batch's drivers, from the stocks' start, and `struck` its luck."""
    program = course.conventions.program
    assert program
    managed = own.during(slice(course.past - 1, None))
    steps = len(managed.pulses)
    steady = long_run.steady_drivers(PROGRAMS_LONG_RUNS[program])

    def lengthened(rows: Floats, later: Floats) -> Floats:
        later = np.broadcast_to(later, (len(rows), *later.shape[1:]))
        return np.concatenate([rows, later[:, steps:]], axis=1)

    is_struck = np.zeros((len(struck), *steady.killed.shape[1:]), dtype=bool)
    drawn = struck[:, : len(steady.pulses) - 1]
    is_struck[:, 1 : drawn.shape[1] + 1] = drawn
    for stock, episodes in enumerate(episodes_of(course.trial)):
        if episodes and (interval := long_run_interval(episodes)):
            first = 0 if isinstance(episodes, RegularEpisodes) else steps
            is_struck[:, first::interval, stock] = True
    later_killed = killed_by(course.trial, is_struck, course.conventions)
    killed = lengthened(managed.killed, later_killed)
    killed[:, 0] = 0

    steady.capacity_factors[:steps] = managed.capacity_factors
    steady.resilience_factors[:steps] = managed.resilience_factors
    steady.resilience_factors[steps:] = 0
    drivers = steady._replace(
        killed=killed, birth_noise=lengthened(managed.birth_noise, steady.birth_noise)
    )
    if program == "gray":
        drivers.catches[0, 0] = course.removals.bycatch[-1]
        rates = drivers.bycatch_rates.repeat(len(bycatch_rates), axis=0)
        rates[:, _BYCATCH_STEPS] = bycatch_rates[:, None]
        drivers = drivers._replace(bycatch_rates=rates)
    return drivers
