"""The individual-based model of Punt and Breiwick, with one record for each animal.

The Fortran counts animals in classes instead. The two agree in distribution, not draw for draw.
"""

import numpy as np
from scipy.special import expit, logit

from pyawmp.kernels.types import (
    BIRTH_LOGITS,
    Floats,
    Fortunes,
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
        ("rest", "i1"),
    ],
    align=True,
)


def project_individuals(
    life: IndividualLife,
    by_rate: bool,
    counts: Integers,
    streams: np.ndarray,
    harvests: Floats,
    fortunes: Fortunes,
) -> SexedProjection:
    """`harvests` are rates or whole numbers, by replicate and year.

    `counts` are by replicate, recruitment, stage and age from 1. `streams` are four 64-bit words
    for each replicate. Both are updated in place.
    """
    outcome, oldest = np.empty((3, *harvests.shape)), counts.shape[-1]
    for row in range(len(counts)):
        generator, animals = (
            np.random.default_rng(streams[row].view(np.uint64)),
            _records(counts[row]),
        )
        for year, harvest in enumerate(harvests[row]):
            survival, births = _rates(
                life, _census(animals, oldest), *(each[row, year] for each in fortunes)
            )
            animals, taken = _year(
                generator,
                life,
                counts.shape[2:],
                animals,
                survival,
                births,
                harvest,
                by_rate,
            )
            outcome[:, row, year] = taken, *_census(animals, oldest)
        counts[row], streams[row] = (
            _counts(animals, counts.shape[1:]),
            generator.integers(2**63, size=4),
        )
    return SexedProjection(*outcome)


def _census(animals: np.ndarray, oldest: int) -> tuple[int, int]:
    """Step 2: animals aged 1+, and mature females young enough to calve."""
    return len(animals), int(
        np.count_nonzero(animals["mature"] & (animals["age"] < oldest))
    )


def _rates(
    life: IndividualLife,
    census: tuple[int, int],
    survival_shift: float,
    catastrophe: float,
    birth_shift: float,
) -> tuple[Floats, float]:
    """Steps 1 and 3: survival by age (eq. A.1), and the chance of giving birth (eq. B.1 and B.3)."""
    survival = catastrophe * expit(
        life.survival_logits + life.survival_spreads * survival_shift
    )
    crowding = (census[life.density_on_mature] / life.capacity) ** life.exponent
    births = life.birth_rate * (1 + life.resilience * (1 - crowding))
    if birth_shift and 0 < births < 1:
        births = expit(
            np.interp(logit(births), BIRTH_LOGITS, life.birth_logits) + birth_shift
        )
    return survival, births


def _year(
    generator: np.random.Generator,
    life: IndividualLife,
    shape: tuple[int, ...],
    animals: np.ndarray,
    survival: Floats,
    births: float,
    harvest: float,
    by_rate: bool,
) -> tuple[np.ndarray, int]:
    stages, oldest = shape

    def succeeds(chances: Floats | float, count: int) -> np.ndarray:
        return generator.random(count) < chances

    def by_age(table: Floats, which: np.ndarray) -> Floats:
        return table.take(animals["age"][which], mode="clip")

    # Steps 4 and 5: births, and the calves' sex.
    able = np.flatnonzero(
        animals["mature"] & (animals["rest"] == 0) & (animals["age"] < oldest)
    )
    mothers = able[succeeds(births, len(able))]
    calves = np.zeros(len(mothers), _ANIMAL)
    calves["female"] = succeeds(0.5, len(calves))

    # Steps 6 and 7: the catch and natural deaths. A calf dies with its mother.
    exposed = np.flatnonzero(animals["recruited"])
    if by_rate:
        caught = exposed[succeeds(harvest, len(exposed))]
    else:
        is_female = animals["female"][exposed]
        by_sex = [
            (exposed[~is_female], harvest - harvest // 2),
            (exposed[is_female], harvest // 2),
        ]
        quotas = by_sex if life.catch_by_sex else [(exposed, harvest)]
        caught = np.hstack(
            [
                generator.choice(sex, int(min(quota, len(sex))), replace=False)
                for sex, quota in quotas
            ]
        )
    alive = succeeds(survival.take(animals["age"], mode="clip"), len(animals))
    alive[caught] = False
    reared = alive[mothers] & succeeds(survival[0], len(calves))
    animals["rest"] -= animals["rest"] > 0
    animals["rest"][mothers[reared]] = stages - 1 - Stage.READY
    animals = np.concatenate([animals[alive], calves[reared]])

    # Steps 8 to 10: ageing, and recruitment and maturity at the new age.
    animals["age"] = np.minimum(animals["age"] + 1, oldest)
    young = np.flatnonzero(~animals["recruited"])
    animals["recruited"][young] = succeeds(by_age(life.recruiting, young), len(young))
    young = np.flatnonzero(animals["female"] & ~animals["mature"])
    animals["mature"][young] = succeeds(by_age(life.maturing, young), len(young))
    return animals, len(caught)


def _records(counts: Integers) -> np.ndarray:
    recruited, stage, age = (
        np.indices(counts.shape).reshape(3, -1).repeat(counts.ravel(), axis=1)
    )
    fields = [
        age + 1,
        stage != Stage.MALE,
        stage >= Stage.READY,
        recruited,
        np.maximum(stage - Stage.READY, 0),
    ]
    return np.asarray(np.rec.fromarrays(fields, dtype=_ANIMAL)).view(_ANIMAL)


def _counts(animals: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    stage = np.where(
        animals["mature"], Stage.READY + animals["rest"].astype(int), animals["female"]
    )
    classes = np.ravel_multi_index(
        (animals["recruited"], stage, animals["age"] - 1), shape
    )
    return np.bincount(classes, minlength=np.prod(shape)).reshape(shape)
