"""All that AWMP-Lite is fitted to. Trials that agree in it share a fit."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.data import Data
from pyawmp.models.awmp.environment import Environment, fixed_environment
from pyawmp.models.awmp.spec import along
from pyawmp.models.awmp.trial import AwmpTrial


class PastSurveys(NamedTuple):
    """By survey."""

    steps: np.ndarray  # years since the stock's start
    log_estimates: Floats  # with the bias taken out
    covariance: Floats  # of the log estimates


class Past(NamedTuple):
    """It holds tuples and not arrays, so that it can be the key of a cache."""

    years: range  # from the stock's start, up to the first of management
    data: Data
    biases: tuple[float, ...]  # of a survey, by year
    drivers: tuple[tuple[float, ...], ...]  # by field of `Environment`, and year

    @classmethod
    def of(cls, trial: AwmpTrial) -> "Past":
        years = range(trial.stock.start_year, trial.hunt.first_year)
        data = trial.data
        data.require_first_survey_within(years)
        environment = fixed_environment(trial.conditions, years)
        return cls(
            years=years,
            data=replace(data, read=None),
            biases=tuple(along(trial.surveys.bias, years).tolist()),
            drivers=tuple(tuple(driver[0].tolist()) for driver in environment),
        )

    def environment(self, steps: int | None = None) -> Environment:
        """One row, for the first so many years or else for all."""
        return Environment._make(np.array(self.drivers)[:, None, :steps])

    def catches_by_sex(self, steps: int | None = None) -> Floats:
        """By year and sex, for the first so many years or else for all."""
        return self.data.catches_by_sex(self.years[:steps])

    def total_catch(self) -> float:
        return float(self.catches_by_sex().sum())

    def surveys(self) -> PastSurveys:
        series = self.data.history().series(self.years.stop)
        is_surveyed = series.estimates[0] > 0
        steps = series.first_year + np.flatnonzero(is_surveyed) - self.years.start
        log_estimates = np.log(series.estimates[0, is_surveyed])
        log_biases = np.log(self.biases)[steps]
        covariance = series.log_covariance
        if covariance is None:
            covariance = np.diag(series.cvs[0, is_surveyed] ** 2)
        return PastSurveys(steps, log_estimates - log_biases, covariance)
