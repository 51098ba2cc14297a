"""Sequential Monte Carlo, for a likelihood whose prior is uniform on the unit cube.

The likelihood is raised to a power that climbs from 0 to 1 (Del Moral et al. 2006). At
each stage the particles are weighted, resampled, and moved until they forget where they
were. Moves are made in normal scores, where the cube has no walls.

Sums avoid BLAS, whose last digits can depend on its threads.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats, Integers
from pyawmp.models.parts.streams import normals

LogLikelihood = Callable[[Floats], Floats]

_KEPT_SHARE = 0.5  # of the effective sample size, at each rise in the power
_MOST_STAGES = 200
_MOST_MOVES = 60  # in a stage
_MEMORY = 0.5  # the correlation with a stage's start at which its moves may stop
_LAST_MEMORY = 0.15
_WANTED_ACCEPTANCE = 0.3
_FREEDOM = 8  # of the Student's t that guides the moves
_GREATEST_SCORE = 8.0  # beyond it, a point would round to a wall


class Stage(NamedTuple):
    power: float
    moves: int
    acceptance_rate: float
    memory: float  # the greatest correlation of a coordinate with its value before


class Sample(NamedTuple):
    """Equally weighted points, in random order.

    Attributes
    ----------
    effective_size
        How many independent points would fix a coordinate's mean as well, for the worst
        coordinate. No such figure can tell of a mode that no particle found.
    log_evidence
        The logarithm of the likelihood's mean over the cube.
    """

    points: Floats
    log_likelihoods: Floats
    stages: tuple[Stage, ...]
    effective_size: float
    log_evidence: float
    evaluations: int


class FirstDraws(NamedTuple):
    """Those from the prior that are possible."""

    points: Floats
    log_likelihoods: Floats
    drawn: int  # with the impossible ones


def fewest_to_start(dimensions: int) -> int:
    """The possible draws that are needed to tell the particles' spread."""
    return 4 * (dimensions + 1)


def sample_cube(
    log_likelihood: LogLikelihood,
    dimensions: int,
    particles: int,
    seed: int,
    after_stage: Callable[[Stage], None] = lambda stage: None,
) -> Sample:
    """Draw from the posterior.

    Parameters
    ----------
    log_likelihood : callable
        From an array (point, coordinate) to one value a point. It is minus infinity
        where a point is impossible, and never NaN.
    dimensions, particles, seed : int
    after_stage : callable, optional
    """
    generator = np.random.default_rng(seed)
    points = _in_cube(generator.standard_normal((particles, dimensions)))
    fits = _checked(log_likelihood, points)
    is_possible = np.isfinite(fits)
    if is_possible.sum() < fewest_to_start(dimensions):
        raise InputError(
            f"only {is_possible.sum()} of {particles} draws from the priors are "
            "possible, which is too few to start from"
        )
    first = FirstDraws(points[is_possible], fits[is_possible], particles)
    return sample_from(log_likelihood, first, particles, generator, after_stage)


def sample_from(
    log_likelihood: LogLikelihood,
    first: FirstDraws,
    particles: int,
    generator: np.random.Generator,
    after_stage: Callable[[Stage], None] = lambda stage: None,
) -> Sample:
    """As `sample_cube`, from draws already made. Many take the first stage far."""
    swarm = _Swarm(log_likelihood, generator, first)
    power = 0.0
    log_evidence = np.log(len(first.points) / first.drawn)
    stages: list[Stage] = []
    while power < 1:
        if len(stages) == _MOST_STAGES:
            raise InputError(f"the posterior was not reached in {_MOST_STAGES} stages")
        best = swarm.fits.max()
        kept_share = min(_KEPT_SHARE, particles / len(swarm.fits))
        rise = _next_rise(swarm.fits - best, 1 - power, kept_share)
        weights = np.exp(rise * (swarm.fits - best))
        log_evidence += rise * best + np.log(weights.mean())
        power = 1.0 if rise == 1 - power else power + rise
        swarm.resample(weights, particles)
        stages.append(swarm.mix(power))
        after_stage(stages[-1])

    points = _in_cube(swarm.scores)
    order = generator.permutation(particles)
    return Sample(
        points=points[order],
        log_likelihoods=swarm.fits[order],
        stages=tuple(stages),
        effective_size=effective_size(points, swarm.founders),
        log_evidence=float(log_evidence),
        evaluations=first.drawn + particles * sum(stage.moves for stage in stages),
    )


def _checked(log_likelihood: LogLikelihood, points: Floats) -> Floats:
    fits = np.array(log_likelihood(points), dtype=float)
    if fits.shape != (len(points),) or not (fits < np.inf).all():
        raise ValueError("each point needs a log-likelihood below infinity")
    return fits


def effective_size(points: Floats, founders: Integers) -> float:
    """From the spread among families, each the heirs of one first particle.

    Families are nearly independent, however alike their members (Chan and Lai 2013).
    The size is never put above the number of points.
    """
    deviations = points - points.mean(axis=0)
    totals = np.array([np.bincount(founders, column) for column in deviations.T])
    # Deviations from the sample's own mean hide this share of the variance.
    hidden = ((np.bincount(founders) / len(points)) ** 2).sum()
    if hidden == 1:
        return 1.0
    inflation = (totals**2).sum(axis=1) / (deviations**2).sum(axis=0) / (1 - hidden)
    return float(len(points) / max(inflation.max(), 1))


