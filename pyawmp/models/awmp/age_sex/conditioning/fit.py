"""Drawn stocks set against the past: their start, their path and their likelihood."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats, Integers
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.life_history import (
    Vitals,
    vitals_of,
    with_noise_offset,
)
from pyawmp.models.awmp.age_sex.conditioning.past import Past, Rows
from pyawmp.models.awmp.age_sex.conditioning.reference import (
    Aim,
    aimed,
    quickly_aimed,
)
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.parts.arrays import joined, selected
from pyawmp.running import stop_if_abandoned

# From draws, and their countable animals by draw, year and stock, to a value a draw.
Likelihood = Callable[[Draws, Floats], Floats]

_NUMBERS_AT_ONCE = 200_000  # in a batch's sizes by year, whatever the threads
_GREATEST_RESILIENCE = 100.0  # that the IWC's programs take
_ALLOWED_MISS = 1e-4  # as a share of the reference size
# The IWC's programs let a stock pass it by these animals, but fall no way short.
_LOOSE_EXCESS = 10.0
_LOOSE_SHORTFALL = 1e-6


class Flaw(IntEnum):
    """Why a stock cannot have the parameters that were drawn."""

    NONE = 0
    CALF_SURVIVAL_ABOVE_ONE = 1
    CALF_SURVIVAL_ABOVE_ADULT = 2
    EXTREME_COMPENSATION = 3
    REFERENCE_OUT_OF_REACH = 4
    DIES_OUT = 5
    LOW_MSYL = 6
    RESTS_TOO_LONG = 7
    TOO_NOISY = 8
    START_NOT_FOUND = 9


_CALVES_FARE_BETTER = (
    "could reach their MSYR only if calves survived better than adults"
)
CAUSES = {
    Flaw.CALF_SURVIVAL_ABOVE_ONE: _CALVES_FARE_BETTER,
    Flaw.CALF_SURVIVAL_ABOVE_ADULT: _CALVES_FARE_BETTER,
    Flaw.EXTREME_COMPENSATION: "have a resilience above 100",
    Flaw.REFERENCE_OUT_OF_REACH: "cannot pass through their reference size",
    Flaw.DIES_OUT: "die out before management begins",
    Flaw.LOW_MSYL: "have an MSYL too low for their MSYR",
    Flaw.RESTS_TOO_LONG: "rest for as long as their shortest calving interval",
    Flaw.TOO_NOISY: "have no curve of births that makes up for their variation",
    Flaw.START_NOT_FOUND: "start too low for the control program's search",
}


class Fits(NamedTuple):
    """By draw and stock. Only a draw's first flaw is given, and the rest may be NaN."""

    log_likelihood: Floats  # by draw alone, without the terms in 2 pi
    flaws: Integers
    juvenile_survival: Floats
    capacity: Floats
    start_depletion: Floats
    last_size: Floats  # that a survey could count, in the year before management
    survival_offset: Floats

    def solved(self, draws: Draws) -> Draws:
        return draws._replace(
            capacity=self.capacity, start_depletion=self.start_depletion
        )


