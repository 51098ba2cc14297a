"""Binomial deaths, births and sexes, with a chance of a calf that may vary by year.

The whole animals of a class are drawn, and its fraction of one has the expected fate.
"""

import math
from functools import lru_cache

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats, Integers
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.parts.constants import EVEN_SEXES, LEGACY_CV_SEEDS, SEX_COUNT
from pyawmp.models.parts.deviates import normal, positive, uniforms_from
from pyawmp.models.parts.logits import logistic

_MOST_SUMMED = 500  # trials; with more, the IWC's program inverts a beta function
_GRID_STEP = 0.01  # of logits
_MEAN_LOGITS = np.arange(-800, 801) * _GRID_STEP
_LOGITS = np.arange(-1000, 1001, dtype=float) * _GRID_STEP
# Each age has a uniform for either sex, both unrecruited and recruited.
_SLOTS_AT_AN_AGE = 2 * SEX_COUNT


def _quantile(uniforms: Floats, trials: Floats, chance: Floats) -> Floats:
    from scipy.special import bdtrik

    is_none = uniforms < (1 - chance) ** trials
    counts = np.ceil(bdtrik(uniforms, np.maximum(trials, 1), chance))
    return np.where(is_none, 0, counts)


def successes(
    uniforms: Floats, animals: Floats, chance: Floats, undercounts: bool
) -> Floats:
    """If it `undercounts`, a large class has one too few, as in the IWC's program."""
    trials = np.floor(animals)
    is_certain = chance >= 1
    doubtful = np.where(is_certain, EVEN_SEXES, chance)
    counts = _quantile(uniforms, trials, doubtful)
    if undercounts:
        counts -= trials > _MOST_SUMMED
        if (counts < 0).any():
            mirrored = trials - _quantile(uniforms, trials, 1 - doubtful)
            counts = np.where(counts < 0, mirrored, counts)
    return np.where(is_certain, animals, counts + (animals - trials) * chance)


@lru_cache(maxsize=8)
def _mean_chances(sd: float) -> Floats:
    """The mean of a logit-normal chance, at each of the `_MEAN_LOGITS`."""
    deviations = (_LOGITS - _MEAN_LOGITS[:, None]) / sd
    weights = np.exp(-(deviations**2) / 2) * _GRID_STEP / (sd * math.sqrt(2 * math.pi))
    return np.asarray(weights @ logistic(_LOGITS))


def _draw(
    seed: int, years: int, per_year: int, full_turn: float, core: Kernels
) -> tuple[list[float], list[float]]:
    """One replicate's uniforms, and a normal deviate a year. Each year reseeds."""
    for_seeds = uniforms_from(seed, core)
    stream = uniforms_from(1, core)
    uniforms = []
    normals = []
    for _ in range(years):
        own_seed = int(next(for_seeds) * LEGACY_CV_SEEDS)
        if own_seed:
            stream = uniforms_from(own_seed, core)
        uniforms += [positive(stream) for _ in range(per_year)]
        normals.append(normal(stream, full_turn))
    return uniforms, normals


