"""The age- and sex-structured stock of the AWMP trials, after BALEEN II (Punt 1999)."""

import numpy as np

from pyawmp.kernels.types import Environment, Floats, SexedLife, SexedProjection

_FEMALES = 1


def project_sexes(
    life: SexedLife,
    recruitment_age: int,
    numbers: Floats,
    catches: Floats,
    environment: Environment,
) -> SexedProjection:
    """Each year: the catch, natural deaths, births, and any die-off.

    Parameters
    ----------
    life : SexedLife
    recruitment_age : int
        The least age that is caught, in years. It is at least 1.
    numbers : array, shape (replicates, ages, 2), in Fortran order
        Males and females, from calves to the plus group. Updated in place.
    catches : array, shape (replicates or 1, years, 2)
        Males and females sought. No more are taken than are there.
    environment : Environment
        With as many rows as `catches`.
    """
    replicates, ages, _ = numbers.shape
    years = catches.shape[1]
    outcome = SexedProjection(*np.empty((3, replicates, years)))
    is_mature = np.arange(ages) >= life.maturity_age[:, None]
    for year in range(years):
        exposed = numbers[:, recruitment_age:].sum(axis=1)
        taken = np.minimum(catches[:, year], exposed)
        escape = 1 - taken / np.maximum(exposed, 1e-300)
        numbers[:, recruitment_age:] *= escape[:, None]

        mortality = environment.mortality[:, year]
        numbers[:, 0] *= (life.calf_survival**mortality)[:, None]
        numbers[:, 1:] *= (life.adult_survival**mortality)[:, None, None]
        # Everyone ages a year, and the plus group keeps its own.
        numbers[:, -2] += numbers[:, -1]
        numbers[:, 1:] = numbers[:, :-1]

        one_plus = numbers[:, 1:].sum(axis=(1, 2))
        mature = (numbers[:, :, _FEMALES] * is_mature).sum(axis=1)
        density = one_plus / (environment.capacity[:, year] * life.capacity)
        births = _birth_rate(life, density, environment.births[:, year]) * mature
        numbers[:, 0] = births[:, None] / 2

        spared = environment.spared[:, year]
        numbers *= spared[:, None, None]
        outcome.catches[:, year] = taken.sum(axis=1)
        outcome.one_plus[:, year] = spared * one_plus
        outcome.mature[:, year] = spared * mature
    return outcome


def _birth_rate(life: SexedLife, density: Floats, shift: Floats) -> Floats:
    """Calves per mature female, where `density` is P / K."""
    crowding = np.exp(np.minimum(life.exponent * np.log(density + 1e-100), 300))
    # The rate as a share of its maximum. A shift in its logit keeps it within 0 and 1.
    share = np.maximum(1 - life.resilience / (1 + life.resilience) * crowding, 0)
    odds_ratio = np.exp(shift)
    share = share * odds_ratio / (1 - share + share * odds_ratio)
    return life.birth_rate * (1 + life.resilience) * share
