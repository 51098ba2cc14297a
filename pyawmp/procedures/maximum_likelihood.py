"""The maximum-likelihood-like SLA (Punt and Breiwick, appendix E)."""

from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.kernels.equations.control_laws import CLA_GROWTH_PER_MU
from pyawmp.kernels.types import Floats, ProductionFit, ProductionModel
from pyawmp.procedures import production
from pyawmp.procedures.assessment import Fit, distributions
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Step
from pyawmp.procedures.surveys import ages_of, log_surveys, require_surveys
from pyawmp.records import Series
from pyawmp.settings import Factor, Interval, OpenProportion, Proportion

_MODEL = ProductionModel(exponent=2.0, start_depletion=1.0, greatest_capacity=1e16)
_MSYRS = np.linspace(0, 0.05, 50)


class MaximumLikelihood(Procedure, frozen=True, kw_only=True):
    """Punt's maximum-likelihood-like SLA. The paper leaves parts of it open.

    Attributes
    ----------
    prior_max : float [ratio]
        The prior weight of an MSYR up to 1%, against that of one from 3% to 5%.
    added_cv : float [CV per decade]
        An error that is added to a survey's, in proportion to its age.
    target_depletion : float [share of K]
        The first target: the size at the horizon. The model has no ages, so it counts
        the animals that the surveys do.
    target_increase : float [ratio]
        The second target: the size at the horizon over the present one.
    depletion_percentile : float [probability]
        The quantile, over MSYR, of the catches that just leave `target_depletion` of
        the animals that the surveys count.
    increase_percentile : float [probability]
        The quantile, over MSYR, of the catches that just meet `target_increase`. The
        larger of the two catches is taken.
    least_ratio : float [ratio]
        The limit is at least this multiple of the last.
    greatest_ratio : float [ratio]
        The limit is at most this multiple of the last, unless that was zero.
    horizon : int [years]
        How far ahead a catch is projected.
    """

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

    def step(self, state: Floats | None, series: Series, need: Floats | None) -> Step:
        """Its state is the last limits. At first, the last catch stands for them."""
        rates, fit, weights = self._fit(series)
        for_depletion, for_increase = self._catches(rates, fit)
        # The paper does not say how steps 3 and 4 combine. The Johnston-Butterworth
        # SLA takes the larger.
        wanted = np.maximum(
            _percentile(for_depletion, weights, self.depletion_percentile),
            _percentile(for_increase, weights, self.increase_percentile),
        )
        last = series.catches[:, -1] if state is None else state
        least = self.least_ratio * last
        greatest = self.greatest_ratio * last
        limits = np.where(last > 0, np.clip(wanted, least, greatest), wanted)
        estimates = {
            "size": (weights * fit.size).sum(axis=1),
            "msyr": (weights * _MSYRS).sum(axis=1),
        }
        return Step(limits, limits, estimates)

    def _fit(self, series: Series) -> tuple[Floats, ProductionFit, Floats]:
        """Steps 1 and 2: growth rates, fits and weights, by replicate and MSYR."""
        require_surveys(series, self.name)
        surveys = log_surveys(series)
        added_cvs = self.added_cv * ages_of(series) / 10
        precision = surveys.made / (surveys.cvs**2 + added_cvs**2)
        rates = np.tile(CLA_GROWTH_PER_MU * _MSYRS, (len(series), 1))
        guesses = production.first_guess(series, _MODEL, rates)
        fit = self.kernels.fit_production(
            _MODEL, series.catches, surveys.log_estimates, precision, rates, guesses
        )
        prior = np.interp(_MSYRS, [0.01, 0.03], [self.prior_max, 1.0])
        least_misfit = fit.misfit.min(axis=1, keepdims=True)
        weights = prior * np.exp((least_misfit - fit.misfit) / 2)
        return rates, fit, weights / weights.sum(axis=1, keepdims=True)

    def _catches(self, rates: Floats, fit: ProductionFit) -> tuple[Floats, Floats]:
        """For each MSYR, the catch that just meets each of the two targets."""

        def catch_for(target: Floats) -> Floats:
            return self.kernels.largest_catch(
                _MODEL.exponent, self.horizon, rates, fit, target, 2 * fit.size, 0.0
            )

        for_depletion = catch_for(self.target_depletion * fit.capacity)
        for_increase = catch_for(self.target_increase * fit.size)
        return for_depletion, for_increase

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        rates, fit, weights = self._fit(series)
        values = {
            "size": fit.size,
            "depletion": fit.size / fit.capacity,
            "msyr": _MSYRS,
            "limit": np.maximum(*self._catches(rates, fit)),
        }
        sizes = production.fitted_sizes(_MODEL, series.catches[0], rates, fit.capacity)
        return {
            "posteriors": distributions(values, weights),
            "fit": Fit.of(series.first_year, sizes, weights),
        }


def _percentile(values: Floats, weights: Floats, probability: float) -> Floats:
    """The greatest value that leaves no more than this weight below it."""
    order = values.argsort(axis=1)
    running_weights = np.take_along_axis(weights, order, axis=1).cumsum(axis=1)
    place = (running_weights[:, :-1] <= probability).sum(axis=1)
    rows = np.arange(len(values))
    return values[rows, order[rows, place]]