class Fates:
    """Each year calls `luck`, and then `calves`. Arrays are by replicate."""

    def __init__(
        self, course: Course, draws: Draws, seeds: Integers, years: int, core: Kernels
    ) -> None:
        stock = course.trial.stock
        conventions = course.conventions
        assert stock.chance
        first_year = stock.chance.first_year
        if first_year is None:
            first_year = course.trial.hunt.first_year
        self.first_step = first_year - stock.start_year
        self._environment_sd = stock.chance.environment_sd
        self._oldest = stock.plus_group_age
        self._recruitment_age = stock.recruitment_age
        self._undercounts = conventions.undercounts_large_binomials
        per_year = _SLOTS_AT_AN_AGE * (self._oldest + 3)
        turn = conventions.full_turn
        drawn = [_draw(seed, years, per_year, turn, core) for seed in seeds]
        self._uniforms = np.array([uniforms for uniforms, _ in drawn])
        self._correlation = draws.environment_correlation[:, None]
        novelty = self._environment_sd * np.sqrt(1 - self._correlation**2)
        self._shocks = novelty * np.array([normals for _, normals in drawn])
        self._used = np.zeros((len(drawn), 1), dtype=np.int32)
        self._years_done = 0
        self._environment = np.zeros((len(drawn), 1))
        self._earlier_environment = self._environment

    def _at(self, places: Integers) -> Floats:
        flat = places.reshape(len(places), -1)
        return np.take_along_axis(self._uniforms, flat, axis=1).reshape(places.shape)

    def _survivors(self, places: Integers, animals: Floats, survival: Floats) -> Floats:
        uniforms = self._at(places)
        return animals - successes(uniforms, animals, 1 - survival, self._undercounts)

    def _death_slots(self) -> Integers:
        """Each sex and age's place among a year's uniforms. The oldest come first."""
        ages = np.arange(self._oldest + 1)
        sexes = np.arange(SEX_COUNT)[:, None]
        will_be_recruited = ages + 1 >= self._recruitment_age
        slots = _SLOTS_AT_AN_AGE * (self._oldest - 1 - ages) + sexes
        slots += SEX_COUNT * will_be_recruited
        slots[:, -2:] = SEX_COUNT * sexes + [1, 0]
        return slots

    def luck(self, numbers: Floats, sought: Floats, survival: Floats) -> Floats:
        """Survivors over those expected, by sex and age, after the catch."""
        left = numbers.copy()
        recruited = left[..., self._recruitment_age :]
        exposed = np.maximum(recruited.sum(axis=2), 1e-300)
        recruited *= np.maximum(1 - sought / exposed, 0)[..., None]
        places = self._used[..., None] + self._death_slots()
        self._used += _SLOTS_AT_AN_AGE * self._oldest
        survivors = self._survivors(places, left, survival[:, None])
        return survivors / np.maximum(left * survival[:, None], 1e-300)

    def _chances(
        self, rates: Floats, before: Floats, shocks: Floats
    ) -> tuple[Floats, Floats]:
        """The chances of a calf, whose mean is the rate, and the new environment."""
        if not self._environment_sd:
            return rates + np.zeros_like(shocks), before
        means = _mean_chances(self._environment_sd)
        is_within = (rates > means[0]) & (rates < means[-1])
        environment = self._correlation * before + shocks
        chances = logistic(np.interp(rates, means, _MEAN_LOGITS) + environment)
        return (
            np.where(is_within, chances, np.clip(rates, means[0], means[-1])),
            np.where(is_within, environment, before),
        )

    def calves(self, mothers: Floats, rates: Floats) -> Floats:
        """By sex. The arguments are columns. What is certain takes no uniform."""
        shocks = self._shocks[:, [self._years_done]]
        self._years_done += 1
        self._earlier_environment = self._environment
        chances, self._environment = self._chances(rates, self._environment, shocks)
        births = successes(self._at(self._used), mothers, chances, self._undercounts)
        self._used += chances < 1
        even = np.full_like(births, EVEN_SEXES)
        males = successes(self._at(self._used), births, even, self._undercounts)
        self._used += 1
        return np.hstack([males, births - males])

    def replacement_yield(
        self,
        numbers: Floats,
        survival: Floats,
        mothers: Floats,
        rates: Floats,
        draws: int,
    ) -> Floats:
        """The mean over fresh draws of the last births and of the coming deaths.

        Every year's draws are the same: those with which the run began.
        """
        shocks = self._shocks[:, :draws]
        chances, _ = self._chances(rates, self._earlier_environment, shocks)
        used = (chances < 1) + _SLOTS_AT_AN_AGE * self._oldest - 1
        starts = used.cumsum(axis=1) - used
        births = successes(self._at(starts), mothers, chances, self._undercounts)
        starts += chances < 1

        # The plus group comes first, then the calves, and then the rest by age.
        ages = np.arange(self._oldest + 1)
        sexes = np.arange(SEX_COUNT)[:, None]
        is_recruited = ages >= self._recruitment_age
        slots = _SLOTS_AT_AN_AGE * ages - 1 + sexes + SEX_COUNT * ~is_recruited
        slots[:, -1:] = sexes
        slots[:, 0] = SEX_COUNT
        animals = numbers[:, None].repeat(draws, axis=1)
        animals[..., 0] = births[..., None] * [1, 0]
        places = starts[..., None, None] + slots
        survivors = self._survivors(places, animals, survival[:, None, None])
        yields = replacement_yield(animals, survivors, self._recruitment_age)
        return yields.mean(axis=1)


def replacement_yield(
    numbers: Floats, survivors: Floats, recruitment_age: int
) -> Floats:
    """The catch that leaves as many recruited animals a year later.

    The last axes are sex and age. The `survivors` are those with no catch.
    """
    recruited = numbers[..., recruitment_age:].sum(axis=(-2, -1))
    surviving = survivors[..., recruitment_age:].sum(axis=(-2, -1))
    recruits = survivors[..., recruitment_age - 1].sum(axis=-1)
    surplus = (surviving + recruits - recruited) * recruited
    return np.where(surviving > 0, surplus / np.maximum(surviving, 1e-300), 0)