@dataclass(frozen=True)
class Fitter:
    """`course` is that of the past."""

    course: Course
    likelihood: Likelihood
    core: Kernels
    threads: int = 1

    def fit(self, draws: Draws) -> Fits:
        """No draw's digits depend on the others."""
        stock = self.course.trial.stock
        size = _NUMBERS_AT_ONCE // max(self.course.past, stock.plus_group_age)
        size = max(size // draws.capacity.shape[1], 1)
        firsts = range(0, max(draws.size, 1), size)
        batches = [selected(draws, slice(first, first + size)) for first in firsts]
        if self.threads == 1 or len(batches) == 1:
            return joined([self._fit(batch) for batch in batches])
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                return joined(list(pool.map(self._fit, batches)))
            finally:
                pool.shutdown(cancel_futures=True)

    def _fit(self, draws: Draws) -> Fits:
        stop_if_abandoned()
        course = self.course
        vitals = vitals_of(course.trial.stock, draws, course.conventions)
        flaws = flaws_of_life(vitals, bool(course.conventions.program))
        if variation := course.trial.offset_birth_variation:
            vitals, noisy = with_noise_offset(
                course.trial.stock, variation, draws, vitals
            )
            with_noise = flaws_of_life(vitals, bool(course.conventions.program))
            with_noise[np.isnan(noisy.spread)] = Flaw.TOO_NOISY
            flaws = np.where(flaws, flaws, with_noise)
        fits = Fits(
            log_likelihood=np.full(draws.size, -np.inf),
            flaws=flaws,
            juvenile_survival=vitals.juvenile_survival,
            capacity=draws.capacity.copy(),
            start_depletion=np.ones_like(draws.capacity),
            last_size=np.full_like(draws.capacity, np.nan),
            survival_offset=np.full_like(draws.capacity, np.nan),
        )
        viable = np.flatnonzero(~fits.flaws.any(axis=1))
        if len(viable):
            part = selected(fits, viable)
            own = (selected(draws, viable), selected(vitals, viable))
            self._fit_past(Past(course, *own, self.core), part)
            for name, whole in fits._asdict().items():
                whole[viable] = getattr(part, name)
        return fits

    def _fit_past(self, past: Past, fits: Fits) -> None:
        """The first stock's start is solved first, since it feeds the second."""
        stock = self.course.trial.stock
        unknowns = past.first_guesses()
        rows = np.arange(past.draws.size)
        if stock.start == "harvested":
            is_found = quickly_aimed(past, unknowns)
            self._score(past, unknowns, rows[is_found], fits)
            rows = np.flatnonzero(np.isinf(fits.log_likelihood))
            fits.flaws[rows] = Flaw.NONE

        for place in range(unknowns.shape[1]):
            rows = rows[~fits.flaws[rows].any(axis=1)]
            if len(rows):
                aim = aimed(past, unknowns, rows, place)
                unknowns[rows, place] = aim.unknowns
                fits.flaws[rows, place] = self._flaws_of_aim(aim)
        self._score(past, unknowns, rows[~fits.flaws[rows].any(axis=1)], fits)

    def _flaws_of_aim(self, aim: Aim) -> Integers:
        shortfall = excess = np.full_like(aim.misses, _ALLOWED_MISS)
        if self.course.conventions.searches_loosely:
            shortfall = np.full_like(aim.misses, _LOOSE_SHORTFALL)
            excess = _LOOSE_EXCESS / aim.references
        flaws = np.where(
            abs(aim.misses) < 1e300, Flaw.NONE, Flaw.REFERENCE_OUT_OF_REACH
        )
        flaws[aim.misses < -shortfall] = Flaw.REFERENCE_OUT_OF_REACH
        is_harvested = self.course.trial.stock.start == "harvested"
        # From a harvested start, any smaller stock would have died out.
        flaws[aim.misses > excess] = (
            Flaw.DIES_OUT if is_harvested else Flaw.REFERENCE_OUT_OF_REACH
        )
        return flaws.astype(np.int32)

    def _score(self, past: Past, unknowns: Floats, rows: Rows, fits: Fits) -> None:
        """Fill in these draws' sizes and likelihoods, unless a stock dies out."""
        if not len(rows):
            return
        path = past.path(rows, unknowns[rows])
        fits.flaws[rows] = _first_only(
            np.where(path.survives, Flaw.NONE, Flaw.DIES_OUT)
        )
        fits.capacity[rows] = path.draws.capacity
        fits.start_depletion[rows] = path.draws.start_depletion
        fits.last_size[rows] = path.countable[:, self.course.past - 1]
        fits.survival_offset[rows] = path.survival_offset
        is_sound = path.survives.all(axis=1)
        if self.course.conventions.searches_loosely and not past.solves_capacity:
            is_lost = is_sound & ~past.is_found_loosely(rows, path.draws).all(axis=1)
            fits.flaws[rows[is_lost], 0] = Flaw.START_NOT_FOUND
            is_sound &= ~is_lost
        if is_sound.any():
            sound = (selected(path.draws, is_sound), path.countable[is_sound])
            fits.log_likelihood[rows[is_sound]] = self.likelihood(*sound)


def flaws_of_life(vitals: Vitals, limits_resilience: bool) -> Integers:
    juvenile = vitals.juvenile_survival
    flaws = np.zeros(juvenile.shape, dtype=np.int32)
    if limits_resilience:
        flaws[vitals.resilience > _GREATEST_RESILIENCE] = Flaw.EXTREME_COMPENSATION
    flaws[juvenile > vitals.survival[..., -1]] = Flaw.CALF_SURVIVAL_ABOVE_ADULT
    flaws[juvenile > 1] = Flaw.CALF_SURVIVAL_ABOVE_ONE
    flaws[~(vitals.resilience > 0)] = Flaw.LOW_MSYL
    flaws[np.isnan(juvenile) & ~np.isnan(vitals.survival[..., 0])] = Flaw.RESTS_TOO_LONG
    return _first_only(flaws)


def _first_only(flaws: Integers) -> Integers:
    is_first = (flaws != Flaw.NONE).cumsum(axis=1) == 1
    return np.where(is_first, flaws, Flaw.NONE).astype(np.int32)
