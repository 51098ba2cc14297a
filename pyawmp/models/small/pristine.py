"""An individual-based stock at K: its expected ages and stages, and its birth rate."""

from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Flags, Floats, Integers, Stage
from pyawmp.models.parts.bisection import bisect
from pyawmp.models.parts.constants import SEX_COUNT
from pyawmp.models.small.spec import IndividualStock

_HALVINGS = 50


class PristineCounts(NamedTuple):
    """`counts` add up to K.

    They are by recruitment (no, yes), `Stage`, and age from 1. The last age holds all
    that are too old to calve.
    """

    counts: Floats
    birth_rate: float  # f_0 in eq. B.1: the yearly chance for a female that is ready

    @property
    def mature(self) -> float:
        return float(mature_females(self.counts).sum())

    def whole_animals(self, replicates: int) -> Integers:
        """A copy for each replicate, rounded so that the total is kept."""
        running_totals = np.round(self.counts.cumsum())
        counts = np.diff(running_totals, prepend=0).astype(np.int32)
        return np.tile(counts.reshape(self.counts.shape), (replicates, 1, 1, 1))


def mature_females(counts: np.ndarray) -> np.ndarray:
    """The part of these counts that is of mature females young enough to calve."""
    return counts[..., Stage.READY :, :-1]


def by_age(listed: Floats | tuple[float, ...], ages: int) -> Floats:
    """A list's value at so many ages from 0. Its last entry holds from then on."""
    return np.take(listed, np.arange(ages), mode="clip")


def pristine_stock(stock: IndividualStock) -> PristineCounts:
    ages = stock.calving_ends_at + 1
    survival = by_age(stock.survival, ages)
    maturity = by_age(stock.maturity, ages)
    recruitment = by_age(stock.recruitment, ages)
    alive = np.append(1, survival[1:-1].cumprod())  # per yearling, by age from 1

    birth_rate = _balanced_birth_rate(stock, survival[0], maturity, alive)
    # For each yearling of that sex, by stage and age.
    male_shares = np.ones(len(alive))
    immature_shares = 1 - maturity[1:]
    mature_shares = _mature_by_rest(stock, maturity, birth_rate * survival[0])
    stage_shares = np.vstack([male_shares, immature_shares, mature_shares])

    recruitment_shares = np.array([1 - recruitment[1:], recruitment[1:]])
    counts = recruitment_shares[:, None] * stage_shares * alive
    counts[:, :, -1] /= 1 - survival[-1]
    if stock.birth_rate == "approximate":
        birth_rate = _approximate_birth_rate(stock, survival, counts)
    return PristineCounts(counts * stock.capacity / counts.sum(), birth_rate)


def _mature_by_rest(stock: IndividualStock, maturity: Floats, rearing: float) -> Floats:
    """The shares of a cohort's females, by years still to rest and by age from 1.

    `rearing` is the yearly chance that a ready female has a calf that lives.
    """
    ready = 0  # the row of those with no years to rest
    shares = np.zeros((stock.calving_interval, len(maturity) - 1))
    shares[ready, 0] = maturity[1]
    for age in range(2, len(maturity)):
        last_year = shares[:, age - 2]
        this_year = shares[:, age - 1]
        mothers = rearing * last_year[ready]
        still_ready = last_year[ready] - mothers
        this_year[:-1] = last_year[1:]
        this_year[ready] += still_ready + maturity[age] - maturity[age - 1]
        this_year[-1] += mothers
    return shares


def _balanced_birth_rate(
    stock: IndividualStock, calf_survival: float, maturity: Floats, alive: Floats
) -> float:
    """That at which a female just replaces herself."""

    def daughters(birth_rate: float) -> float:
        rearing = birth_rate * calf_survival
        ready = _mature_by_rest(stock, maturity, rearing)[0]
        # A calf is reared only if its mother lives to her next age.
        years_ready = ready[:-1] @ alive[1:]
        return rearing / SEX_COUNT * years_ready

    if daughters(1) <= 1:
        raise InputError(
            "with this life history, females could not replace themselves even if all "
            "calved"
        )

    def is_too_high(birth_rates: Floats) -> Flags:
        return np.array(daughters(birth_rates.item()) > 1)

    return bisect(is_too_high, np.zeros(1), np.ones(1), _HALVINGS).item()


def _approximate_birth_rate(
    stock: IndividualStock, survival: Floats, counts: Floats
) -> float:
    """Eq. B.2, which leaves out that a female whose calf dies may calve again at once.

    `counts` are for one yearling of each sex.
    """
    calves = SEX_COUNT / survival[0]
    calves_per_female = calves / mature_females(counts).sum()
    years_resting = (survival[-1] ** np.arange(stock.calving_interval - 1)).sum()
    years_ready = 1 / calves_per_female - years_resting  # for each calf
    return 1 / max(years_ready, 1)
