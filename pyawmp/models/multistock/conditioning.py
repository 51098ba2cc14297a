"""Fitting the stocks' sizes to the surveys, which are resampled for each replicate.

The fit is by weighted least squares in the log estimates. Mixing, dispersal and
selection are taken as given: tags and ages, which would bear on them, are not fitted.
"""

from typing import Any, NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats
from pyawmp.models.multistock.course import Course
from pyawmp.models.multistock.management_settings import SurveyRow
from pyawmp.models.multistock.parameters import Parameters
from pyawmp.models.multistock.stock_settings import Draw
from pyawmp.models.parts.arrays import selected
from pyawmp.models.parts.streams import RandomStream
from pyawmp.running import notify, stop_if_abandoned

_CAPACITIES = (1.0, 1e9)  # mature females
_LOG_STEP = 1e-6
_FEWEST_ANIMALS = 1e-6
_LEAST_SINGULAR_VALUE = 1e-4  # as a share of the greatest
_MOST_EVALUATIONS = 200
_NOTABLE_SHORTFALL = 1.0  # animals
_POOR_FIT = 1e-3  # the chance of so large a misfit


class FittedSizes(NamedTuple):
    parameters: Parameters
    facts: dict[str, Any]


class SizeFit:
    """For the stocks that have no `capacity`. It works in log K."""

    def __init__(
        self, course: Course, surveys: list[SurveyRow], detection: float, core: Kernels
    ) -> None:
        self._course = course
        self._core = core
        self._detection = detection
        self._given = Parameters.of(course.stock, [Draw()])
        self._free = np.flatnonzero(np.isnan(self._given.capacity[0]))
        self.names = [list(course.stock.stocks)[place] for place in self._free]
        self._steps = [year - course.stock.start_year for year, *_ in surveys]
        self._places = [course.stock.sub_areas.index(row[1]) for row in surveys]
        self.estimates = np.array([row[2] for row in surveys])
        self.cvs = np.array([row[3] for row in surveys])

    def parameters(self, log_capacities: Floats) -> Parameters:
        """For each row of those."""
        parameters = selected(self._given, np.zeros(len(log_capacities), dtype=int))
        parameters.capacity[:, self._free] = np.exp(log_capacities)
        return parameters

    def expected(self, log_capacities: Floats) -> tuple[Floats, Floats]:
        """For each row, what each survey should see, and the catches not taken."""
        course = self._course
        parameters = self.parameters(log_capacities)
        past = course.past(parameters, self._core)
        years = course.past_years
        sizes = course.in_sub_areas(parameters, past.one_plus[:, :-1], years)
        return self._detection * sizes[:, self._steps, self._places], past.shortfall

    def residuals(self, log_capacities: Floats, estimates: Floats) -> Floats:
        """For each row. The last is the catch that was not there, in animals."""
        expected, shortfall = self.expected(log_capacities)
        expected = np.maximum(expected, _FEWEST_ANIMALS)
        is_positive = estimates > 0
        errors = np.log(expected / np.where(is_positive, estimates, 1)) / self.cvs
        # A zero estimate's Poisson deviance. Beside it is that from one sighting.
        missed = np.sqrt(2 * expected / self.cvs)
        return np.column_stack([np.where(is_positive, errors, missed), shortfall])

    def slopes(self, log_capacity: Floats, estimates: Floats) -> Floats:
        steps = _LOG_STEP * np.eye(len(log_capacity) + 1, len(log_capacity), k=-1)
        residuals = self.residuals(log_capacity + steps, estimates)
        return np.asarray((residuals[1:] - residuals[0]).T / _LOG_STEP)

    def best(self, estimates: Floats, guess: Floats) -> Any:
        from scipy.optimize import least_squares

        stop_if_abandoned()
        return least_squares(
            lambda tried: self.residuals(tried[None], estimates)[0],
            guess,
            jac=lambda tried: self.slopes(tried, estimates),
            bounds=np.log(_CAPACITIES),
            max_nfev=_MOST_EVALUATIONS,
            ftol=1e-10,
        )

    def ample_guess(self) -> Floats:
        """Stocks so large that none is near dying out, where the misfit is flat."""
        most = self.estimates.max() / self._detection + self._course.past_catches.sum()
        return np.full(len(self._free), np.log(np.clip(most, 10, _CAPACITIES[1] / 10)))


def fit_sizes(fit: SizeFit, seed: int, replicates: int, resamples: bool) -> FittedSizes:
    if not (fit.estimates > 0).any():
        raise InputError(
            f"the stock {fit.names[0]!r} needs a capacity, or surveys to fit one to"
        )
    best = fit.best(fit.estimates, fit.ample_guess())
    _require_identified(fit, best.jac[:-1], best.x)
    fits = [best] * replicates
    if resamples:
        stream = RandomStream(seed, "resampled surveys", range(replicates))
        sd = np.where(fit.estimates > 0, fit.cvs, 0)
        errors = np.exp(sd * stream.normals(len(sd)) - sd**2 / 2)
        fits = [fit.best(fit.estimates * own, best.x) for own in errors]
    log_capacities = np.array([each.x for each in fits])
    _warn_of_troubles(fit, best, fits)
    expected, _ = fit.expected(best.x[None])
    facts = {
        "best_capacity": dict(zip(fit.names, np.exp(best.x).tolist(), strict=True)),
        "misfit": float(2 * best.cost),
        "degrees_of_freedom": len(fit.estimates) - len(fit.names),
        "fitted_surveys": expected[0].tolist(),
    }
    return FittedSizes(fit.parameters(log_capacities), facts)


def _require_identified(fit: SizeFit, slopes: Floats, log_capacity: Floats) -> None:
    """By K itself, since any stock that is fitted as tiny has no slope in log K."""
    slopes = slopes / np.exp(log_capacity)
    _, strengths, directions = np.linalg.svd(slopes)
    is_firm = strengths > _LEAST_SINGULAR_VALUE * strengths[0]
    if is_firm.sum() < len(fit.names):
        involved = abs(directions[is_firm.sum() :]).max(axis=0) > 0.1
        names = " and ".join(np.array(fit.names)[involved])
        raise InputError(
            f"the surveys do not show the size of {names}: they must see each stock, "
            "and not always in the same mixture. Give a capacity, or more surveys"
        )


def _warn_of_troubles(fit: SizeFit, best: Any, fits: list[Any]) -> None:
    from scipy.special import chdtrc

    degrees = len(fit.estimates) - len(fit.names)
    if degrees > 0 and chdtrc(degrees, 2 * best.cost) < _POOR_FIT:
        notify(
            f"the stocks fit the surveys badly: chi-square is {2 * best.cost:.1f} "
            f"on {degrees} degrees of freedom; check the mixing, MSYR and catches"
        )
    capacities = np.exp([each.x for each in fits])
    vanishing = (capacities < 2 * _CAPACITIES[0]).sum(axis=0)
    for name, count in zip(fit.names, vanishing, strict=True):
        if count:
            notify(
                f"the stock {name} is fitted as almost empty in {count} of {len(fits)} "
                "replicates, since the others account for its surveys"
            )
    if stalled := sum(not each.success for each in fits):
        notify(f"the fit to the surveys did not settle in {stalled} replicates")
    if short := sum(each.fun[-1] > _NOTABLE_SHORTFALL for each in fits):
        notify(
            f"the fitted stocks cannot bear all the past catches in {short} replicates"
        )
