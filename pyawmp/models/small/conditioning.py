"""Bringing each replicate to its starting depletion.

It has years without catch, and then years at a constant harvest rate, which is sought.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels import Backend
from pyawmp.kernels.types import Anomalies, Flags, Floats, Integers
from pyawmp.models.parts.arrays import selected
from pyawmp.models.small.expectation import expected_run
from pyawmp.models.small.life_history import IndividualParameters, parameters_of
from pyawmp.models.small.spec import IndividualStock
from pyawmp.models.small.variation import (
    STREAM_WORDS,
    RandomInputs,
    chance_of,
    no_anomalies,
)

_TOLERANCE = 0.005  # in depletion
_LEAST_TOLERANCE = 0.5  # animals
_MOST_ENVIRONMENTS = 12  # for each replicate
_FIRST_PURPOSE = 10  # of the random streams; each further environment has the next
_MOST_TRIES = 50  # in each environment
_MOST_DAMPING = 4
_GREATEST_SHORTFALL = 5  # a stock further below its aim counts as this many times below
_TABULATED_RATES = np.append(np.geomspace(0.99, 1e-4, 150), 0)


class StartingStocks(NamedTuple):
    """Replicates in year 0. Each array has a row for each."""

    counts: Integers  # by recruitment, stage and age
    streams: np.ndarray  # for the fates of individuals from here on
    catches: Floats  # by fished year
    sizes: Floats  # 1+ animals at the start of each fished year
    environments: np.ndarray  # which of its environments it has, counting from 0


@dataclass(frozen=True)
class Conditioner:
    """It gives a replicate the same past, whatever its batch."""

    stock: IndividualStock
    parameters: IndividualParameters
    seed: int
    backend: Backend

    def starts(self, replicates: range) -> StartingStocks:
        """If no harvest rate serves in a replicate's environment, it gets another."""
        count = len(replicates)
        starts = StartingStocks(
            counts=self.parameters.pristine.whole_animals(count),
            streams=np.zeros((count, STREAM_WORDS), dtype=np.int64),
            catches=np.zeros((count, self.stock.fished_years)),
            sizes=np.zeros((count, self.stock.fished_years)),
            environments=np.zeros(count, dtype=int),
        )
        pending = np.arange(count)
        for environment in range(_MOST_ENVIRONMENTS):
            starts.environments[pending] = environment
            chosen = [replicates[row] for row in pending]
            chance = self._chance(environment, chosen, self.stock.past_years)
            pending = self._search(chance, starts, pending)
            if len(pending) == 0:
                return starts
        raise InputError(
            "stock.depletion: no harvest rate brings replicate "
            f"{replicates[pending[0]] + 1} within {_TOLERANCE} of "
            f"{self.stock.depletion:g} in {self.stock.fished_years} years"
        )

    def future_anomalies(
        self, replicates: range, starts: StartingStocks, years: int
    ) -> Anomalies:
        """They go on from those of each replicate's past."""
        past_years = self.stock.past_years
        future = no_anomalies(len(replicates), years)
        for environment in np.unique(starts.environments).tolist():
            rows = np.flatnonzero(starts.environments == environment)
            chosen = [replicates[row] for row in rows]
            chance = self._chance(environment, chosen, past_years + years)
            for filled, drawn in zip(future, chance.anomalies, strict=True):
                filled[rows] = drawn[:, past_years:]
        return future

    def _chance(
        self, environment: int, replicates: Sequence[int], years: int
    ) -> RandomInputs:
        return chance_of(
            self.stock,
            self.parameters.birth_spread,
            seed=self.seed,
            purpose=_FIRST_PURPOSE + environment,
            replicates=replicates,
            years=years,
        )

    def _search(
        self, chance: RandomInputs, starts: StartingStocks, places: np.ndarray
    ) -> np.ndarray:
        """Fill `starts` at these places, and give back those that were not reached.

        Chance makes depletion a noisy function of the rate, so each miss moves the rate
        only part of the way (Robbins and Monro 1951). The first history that comes
        close enough is kept.
        """
        stock = self.stock
        core = kernels.load(self.backend)
        unfished_counts = self._after_unfished_years(chance)
        starts.sizes[places, 0] = unfished_counts.sum(axis=(1, 2, 3))
        fished_anomalies = selected(chance.anomalies, np.s_[:, stock.unfished_years :])

        first_rate = _expected_rate(stock, stock.depletion)
        rates = np.full(len(places), first_rate)
        rows = np.arange(len(places))  # those not yet reached
        for attempt in range(_MOST_TRIES):
            counts = unfished_counts[rows]
            streams = chance.streams[rows]
            harvests = np.repeat(rates[rows, None], stock.fished_years, axis=1)
            run = core.project_individuals(
                self.parameters.life,
                by_rate=True,
                counts=counts,
                streams=streams,
                harvests=harvests,
                anomalies=selected(fished_anomalies, rows),
            )
            chance.streams[rows] = streams  # so that the next try has other luck
            sizes = run.one_plus[:, -1]

            is_close = _is_close(stock, sizes)
            reached = places[rows[is_close]]
            starts.counts[reached] = counts[is_close]
            starts.streams[reached] = streams[is_close]
            starts.catches[reached] = run.catches[is_close]
            starts.sizes[reached, 1:] = run.one_plus[is_close, :-1]

            counted_sizes = np.maximum(sizes, stock.size / _GREATEST_SHORTFALL)
            misses = first_rate - _expected_rate(stock, counted_sizes / stock.capacity)
            damping = min(max(attempt, 1), _MOST_DAMPING)
            rates[rows] = np.clip(rates[rows] + misses / damping, 0, 1)
            rows = rows[~is_close]
            if len(rows) == 0:
                break
        return places[rows]

    def _after_unfished_years(self, chance: RandomInputs) -> Integers:
        """The counts then. This advances the streams."""
        replicates = len(chance.streams)
        years = self.stock.unfished_years
        counts = self.parameters.pristine.whole_animals(replicates)
        if years > 0:
            kernels.load(self.backend).project_individuals(
                self.parameters.life,
                by_rate=True,
                counts=counts,
                streams=chance.streams,
                harvests=np.zeros((replicates, years)),
                anomalies=selected(chance.anomalies, np.s_[:, :years]),
            )
        return counts


def _is_close(stock: IndividualStock, sizes: Floats) -> Flags:
    tolerance = max(_TOLERANCE * stock.capacity, _LEAST_TOLERANCE)
    return (np.abs(sizes - stock.size) <= tolerance) & (sizes > 0)


def _expected_rate(stock: IndividualStock, depletion: Floats | float) -> Floats:
    """The harvest rate that would leave this depletion, if there were no chance."""
    depletions, rates = _expected_depletions(stock)
    return np.asarray(np.interp(depletion, depletions, rates))


@lru_cache(maxsize=32)
def _expected_depletions(stock: IndividualStock) -> tuple[Floats, Floats]:
    """Depletions after the fished years, rising, and the harvest rate for each."""
    life = parameters_of(stock).life
    rows = len(_TABULATED_RATES)
    run = expected_run(
        stock,
        life,
        resilience=np.full(rows, life.resilience),
        rates=_TABULATED_RATES,
        anomalies=no_anomalies(rows, stock.fished_years),
    )
    depletions = np.maximum.accumulate(run.one_plus[:, -1] / stock.capacity)
    # Luck can carry a stock past K, so go on to twice K with a negative rate.
    return np.append(depletions, 2), np.append(_TABULATED_RATES, -stock.msyr)
