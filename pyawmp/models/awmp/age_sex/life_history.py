"""From MSYR, MSYL and vital rates to the model's own parameters and starting ages.

MSYR and MSYL are those of 1+ animals, on which density acts too.
"""

import numpy as np

from pyawmp.kernels.types import Floats, SexedLife
from pyawmp.models.awmp.age_sex.spec import ParameterDraws
from pyawmp.models.awmp.spec import BirthVariation
from pyawmp.models.parts.streams import normal_quadrature


def _mature_per_yearling(survival: Floats, maturity_age: Floats) -> Floats:
    return survival ** (maturity_age - 1) / (1 - survival)


@np.errstate(all="ignore")
def life_of(draws: ParameterDraws) -> SexedLife:
    """Resilience is NaN where no curve has the stated MSYL.

    At a harvest rate F, births must exceed those at K by g(F) = A (1 - D^z). Yield F D peaks where
    F g' / g = z D^z / (1 - D^z), which gives z. The calving interval then fixes calf survival.
    """
    survival, age, msyr = draws.adult_survival, draws.age_at_first_birth, draws.msyr
    fished, unfished = survival * (1 - msyr), _mature_per_yearling(survival, age)
    excess = unfished / _mature_per_yearling(fished, age) - 1
    slope = (1 + excess) * ((age - 1) / (1 - msyr) + survival / (1 - fished))
    # With u = -z log(MSYL), this is u / (exp(u) - 1).
    target = -np.log(draws.msyl) * msyr * slope / excess
    u = -2 * np.log(target)
    for _ in range(6):
        u -= np.log(u / np.expm1(u) / target) / (1 / u + 1 / np.expm1(-u))
    resilience = np.where(target < 1, excess / -np.expm1(-u), np.nan)
    birth_rate = 1 / (draws.shortest_calving_interval * (1 + resilience))
    exponent = -u / np.log(draws.msyl)
    return SexedLife(
        2 / (birth_rate * unfished),
        survival,
        age,
        birth_rate,
        resilience,
        exponent,
        draws.capacity,
    )


def starting_numbers(life: SexedLife, depletion: Floats, plus_group_age: int) -> Floats:
    """By replicate, age and sex: the stable ages of a stock that grows as one at this depletion does."""
    survival, age = life.adult_survival, life.maturity_age
    births = life.birth_rate * (1 + life.resilience * (1 - depletion**life.exponent))
    # Lotka's equation, for the ratio s of one age class to the last: s^age / (1 - s) = target.
    log_target = np.log(2 * survival / (births * life.calf_survival))
    logit, ratio = np.log(survival / (1 - survival)), survival
    for _ in range(8):
        logit = logit - ((age - 1) * np.log(ratio) + logit - log_target) / (
            age * (1 - ratio) + ratio
        )
        ratio = 1 / (1 + np.exp(-logit))
    numbers = np.empty((len(ratio), plus_group_age + 1, 2), order="F")
    males = numbers[:, :, 0]
    males[:, 1] = depletion * life.capacity * (1 - ratio) / 2
    for older in range(2, plus_group_age + 1):
        males[:, older] = ratio * males[:, older - 1]
    males[:, -1] /= 1 - ratio
    males[:, 0] = males[:, 1] * survival / (ratio * life.calf_survival)
    numbers[:, :, 1] = males
    return numbers


def pristine_mature(life: SexedLife) -> Floats:
    return life.capacity * life.adult_survival ** (life.maturity_age - 1) / 2


def birth_spread(life: SexedLife, variation: BirthVariation) -> Floats:
    """The deviation of the shifts in births, by bisection. It stops at 10 if the CV is out of reach."""
    nodes, weights = normal_quadrature()
    share = (
        1
        - life.resilience
        / (1 + life.resilience)
        * variation.at_depletion**life.exponent
    )[:, None]
    low, high = np.zeros(len(share)), np.full(len(share), 10.0)
    for _ in range(30):
        odds = np.exp((low + high)[:, None] / 2 * nodes)
        rates = share * odds / (1 - share + share * odds)
        enough = (rates**2 * weights).sum(axis=1) > (1 + variation.cv**2) * (
            rates * weights
        ).sum(axis=1) ** 2
        low, high = np.where(enough, (low, (low + high) / 2), ((low + high) / 2, high))
    return high
