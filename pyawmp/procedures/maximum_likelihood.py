"""The maximum-likelihood-like SLA (Punt and Breiwick, appendix E)."""

from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.kernels.types import Floats, ProductionFit, ProductionModel
from pyawmp.procedures import production
from pyawmp.procedures.assessment import Distribution, Fit
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.surveys import log_surveys, require_surveys
from pyawmp.records import Records
from pyawmp.settings import Factor, Interval, OpenProportion, Proportion

_MODEL = ProductionModel(exponent=2.0, start_depletion=1.0, greatest_capacity=1e16)
_MSYRS = np.linspace(0, 0.05, 50)
_GROWTH_PER_MSYR = 1.4184


class MaximumLikelihood(Procedure, frozen=True, kw_only=True):
    """Punt's maximum-likelihood-like SLA. The paper leaves parts of it open."""

    prior_max: Factor = 5.0
    added_cv: Annotated[float, Meta(ge=0, le=10)] = 0.025
    target_depletion: Proportion = 0.6
    target_increase: Factor = 1.1
    depletion_percentile: OpenProportion = 0.19
    increase_percentile: OpenProportion = 0.19
    least_ratio: Proportion = 0.25
    greatest_ratio: Annotated[float, Meta(ge=1, le=1e6)] = 1.75
    horizon: Interval = 20

    name: ClassVar[str] = "ml"

    def limits(self, records: Records, need: Floats | None) -> Floats:
        rates, fit, weights = self._fit(records)
        by_depletion, by_increase = self._catches(rates, fit)
        # The paper does not say how steps 3 and 4 combine. The Johnston-Butterworth SLA takes the larger.
        raw = np.maximum(
            _percentile(by_depletion, weights, self.depletion_percentile),
            _percentile(by_increase, weights, self.increase_percentile),
        )
        last = records.catches[:, -1]
        return np.where(
            last > 0,
            np.clip(raw, self.least_ratio * last, self.greatest_ratio * last),
            raw,
        )

    def _fit(self, records: Records) -> tuple[Floats, ProductionFit, Floats]:
        """Steps 1 and 2: growth rates, their fits, and their weights."""
        require_surveys(records, self.name)
        surveys, ages = log_surveys(records), np.arange(records.catches.shape[1], 0, -1)
        precision = surveys.made / (surveys.cvs**2 + (self.added_cv * ages / 10) ** 2)
        rates = np.tile(_GROWTH_PER_MSYR * _MSYRS, (len(records), 1))
        guesses = production.first_guess(records, _MODEL, rates)
        fit = self.kernels.fit_production(
            _MODEL, records.catches, surveys.log_estimates, precision, rates, guesses
        )
        prior = np.interp(_MSYRS, [0.01, 0.03], [self.prior_max, 1.0])
        weights = prior * np.exp(
            (fit.misfit.min(axis=1, keepdims=True) - fit.misfit) / 2
        )
        return rates, fit, weights / weights.sum(axis=1, keepdims=True)

    def _catches(self, rates: Floats, fit: ProductionFit) -> list[Floats]:
        """For each MSYR, the catch that just meets each of the two targets."""
        return [
            production.largest_catch(
                production.reaches(
                    self.kernels,
                    _MODEL,
                    self.horizon,
                    rates,
                    fit,
                    np.maximum(target, 1e-9),
                ),
                2 * fit.size,
            )
            for target in (
                self.target_depletion * fit.capacity,
                self.target_increase * fit.size,
            )
        ]

    def reasons(self, records: Records, need: Floats | None) -> dict[str, Any]:
        rates, fit, weights = self._fit(records)
        limits = np.maximum(*self._catches(rates, fit))
        values = {
            "size": fit.size,
            "depletion": fit.size / fit.capacity,
            "msyr": _MSYRS,
            "limit": limits,
        }
        sizes = production.fitted_sizes(_MODEL, records.catches[0], rates, fit.capacity)
        return {
            "posteriors": {
                name: Distribution.of(each, weights) for name, each in values.items()
            },
            "fit": Fit.of(records.first_year, sizes, [weights] * len(sizes)),
        }


def _percentile(values: Floats, weights: Floats, probability: float) -> Floats:
    """The greatest value that leaves no more than this weight below it."""
    order = values.argsort(axis=1)
    place = (
        np.take_along_axis(weights, order, axis=1).cumsum(axis=1)[:, :-1] <= probability
    ).sum(axis=1)
    rows = np.arange(len(values))
    return values[rows, order[rows, place]]
