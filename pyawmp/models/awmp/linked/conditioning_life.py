"""Vital rates and first ages for many draws at once.

MSYR, MSYL and density are those of 1+ animals, and only calves have a survival of their
own. So the equilibria have closed forms, and calf survival moves neither A nor z.
"""

import math
from functools import lru_cache

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.roots import widen
from pyawmp.kernels.types import Floats, LinkedLife, LinkedState
from pyawmp.models.awmp.age_sex.life_history import life_of
from pyawmp.models.awmp.age_sex.spec import ParameterDraws
from pyawmp.models.awmp.linked.conditioning_priors import Candidates
from pyawmp.models.awmp.linked.equilibrium import root_between
from pyawmp.models.awmp.linked.life_history import Vitals
from pyawmp.models.awmp.linked.spec import STOCKS
from pyawmp.models.parts.constants import SEX_COUNT
from pyawmp.models.parts.logits import logistic, logit

_NEWTON_STEPS = 6
_HOPELESS_SURVIVAL = 1.01  # no loose search brings a calf's from here to below 1


class LowPeakError(InputError):
    """Yield is to peak so far below K that births would have no greatest rate."""


def solved_vitals(drawn: Candidates, plus_group_age: int, loosely: bool) -> Vitals:
    """Calf survival is what gives the shortest calving interval. It may exceed 1."""

    def for_both(values: Floats) -> Floats:
        return np.column_stack([values] * len(STOCKS))

    adult = for_both(drawn.adult_survival)
    interval = for_both(drawn.shortest_calving_interval)
    # The last two age classes are always mature.
    age = for_both(np.minimum(drawn.age_at_first_birth, plus_group_age - 1))
    fields = dict.fromkeys(ParameterDraws._fields, adult * np.nan)
    fields.update(msyr=drawn.msyr, msyl=drawn.msyl, capacity=drawn.capacity)
    fields.update(adult_survival=adult, age_at_first_birth=age)
    fields.update(shortest_calving_interval=interval)
    exact = life_of(ParameterDraws(**fields))
    if np.isnan(exact.resilience).any():
        msyl = drawn.msyl[np.isnan(exact.resilience)].max()
        raise LowPeakError(f"an MSYL of {msyl:.3g} needs an exponent below 0")

    exponent = exact.exponent.copy()
    if loosely:
        matters = exact.calf_survival < _HOPELESS_SURVIVAL
        pairs = np.column_stack([exponent[matters], drawn.msyl[matters]])
        exponent[matters] = [_loose_exponent(*pair) for pair in pairs.tolist()]
    compensation = exact.resilience * (1 - drawn.msyl**exact.exponent)
    resilience = compensation / (1 - drawn.msyl**exponent)
    birth_rate = 1 / (interval * (1 + resilience))

    survival = adult[..., None].repeat(plus_group_age + 1, axis=2)
    survival[..., 0] = exact.calf_survival * exact.birth_rate / birth_rate
    return Vitals(
        compensations=[],
        life=LinkedLife(survival, age.astype(np.int32), birth_rate, exponent),
        resilience=resilience,
        pristine_mature=drawn.capacity * adult ** (age - 1) / SEX_COUNT,
        acting_capacity=drawn.capacity,
    )


@lru_cache(maxsize=1)  # a draw's two stocks are often alike
def _loose_exponent(exact: float, msyl: float) -> float:
    """Where the IWC's search stops, on its way to the exact exponent."""
    depth = -math.log(msyl)
    room_at_peak = math.expm1(exact * depth) / exact

    def yield_slope(exponent: float) -> float:
        room = math.expm1(min(exponent * depth, 600)) / exponent if exponent else depth
        return 1 - room / room_at_peak

    ends = widen(yield_slope, -5.0, 5.0)
    return root_between(yield_slope, ends, loosely=True) if ends else math.nan


def steady_state(vitals: Vitals, depletion: Floats, density_lag: int) -> LinkedState:
    """The equilibrium under the steady harvest that leaves this depletion.

    A share s of 1+ animals outlives each year. With first births at age a, mothers per
    yearling go as s^(a - 1) / (1 - s), and must fall by as much as births have risen.
    """
    life = vitals.life
    years_immature = life.maturity_age - 1

    def log_mothers(share: Floats) -> Floats:
        return np.asarray(years_immature * np.log(share) - np.log1p(-share))

    share = life.survival[..., -1]
    compensation = vitals.resilience * (1 - depletion**life.exponent)
    wanted = log_mothers(share) - np.log1p(compensation)
    log_odds = logit(share)
    for _ in range(_NEWTON_STEPS):
        slope = years_immature * (1 - share) + share
        log_odds = log_odds - (log_mothers(share) - wanted) / slope
        share = logistic(log_odds)

    sizes = depletion * vitals.acting_capacity
    one_sex = np.empty_like(life.survival)
    one_sex[..., 1] = sizes * (1 - share) / SEX_COUNT
    one_sex[..., 0] = one_sex[..., 1] / life.survival[..., 0]
    for age in range(2, one_sex.shape[-1]):
        one_sex[..., age] = one_sex[..., age - 1] * share
    one_sex[..., -1] /= 1 - share
    return LinkedState(
        numbers=np.stack([one_sex] * SEX_COUNT, axis=2),
        recent=np.stack([sizes] * (density_lag + 1), axis=2),
    )
