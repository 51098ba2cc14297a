"""How well draws from the priors of two linked stocks fit their past surveys."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats, Integers
from pyawmp.models.awmp.linked.conditioning_life import solved_vitals
from pyawmp.models.awmp.linked.conditioning_past import (
    Past,
    Rows,
    first_depletions,
    quick_depletions,
    rows_of,
)
from pyawmp.models.awmp.linked.conditioning_priors import Candidates
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.life_history import Vitals
from pyawmp.models.awmp.linked.spec import STOCKS, LinkedBiology

_BATCH = 1000  # draws, whatever the number of threads
_GREATEST_RESILIENCE = 100.0
_GREATEST_EXPONENT = 1000.0
_ALLOWED_MISS = 1e-6  # as a share of a target
_LOOSE_MISS = 10.0  # animals, by which the IWC's program lets a stock pass its target
_TRACE = 0.1  # animals; the IWC's program adds it to each expected estimate
# Added variance goes as the first of these, plus the second times K / P.
_STEADY_VARIANCE = 0.1
_SCARCITY_VARIANCE = 0.013


class Flaw(IntEnum):
    """Why a stock cannot have the parameters that were drawn."""

    NONE = 0
    CALF_SURVIVAL_ABOVE_ONE = 1
    CALF_SURVIVAL_ABOVE_ADULT = 2
    EXTREME_COMPENSATION = 3
    TARGET_OUT_OF_REACH = 4
    DIES_OUT = 5


class Estimates(NamedTuple):
    """One area's past surveys."""

    years: Integers
    sizes: Floats
    biases: Floats
    covariance: Floats  # of their logarithms
    coverage: tuple[float, float]  # the share of each stock that they count


class Fits(NamedTuple):
    """By draw and stock. Only a draw's first flaw is given, and the rest may be NaN."""

    log_likelihood: Floats  # by draw alone, without the terms in 2 pi
    flaws: Integers
    calf_survival: Floats
    start_size: Floats
    last_size: Floats  # in the year before management
    survival_offset: Floats


