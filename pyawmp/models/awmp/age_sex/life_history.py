"""From MSYR, MSYL and vital rates to the model's own parameters and starting ages.

MSYR and MSYL are those of 1+ animals, whose density acts too. At depletion D, a mature
female has f [1 + A (1 - D^z)] calves a year, and half of them are female.

Newton's method takes a fixed number of steps here, so that no draw's last digits depend
on the others in its batch.
"""

import numpy as np

from pyawmp.kernels.types import Flags, Floats, SexedLife
from pyawmp.models.awmp.age_sex.spec import ParameterDraws
from pyawmp.models.awmp.spec import BirthVariation
from pyawmp.models.parts.bisection import bisect
from pyawmp.models.parts.constants import SEX_COUNT
from pyawmp.models.parts.logits import logistic, logit
from pyawmp.models.parts.streams import normal_quadrature

_NEWTON_STEPS_FOR_EXPONENT = 6
_NEWTON_STEPS_FOR_AGES = 8
_GREATEST_BIRTH_SPREAD = 10.0  # in logits
_SPREAD_HALVINGS = 30


@np.errstate(all="ignore")
def life_of(draws: ParameterDraws) -> SexedLife:
    """Resilience is NaN where no curve has the stated MSYL.

    At a harvest rate F, births must exceed those at K by the share g(F) = A (1 - D^z).
    Yield F D peaks where

        F g' / g = z D^z / (1 - D^z).

    At MSYR and MSYL, this gives z and then A. The calving interval gives f, and calf
    survival is what keeps an unfished stock level.
    """
    survival = draws.adult_survival
    age = draws.age_at_first_birth
    msyr = draws.msyr
    hunted_survival = survival * (1 - msyr)
    unfished_mature = _mature_per_yearling(survival, age)
    hunted_mature = _mature_per_yearling(hunted_survival, age)

    compensation = unfished_mature / hunted_mature - 1  # g
    mature_loss = (age - 1) / (1 - msyr) + survival / (1 - hunted_survival)  # -dln / dF
    compensation_slope = (1 + compensation) * mature_loss  # g'

    # With u = -z log(MSYL), the peak is where u / (exp(u) - 1) has this value.
    target = -np.log(draws.msyl) * msyr * compensation_slope / compensation
    u = _solve_for_u(target)
    exponent = -u / np.log(draws.msyl)
    room_at_msyl = -np.expm1(-u)  # 1 - MSYL^z
    resilience = np.where(target < 1, compensation / room_at_msyl, np.nan)

    birth_rate = 1 / (draws.shortest_calving_interval * (1 + resilience))
    return SexedLife(
        calf_survival=SEX_COUNT / (birth_rate * unfished_mature),
        adult_survival=survival,
        maturity_age=age,
        birth_rate=birth_rate,
        resilience=resilience,
        exponent=exponent,
        capacity=draws.capacity,
    )


def _mature_per_yearling(survival: Floats, maturity_age: Floats) -> Floats:
    return survival ** (maturity_age - 1) / (1 - survival)


def _solve_for_u(target: Floats) -> Floats:
    """The root of log(u / (exp(u) - 1)) = log(target), by Newton's method."""
    u = -2 * np.log(target)  # exact as the target nears 1
    for _ in range(_NEWTON_STEPS_FOR_EXPONENT):
        miss = np.log(u / np.expm1(u) / target)
        slope = 1 / u + 1 / np.expm1(-u)
        u -= miss / slope
    return u


def starting_numbers(life: SexedLife, depletion: Floats, plus_group_age: int) -> Floats:
    """Animals by replicate, age and sex, in Fortran order.

    They have the stable ages of a stock that grows as one at this depletion does.
    """
    age_ratio = _stable_age_ratio(life, depletion)
    numbers = np.empty((len(age_ratio), plus_group_age + 1, SEX_COUNT), order="F")
    males = numbers[:, :, 0]
    males[:, 1] = depletion * life.capacity * (1 - age_ratio) / SEX_COUNT
    for age in range(2, plus_group_age + 1):
        males[:, age] = age_ratio * males[:, age - 1]
    males[:, -1] /= 1 - age_ratio
    males[:, 0] = males[:, 1] * life.adult_survival / (age_ratio * life.calf_survival)
    numbers[:, :, 1] = males
    return numbers


def _stable_age_ratio(life: SexedLife, depletion: Floats) -> Floats:
    """The ratio s of each 1+ age class to the one before: survival over growth.

    With maturity at age a, the Euler-Lotka equation is

        s^a / (1 - s) = 2 adult survival / (births * calf survival).

    It is solved by Newton's method, in the logit of s.
    """
    survival = life.adult_survival
    age = life.maturity_age
    births = life.birth_rate * (1 + life.resilience * (1 - depletion**life.exponent))
    log_target = np.log(SEX_COUNT * survival / (births * life.calf_survival))

    ratio = survival  # as at K
    log_odds = logit(ratio)
    for _ in range(_NEWTON_STEPS_FOR_AGES):
        miss = (age - 1) * np.log(ratio) + log_odds - log_target
        slope = age * (1 - ratio) + ratio
        log_odds = log_odds - miss / slope
        ratio = logistic(log_odds)
    return ratio


def pristine_mature(life: SexedLife) -> Floats:
    """Mature females at K."""
    return life.capacity * life.adult_survival ** (life.maturity_age - 1) / SEX_COUNT


def birth_spread(life: SexedLife, variation: BirthVariation) -> Floats:
    """The standard deviation of the shifts in births that gives the stated CV.

    It stops at 10 if that CV is out of reach.
    """
    nodes, weights = normal_quadrature()
    crowding = variation.at_depletion**life.exponent
    # The birth rate as a share of its maximum, by replicate, before any shift.
    share = (1 - life.resilience / (1 + life.resilience) * crowding)[:, None]

    def varies_too_much(spread: Floats) -> Flags:
        odds_ratios = np.exp(spread[:, None] * nodes)
        shifted = share * odds_ratios / (1 - share + share * odds_ratios)
        mean = (shifted * weights).sum(axis=1)
        mean_square = (shifted**2 * weights).sum(axis=1)
        return mean_square > (1 + variation.cv**2) * mean**2

    low = np.zeros(len(share))
    high = np.full(len(share), _GREATEST_BIRTH_SPREAD)
    return bisect(varies_too_much, low, high, _SPREAD_HALVINGS)
