"""What acts on two linked stocks in each year, apart from future catches."""

import numpy as np

from pyawmp.kernels.types import Floats, LinkedDrivers
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.die_offs import LONG_RUN_YEARS
from pyawmp.models.awmp.linked.life_history import Vitals
from pyawmp.models.awmp.linked.spec import LARGE, STOCKS, LinkedBiology, LinkedDraws
from pyawmp.models.parts.constants import SEX_COUNT

_TRACE = 1e-5  # animals; the IWC's program adds it to K, which may be zero


def drivers_of(
    biology: LinkedBiology,
    draws: LinkedDraws,
    vitals: Vitals,
    years: range,
    future_killed: Floats,
    conventions: LinkedConventions,
) -> LinkedDrivers:
    """From the stocks' first year to the last of `years`, those of management.

    `future_killed` is by replicate, year from the first of management, and stock.
    """
    all_years = np.arange(biology.start_year, years.stop)
    past = years.start - biology.start_year
    shape = (len(draws.capacity), len(all_years), len(STOCKS))

    catches = np.zeros((*shape, SEX_COUNT))
    catches[:, :past] = biology.past_catches
    catches[:, :past] += biology.bycatch.past[..., None] / SEX_COUNT

    # A year ends with the next one's births, and with the die-off at its start.
    next_steps = all_years + 1 - years.start
    felt_steps = next_steps - biology.density_lag
    capacity = biology.trends.capacity[np.maximum(felt_steps, 0)]
    resilience = biology.trends.resilience[np.maximum(next_steps, 0)]
    killed = np.zeros(shape)
    has_past_die_off = np.isin(all_years + 1, biology.past_die_off_years)
    killed[:, has_past_die_off, LARGE] = draws.past_killed[:, None]
    killed[:, past:] += future_killed[:, 1 : len(years) + 1]

    migration = biology.migration
    has_pulse = np.isin(all_years, list(migration.pulses))
    trace = _TRACE * conventions.rounds_to_single
    return LinkedDrivers(
        catches=catches,
        bycatch_rates=np.zeros(shape),
        capacity=vitals.acting_capacity[:, None] * capacity + trace,
        resilience=vitals.resilience[:, None] * resilience,
        killed=killed,
        migration_rates=np.where(has_pulse, 0.0, migration.rate),
        pulses=np.array([migration.pulses.get(int(year), 0.0) for year in all_years]),
    )


def during(drivers: LinkedDrivers, steps: slice) -> LinkedDrivers:
    return LinkedDrivers._make(
        part[steps] if part.ndim == 1 else part[:, steps] for part in drivers
    )


def long_run_drivers(
    vitals: Vitals, migration_rate: float, future_killed: Floats
) -> LinkedDrivers:
    """No catches and no trends, from the year before management."""
    steps = LONG_RUN_YEARS + 1
    return LinkedDrivers(
        catches=np.zeros((*future_killed.shape, SEX_COUNT)),
        bycatch_rates=np.zeros_like(future_killed),
        capacity=vitals.acting_capacity[:, None].repeat(steps, axis=1),
        resilience=vitals.resilience[:, None].repeat(steps, axis=1),
        killed=future_killed,
        migration_rates=np.full(steps, migration_rate),
        pulses=np.zeros(steps),
    )
