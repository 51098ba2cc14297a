"""The Johnston-Butterworth SLA for gray whales: a penalised fit, and a 20-year projection."""

from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import Floats, ProductionFit, ProductionModel
from pyawmp.procedures import production
from pyawmp.procedures.assessment import Fit
from pyawmp.procedures.base import BLOCK_YEARS, Procedure
from pyawmp.procedures.surveys import from_start, log_surveys, require_surveys
from pyawmp.records import Records
from pyawmp.settings import CalendarYear, Factor, Interval, Proportion

_EXPONENT = 2.39
_RATE_STEP = 1e-5
_RATE_RANGE = (1e-4, 0.5)
_LEGACY_GREATEST_RISE = 1001.0


class JohnstonButterworth(Procedure, frozen=True, kw_only=True):
    """The Johnston-Butterworth SLA for gray whales."""

    start_year: CalendarYear = 1930
    start_depletion: Annotated[float, Meta(ge=0.001, le=1)] = 0.255
    greatest_capacity: Annotated[float, Meta(ge=1, le=1e12)] = 50_000.0
    downweighting: Proportion = 0.1
    growth_rate: Annotated[float, Meta(ge=0.001, le=0.3)] = 0.03
    growth_rate_sd: Annotated[float, Meta(ge=1e-6, le=1)] = 0.001
    horizon: Interval = 20
    target_depletion: Proportion = 0.6
    target_increase: Factor = 1.2
    greatest_fall: Proportion = 0.15

    name: ClassVar[str] = "jb"
    is_capped_by_need: ClassVar[bool] = True

    @property
    def _model(self) -> ProductionModel:
        return ProductionModel(_EXPONENT, self.start_depletion, self.greatest_capacity)

    def limits(self, records: Records, need: Floats | None) -> Floats:
        need, legacy = self.required(need), self.numerics == "legacy"
        rates, fit = self._fit(records)
        target = np.minimum(
            self.target_depletion * fit.capacity, self.target_increase * fit.size
        )
        allowed = production.reaches(
            self.kernels,
            self._model,
            self.horizon,
            rates,
            fit,
            np.maximum(target, 1e-9),
        )
        limits = np.where(
            allowed(need),
            need,
            production.largest_catch(allowed, need, 2.0 if legacy else None),
        )

        block = self.block_years or BLOCK_YEARS
        earlier = (
            records.catches[:, -block]
            if records.catches.shape[1] >= block
            else np.zeros(len(records))
        )
        limits = np.maximum(limits, (1 - self.greatest_fall) * earlier)
        # The adopted code caps the rise, so that a year without catch ends the hunt, and not the need.
        return np.minimum(limits, _LEGACY_GREATEST_RISE * earlier if legacy else need)

    def _fit(self, records: Records) -> tuple[Floats, ProductionFit]:
        require_surveys(records, self.name)
        records = from_start(records, self.start_year, self.name)
        surveys, ages = log_surveys(records), np.arange(records.catches.shape[1], 0, -1)
        weights = surveys.made * np.exp(-self.downweighting * ages) / surveys.cvs**2
        if self.numerics != "legacy":
            return self._best_fit(records, surveys.log_estimates, weights)
        prior = (self.growth_rate, self.growth_rate_sd)
        rates, fit = self.kernels.search_loosely(
            self._model, prior, records.catches, surveys.log_estimates, weights
        )
        return rates, fit

    def _best_fit(
        self, records: Records, log_estimates: Floats, weights: Floats
    ) -> tuple[Floats, ProductionFit]:
        """Newton's method on the growth rate, with K fitted at three rates close together."""
        rates, penalty = (
            np.full(len(records), self.growth_rate),
            self.growth_rate_sd**-2,
        )
        trials = rates[:, None] + _RATE_STEP * np.array([-1, 0, 1])
        guesses, settled = (
            production.first_guess(records, self._model, trials),
            np.zeros(len(records), dtype=bool),
        )
        for _ in range(40):
            fit = self.kernels.fit_production(
                self._model, records.catches, log_estimates, weights, trials, guesses
            )
            less, middle, more = fit.misfit.T
            gradient = (more - less) / (4 * _RATE_STEP) + penalty * (
                trials[:, 1] - self.growth_rate
            )
            curvature = (
                np.maximum((more - 2 * middle + less) / (2 * _RATE_STEP**2), 0.0)
                + penalty
            )
            rates = np.clip(
                trials[:, 1] - np.clip(gradient / curvature, -0.01, 0.01), *_RATE_RANGE
            )
            settled |= np.abs(rates - trials[:, 1]) < 1e-8
            if settled.all():
                break
            trials = np.where(
                settled[:, None], trials, trials + (rates - trials[:, 1])[:, None]
            )
            guesses = np.where(settled[:, None], guesses, fit.capacity)
        return trials[:, 1].copy(), ProductionFit(*(part[:, 1] for part in fit))

    def reasons(self, records: Records, need: Floats | None) -> dict[str, Any]:
        rates, fit = self._fit(records)
        records = from_start(records, self.start_year, self.name)
        sizes = np.ravel(
            production.fitted_sizes(
                self._model, records.catches[0], rates, fit.capacity
            )
        )
        facts = {
            "size": fit.size[0],
            "capacity": fit.capacity[0],
            "depletion": fit.size[0] / fit.capacity[0],
            "msyr": rates[0] * _EXPONENT / (_EXPONENT + 1),
        }
        return {
            "facts": facts,
            "fit": Fit(records.first_year + np.arange(len(sizes)), sizes),
        }
