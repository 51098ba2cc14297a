"""The individual-based model of Punt and Breiwick, with one record for each animal.

The Fortran counts animals in classes instead. The two agree in distribution, not draw
for draw. The steps and equations are numbered as in the paper.
"""

import numpy as np
from scipy.special import expit, logit

from pyawmp.kernels.types import (
    BIRTH_LOGITS,
    Anomalies,
    Floats,
    IndividualLife,
    Integers,
    SexedProjection,
    Stage,
)

_ANIMAL = np.dtype(
    [
        ("age", "i2"),
        ("female", "?"),
        ("mature", "?"),
        ("recruited", "?"),
        ("rest", "i1"),  # years until she can calve again
    ],
    align=True,
)


def project_individuals(
    life: IndividualLife,
    by_rate: bool,
    counts: Integers,
    streams: np.ndarray,
    harvests: Floats,
    anomalies: Anomalies,
) -> SexedProjection:
    """Each year: births, the catch, natural deaths, ageing, recruitment and maturity.

    Parameters
    ----------
    life : IndividualLife
    by_rate : bool
        Whether `harvests` are rates.
    counts : array, shape (replicates, 2, stages, ages)
        Unrecruited and recruited animals, by `Stage` and age from 1. Updated in place.
    streams : array of int64, shape (replicates, 4)
        The state of each replicate's generator. Updated in place.
    harvests : array, shape (replicates, years)
        Each recruited animal's chance of being caught, or whole numbers sought.
    anomalies : Anomalies
    """
    outcome = SexedProjection(*np.empty((3, *harvests.shape)))
    for row in range(len(counts)):
        generator = np.random.default_rng(streams[row].view(np.uint64))
        herd = _Herd(life, counts[row], generator)
        for year, harvest in enumerate(harvests[row]):
            survival = _survival(
                life,
                anomalies.survival_shifts[row, year],
                anomalies.catastrophes[row, year],
            )
            birth_rate = _birth_rate(life, herd, anomalies.birth_shifts[row, year])
            taken = herd.advance(survival, birth_rate, harvest, by_rate)
            outcome.catches[row, year] = taken
            outcome.one_plus[row, year] = herd.one_plus
            outcome.mature[row, year] = herd.mature
        counts[row] = herd.counts()
        streams[row] = generator.integers(2**63, size=4)
    return outcome


def _survival(life: IndividualLife, shift: float, catastrophe: float) -> Floats:
    """Step 1: the chance of surviving the year, by age (eq. A.1)."""
    return catastrophe * expit(life.survival_logits + life.survival_spreads * shift)


def _birth_rate(life: IndividualLife, herd: "_Herd", shift: float) -> float:
    """Steps 2 and 3: the chance that a ready female calves (eq. B.1 and B.3)."""
    animals = herd.mature if life.density_on_mature else herd.one_plus
    crowding = (animals / life.capacity) ** life.exponent
    expected = life.birth_rate * (1 + life.resilience * (1 - crowding))
    if shift and 0 < expected < 1:
        mean_logit = np.interp(logit(expected), BIRTH_LOGITS, life.birth_logits)
        return expit(mean_logit + shift)
    return expected


class _Herd:
    """One replicate's animals, from its counts by recruitment, stage and age."""

    def __init__(
        self, life: IndividualLife, counts: Integers, generator: np.random.Generator
    ) -> None:
        self._life = life
        self._generator = generator
        self._shape = counts.shape
        _, stages, self._oldest = counts.shape
        self._rest_after_calving = stages - 1 - Stage.READY

        classes = np.indices(counts.shape).reshape(3, -1)
        recruited, stage, age_index = classes.repeat(counts.ravel(), axis=1)
        self._animals = np.zeros(len(stage), _ANIMAL)
        self._animals["age"] = age_index + 1
        self._animals["female"] = stage != Stage.MALE
        self._animals["mature"] = stage >= Stage.READY
        self._animals["recruited"] = recruited
        self._animals["rest"] = np.maximum(stage - Stage.READY, 0)

    @property
    def one_plus(self) -> int:
        return len(self._animals)

    @property
    def mature(self) -> int:
        """Mature females young enough to calve."""
        return int(np.count_nonzero(self._of_calving_age()))

    def counts(self) -> np.ndarray:
        animals = self._animals
        if_mature = Stage.READY + animals["rest"].astype(int)
        otherwise = np.where(animals["female"], Stage.IMMATURE, Stage.MALE)
        stage = np.where(animals["mature"], if_mature, otherwise)
        indices = (animals["recruited"], stage, animals["age"] - 1)
        classes = np.ravel_multi_index(indices, self._shape)
        return np.bincount(classes, minlength=np.prod(self._shape)).reshape(self._shape)

    def advance(
        self, survival: Floats, birth_rate: float, harvest: float, by_rate: bool
    ) -> int:
        """Live through a year, and give the number caught."""
        animals = self._animals

        # Steps 4 and 5: births, and the calves' sex.
        ready = np.flatnonzero(self._of_calving_age() & (animals["rest"] == 0))
        mothers = ready[self._succeeds(birth_rate, len(ready))]
        calves = np.zeros(len(mothers), _ANIMAL)
        calves["female"] = self._succeeds(0.5, len(calves))

        # Steps 6 and 7: the catch and natural deaths. A calf dies with its mother.
        caught = self._caught(harvest, by_rate)
        alive = self._succeeds_by_age(survival, animals["age"])
        alive[caught] = False
        reared = alive[mothers] & self._succeeds(survival[0], len(calves))
        animals["rest"] -= animals["rest"] > 0
        animals["rest"][mothers[reared]] = self._rest_after_calving
        animals = np.concatenate([animals[alive], calves[reared]])

        # Steps 8 to 10: ageing, and recruitment and maturity at the new age.
        ages = np.minimum(animals["age"] + 1, self._oldest)
        animals["age"] = ages
        young = ~animals["recruited"]
        recruits = self._succeeds_by_age(self._life.recruiting, ages[young])
        animals["recruited"][young] = recruits
        young = animals["female"] & ~animals["mature"]
        matures = self._succeeds_by_age(self._life.maturing, ages[young])
        animals["mature"][young] = matures
        self._animals = animals
        return len(caught)

    def _caught(self, harvest: float, by_rate: bool) -> np.ndarray:
        """The indices of the animals that the hunt takes."""
        exposed = np.flatnonzero(self._animals["recruited"])
        if by_rate:
            return exposed[self._succeeds(harvest, len(exposed))]
        if not self._life.catch_by_sex:
            return self._pick(exposed, harvest)
        is_female = self._animals["female"][exposed]
        males = self._pick(exposed[~is_female], harvest - harvest // 2)
        females = self._pick(exposed[is_female], harvest // 2)
        return np.concatenate([males, females])

    def _pick(self, exposed: np.ndarray, sought: float) -> np.ndarray:
        taken = int(min(sought, len(exposed)))
        return self._generator.choice(exposed, taken, replace=False)

    def _of_calving_age(self) -> np.ndarray:
        return self._animals["mature"] & (self._animals["age"] < self._oldest)

    def _succeeds(self, chance: Floats | float, count: int) -> np.ndarray:
        return self._generator.random(count) < chance

    def _succeeds_by_age(self, chances: Floats, ages: np.ndarray) -> np.ndarray:
        """The last of the chances holds for every later age."""
        return self._succeeds(chances.take(ages, mode="clip"), len(ages))