@dataclass(frozen=True)
class Conditioning:
    """It needs MSYR, MSYL and density to be those of 1+ animals."""

    biology: LinkedBiology
    estimates: tuple[Estimates, ...]
    reference_year: int  # of the targets
    conventions: LinkedConventions
    core: Kernels
    threads: int = 1

    def fit(self, drawn: Candidates) -> Fits:
        every = np.arange(len(drawn.capacity))
        batches = np.split(every, every[_BATCH::_BATCH])
        with ThreadPoolExecutor(self.threads) as pool:
            parts = list(
                pool.map(lambda rows: self._fit(rows_of(drawn, rows)), batches)
            )
        return Fits._make(map(np.concatenate, zip(*parts, strict=True)))

    def _fit(self, drawn: Candidates) -> Fits:
        loosely = self.conventions.searches_loosely
        vitals = solved_vitals(drawn, self.biology.plus_group_age, loosely)
        fits = Fits(
            log_likelihood=np.full(len(drawn.capacity), -np.inf),
            flaws=_flaws_of_life(vitals),
            calf_survival=vitals.life.survival[..., 0],
            start_size=np.full_like(drawn.capacity, np.nan),
            last_size=np.full_like(drawn.capacity, np.nan),
            survival_offset=np.full_like(drawn.capacity, np.nan),
        )
        viable = np.flatnonzero(~fits.flaws.any(axis=1))
        if len(viable):
            part = rows_of(fits, viable)
            self._fit_past(rows_of(drawn, viable), rows_of(vitals, viable), part)
            for name, whole in fits._asdict().items():
                whole[viable] = getattr(part, name)
        return fits

    def _fit_past(self, drawn: Candidates, vitals: Vitals, fits: Fits) -> None:
        past = Past(self.biology, drawn, vitals, self.conventions, self.core)
        fits.survival_offset[:] = past.offset
        fits.flaws[past.offset <= 0] = Flaw.DIES_OUT
        step = self.reference_year - self.biology.start_year

        def sizes_from(rows: Rows, tried: Floats) -> Floats:
            return past.project(rows, tried, max(step, 1))[0][:, step]

        targets = drawn.target_size
        depletion, is_found = quick_depletions(sizes_from, targets, drawn.capacity)
        self._score(past, drawn, depletion, np.flatnonzero(is_found), fits)

        rows = np.flatnonzero(np.isinf(fits.log_likelihood))
        fits.flaws[rows] = np.where(past.offset[rows] > 0, Flaw.NONE, Flaw.DIES_OUT)
        # The large stock comes first, since it feeds the small one.
        for stock in STOCKS:
            rows = rows[~fits.flaws[rows].any(axis=1)]
            if len(rows):
                self._aim(stock, past, drawn, depletion, rows, fits.flaws)
        self._score(past, drawn, depletion, rows, fits)

    def _score(
        self, past: Past, drawn: Candidates, depletion: Floats, rows: Rows, fits: Fits
    ) -> None:
        """Fill in these draws' sizes and likelihoods, unless a stock dies out."""
        rows = rows[~fits.flaws[rows].any(axis=1)]
        if not len(rows):
            return
        sizes, survives = past.project(rows, depletion[rows], self._past_years)
        fits.flaws[rows] = _first_only(np.where(survives, Flaw.NONE, Flaw.DIES_OUT))
        fits.start_size[rows] = sizes[:, 0]
        fits.last_size[rows] = sizes[:, -1]
        is_sound = survives.all(axis=1)
        rows = rows[is_sound]
        fits.log_likelihood[rows] = sum(
            self._log_likelihood(stock, sizes[is_sound], rows_of(drawn, rows))
            for stock in STOCKS
        )

    @property
    def _past_years(self) -> int:
        """Those projected, to the start of the year before management."""
        return len(self.biology.past_catches) - 1

    def _aim(
        self,
        stock: int,
        past: Past,
        drawn: Candidates,
        depletion: Floats,
        rows: Rows,
        flaws: Integers,
    ) -> None:
        """Fill in one stock's first depletions, or its flaws."""
        step = self.reference_year - self.biology.start_year
        loosely = self.conventions.searches_loosely
        # A loose search may settle for the least stock that outlives the whole past.
        years = self._past_years if loosely else max(step, 1)

        def size_from(some: Rows, tried: Floats) -> Floats:
            both = depletion[rows[some]]
            both[:, stock] = tried
            sizes, survives = past.project(rows[some], both, years)
            return np.where(survives[:, stock], sizes[:, step, stock], 0)

        targets = drawn.target_size[rows, stock]
        found, sizes = first_depletions(size_from, targets, drawn.capacity[rows, stock])
        depletion[rows, stock] = found
        allowed = _ALLOWED_MISS * targets
        is_passed = sizes - targets > (_LOOSE_MISS if loosely else allowed)
        flaws[rows[is_passed], stock] = Flaw.DIES_OUT
        flaws[rows[sizes < targets - allowed], stock] = Flaw.TARGET_OUT_OF_REACH

    def _log_likelihood(self, stock: int, sizes: Floats, drawn: Candidates) -> Floats:
        """The logarithms of one area's estimates are multivariate normal."""
        estimates = self.estimates[stock]
        years = np.append(estimates.years, self.reference_year)
        surveyed = sizes[:, years - self.biology.start_year]
        counted = (surveyed * estimates.coverage).sum(axis=2)
        scarcity = drawn.capacity[:, stock, None] / counted
        shape = _STEADY_VARIANCE + _SCARCITY_VARIANCE * scarcity
        added = drawn.added_cv[:, stock, None] ** 2 * shape[:, :-1] / shape[:, -1:]
        expected = counted[:, :-1] * estimates.biases
        expected += _TRACE * self.conventions.approximates_survey_error
        residuals = np.log(estimates.sizes / expected)
        return _normal_log_density(residuals, estimates.covariance, added)


def _normal_log_density(residuals: Floats, shared: Floats, added: Floats) -> Floats:
    """Each draw's covariance is the shared one, with its own added variances."""
    places = np.arange(len(shared))
    covariances = np.tile(shared, (len(added), 1, 1))
    covariances[:, places, places] += added
    roots = np.linalg.cholesky(covariances)
    whitened = np.empty_like(residuals)
    for place in places:
        explained = (roots[:, place, :place] * whitened[:, :place]).sum(axis=1)
        whitened[:, place] = (residuals[:, place] - explained) / roots[:, place, place]
    log_scales = np.log(roots[:, places, places])
    return np.asarray(-(log_scales + whitened**2 / 2).sum(axis=1))


def _flaws_of_life(vitals: Vitals) -> Integers:
    life = vitals.life
    calf = life.survival[..., 0]
    is_moderate = vitals.resilience <= _GREATEST_RESILIENCE
    is_moderate &= life.exponent <= _GREATEST_EXPONENT
    flaws = np.where(is_moderate, Flaw.NONE, Flaw.EXTREME_COMPENSATION)
    flaws[calf > life.survival[..., -1]] = Flaw.CALF_SURVIVAL_ABOVE_ADULT
    flaws[calf > 1] = Flaw.CALF_SURVIVAL_ABOVE_ONE
    return _first_only(flaws)


def _first_only(flaws: Integers) -> Integers:
    is_first = (flaws != Flaw.NONE).cumsum(axis=1) == 1
    return np.where(is_first, flaws, Flaw.NONE).astype(np.int32)
