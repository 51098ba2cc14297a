"""All that a stock is conditioned on. Trials that agree in it share one conditioning."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from pyawmp.errors import InputError
from pyawmp.kernels.types import Environment, Floats
from pyawmp.models.awmp.environment import fixed_environment
from pyawmp.models.awmp.spec import (
    Conditions,
    Data,
    HuntSettings,
    SurveySettings,
    along,
)


class Past(NamedTuple):
    """`biases` are by year. `drivers` are an `Environment` of one row."""

    years: range
    data: Data
    biases: tuple[float, ...]
    drivers: tuple[tuple[float, ...], ...]

    @classmethod
    def of(
        cls,
        start_year: int,
        data: Data,
        hunt: HuntSettings,
        surveys: SurveySettings,
        conditions: Conditions,
    ) -> "Past":
        years = range(start_year, hunt.first_year)
        if not start_year <= data.surveys[0][0] < hunt.first_year:
            raise InputError(
                f"data.surveys: the first survey, in {data.surveys[0][0]}, must be no earlier than "
                f"stock.start_year ({start_year}) and before hunt.first_year ({hunt.first_year})"
            )
        biases = along(surveys.bias, np.arange(start_year, hunt.first_year))
        drivers = tuple(
            tuple(driver[0].tolist()) for driver in fixed_environment(conditions, years)
        )
        return cls(years, replace(data, read=None), tuple(biases.tolist()), drivers)

    def environment(self, steps: int | None = None) -> Environment:
        return Environment(*np.array(self.drivers)[:, None, :steps])

    def surveys(self) -> tuple[np.ndarray, Floats, Floats]:
        """Each survey's place among the years, its log estimate less its bias, and their covariance."""
        years, log_estimates, covariance = self.data.surveys_before(self.years.stop)
        steps = years - self.years.start
        return steps, log_estimates - np.log(self.biases)[steps], covariance
