"""A batch of replicates under way: a stock, its hunts and its surveys."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from pyawmp.arrangement import Arrangement
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.contracts import check_stock_arrays, require_shape
from pyawmp.models.parts.hunts import Hunt
from pyawmp.models.parts.stock import Stock
from pyawmp.models.parts.surveys import Surveys
from pyawmp.records import Records
from pyawmp.trajectories import Labels, Trajectories


class World:
    """The parts of an operating model, joined for one batch of replicates.

    Parameters
    ----------
    years : range
        Those of management.
    records : Records
        With the past filled in, from at least a year before management to its end.
    stock : Stock
    hunt : Hunt
    surveys : sequence of Surveys
        One for each area that is surveyed.
    arrangement : Arrangement, optional
        How a procedure is applied, if not simply at the start of each hunt's block.

    Examples
    --------
    `examples/two_areas.py` builds one.
    """

    def __init__(
        self,
        years: range,
        records: Records,
        stock: Stock,
        hunt: Hunt,
        surveys: Sequence[Surveys],
        arrangement: Arrangement | None = None,
    ) -> None:
        if not records.first_year < years.start < years.stop == records.year:
            raise InputError(
                "the model's records must begin before management, and end with it"
            )
        self.years = years
        self.records = records
        self.stock = stock
        self.hunt = hunt
        self.surveys = surveys
        self.arrangement = arrangement
        self.labels = Labels(stock.names, records.areas, hunt.plans)
        self.labels.check()
        by_area = {"replicate": len(records), "area": len(records.areas)}
        require_shape("pristine_sizes", stock.pristine_sizes, by_area)
        for each in surveys:
            each.check(years, records)
        self._by_hunt = {"replicate": len(records), "hunt": len(hunt.plans)}
        shape = (len(records), len(years), len(hunt.plans))
        self._strikes = np.zeros(shape)
        self._catches = np.zeros(shape)

    def need(self, year: int) -> Floats | None:
        """Animals a year, by replicate and hunt."""
        need = self.hunt.need(year)
        if need is not None:
            require_shape("need", need, self._by_hunt)
        return need

    def harvest(self, year: int, limits: Floats) -> None:
        """Take the catch, record it, and bring the stock to the next year."""
        harvest = self.hunt.take(year, limits, self.stock, self.records)
        require_shape("strikes", harvest.strikes, self._by_hunt)
        require_shape("catches", harvest.catches, self._by_hunt)
        self._strikes[:, year - self.years.start] = harvest.strikes
        self._catches[:, year - self.years.start] = harvest.catches

    def survey(self, year: int, next_limits: Callable[[], Floats]) -> None:
        """Record any surveys of `year`. `next_limits` tries the procedure out."""
        for surveys in self.surveys:
            surveys.make(year, self.stock, self.records, next_limits)

    def trajectories(self) -> Trajectories:
        arrays: dict[str, Any] = self.stock.trajectories()
        check_stock_arrays(arrays, len(self.records), len(self.years), self.labels)
        arrays |= self._hunt_arrays()
        arrays |= self._survey_arrays()
        return Trajectories(**arrays, labels=self.labels)

    def _hunt_arrays(self) -> dict[str, Floats]:
        """Summed over the hunts, and for each if there are several."""
        by_hunt = {"catches": self._catches}
        needs: list[Any] = [self.hunt.need(year) for year in self.years]
        if needs[0] is not None:
            by_hunt["limits"] = self._strikes
            by_hunt["need"] = np.stack(needs, axis=1)
            by_hunt["earlier_catch"] = self._earlier_catches()
        arrays = {name: array.sum(axis=-1) for name, array in by_hunt.items()}
        if len(self.hunt.plans) > 1:
            arrays |= {f"hunt_{name}": array for name, array in by_hunt.items()}
        return arrays

    def _earlier_catches(self) -> Floats:
        """The yearly mean in each hunt's area over the block before management."""
        past = self.records.before(self.years.start)
        means = [
            past.series(plan.area).catches[:, -plan.block_years :].mean(axis=1)
            for plan in self.hunt.plans
        ]
        return np.stack(means, axis=1)

    def _survey_arrays(self) -> dict[str, Floats]:
        first = self.years.start - 1 - self.records.first_year
        estimates = self.records.estimates[..., first:]
        cvs = self.records.cvs[..., first:]
        if len(self.records.areas) == 1:
            return {"estimates": estimates[:, 0], "cvs": cvs[:, 0]}
        return {
            "area_estimates": estimates.swapaxes(1, 2),
            "area_cvs": cvs.swapaxes(1, 2),
        }


class OperatingModel(Protocol):
    """A trial that is set up and ready to run. It must be fit to pickle.

    Examples
    --------
    `examples/two_areas.py` has a trial that is its own operating model.
    """

    @property
    def past_years(self) -> int:
        """The years before management that a batch must hold."""

    @property
    def facts(self) -> dict[str, Any]:
        """What its conditioning found, for the result's provenance."""

    def start(self, replicates: range) -> World:
        """A batch, whose replicates must not depend on which others are in it."""