def _next_rise(fits: Floats, greatest: float, kept_share: float) -> float:
    from scipy.optimize import brentq

    def surplus(log_rise: float) -> float:
        weights = np.exp(np.exp(log_rise) * fits)
        return float(weights.mean() ** 2 / (weights**2).mean() - kept_share)

    if surplus(np.log(greatest)) >= 0:
        return greatest
    return min(float(np.exp(brentq(surplus, -740, np.log(greatest)))), greatest)


def _in_cube(scores: Floats) -> Floats:
    from scipy.special import ndtr

    return np.asarray(ndtr(np.clip(scores, -_GREATEST_SCORE, _GREATEST_SCORE)))


class _Guide:
    """A Student's t fitted to the particles, and steps that leave it unchanged.

    They are Crank-Nicolson steps (Cotter et al. 2013). One of length 1 is a new draw.
    """

    def __init__(self, scores: Floats) -> None:
        self._centre = scores.mean(axis=0)
        deviations = scores - self._centre
        covariance = np.einsum("pi,pj->ij", deviations, deviations) / len(scores)
        covariance += np.diag(1e-10 * covariance.diagonal() + 1e-30)
        self._root = np.linalg.cholesky(covariance * (_FREEDOM - 2) / _FREEDOM)
        self._inverse_root = np.linalg.inv(self._root)
        self._shape = (_FREEDOM + len(covariance)) / 2

    def _spread(self, scores: Floats) -> Floats:
        whitened = np.einsum("ij,pj->pi", self._inverse_root, scores - self._centre)
        return np.asarray(_FREEDOM + (whitened**2).sum(axis=1))

    def log_density(self, scores: Floats) -> Floats:
        return -self._shape * np.log(self._spread(scores))

    def step(self, scores: Floats, length: float, rng: np.random.Generator) -> Floats:
        variances = self._spread(scores) / rng.gamma(self._shape, 2, len(scores))
        noise = np.einsum("ij,pj->pi", self._root, rng.standard_normal(scores.shape))
        kept = np.sqrt(1 - length**2) * (scores - self._centre)
        fresh = length * np.sqrt(variances)[:, None] * noise
        return np.asarray(self._centre + kept + fresh)


class _Swarm:
    """The particles' normal scores, log-likelihoods and first ancestors."""

    def __init__(
        self,
        log_likelihood: LogLikelihood,
        generator: np.random.Generator,
        first: FirstDraws,
    ) -> None:
        self._log_likelihood = log_likelihood
        self._generator = generator
        self._step_length = 1.0
        self.scores = np.clip(normals(first.points), -_GREATEST_SCORE, _GREATEST_SCORE)
        self.fits = first.log_likelihoods
        self.founders = np.arange(len(self.fits), dtype=np.int32)

    def resample(self, weights: Floats, count: int) -> None:
        """Systematically."""
        totals = weights.cumsum()
        marks = (np.arange(count) + 1 - self._generator.random()) / count
        chosen = np.searchsorted(totals / totals[-1], marks)
        self.scores = self.scores[chosen]
        self.fits = self.fits[chosen]
        self.founders = self.founders[chosen]

    def mix(self, power: float) -> Stage:
        guide = _Guide(self.scores)
        start = self.scores.copy()
        # Chance alone gives a small swarm some correlation.
        wanted = max(_LAST_MEMORY if power == 1 else _MEMORY, 3 / np.sqrt(len(start)))
        rates: list[float] = []
        memory = np.inf
        while memory > wanted and len(rates) < _MOST_MOVES:
            rates.append(self._move(guide, power))
            change = np.exp(rates[-1] - _WANTED_ACCEPTANCE)
            self._step_length = min(self._step_length * change, 1.0)
            memory = _greatest_correlation(start, self.scores)
        return Stage(power, len(rates), float(np.mean(rates)), memory)

    def _move(self, guide: _Guide, power: float) -> float:
        """One Metropolis-Hastings step for each particle, and the share accepted."""

        def log_ratio(scores: Floats, fits: Floats) -> Floats:
            log_prior = -(scores**2).sum(axis=1) / 2
            return np.asarray(power * fits + log_prior - guide.log_density(scores))

        scores = guide.step(self.scores, self._step_length, self._generator)
        fits = _checked(self._log_likelihood, _in_cube(scores))
        gain = log_ratio(scores, fits) - log_ratio(self.scores, self.fits)
        is_accepted = gain > -self._generator.standard_exponential(len(gain))
        self.scores[is_accepted] = scores[is_accepted]
        self.fits[is_accepted] = fits[is_accepted]
        return float(is_accepted.mean())


def _greatest_correlation(before: Floats, after: Floats) -> float:
    before = before - before.mean(axis=0)
    after = after - after.mean(axis=0)
    scale = np.sqrt((before**2).sum(axis=0) * (after**2).sum(axis=0))
    return float(((before * after).sum(axis=0) / scale).max())
