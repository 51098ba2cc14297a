"""The likelihood of past surveys. An area's log estimates are multivariate normal."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats, Integers
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial, StockTables
from pyawmp.models.awmp.data import FEWEST_ANIMALS
from pyawmp.models.awmp.spec import along
from pyawmp.models.parts.sightings import PROCESS_ERROR

_TRACE = 0.1  # animals; the gray whale program adds it to each expected estimate
_NUMBERS_AT_ONCE = 1_500_000  # in the covariances of a batch of draws


class Estimates(NamedTuple):
    """One area's past surveys."""

    steps: Integers  # years since the stocks' start
    sizes: Floats
    biases: Floats
    variances: Floats  # of their logarithms
    covariance: Floats | None  # the same, unless they are independent


def estimates_of(trial: AgeSexTrial, tables: StockTables) -> Estimates:
    data = tables.data
    past = trial.past_years
    data.require_first_survey_within(past, f"{tables.key}data")
    years, sizes, cvs = np.reshape(data.surveys, (-1, 3)).T
    biases = along(tables.surveys.bias if tables.surveys else 1.0, years)
    biases *= data.survey_biases or 1.0
    count = int((years < past.stop).sum())
    covariance = None
    if data.log_covariance is not None and count:
        covariance = data.history().series(past.stop).log_covariance
    steps = (years[:count] - past.start).astype(np.int32)
    variances = cvs[:count] ** 2 if covariance is None else covariance.diagonal()
    return Estimates(steps, sizes[:count], biases[:count], variances, covariance)


class Residuals(NamedTuple):
    """One area's past surveys, against what each draw expects of them."""

    area: str
    years: Integers  # calendar years, by survey
    values: Floats  # standard errors, by draw and survey; positive if a survey is high


def standardised_residuals(
    course: Course, draws: Draws, countable: Floats
) -> list[Residuals]:
    """Each log(estimate / expected), over its standard error, for every area.

    The error includes the draw's added CV. Surveys that covary are each scaled by their
    own variance, so their residuals covary too. An area with no survey has no columns.
    `countable` animals are by draw, year from the stocks' start, and stock.
    """
    trial = course.trial
    by_area = []
    for area, tables in enumerate(trial.each_stock):
        estimates = estimates_of(trial, tables)
        residuals, added = _misfit(course, area, estimates, draws, countable)
        values = residuals / np.sqrt(estimates.variances + added)
        years = trial.stock.start_year + estimates.steps
        by_area.append(Residuals(tables.area, years, values))
    return by_area


class SurveyLikelihood:
    def __init__(self, course: Course, by_area: list[Estimates]) -> None:
        self._course = course
        self._by_area = by_area

    def __call__(self, draws: Draws, countable: Floats) -> Floats:
        """By draw, without the terms in 2 pi. Sizes are by draw, year and stock."""
        total = np.zeros(draws.size)
        for area, estimates in enumerate(self._by_area):
            if len(estimates.steps):
                total += self._of_area(area, estimates, draws, countable)
        return total

    def _of_area(
        self, area: int, estimates: Estimates, draws: Draws, countable: Floats
    ) -> Floats:
        residuals, added = _misfit(self._course, area, estimates, draws, countable)
        if estimates.covariance is None:
            variances = estimates.variances + added
            return -(residuals**2 / variances + np.log(variances)).sum(axis=1) / 2

        size = max(_NUMBERS_AT_ONCE // estimates.covariance.size, 1)
        batches = [slice(first, first + size) for first in range(0, len(added), size)]
        return np.concatenate(
            [
                _normal_log_density(residuals[rows], estimates.covariance, added[rows])
                for rows in batches
            ]
        )


def _misfit(
    course: Course, area: int, estimates: Estimates, draws: Draws, countable: Floats
) -> tuple[Floats, Floats]:
    """Each log(estimate / expected) and its added variance, by draw and survey."""
    steps = np.append(estimates.steps, course.trial.stock.years_to_reference)
    counted = (countable[:, steps] * course.coverage[area]).sum(axis=2)
    counted = np.maximum(counted, FEWEST_ANIMALS)
    added = added_variances(draws, area, counted[:, :-1], counted[:, -1])

    expected = counted[:, :-1] * estimates.biases
    if course.conventions.pads_expected_estimates:
        expected += _TRACE
    return np.log(estimates.sizes / expected), added


def added_variances(
    draws: Draws, stock: int, sizes: Floats, reference_sizes: Floats
) -> Floats:
    """By draw and survey. They grow as the stock falls (Punt, AWMP-Lite, eq. 9)."""
    capacity = draws.capacity[:, stock]
    shape = PROCESS_ERROR.at(sizes / capacity[:, None])
    eta = draws.added_cv[:, stock] ** 2 / PROCESS_ERROR.at(reference_sizes / capacity)
    return eta[:, None] * shape


def _normal_log_density(residuals: Floats, shared: Floats, added: Floats) -> Floats:
    """Each draw's covariance is the shared one, with its own added variances."""
    places = np.arange(len(shared))
    covariances = np.tile(shared, (len(added), 1, 1))
    covariances[:, places, places] += added
    roots = np.linalg.cholesky(covariances)
    whitened = np.empty_like(residuals)
    for place in places:
        explained = (roots[:, place, :place] * whitened[:, :place]).sum(axis=1)
        whitened[:, place] = (residuals[:, place] - explained) / roots[:, place, place]
    log_scales = np.log(roots[:, places, places])
    return np.asarray(-(log_scales + whitened**2 / 2).sum(axis=1))
