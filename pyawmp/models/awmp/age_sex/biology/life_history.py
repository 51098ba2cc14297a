"""From draws of MSYR, MSYL and vital rates to the model's own parameters."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import AgeSexLife, Flags, Floats, Integers
from pyawmp.models.awmp.age_sex.biology.birth_noise import NoisyBirths, offset_births
from pyawmp.models.awmp.age_sex.biology.equilibrium import (
    Compensation,
    Components,
    Schedule,
    compensation_for,
    density_at_msy,
)
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.age_sex.settings.second_stock import Migration
from pyawmp.models.awmp.age_sex.settings.stock import AgeSexStock
from pyawmp.models.awmp.age_sex.trial import FIRST, SECOND
from pyawmp.models.awmp.spec import BirthVariation
from pyawmp.models.parts.bisection import bisect
from pyawmp.models.parts.constants import SEX_COUNT

_TRACE = 1e-5  # animals; the IWC's programs add it to K
_MOST_JUVENILE_SURVIVAL = 1.1  # that a search reaches
_SURVIVAL_HALVINGS = 48


class Vitals(NamedTuple):
    """All that does not depend on K. Arrays are by draw and stock, unless explained."""

    survival: Floats  # by age too
    maturity_age: Integers  # by draw alone
    juvenile_survival: Floats
    birth_rate: Floats  # f
    resilience: Floats  # A
    exponent: Floats  # z
    mature_share: Floats  # mature females for each 1+ animal, at K

    def schedule(self, stock: AgeSexStock) -> Schedule:
        ages = (self.maturity_age, stock.recruitment_age, stock.resting_years)
        return Schedule(self.survival, *ages)

    def acting_capacity(self, stock: AgeSexStock, capacity: Floats) -> Floats:
        """K, in the animals whose density acts."""
        is_mature = stock.density_component == "mature"
        return capacity * self.mature_share if is_mature else capacity

    def life(
        self, stock: AgeSexStock, draws: Draws, conventions: Conventions
    ) -> AgeSexLife:
        capacity = self.acting_capacity(stock, draws.capacity)
        return AgeSexLife(
            survival=self.survival,
            maturity_age=self.maturity_age,
            density_lag=draws.density_lag.astype(np.int32),
            birth_rate=self.birth_rate,
            resilience=self.resilience,
            exponent=self.exponent,
            capacity=capacity + _TRACE * conventions.rounds_to_single,
            inertia=draws.inertia[:, None] if stock.inertia else None,
        )


def components_of(stock: AgeSexStock) -> Components:
    return Components(
        stock.msyr_component, stock.msyl_component, stock.density_component
    )


@np.errstate(all="ignore")
def vitals_of(stock: AgeSexStock, draws: Draws, conventions: Conventions) -> Vitals:
    """Resilience is NaN where no curve has the draw's MSYR and MSYL.

    Unless the draws give it, juvenile survival is that at which the greatest birth
    rate, f (1 + A), with any rest, gives the shortest calving interval. It may pass 1,
    and is NaN if the rest alone is as long.
    """
    latest = stock.plus_group_age - conventions.hastens_late_maturity
    maturity_age = np.minimum(draws.age_at_first_birth, latest).astype(np.int32)
    interval = draws.shortest_calving_interval[:, None]

    def schedule_with(juvenile: Floats) -> Schedule:
        survival = _survival_by_age(stock, draws, juvenile)
        ages = (maturity_age, stock.recruitment_age, stock.resting_years)
        return Schedule(survival, *ages)

    def compensation(schedule: Schedule) -> Compensation:
        asked = (components_of(stock), draws.msyr, draws.msyl)
        return compensation_for(schedule, *asked, conventions.searches_loosely)

    def calves_too_seldom(juvenile: Floats) -> Flags:
        schedule = schedule_with(juvenile)
        resilience = compensation(schedule).resilience
        most_births = schedule.birth_rate * (1 + resilience)
        return (resilience > 0) & (most_births * (interval - schedule.resting) < 1)

    juvenile = draws.juvenile_survival
    is_given = not np.isnan(juvenile).any()
    if not is_given and stock.is_plain_breeder:
        # f then goes as the inverse of calf survival.
        sure_calves = schedule_with(np.ones_like(juvenile))
        curve = compensation(sure_calves)
        greatest_rise = curve.resilience * draws.inertia[:, None]
        juvenile = sure_calves.birth_rate * (1 + greatest_rise) * interval
        survival = sure_calves.survival.copy()
        survival[..., 0] = juvenile
        birth_rate = sure_calves.birth_rate / juvenile
        mature_share = _mature_share(sure_calves)
        return Vitals(
            survival, maturity_age, juvenile, birth_rate, *curve, mature_share
        )

    if not is_given:
        highest = np.full_like(juvenile, _MOST_JUVENILE_SURVIVAL)
        juvenile = bisect(calves_too_seldom, 0 * highest, highest, _SURVIVAL_HALVINGS)
    schedule = schedule_with(juvenile)
    if not is_given:
        juvenile = np.where(interval > schedule.resting, juvenile, np.nan)
    rates = (juvenile, schedule.birth_rate, *compensation(schedule))
    return Vitals(schedule.survival, maturity_age, *rates, _mature_share(schedule))


def with_noise_offset(
    stock: AgeSexStock, variation: BirthVariation, draws: Draws, vitals: Vitals
) -> tuple[Vitals, NoisyBirths]:
    """Of one stock. Noise needs a higher ceiling of births, and so hardier calves."""
    schedule = vitals.schedule(stock)
    at_msy = density_at_msy(schedule, components_of(stock), draws.msyr, draws.msyl)
    curve = (vitals.resilience, vitals.exponent, at_msy)
    noisy = offset_births(variation, *(each[:, FIRST] for each in curve))
    if not np.isnan(draws.juvenile_survival).any():
        return vitals, noisy
    factor = noisy.ceiling[:, None] / (1 + vitals.resilience)
    survival = vitals.survival.copy()
    survival[..., 0] *= factor
    hardier = vitals._replace(
        survival=survival,
        juvenile_survival=survival[..., 0],
        birth_rate=vitals.birth_rate / factor,
    )
    return hardier, noisy


def _survival_by_age(stock: AgeSexStock, draws: Draws, juvenile: Floats) -> Floats:
    ages = np.arange(stock.plus_group_age + 1)
    last_juvenile_age = draws.last_juvenile_age[:, None, None]
    adult = draws.adult_survival[:, None, None]
    survival = np.where(ages <= last_juvenile_age, juvenile[..., None], adult)
    # Where juveniles last beyond their first year, a calf needs its mother to live too.
    survival[..., :1] *= np.where(last_juvenile_age > 0, adult, 1)
    return survival


def _mature_share(schedule: Schedule) -> Floats:
    return schedule.pristine("mature") / schedule.pristine("1+") / SEX_COUNT


def migration_offset(
    migration: Migration | None,
    schedule: Schedule,
    capacity: Floats,
    conventions: Conventions,
) -> Floats:
    """The factor on survival by which the second stock loses, at K, what it gains."""
    factors = np.ones_like(capacity)
    if migration is None:
        return factors
    relative_size = capacity[:, FIRST] / migration.at_size
    calves: Floats | float = 1.0
    if conventions.offsets_by_oldest_age:
        calves = schedule.survival[:, SECOND, :-1].prod(axis=1)
    else:
        relative_size **= migration.power
    all_ages = capacity[:, SECOND] * (1 + calves / schedule.pristine("1+")[:, SECOND])
    factors[:, SECOND] -= migration.rate * relative_size / all_ages
    return factors
