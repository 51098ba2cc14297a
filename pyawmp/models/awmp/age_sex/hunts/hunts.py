"""All the removals under management: the hunts, bycatch, and the catches of others."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.biology.stocks import AgeSexStocks
from pyawmp.models.awmp.age_sex.hunts.phase_out import PhaseOut
from pyawmp.models.awmp.age_sex.hunts.removal_rule import removal_limits
from pyawmp.models.awmp.age_sex.hunts.strikes import Strikes, whole_strikes
from pyawmp.models.awmp.age_sex.observer import AreaObserver
from pyawmp.models.awmp.age_sex.settings.hunts import RemovalRule, SecondHunt
from pyawmp.models.awmp.age_sex.streams.luck import Luck
from pyawmp.models.awmp.age_sex.trial import FIRST, SECOND, AgeSexTrial
from pyawmp.models.awmp.schedules import yearly_need
from pyawmp.models.awmp.spec import HuntSettings, along
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT
from pyawmp.models.parts.hunts import OTHERS, Harvest
from pyawmp.models.parts.stock import Stock
from pyawmp.records import HuntPlan, Records

BYCATCH = "bycatch"  # its name as a source, in the records
# Along an axis of causes of death, these follow the hunts.
BYCATCH_CAUSE = -2
OTHER_CAUSE = -1


def plans_of(trial: AgeSexTrial) -> tuple[HuntPlan, ...]:
    """Of two stocks, each hunt has the name of its stock and area."""
    second = trial.second_stock
    if second is None:
        return (HuntPlan(block_years=trial.hunt.block_years),)
    first = HuntPlan(trial.stock.name, trial.stock.name, trial.hunt.block_years)
    if second.hunt is None:
        return (first,)
    return first, HuntPlan(second.name, second.name, second.hunt.block_years)


def need_of(trial: AgeSexTrial) -> Floats:
    """Animals a year, by year and hunt."""
    second = trial.second_stock
    hunts: list[HuntSettings | SecondHunt] = [trial.hunt]
    if second and second.hunt:
        hunts.append(second.hunt)
    years = trial.managed_years
    by_hunt = [yearly_need(hunt.need, hunt.block_years, years) for hunt in hunts]
    return np.column_stack(by_hunt)


class Hunts:
    """The first hunt takes only the first stock, as do others' catches.

    Attributes
    ----------
    sought, reported : array (replicate, year, cause, stock, sex)
        The removals under management, as asked for and as written down.
    strikes : Strikes or None
        The second hunt's, if they are drawn one by one.
    """

    def __init__(
        self, stocks: AgeSexStocks, observer: AreaObserver, luck: Luck
    ) -> None:
        trial = stocks.course.trial
        conventions = stocks.course.conventions
        second = trial.second_stock
        replicates = stocks.draws.size
        self.plans = plans_of(trial)
        self._trial = trial
        self._conventions = conventions
        self._years = trial.managed_years
        self._stocks = stocks
        self._observer = observer
        self._stated_need = need_of(trial)  # which caps the limits
        self._need = self._stated_need.copy()  # which the hunts seek, and are scored by
        self._other_catches = along(trial.hunt.other_catches, self._years)
        self._second = second.hunt if second else None

        self._rules_limits = np.zeros(replicates)
        self._phase_out = None
        if trial.hunt.phase_out:
            blocks = (self._years.start, trial.hunt.block_years)
            self._phase_out = PhaseOut(replicates, *blocks, conventions)
        self.strikes = None
        if second and second.hunt and second.hunt.matching:
            self.strikes = Strikes(second, self._years, luck.strikes, conventions)
            self._need[:, SECOND] = whole_strikes(self._need[:, SECOND])

        male_shares = [trial.hunt.male_share]
        if self._second:
            male_shares.append(self._second.male_share)
        male_shares.append(trial.bycatch.male_share if trial.bycatch else EVEN_SEXES)
        male_shares.append(trial.hunt.other_sexes[0])
        self._sexes = np.array([[share, 1 - share] for share in male_shares])[:, None]
        by_cause = (len(male_shares), len(trial.each_stock), SEX_COUNT)
        self.sought = np.zeros((replicates, len(self._years), *by_cause))
        self.reported = np.zeros_like(self.sought)

    def need(self, year: int) -> Floats:
        step = min(year, self._years[-1]) - self._years.start
        return self._need[step, None].repeat(len(self.sought), axis=0)

    def take(
        self, year: int, limits: Floats, stock: Stock, records: Records
    ) -> Harvest:
        """All causes share any shortage of a sex in proportion."""
        step = year - self._years.start
        hunts = len(self.plans)
        # By replicate, cause and stock.
        animals = np.zeros(self.sought[:, step].shape[:-1])
        animals[:, FIRST, FIRST] = self._first_strikes(year, limits[:, FIRST], records)
        if self._second:
            own = self._second_limits(self._second, year, limits[:, SECOND], records)
            animals[:, SECOND] = self._second_strikes(year, own)
        animals[:, BYCATCH_CAUSE] = self._stocks.bycatch.catches(
            self._stocks.sizes(year)
        )
        animals[:, OTHER_CAUSE, FIRST] = self._other_catches[step]

        sought = animals[..., None] * self._sexes
        by_stock = sought.sum(axis=1)
        taken = self._stocks.remove_by_sex(year, by_stock)
        strikes = animals[:, :hunts].sum(axis=2)
        catches = strikes
        killed = sought
        if (taken < by_stock).any():
            supplied = np.where(
                taken < by_stock, taken / np.maximum(by_stock, 1e-100), 1
            )
            killed = sought * supplied[:, None]
            is_short = supplied.min(axis=(1, 2))[:, None] < 1
            catches = np.where(is_short, killed[:, :hunts].sum(axis=(2, 3)), strikes)

        is_as_sought = self._conventions.reports_catches_as_sought
        self.sought[:, step] = sought
        self.reported[:, step] = sought if is_as_sought else killed
        self._record(records, year, self.reported[:, step])
        return Harvest(strikes, catches)

    def _capped(self, limits: Floats, year: int, hunt: int) -> Floats:
        if not self._trial.hunt.capped_by_need:
            return limits
        return np.minimum(limits, self._stated_need[year - self._years.start, hunt])

    def _first_strikes(self, year: int, limits: Floats, records: Records) -> Floats:
        if self._phase_out is None:
            return self._capped(limits, year, FIRST)
        # These limits come capped, since a reprieve's may be that of the next block.
        series = records.series().before(year)
        return self._phase_out.strikes(series, limits, self._observer.will_survey(year))

    def _second_limits(
        self, hunt: SecondHunt, year: int, limits: Floats, records: Records
    ) -> Floats:
        if isinstance(hunt.limit, RemovalRule):
            if (year - self._years.start) % hunt.block_years == 0:
                series = records.series(self.plans[SECOND].area)
                known_by = year - self._conventions.second_rule_is_a_year_late
                limits = removal_limits(hunt.limit, series, known_by)
                self._rules_limits = np.floor(self._capped(limits, year, SECOND))
            return self._rules_limits
        if hunt.limit != "procedure":
            limits = np.full_like(limits, hunt.limit)
        # A limit on matches is no number of strikes, and need ends the season itself.
        return limits if self.strikes else self._capped(limits, year, SECOND)

    def _second_strikes(self, year: int, limits: Floats) -> Floats:
        """By replicate and stock."""
        if self.strikes is None:
            return np.column_stack([np.zeros_like(limits), limits])
        step = year - self._years.start
        stocks = self._stocks
        season = self.strikes.hunt(
            step, limits, self._need[step, SECOND], stocks.sizes(year), stocks.by_age
        )
        of_first_stock = season.strikes - season.of_second_stock
        return np.column_stack([of_first_stock, season.of_second_stock])

    def _record(self, records: Records, year: int, catches: Floats) -> None:
        """`catches` are by replicate, cause, stock and sex."""
        for cause, plan in enumerate(self.plans):
            by_sex = catches[:, cause].sum(axis=1)
            records.add_by_sex(year, plan.area, by_sex, plan.name)
        for source, cause in ((BYCATCH, BYCATCH_CAUSE), (OTHERS, OTHER_CAUSE)):
            for stock, area in enumerate(records.areas):
                if source in records.sources and catches[:, cause, stock].any():
                    records.add_by_sex(year, area, catches[:, cause, stock], source)
