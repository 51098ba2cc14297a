"""The hunt of one stock, with the bycatch and foreign catch that come on top of it."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.models.awmp.single.phase_out import PhaseOut
from pyawmp.models.awmp.single.spec import BYCATCH, HUNT, SOURCES, SingleRemovals
from pyawmp.models.awmp.single.stock import SingleStock
from pyawmp.models.awmp.single.surveys import SingleObserver
from pyawmp.models.parts.constants import SEX_COUNT
from pyawmp.models.parts.hunts import Harvest
from pyawmp.models.parts.stock import Stock
from pyawmp.records import WHOLE_AREA, HuntPlan, Records


def record(records: Records, years: int | range, catches: Floats) -> None:
    """The last axes of `catches` are source and sex."""
    for place, source in enumerate(SOURCES):
        for sex, male_share in enumerate((1.0, 0.0)):
            own = catches[..., place, sex]
            records.add_catches(years, WHOLE_AREA, own, source, male_share)


class SingleHunt:
    """`catches` are as reported, by replicate, year of management, source and sex."""

    def __init__(
        self,
        spec: SingleRemovals,
        years: range,
        stock: SingleStock,
        observer: SingleObserver,
        conventions: SingleConventions,
    ) -> None:
        replicates = len(stock.one_plus)
        self.plans = (HuntPlan(SOURCES[HUNT], block_years=spec.block_years),)
        self.catches = np.zeros((replicates, len(years), len(SOURCES), SEX_COUNT))
        self._spec = spec
        self._years = years
        self._stock = stock
        self._observer = observer
        self._conventions = conventions
        self._phase_out = PhaseOut(
            replicates, years.start, spec.block_years, conventions
        )
        self._bycatch_rates = self._past_bycatch_rates()

    def _past_bycatch_rates(self) -> Floats:
        spec = self._spec
        rounded = self._conventions.rounded
        caught = np.zeros(len(self.catches))
        present = np.zeros(len(self.catches))
        for year in spec.bycatch_years:
            reported = spec.reported_catches[year - spec.first_reported_year, BYCATCH]
            caught = rounded(caught + reported.sum())
            present = rounded(present + self._stock.sizes(year))
        return rounded(caught / np.maximum(present, 1e-20))

    def need(self, year: int) -> Floats:
        step = min(year, self._years[-1]) - self._years.start
        return np.full((len(self.catches), 1), self._spec.need[step])

    def take(
        self, year: int, limits: Floats, stock: Stock, records: Records
    ) -> Harvest:
        """The sources share any shortage of a sex in proportion."""
        spec = self._spec
        step = year - self._years.start
        strikes = self._phase_out.strikes(
            records.series().before(year),
            limits[:, 0],
            self._observer.will_survey(year),
        )
        bycatch = self._bycatch_rates * self._stock.sizes(year)
        foreign = np.full_like(strikes, spec.foreign_catches[step])
        sexes = np.column_stack([spec.male_shares, 1 - spec.male_shares])
        sought = np.column_stack([strikes, bycatch, foreign])[..., None] * sexes

        by_sex = sought.sum(axis=1)
        taken = self._stock.remove_by_sex(year, by_sex)
        supplied = np.where(taken < by_sex, taken / np.maximum(by_sex, 1e-100), 1)
        killed = sought * supplied[:, None]
        is_as_sought = self._conventions.reports_catches_as_sought
        self.catches[:, step] = sought if is_as_sought else killed
        record(records, year, self.catches[:, step])
        return Harvest(strikes[:, None], killed[:, HUNT].sum(axis=1, keepdims=True))
