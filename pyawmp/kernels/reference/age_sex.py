"""The age- and sex-structured stock of the AWMP trials, after BALEEN II (Punt 1999)."""

import numpy as np

from pyawmp.kernels.types import Environment, Floats, SexedLife, SexedProjection


def project_sexes(
    life: SexedLife,
    recruitment_age: int,
    numbers: Floats,
    catches: Floats,
    environment: Environment,
) -> SexedProjection:
    """Each year: the catch, natural deaths, births, and any die-off.

    `numbers` are by replicate, age and sex (males first), in Fortran order, and are updated in
    place. `catches` are by replicate, year and sex. They and the environment may have one row for all.
    """
    outcome = np.empty((3, len(numbers), catches.shape[1]))
    is_mature = np.arange(numbers.shape[1]) >= life.maturity_age[:, None]
    for year in range(catches.shape[1]):
        capacity, mortality, shift, spared = (driver[:, year] for driver in environment)
        exposed = numbers[:, recruitment_age:].sum(axis=1)
        taken = np.minimum(catches[:, year], exposed)
        numbers[:, recruitment_age:] *= (1 - taken / np.maximum(exposed, 1e-300))[
            :, None
        ]
        numbers[:, 0] *= (life.calf_survival**mortality)[:, None]
        numbers[:, 1:] *= (life.adult_survival**mortality)[:, None, None]
        numbers[:, -2] += numbers[:, -1]
        numbers[:, 1:] = numbers[:, :-1]

        one_plus, mature = (
            numbers[:, 1:].sum(axis=(1, 2)),
            (numbers[:, :, 1] * is_mature).sum(axis=1),
        )
        crowding = np.exp(
            np.minimum(
                life.exponent * np.log(one_plus / (capacity * life.capacity) + 1e-100),
                300,
            )
        )
        # The birth rate as a share of its maximum, which a shift cannot take past 0 or 1.
        share = np.maximum(1 - life.resilience / (1 + life.resilience) * crowding, 0)
        share = share * np.exp(shift) / (1 - share + share * np.exp(shift))
        numbers[:, 0] = (life.birth_rate * (1 + life.resilience) * share * mature / 2)[
            :, None
        ]
        numbers *= spared[:, None, None]
        outcome[:, :, year] = taken.sum(axis=1), spared * one_plus, spared * mature
    return SexedProjection(*outcome)
