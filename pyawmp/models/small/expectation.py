"""The model without demographic chance, from which the birth rate at K and resilience are solved."""

from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import BIRTH_LOGITS, Floats, Fortunes, IndividualLife, Stage
from pyawmp.models.small.spec import IndividualStock
from pyawmp.models.small.variation import logistic


def _at_every_age(
    stock: IndividualStock, listed: "Floats | tuple[float, ...]"
) -> Floats:
    return np.take(listed, np.arange(stock.calving_ends_at + 1), mode="clip")


class PristineCounts(NamedTuple):
    """`counts` are by recruitment, stage and age from 1, and add up to K."""

    counts: Floats
    birth_rate: float

    @property
    def mature(self) -> float:
        return float(self.counts[:, Stage.READY :, :-1].sum())


def pristine_stock(stock: IndividualStock) -> PristineCounts:
    """The balanced birth rate is the one at which a female just replaces herself.

    Eq. B.2 approximates it, leaving out that a female whose calf dies may calve again at once.
    """
    survival, maturity, recruitment = (
        _at_every_age(stock, each)
        for each in (stock.survival, stock.maturity, stock.recruitment)
    )
    alive = np.append(1, survival[1:-1].cumprod())

    def mature_by_rest(rearing: float) -> Floats:
        """The shares of a cohort's females, by years still to rest and by age."""
        shares = np.zeros((stock.calving_interval, len(alive)))
        shares[0, 0] = maturity[1]
        for age in range(1, len(alive)):
            resting, mothers = shares[:, age - 1], rearing * shares[0, age - 1]
            shares[:-1, age] = resting[1:]
            shares[0, age] += resting[0] - mothers + maturity[age + 1] - maturity[age]
            shares[-1, age] += mothers
        return shares

    def daughters(rate: float) -> float:
        """A calf is reared only if its mother lives to her next age."""
        return (
            rate
            * survival[0]
            / 2
            * (mature_by_rest(rate * survival[0])[0, :-1] @ alive[1:])
        )

    if daughters(1) <= 1:
        raise InputError(
            "with this life history, females could not replace themselves even if all calved"
        )
    low, high = 0.0, 1.0
    for _ in range(50):
        low, high = (
            (low, middle)
            if daughters(middle := (low + high) / 2) > 1
            else (middle, high)
        )
    shares = np.vstack(
        [np.ones(len(alive)), 1 - maturity[1:], mature_by_rest(high * survival[0])]
    )
    counts = np.array([1 - recruitment[1:], recruitment[1:]])[:, None] * shares * alive
    counts[:, :, -1] /= 1 - survival[-1]
    if stock.birth_rate == "approximate":
        calves_each = 2 / survival[0] / counts[:, Stage.READY :, :-1].sum()
        high = 1 / max(
            1 / calves_each
            - (survival[-1] ** np.arange(stock.calving_interval - 1)).sum(),
            1,
        )
    return PristineCounts(counts * stock.capacity / counts.sum(), high)


def expected_run(
    stock: IndividualStock,
    life: IndividualLife,
    resilience: Floats,
    rates: Floats,
    fortunes: Fortunes,
) -> tuple[Floats, Floats]:
    """Catches and 1+ numbers at the end of each year, by row and year, when harvested from K.

    Each row has its own resilience, harvest rate and fortunes. The sexes stay equal in number.
    """
    pristine = pristine_stock(stock).counts[:, Stage.IMMATURE :]
    # By recruitment, stage from the immature on, age and row.
    females = np.repeat(pristine[..., None], len(rates), axis=3)
    maturing, recruiting = (
        _at_every_age(stock, each)[1:, None]
        for each in (life.maturing, life.recruiting)
    )
    young, years = stock.listed_ages, fortunes.catastrophes.shape[1]
    catches, sizes = np.empty((2, years, len(rates)))
    one_plus = 2 * females.sum(axis=(0, 1, 2))
    for year, (survival_shift, catastrophe, birth_shift) in enumerate(
        zip(*(each.T for each in fortunes), strict=True)
    ):
        logits = (
            life.survival_logits[:, None]
            + life.survival_spreads[:, None] * survival_shift
        )
        survival = np.minimum(catastrophe * logistic(logits), 1)
        density = (
            females[:, 1:, :-1].sum(axis=(0, 1, 2))
            if life.density_on_mature
            else one_plus
        )
        births = (
            life.birth_rate
            * (1 + resilience * (1 - (density / life.capacity) ** life.exponent))
        ).clip(0, 1)
        if stock.birth_variation:
            births = births.clip(1e-9, 1 - 1e-9)
            births = logistic(
                np.interp(
                    np.log(births / (1 - births)), BIRTH_LOGITS, life.birth_logits
                )
                + birth_shift
            )

        catches[year] = rates * (one_plus - 2 * females[0, :, :young].sum(axis=(0, 1)))
        females[1] *= 1 - rates
        females[:, :, : young - 1] *= survival[1:]
        females[:, :, young - 1 :] *= survival[-1]
        mothers = births * survival[0] * females[:, 1, :-1]
        females[:, 1, :-1] -= mothers
        if stock.calving_interval > 1:
            females[:, 1] += females[:, 2]
            females[:, 2:-1] = females[:, 3:]
            females[:, -1] = 0
        females[:, -1, :-1] += mothers
        females[:, :, -2] += females[:, :, -1]
        females[:, :, 1:] = females[:, :, :-1]
        females[:, :, 0] = 0
        females[0, 0, 0] = mothers.sum(axis=(0, 1)) / 2
        matured = maturing[:young] * females[:, 0, :young]
        females[:, :2, :young] += np.stack([-matured, matured], axis=1)
        recruited = recruiting[:young] * females[0, :, :young]
        females[:, :, :young] += np.stack([-recruited, recruited])
        sizes[year] = one_plus = 2 * females.sum(axis=(0, 1, 2))
    return catches.T, sizes.T
