"""Episodes of die-off under management, and the rise in survival that offsets them.

Survival is raised until an unhunted stock averages K at the end of a long run. If a
survival of 1 is not enough, `converged` numerics raise the birth rate too.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import (
    AgeSexDrivers,
    AgeSexLife,
    AgeSexState,
    AgeSexStructure,
    Flags,
    Floats,
)
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.settings.conditions import Episodes
from pyawmp.models.awmp.age_sex.trial import FIRST, AgeSexTrial
from pyawmp.models.awmp.spec import RegularEpisodes
from pyawmp.models.parts.brent import rising_roots
from pyawmp.running import notify

_SETTLING_YEARS = 1050
_AVERAGED_YEARS = 50
# The lengths of the control programs' own runs.
PROGRAMS_LONG_RUNS = {"gray": 1100, "greenland": 500}
_HALVINGS = 30
_FIRST_HALVINGS = 3
_TOLERANCE = 1e-12
_MOST_BIRTHS = 20.0  # as a multiple of the usual rate
_USUAL_YEARS = 100  # of a trial


def episodes_of(trial: AgeSexTrial) -> list[Episodes | None]:
    """By stock."""
    return [tables.conditions.episodes for tables in trial.each_stock]


def killed_by(trial: AgeSexTrial, is_struck: Flags, conventions: Conventions) -> Floats:
    """The share that episodes kill. `is_struck` has a last axis of stocks."""
    shares = np.array([each.killed if each else 0.0 for each in episodes_of(trial)])
    is_even = trial.conditions.youngest_first_from is None
    if conventions.program == "gray" and is_even:
        shares = 1 - conventions.rounded(1 - shares)
    return is_struck * shares


def long_run_interval(episodes: Episodes) -> int | None:
    """Random episodes go on as often as they came within their longest span."""
    if isinstance(episodes, RegularEpisodes):
        return episodes.interval
    spans = episodes.within_years
    return round(max(spans) / len(spans)) if spans else None


def later_episodes(episodes: Episodes, years: int) -> Flags:
    """By year. Random ones that are offset go on in a long trial, as is supposed."""
    ends = np.arange(1, years + 1)
    interval = long_run_interval(episodes)
    if isinstance(episodes, RegularEpisodes) or not (episodes.offset and interval):
        return np.zeros(years, dtype=bool)
    return (ends > max(_USUAL_YEARS, *episodes.within_years)) & (ends % interval == 0)


def quiet_years(episodes: Episodes, years: int) -> int:
    """Those of a trial between the last span of random episodes and any later ones."""
    if isinstance(episodes, RegularEpisodes) or not episodes.within_years:
        return 0
    return max(min(years, _USUAL_YEARS) - max(episodes.within_years), 0)


@dataclass(frozen=True)
class LongRun:
    """An unhunted projection, whose first year is that before management."""

    core: Kernels
    structure: AgeSexStructure
    life: AgeSexLife
    state: AgeSexState
    capacity: Floats  # 1+ animals, by replicate and stock
    migration_rate: float

    def offset_life(self, episodes: list[Episodes | None]) -> AgeSexLife:
        """Each stock whose losses are offset averages its own K, in their order."""
        intervals = [long_run_interval(each) if each else None for each in episodes]
        life = self.life
        for stock, own in enumerate(episodes):
            interval = intervals[stock]
            if not (own and own.offset and own.killed > 0 and interval):
                continue
            # Whole cycles are averaged, so that it does not matter where they begin.
            averaged = interval * -(-_AVERAGED_YEARS // interval)
            drivers = self.steady_drivers(_SETTLING_YEARS + averaged)
            for place, each in enumerate(episodes):
                if each and intervals[place]:
                    drivers.killed[:, :: intervals[place], place] = each.killed
            life = replace(self, life=life)._raised(stock, drivers, averaged)
        return life

    def shared_survival(self, drivers: AgeSexDrivers) -> Floats:
        """The IWC's: all 1+ animals get one rate, and the depletions average 1."""

        def with_rate(rates: Floats) -> Floats:
            survival = self.life.survival.copy()
            survival[..., 1:] = rates[:, None, None]
            return survival

        def depletion(rates: Floats) -> Floats:
            by_stock = self._depletions(
                self.life._replace(survival=with_rate(rates)), drivers, _AVERAGED_YEARS
            )
            return by_stock.mean(axis=1)

        usual = self.life.survival[:, FIRST, -1]
        ones = np.ones_like(usual)
        # Near a rate of 1 the stock may boom and crash, so the search begins as theirs.
        low = usual
        high = ones
        for _ in range(_FIRST_HALVINGS):
            middle = (low + high) / 2
            low, high = np.where(depletion(middle) < 1, (middle, high), (low, middle))
        rates = _balancing(depletion, low, high)
        _warn_if_short(rates == 1)
        return with_rate(_last_midpoints(rates, usual, ones))

    def steady_drivers(self, steps: int) -> AgeSexDrivers:
        """One row, in which nothing happens but migration."""
        by_stock = (steps, self.capacity.shape[1])
        return AgeSexDrivers(
            catches=np.zeros((1, *by_stock, 2)),
            bycatch_rates=np.zeros((1, *by_stock)),
            killed=np.zeros((1, *by_stock)),
            birth_noise=np.zeros((1, *by_stock)),
            capacity_factors=np.ones(by_stock),
            resilience_factors=np.ones(by_stock),
            migration_rates=np.full(steps, self.migration_rate),
            pulses=np.zeros(steps),
        )

    def _raised(self, stock: int, drivers: AgeSexDrivers, averaged: int) -> AgeSexLife:
        """Survival at all ages from 1 rises in proportion to the oldest's."""
        usual = self.life.survival[:, stock, -1]
        ones = np.ones_like(usual)

        def life_with(rates: Floats, birth_factors: Floats) -> AgeSexLife:
            survival = self.life.survival.copy()
            survival[:, stock, 1:] *= (rates / usual)[:, None]
            births = self.life.birth_rate.copy()
            births[:, stock] *= birth_factors
            return self.life._replace(
                survival=np.minimum(survival, 1), birth_rate=births
            )

        def depletion(rates: Floats, birth_factors: Floats) -> Floats:
            life = life_with(rates, birth_factors)
            return self._depletions(life, drivers, averaged)[:, stock]

        rates = _balancing(lambda tried: depletion(tried, ones), usual, ones)
        factors = ones
        if (rates == 1).any():
            most = np.where(rates == 1, _MOST_BIRTHS, 1)
            factors = _balancing(lambda tried: depletion(rates, tried), ones, most)
            _warn_if_short(factors == _MOST_BIRTHS)
        return life_with(rates, factors)

    def _depletions(
        self, life: AgeSexLife, drivers: AgeSexDrivers, averaged: int
    ) -> Floats:
        """The mean over the last years, by replicate and stock."""
        state = self.state.copied()
        run = self.core.project_age_sex(self.structure, life, state, drivers, averaged)
        by_year = np.moveaxis(run.one_plus, 1, 0)
        return np.asarray(sum(by_year)) / averaged / self.capacity


def _balancing(
    depletion: Callable[[Floats], Floats], low: Floats, high: Floats
) -> Floats:
    """Where a rising `depletion` reaches 1, or else the nearer end."""

    def excess(values: Floats) -> Floats:
        return np.log(np.maximum(depletion(values), 1e-300))

    return rising_roots(excess, low, high, _TOLERANCE)


def _last_midpoints(roots: Floats, low: Floats, high: Floats) -> Floats:
    """Where the IWC's bisection for these roots ends."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = np.where(middle < roots, (middle, high), (low, middle))
    return middle


def _warn_if_short(is_short: Flags) -> None:
    if is_short.any():
        notify(
            "in some replicates not even a survival of 1 offsets the episodes, so the "
            "unhunted stock averages less than K"
        )
