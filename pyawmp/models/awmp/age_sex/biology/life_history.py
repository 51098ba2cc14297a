"""From draws of MSYR, MSYL and vital rates to the model's own parameters."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import AgeSexLife, Flags, Floats, Integers
from pyawmp.models.awmp.age_sex.biology.equilibrium import (
    Compensation,
    Components,
    Schedule,
    compensation_for,
)
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.age_sex.settings.second_stock import Migration
from pyawmp.models.awmp.age_sex.settings.stock import AgeSexStock
from pyawmp.models.awmp.age_sex.trial import FIRST, SECOND
from pyawmp.models.awmp.spec import BirthVariation
from pyawmp.models.parts.bisection import bisect
from pyawmp.models.parts.constants import SEX_COUNT
from pyawmp.models.parts.streams import normal_quadrature

_TRACE = 1e-5  # animals; the IWC's programs add it to K
_MOST_JUVENILE_SURVIVAL = 1.1  # that a search reaches
_SURVIVAL_HALVINGS = 48
_GREATEST_BIRTH_SPREAD = 10.0  # in logits
_SPREAD_HALVINGS = 30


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
    if not is_given and stock.last_juvenile_age == 0 and not stock.resting_years:
        # Calf survival then moves neither A nor z, and f goes as its inverse.
        sure_calves = schedule_with(np.ones_like(juvenile))
        curve = compensation(sure_calves)
        juvenile = sure_calves.birth_rate * (1 + curve.resilience) * interval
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


def birth_spread(
    variation: BirthVariation, resilience: Floats, exponent: Floats
) -> Floats:
    """By draw, the standard deviation of the noise in one stock's births.

    That which gives a stated CV stops at 10, if the CV is out of reach.
    """
    cv = variation.cv
    if cv is None or variation.at_depletion is None:
        return np.full_like(resilience, variation.sd)
    nodes, weights = normal_quadrature()
    crowding = variation.at_depletion**exponent
    # The birth rate as a share of its maximum, before any noise.
    share = (1 - resilience / (1 + resilience) * crowding)[:, None]

    def varies_too_much(spread: Floats) -> Flags:
        odds_ratios = np.exp(spread[:, None] * nodes)
        shifted = share * odds_ratios / (1 - share + share * odds_ratios)
        mean = (shifted * weights).sum(axis=1)
        mean_square = (shifted**2 * weights).sum(axis=1)
        return mean_square > (1 + cv**2) * mean**2

    low = np.zeros(len(share))
    high = np.full(len(share), _GREATEST_BIRTH_SPREAD)
    return bisect(varies_too_much, low, high, _SPREAD_HALVINGS)
