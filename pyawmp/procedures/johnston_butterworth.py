"""The Johnston-Butterworth SLA: a penalised fit, and a 20-year projection."""

from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.kernels.equations.control_laws import SLA_EXPONENT
from pyawmp.kernels.types import Floats, ProductionFit, ProductionModel
from pyawmp.procedures import production
from pyawmp.procedures.assessment import Fit
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.home_stocks import GRAY_WHALES
from pyawmp.procedures.protocol import Step
from pyawmp.procedures.surveys import ages_of, from_start, log_surveys, require_surveys
from pyawmp.records import Series
from pyawmp.settings import CalendarYear, Factor, Interval, Proportion

_RATE_STEP = 1e-5
_OFFSETS = np.array([-1, 0, 1])  # of three close rates, in such steps
_RATE_RANGE = (1e-4, 0.5)
_MOST_NEWTON_STEPS = 40
_LEGACY_GREATEST_RISE = 1001.0
_LEGACY_RESOLUTION = 2.0  # animals


class JohnstonButterworth(Procedure, frozen=True, kw_only=True):
    """The Johnston-Butterworth SLA for gray whales.

    Attributes
    ----------
    start_year : int [calendar year]
        The year in which the fitted stock starts.
    start_depletion : float [share of K]
        The size in `start_year`. The model has no ages, so it counts the animals that
        the surveys do.
    greatest_capacity : float [animals]
        The greatest K that may be fitted.
    downweighting : float [per year]
        A survey's weight is multiplied by exp(-`downweighting` x its age).
    growth_rate : float [per year]
        The intrinsic growth rate towards which the fit is pulled.
    growth_rate_sd : float [per year]
        The standard deviation of that penalty.
    horizon : int [years]
        How far ahead a catch is projected.
    target_depletion : float [share of K]
        A catch is safe if it leaves this much at the horizon, of the animals that the
        surveys count.
    target_increase : float [ratio]
        A catch is also safe if it leaves this multiple of the present size.
    greatest_fall : float [share]
        The limit is at most this far below the catch in the year one block before.
    """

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
        start_depletion = self._as_held(self.start_depletion)
        return ProductionModel(SLA_EXPONENT, start_depletion, self.greatest_capacity)

    def _as_held(self, constant: float) -> float:
        """The adopted code has two of its constants in single precision."""
        return float(np.float32(constant)) if self.numerics == "legacy" else constant

    def step(self, state: None, series: Series, need: Floats | None) -> Step:
        need = self.required(need)
        rates, fit = self._fit(series)
        if self.keeps_defaults("start_year", "start_depletion", "greatest_capacity"):
            GRAY_WHALES.warn_if_other(series)
        limits = self._largest_safe_catch(rates, fit, need)

        block = self.years_in_block
        earlier_catch = series.since(series.year - block).catches[:, 0]
        limits = np.maximum(limits, (1 - self.greatest_fall) * earlier_catch)
        if self.numerics == "legacy":
            # The adopted code caps the rise, so a year without catch ends the hunt.
            limits = np.minimum(limits, _LEGACY_GREATEST_RISE * earlier_catch)
        else:
            limits = np.minimum(limits, need)
        return Step(limits, estimates=_estimates(rates, fit))

    def _largest_safe_catch(
        self, rates: Floats, fit: ProductionFit, need: Floats
    ) -> Floats:
        """Up to need, that which leaves the stock at the lower of the two targets."""
        target = np.minimum(
            self.target_depletion * fit.capacity, self.target_increase * fit.size
        )
        resolution = _LEGACY_RESOLUTION if self.numerics == "legacy" else 0.0
        return self.kernels.largest_catch(
            SLA_EXPONENT, self.horizon, rates, fit, target, need, resolution
        )

    def _fit(self, series: Series) -> tuple[Floats, ProductionFit]:
        """Each replicate's growth rate, and its fit at that rate."""
        require_surveys(series, self.name)
        series = from_start(series, self.start_year, self.name)
        surveys = log_surveys(series)
        discounts = np.exp(-self._as_held(self.downweighting) * ages_of(series))
        weights = surveys.made * discounts / surveys.cvs**2
        if self.numerics != "legacy":
            return self._best_fit(series, surveys.log_estimates, weights)
        prior = (self.growth_rate, self.growth_rate_sd)
        rates, fit = self.kernels.search_loosely(
            self._model, prior, series.catches, surveys.log_estimates, weights
        )
        return rates, fit

    def _best_fit(
        self, series: Series, log_estimates: Floats, weights: Floats
    ) -> tuple[Floats, ProductionFit]:
        """Newton's method on the growth rate, with K fitted at three close rates.

        It is written out, since all replicates must share each call of the kernel.
        """

        def fit_at(rows: Any, rates: Floats, guesses: Floats) -> ProductionFit:
            data = (series.catches[rows], log_estimates[rows], weights[rows])
            return self.kernels.fit_production(self._model, *data, rates, guesses)

        rows = np.arange(len(series))  # those that have not settled
        rates = np.full((len(series), 1), self.growth_rate)
        best = fit_at(rows, rates, production.first_guess(series, self._model, rates))
        guesses = best.capacity.repeat(len(_OFFSETS), axis=1)
        moves = np.zeros_like(rates)
        for _ in range(_MOST_NEWTON_STEPS):
            rates[rows] += moves
            fit = fit_at(rows, rates[rows] + _RATE_STEP * _OFFSETS, guesses)
            for kept, part in zip(best, fit, strict=True):
                kept[rows, 0] = part[:, 1]
            moves = self._newton_moves(rates[rows, 0], fit.misfit)
            goes_on = np.abs(moves) >= 1e-8
            if not goes_on.any():
                break
            rows = rows[goes_on]
            moves = moves[goes_on, None]
            # The three fits also show how K changes with the rate.
            capacity = fit.capacity[goes_on]
            log_slope = np.log(capacity[:, 2:] / capacity[:, :1]) / (2 * _RATE_STEP)
            guesses = capacity * np.exp(np.clip(log_slope * moves, -1, 1))
        return rates[:, 0], ProductionFit(*(part[:, 0] for part in best))

    def _newton_moves(self, rates: Floats, misfits: Floats) -> Floats:
        """Towards the least of half the misfit plus the penalty."""
        penalty = self.growth_rate_sd**-2
        below, at_rate, above = misfits.T
        gradient = (above - below) / (4 * _RATE_STEP)
        gradient += penalty * (rates - self.growth_rate)
        curvature = (above - 2 * at_rate + below) / (2 * _RATE_STEP**2)
        curvature = np.maximum(curvature, 0.0) + penalty
        better = rates - np.clip(gradient / curvature, -0.01, 0.01)
        moves: Floats = np.clip(better, *_RATE_RANGE) - rates
        return moves

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        rates, fit = self._fit(series)
        series = from_start(series, self.start_year, self.name)
        catches = series.catches[0]
        sizes = production.fitted_sizes(self._model, catches, rates, fit.capacity)
        years = series.first_year + np.arange(len(sizes))
        facts = {name: values[0] for name, values in _estimates(rates, fit).items()}
        return {"facts": facts, "fit": Fit(years, np.ravel(sizes))}


def _estimates(rates: Floats, fit: ProductionFit) -> dict[str, Floats]:
    return {
        "size": fit.size,
        "capacity": fit.capacity,
        "depletion": fit.size / fit.capacity,
        "msyr": rates * SLA_EXPONENT / (SLA_EXPONENT + 1),
    }
