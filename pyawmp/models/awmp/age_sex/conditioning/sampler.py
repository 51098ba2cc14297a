"""From priors, catches and surveys to posterior draws.

Draws from the priors are weighted by their likelihood, and drawn from again in
proportion to their weights (Rubin 1987). If that leaves too small an effective sample,
the adaptive sampler goes on from them by sequential Monte Carlo.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.conditioning.fit import CAUSES, Fitter, Flaw
from pyawmp.models.awmp.age_sex.conditioning.likelihood import (
    SurveyLikelihood,
    estimates_of,
)
from pyawmp.models.awmp.age_sex.conditioning.prior_cube import PriorCube
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.age_sex.settings.conditioning import Diagnostics
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.models.parts import sampling
from pyawmp.models.parts.arrays import selected

SMALL_SAMPLE = 100  # an effective size below this is never enough

_DRAWS_AT_ONCE = 50_000
_PARTICLES_PER_RESAMPLE = 2  # since an effective sample is smaller than the swarm
_FEWEST_PARTICLES = 500


class Sample(NamedTuple):
    draws: Draws
    effective_size: float
    diagnostics: Diagnostics


class Sampler:
    def __init__(
        self, trial: AgeSexTrial, conventions: Conventions, core: Kernels, threads: int
    ) -> None:
        past = trial.past_years
        estimates = [estimates_of(trial, tables) for tables in trial.each_stock]
        if not past.start < trial.stock.reference_year < past.stop:
            raise InputError(
                "stock.reference_year must be after stock.start_year and before "
                "hunt.first_year"
            )
        if not trial.data.surveys:
            raise InputError("data.surveys: conditioning needs at least one")
        course = Course(trial, past, conventions)
        self._settings = trial.conditioning
        self._cube = PriorCube(trial)
        likelihood = SurveyLikelihood(course, estimates)
        self._fitter = Fitter(course, likelihood, core, threads)
        self._losses = Counter[str]()

    def sample(self, adapts: bool) -> Sample:
        settings = self._settings
        generator = np.random.default_rng(settings.seed)
        points, log_weights = self._from_priors(generator)
        weights = np.exp(log_weights - log_weights.max())
        effective_size = float(weights.sum() ** 2 / (weights**2).sum())  # Kish's

        is_too_small = effective_size < max(settings.resamples, SMALL_SAMPLE)
        free = len(self._cube.free)
        can_move = free > 0 and len(points) >= sampling.fewest_to_start(free)
        if adapts and is_too_small and can_move:
            return self._moved(points, log_weights, generator)
        chosen = _resample(weights, settings.resamples, generator.random())
        log_evidence = log_weights.max() + np.log(weights.sum() / settings.draws)
        diagnostics = Diagnostics(
            possible_draws=len(points), log_evidence=float(log_evidence)
        )
        return Sample(self._solved(points[chosen]), effective_size, diagnostics)

    def _from_priors(self, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """The points that are possible, and their log-likelihoods."""
        count = self._settings.draws
        all_points = []
        all_weights = []
        for first in range(0, count, _DRAWS_AT_ONCE):
            shape = (min(_DRAWS_AT_ONCE, count - first), len(self._cube.names))
            points = generator.random(shape)
            log_weights = self._log_likelihoods(points)
            all_points.append(points[np.isfinite(log_weights)])
            all_weights.append(log_weights[np.isfinite(log_weights)])
        if not any(map(len, all_points)):
            losses = self._losses.most_common()
            raise InputError(
                f"none of the {count:,} draws from the priors is possible: "
                + "; ".join(f"{lost:,} {cause}" for cause, lost in losses if lost)
            )
        return np.concatenate(all_points), np.concatenate(all_weights)

    def _log_likelihoods(self, points: Floats) -> Floats:
        """An impossible point's is minus infinity. It is counted under its cause."""
        draws = self._cube.draws(points)
        is_in_range = self._cube.are_in_range(draws)
        self._losses["have a parameter out of range"] += int((~is_in_range).sum())
        log_likelihoods = np.full(len(points), -np.inf)
        if is_in_range.any():
            fits = self._fitter.fit(selected(draws, is_in_range))
            log_likelihoods[is_in_range] = fits.log_likelihood
            flaws, counts = np.unique(fits.flaws[fits.flaws > 0], return_counts=True)
            for flaw, lost in zip(flaws, counts, strict=True):
                self._losses[CAUSES[Flaw(flaw)]] += int(lost)
        return log_likelihoods

    def _moved(
        self, points: Floats, log_weights: Floats, generator: np.random.Generator
    ) -> Sample:
        settings = self._settings
        free = self._cube.free

        def whole(free_points: Floats) -> Floats:
            filled = np.full((len(free_points), len(self._cube.names)), 0.5)
            filled[:, free] = free_points
            return filled

        particles = max(_PARTICLES_PER_RESAMPLE * settings.resamples, _FEWEST_PARTICLES)
        first = sampling.FirstDraws(points[:, free], log_weights, settings.draws)
        sample = sampling.sample_from(
            lambda tried: self._log_likelihoods(whole(tried)),
            first,
            particles,
            generator,
        )
        diagnostics = Diagnostics(
            possible_draws=len(points),
            log_evidence=sample.log_evidence,
            particles=particles,
            powers=tuple(stage.power for stage in sample.stages),
            acceptance_rates=tuple(stage.acceptance_rate for stage in sample.stages),
        )
        draws = self._solved(whole(sample.points[: settings.resamples]))
        return Sample(draws, sample.effective_size, diagnostics)

    def _solved(self, points: Floats) -> Draws:
        draws = self._cube.draws(points)
        return self._fitter.fit(draws).solved(draws)


def _resample(weights: Floats, count: int, offset: float) -> np.ndarray:
    """Systematic resampling (Kitagawa 1996), which adds little noise.

    The weights are laid end to end, and the draws under evenly spaced marks are kept.
    """
    marks = (offset + np.arange(count)) / count * weights.sum()
    boundaries = weights.cumsum()[:-1]
    return np.searchsorted(boundaries, marks, side="right")
