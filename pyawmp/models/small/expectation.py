"""The individual-based model's expected values, from which resilience is solved.

The steps are numbered as in Punt and Breiwick's Methods. Without demographic chance the
sexes stay equal in number, so only females are followed.
"""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import BIRTH_LOGITS, Anomalies, Floats, IndividualLife, Stage
from pyawmp.models.parts.constants import SEX_COUNT
from pyawmp.models.parts.logits import logistic, logit
from pyawmp.models.small.pristine import by_age, pristine_stock
from pyawmp.models.small.spec import IndividualStock

_LEAST_CHANCE = 1e-9  # so that a birth rate has a logit

# `females` are by recruitment, stage, age from 1, and row. These are their places.
_UNRECRUITED = 0
_RECRUITED = 1
_IMMATURE = 0
_READY = 1  # the later stages are mothers, by the years that they have still to rest
_CALVING_AGES = slice(-1)  # all but the last


class ExpectedRun(NamedTuple):
    """Animals, by row and year."""

    catches: Floats
    one_plus: Floats  # at the year's end


def expected_run(
    stock: IndividualStock,
    life: IndividualLife,
    resilience: Floats,
    rates: Floats,
    anomalies: Anomalies,
) -> ExpectedRun:
    """A harvest from K. Each row has its own resilience, rate and anomalies."""
    pristine_females = pristine_stock(stock).counts[:, Stage.IMMATURE :]
    females = np.repeat(pristine_females[..., None], len(rates), axis=-1)
    young = stock.listed_ages  # at greater ages, all are mature and recruited
    maturing = by_age(life.maturing, young + 1)[1:, None]
    recruiting = by_age(life.recruiting, young + 1)[1:, None]

    years = anomalies.catastrophes.shape[1]
    catches = np.empty((years, len(rates)))
    sizes = np.empty((years, len(rates)))
    one_plus = SEX_COUNT * _total(females)
    for year in range(years):
        # Steps 1 to 3.
        survival = _survival(life, anomalies, year)
        density = one_plus
        if life.density_on_mature:
            density = _total(females[:, _READY:, _CALVING_AGES])
        birth_rate = _birth_rate(life, resilience, density)
        if stock.birth_variation:
            birth_rate = _shifted(life, birth_rate, anomalies.birth_shifts[:, year])

        # Steps 6 and 7.
        unrecruited = SEX_COUNT * _total(females[_UNRECRUITED, :, :young])
        catches[year] = rates * (one_plus - unrecruited)
        females[_RECRUITED] *= 1 - rates
        females[:, :, : young - 1] *= survival[1:]
        females[:, :, young - 1 :] *= survival[-1]

        # Steps 4 and 5 may come after those, because a calf dies with its mother.
        mothers = birth_rate * survival[0] * females[:, _READY, _CALVING_AGES]
        _rest(females, mothers, stock.calving_interval)

        # Step 10, and then steps 9 and 8 at the new ages.
        _grow_older(females, female_calves=_total(mothers) / SEX_COUNT)
        matured = maturing * females[:, _IMMATURE, :young]
        females[:, _IMMATURE, :young] -= matured
        females[:, _READY, :young] += matured
        recruited = recruiting * females[_UNRECRUITED, :, :young]
        females[_UNRECRUITED, :, :young] -= recruited
        females[_RECRUITED, :, :young] += recruited

        one_plus = SEX_COUNT * _total(females)
        sizes[year] = one_plus
    return ExpectedRun(catches.T, sizes.T)


def _total(animals: Floats) -> Floats:
    """By row."""
    return animals.sum(axis=tuple(range(animals.ndim - 1)))


def _survival(life: IndividualLife, anomalies: Anomalies, year: int) -> Floats:
    """Eq. A.1, by listed age from 0 and by row."""
    shifts = life.survival_spreads[:, None] * anomalies.survival_shifts[:, year]
    ordinary = logistic(life.survival_logits[:, None] + shifts)
    return np.minimum(anomalies.catastrophes[:, year] * ordinary, 1)


def _birth_rate(life: IndividualLife, resilience: Floats, density: Floats) -> Floats:
    """Eq. B.1."""
    crowding = (density / life.capacity) ** life.exponent
    return np.clip(life.birth_rate * (1 + resilience * (1 - crowding)), 0, 1)


def _shifted(life: IndividualLife, birth_rate: Floats, shifts: Floats) -> Floats:
    """Eq. B.3, with the mean logit of eq. B.4 read from its table."""
    expected = birth_rate.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
    mean_logits = np.interp(logit(expected), BIRTH_LOGITS, life.birth_logits)
    return logistic(mean_logits + shifts)


def _rest(females: Floats, mothers: Floats, calving_interval: int) -> None:
    """New mothers begin their rest, and earlier ones come a year nearer its end."""
    females[:, _READY, _CALVING_AGES] -= mothers
    if calving_interval > 1:
        females[:, _READY] += females[:, _READY + 1]
        females[:, _READY + 1 : -1] = females[:, _READY + 2 :]
        females[:, -1] = 0
    females[:, -1, _CALVING_AGES] += mothers


def _grow_older(females: Floats, female_calves: Floats) -> None:
    females[:, :, -2] += females[:, :, -1]
    females[:, :, 1:] = females[:, :, :-1]
    females[:, :, 0] = 0
    females[_UNRECRUITED, _IMMATURE, 0] = female_calves
