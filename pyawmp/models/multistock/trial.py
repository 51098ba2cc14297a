"""A trial of several stocks that mix in sub-areas."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any, ClassVar

from msgspec.structs import replace

from pyawmp import kernels
from pyawmp.bounds import MOST_HISTORY_YEARS, MOST_RESAMPLES
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Numerics
from pyawmp.kernels.types import Floats
from pyawmp.models.multistock.conditioning import SizeFit, fit_sizes
from pyawmp.models.multistock.conventions import Conventions
from pyawmp.models.multistock.course import Course
from pyawmp.models.multistock.idle import idle_in_multi_stock
from pyawmp.models.multistock.management_settings import (
    MultiStockData,
    MultiStockHunt,
    MultiStockSurveys,
    SurveyRow,
)
from pyawmp.models.multistock.model import MultiStockModel
from pyawmp.models.multistock.parameters import Parameters
from pyawmp.models.multistock.stock_settings import Draw, MultiStock, require_known
from pyawmp.models.trial import Replicates, Trial
from pyawmp.settings import as_plain
from pyawmp.statistics.multi_stock import multi_stock_statistics
from pyawmp.trajectories import Scoring, Trajectories


class MultiStockTrial(Trial, frozen=True, kw_only=True):
    """Several stocks under commercial hunts. It has every `Trial`'s settings too.

    Attributes
    ----------
    stock : MultiStock
        The breeding stocks, and the sub-areas in which they mix.
    hunt : MultiStockHunt
        The hunts under management.
    surveys : MultiStockSurveys
        When each sub-area is surveyed in future, and with what errors.
    data : MultiStockData
        Past catches and surveys, by sub-area.
    resample : bool
        Whether each replicate's sizes are fitted to its own resample of the surveys.
    draws : tuple
        Values for each replicate, in place of any fit.
    fitted_to : str, optional
        A digest of all that `awmp condition` fitted the draws to.
    legacy : dict
        A converted deck's values that have no effect, so that it can be written back.
    """

    replicates: Replicates = 100
    stock: MultiStock
    hunt: MultiStockHunt
    surveys: MultiStockSurveys = MultiStockSurveys()
    data: MultiStockData = MultiStockData()
    resample: bool = True
    draws: tuple[Draw, ...] = ()
    fitted_to: str | None = None
    legacy: dict[str, int | float | str] = {}  # noqa: RUF012 (msgspec copies it)

    family: ClassVar[str] = "multi-stock"

    def __post_init__(self) -> None:
        self._check_names()
        if self.stock.start_year >= self.hunt.first_year:
            raise ValueError("stock.start_year must be before hunt.first_year")
        if self.hunt.first_year - self.first_recorded_year > MOST_HISTORY_YEARS:
            raise ValueError(f"the past is longer than {MOST_HISTORY_YEARS:,} years")
        for year, sub_area, *_ in self.data.surveys:
            if year < self.stock.start_year:
                raise ValueError(
                    f"data.surveys: that of {sub_area} in {year} is before start_year"
                )
        self._check_timetables()
        for number, draw in enumerate(self.draws, 1):
            try:
                draw.check(self.stock)
            except ValueError as error:
                raise ValueError(f"draw {number}: {error}") from None

    def _check_names(self) -> None:
        named: dict[str, Iterable[str]] = {
            "hunt.sub_areas": self.hunt.sub_areas or (),
            "hunt.other_catches": self.hunt.other_catches,
            "surveys.areas": self.surveys.areas,
        }
        for table, rows in self.data.tables.items():
            named[f"data.{table}"] = {row[1] for row in rows}
        for key, names in named.items():
            require_known(names, self.stock.sub_areas, f"{key} names the sub-area")
        hunted = self.hunt.sub_areas or ()
        if len(set(hunted)) < len(hunted):
            raise ValueError("hunt.sub_areas names one twice")

    def _check_timetables(self) -> None:
        measured = {name for _, name, size, _ in self.past_surveys if size > 0}
        for name, own in self.surveys.areas.items():
            if own.cv is None and name not in measured:
                raise ValueError(
                    f"surveys.areas.{name} needs a cv, since it has no past estimate"
                )
            first = min(own.timetable(self.managed_years), default=self.hunt.first_year)
            if first < self.hunt.first_year:
                raise ValueError(
                    f"surveys.areas.{name}: {first} is before management; a past "
                    "survey belongs in data.surveys"
                )

    @property
    def managed_years(self) -> range:
        return range(self.hunt.first_year, self.hunt.first_year + self.years)

    @property
    def first_recorded_year(self) -> int:
        rows = (*self.data.seen_catches, *self.data.seen_surveys)
        return min([self.stock.start_year, *(row[0] for row in rows)])

    @property
    def past_surveys(self) -> list[SurveyRow]:
        return [row for row in self.data.surveys if row[0] < self.hunt.first_year]

    @property
    def needs_fit(self) -> bool:
        """Whether a run must first fit some stock's size to the surveys."""
        stocks = self.stock.stocks.values()
        return not self.draws and any(own.capacity is None for own in stocks)

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> MultiStockModel:
        return self.prepare_under(Conventions.of(numerics), backend)

    def prepare_under(
        self, conventions: Conventions, backend: Backend
    ) -> MultiStockModel:
        """As `prepare`, with conventions that need not all be of one numerics."""
        if 0 < len(self.draws) < self.replicates:
            raise InputError(
                f"there are {len(self.draws)} draws for {self.replicates} replicates"
            )
        if self.draws and self.fitted_to not in (None, self._fingerprint()):
            raise InputError(
                "its draws were fitted to other stocks or data; run `awmp condition` "
                "again"
            )
        course = Course.of(
            self.stock, self.data.catches, self.hunt.first_year, conventions
        )
        facts: dict[str, Any] = {
            "resilience": course.life.resilience.tolist(),
            "exponent": course.life.exponent.tolist(),
        }
        if not self.needs_fit:
            draws = self.draws[: self.replicates] or [Draw()]
            parameters = Parameters.of(self.stock, draws)
            return MultiStockModel(self, course, parameters, backend, facts)
        if self.resample and self.replicates > MOST_RESAMPLES:
            raise InputError(f"at most {MOST_RESAMPLES:,} replicates can be fitted")
        core = kernels.load(backend)
        fit = SizeFit(course, self.past_surveys, self.surveys.detection, core)
        count = self.replicates if self.resample else 1
        parameters, found = fit_sizes(fit, self.seed, count, self.resample)
        return MultiStockModel(self, course, parameters, backend, facts | found)

    def with_fit_saved(self, model: MultiStockModel) -> "MultiStockTrial":
        """With a draw for each replicate, which holds the sizes that were fitted."""
        capacities = model.stocks(range(self.replicates)).parameters.capacity
        names = self.stock.stocks
        draws = [
            Draw(capacity=dict(zip(names, row, strict=True)))
            for row in capacities.tolist()
        ]
        return replace(self, draws=tuple(draws), fitted_to=self._fingerprint())

    def fitted_afresh(self, numerics: Numerics, backend: Backend) -> MultiStockModel:
        """The model from a new fit, which any saved one gives way to."""
        unfitted = replace(self, draws=(), fitted_to=None)
        if not unfitted.needs_fit:
            raise InputError("every stock has a capacity; leave out those to be fitted")
        if self.draws and not self.fitted_to:
            raise InputError("its draws were given, and a fit would replace them")
        return unfitted.prepare(numerics, backend)

    def _fingerprint(self) -> str:
        first = self.hunt.first_year
        catches = sorted(row for row in self.data.catches if row[0] < first)
        inputs = (as_plain(self.stock), first, catches, sorted(self.past_surveys))
        text = json.dumps([*inputs, self.surveys.detection], sort_keys=True)
        # A default of 6 is read back as 6.0.
        text = json.dumps(json.loads(text, parse_int=float))
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @classmethod
    def statistics(cls, run: Trajectories, scoring: Scoring) -> dict[str, Floats]:
        return Trial.statistics(run, scoring) | multi_stock_statistics(run)

    def idle_settings(self, numerics: Numerics) -> Iterable[str]:
        return idle_in_multi_stock(self, numerics)
