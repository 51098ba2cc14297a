"""When a batch of RMP replicates is surveyed, and what the surveys report."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats, SurveyDesign
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.spec import RmpSurveys
from pyawmp.models.rmp.streams import Draws
from pyawmp.models.sightings import survey_design
from pyawmp.records import NO_SURVEY, Records


def designs_of(surveys: RmpSurveys) -> list[SurveyDesign]:
    """The design at first and, if it changes, afterwards."""
    cvs = [surveys.cv, surveys.cv_change.cv] if surveys.cv_change else [surveys.cv]
    designs = [
        survey_design(cv, surveys.process_error, surveys.least_degrees_of_freedom)
        for cv in cvs
    ]
    for design in designs:
        if surveys.noise and not 0.5 <= design.degrees_of_freedom <= 100_000:
            raise SetupError(
                f"these surveys have {design.degrees_of_freedom:g} degrees of freedom, outside 0.5 to 100,000",
                "surveys",
            )
    return designs


class Surveyor:
    def __init__(
        self,
        spec: RmpSurveys,
        years: int,
        draws: Draws,
        capacity: Floats,
        exact: bool,
        kernels: Kernels,
    ) -> None:
        self._spec, self._years, self._draws = spec, years, draws
        self._capacity, self._exact, self._kernels = capacity, exact, kernels
        self._designs = designs_of(spec)
        self._cv_streams = kernels.seed_streams(np.zeros(len(capacity), dtype=np.int32))
        self._last_year = years if spec.last_year is None else spec.last_year

    def survey(
        self,
        year: int,
        abundance: Floats,
        records: Records,
        next_limits: Callable[[], Floats],
    ) -> None:
        """Write this year's surveys into the records."""
        interval, column = self._spec.interval, year - records.first_year
        rows: Any = slice(None)
        if year > self._last_year:
            return
        if isinstance(interval, int):
            # A survey in the last year would come too late to be used.
            if (year + 1) % interval or year > self._years - 2:
                return
        elif interval == "random":
            rows = np.flatnonzero(self._draws.random_surveys[:, year + 1])
        elif year >= 0:
            # A strategic survey is made only if a noise-free one would not lower the limit.
            without = next_limits()
            records.estimates[:, column], records.cvs[:, column] = self._expected(
                year, abundance, rows
            )
            rows = np.flatnonzero(next_limits() >= without)
            records.estimates[:, column] = records.cvs[:, column] = NO_SURVEY
        if len(abundance[rows]):
            observe = self._drawn if self._spec.noise else self._expected
            records.estimates[rows, column], records.cvs[rows, column] = observe(
                year, abundance, rows
            )

    def _conditions(self, year: int) -> tuple[SurveyDesign, float]:
        spec = self._spec
        drift = (spec.final_bias_factor - 1) * max(year, 0) / max(self._years - 1, 1)
        changed = spec.cv_change is not None and year >= spec.cv_change.year
        return self._designs[changed], spec.bias * (1 + drift)

    def _expected(
        self, year: int, abundance: Floats, rows: Any
    ) -> tuple[Floats, Floats]:
        design, bias = self._conditions(year)
        seen = np.maximum(abundance[rows], 1e-6)
        variance = (
            design.reported_constant
            + design.reported_per_density * self._capacity[rows] / seen
        )
        return bias * seen, np.sqrt(np.log(1 + variance))

    def _drawn(self, year: int, abundance: Floats, rows: Any) -> tuple[Floats, Floats]:
        design, bias = self._conditions(year)
        draws = self._draws
        noise = (
            array[rows, year + 1]
            for array in (draws.normals, draws.count_uniforms, draws.cv_seeds)
        )
        streams = self._cv_streams[rows]
        estimates, cvs = self._kernels.survey_estimates(
            design,
            self._exact,
            abundance[rows],
            self._capacity[rows],
            bias,
            *noise,
            streams,
        )
        self._cv_streams[rows] = streams
        return estimates, cvs
