"""Bringing each replicate to its starting depletion, by years without catch and then a constant harvest rate."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels import Backend
from pyawmp.kernels.types import Floats, Fortunes, Integers
from pyawmp.models.parts.streams import replicate_uniforms
from pyawmp.models.small.expectation import expected_run
from pyawmp.models.small.life_history import IndividualParameters, parameters_of
from pyawmp.models.small.spec import IndividualStock
from pyawmp.models.small.variation import (
    FORTUNE_UNIFORMS,
    calm,
    fortunes_from,
    in_years,
)

TOLERANCE = 0.005
_TRIES, _ENVIRONMENTS = 50, 12
_STREAM_WORDS = 4
_PURPOSE = 10


class StartingStocks(NamedTuple):
    """By replicate. `catches` are those of the fished years, and `earlier_size` is that in the last of them."""

    counts: Integers
    streams: np.ndarray
    catches: Floats
    earlier_size: Floats
    environments: np.ndarray


def chance_of(
    stock: IndividualStock,
    parameters: IndividualParameters,
    seed: int,
    purpose: int,
    replicates: Sequence[int],
    years: int,
) -> tuple[np.ndarray, Fortunes]:
    """Each replicate's stream for demographic chance, and its fortunes in these many years."""
    uniforms = replicate_uniforms(
        seed, purpose, replicates, _STREAM_WORDS + FORTUNE_UNIFORMS * years
    )
    streams = ((uniforms[:, :_STREAM_WORDS] - 0.5) * 2.0**64).astype(np.int64)
    yearly = uniforms[:, _STREAM_WORDS:].reshape(len(uniforms), years, FORTUNE_UNIFORMS)
    return streams, fortunes_from(stock, parameters.birth_spread, yearly)


def future_fortunes(
    stock: IndividualStock,
    parameters: IndividualParameters,
    seed: int,
    replicates: range,
    starts: StartingStocks,
    years: int,
) -> Fortunes:
    """They go on from those of each replicate's past."""
    past = stock.unfished_years + stock.fished_years
    future = np.empty((len(Fortunes._fields), len(replicates), years))
    for environment in np.unique(starts.environments).tolist():
        rows = np.flatnonzero(starts.environments == environment)
        _, whole = chance_of(
            stock,
            parameters,
            seed,
            _PURPOSE + environment,
            [replicates[i] for i in rows],
            past + years,
        )
        future[:, rows] = in_years(whole, slice(past, None))
    return Fortunes(*future)


def whole_animals(parameters: IndividualParameters, replicates: int) -> Integers:
    """The pristine stock, rounded so that its total is kept."""
    expected = parameters.pristine.counts
    counts = (
        np.diff(np.round(expected.cumsum()), prepend=0)
        .astype(np.int32)
        .reshape(expected.shape)
    )
    return np.tile(counts, (replicates, 1, 1, 1))


def condition(
    stock: IndividualStock,
    parameters: IndividualParameters,
    seed: int,
    backend: Backend,
    replicates: range,
) -> StartingStocks:
    """A replicate whose environment lets no harvest rate reach the depletion is given another."""
    count, pending = len(replicates), np.arange(len(replicates))
    streams = np.zeros((count, _STREAM_WORDS), dtype=np.int64)
    catches, environments = (
        np.zeros((count, stock.fished_years)),
        np.zeros(count, dtype=int),
    )
    starts = StartingStocks(
        whole_animals(parameters, count),
        streams,
        catches,
        np.zeros(count),
        environments,
    )
    for environment in range(_ENVIRONMENTS):
        starts.environments[pending] = environment
        years = stock.unfished_years + stock.fished_years
        chance = chance_of(
            stock,
            parameters,
            seed,
            _PURPOSE + environment,
            [replicates[i] for i in pending],
            years,
        )
        if not len(
            pending := _search(stock, parameters, backend, *chance, starts, pending)
        ):
            return starts
    raise InputError(
        f"stock.depletion: no harvest rate brings replicate {replicates[pending[0]] + 1} within {TOLERANCE} "
        f"of {stock.depletion:g} in {stock.fished_years} years"
    )


def _search(
    stock: IndividualStock,
    parameters: IndividualParameters,
    backend: Backend,
    streams: np.ndarray,
    fortunes: Fortunes,
    starts: StartingStocks,
    places: np.ndarray,
) -> np.ndarray:
    """Fill `starts` at these places, and give back those that were not reached.

    Chance makes depletion a noisy function of the rate, so each miss moves the rate part of the way
    (Robbins and Monro 1951), and the first history that comes close enough is kept.
    """
    core, life, split = kernels.load(backend), parameters.life, stock.unfished_years
    unfished = whole_animals(parameters, len(places))
    if split:
        core.project_individuals(
            life,
            True,
            unfished,
            streams,
            np.zeros((len(places), split)),
            in_years(fortunes, slice(split)),
        )
    depletions, known_rates = _expected_depletions(stock)
    aim = np.interp(stock.depletion, depletions, known_rates)
    rates, rows = np.full(len(places), aim), np.arange(len(places))
    for attempt in range(1, _TRIES + 1):
        counts, drawing = unfished[rows], streams[rows]
        harvests = np.repeat(rates[rows, None], stock.fished_years, axis=1)
        run = core.project_individuals(
            life,
            True,
            counts,
            drawing,
            harvests,
            in_years(fortunes, slice(split, None), rows),
        )
        streams[rows], sizes = drawing, run.one_plus[:, -1]
        hit = (np.abs(sizes - stock.size) <= max(TOLERANCE * stock.capacity, 0.5)) & (
            sizes > 0
        )
        done = places[rows[hit]]
        starts.counts[done], starts.streams[done] = counts[hit], drawing[hit]
        starts.catches[done], starts.earlier_size[done] = (
            run.catches[hit],
            run.one_plus[hit, -2],
        )
        miss = aim - np.interp(
            np.maximum(sizes, stock.size / 5) / stock.capacity, depletions, known_rates
        )
        rates[rows] = np.clip(rates[rows] + miss / min(max(attempt - 1, 1), 4), 0, 1)
        if not len(rows := rows[~hit]):
            break
    return places[rows]


@lru_cache(maxsize=32)
def _expected_depletions(stock: IndividualStock) -> tuple[Floats, Floats]:
    """Rising depletions after the fished years, and the harvest rates that would give them without chance."""
    life, rates = parameters_of(stock).life, np.append(np.geomspace(0.99, 1e-4, 150), 0)
    sizes = expected_run(
        stock,
        life,
        np.full(len(rates), life.resilience),
        rates,
        calm(len(rates), stock.fished_years),
    )[1][:, -1]
    # Beyond K, as if the rate could be negative.
    return np.append(np.maximum.accumulate(sizes / stock.capacity), 2), np.append(
        rates, -stock.msyr
    )
