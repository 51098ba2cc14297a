"""When a batch of RMP replicates is surveyed, and what the surveys report."""

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, SurveyDesign
from pyawmp.models.parts.sightings import survey_design
from pyawmp.models.parts.surveys import Surveys, Timetable
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.spec import RmpSurveys
from pyawmp.models.rmp.streams import StreamDraws

_FIRST_YEAR = -1
_FEWEST_SEEN = 1e-6  # animals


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


def surveys_of(
    spec: RmpSurveys,
    years: int,
    draws: StreamDraws,
    capacity: Floats,
    is_exact: bool,
    core: Kernels,
) -> Surveys:
    expected = _Expected(spec, years, capacity)
    observer = _Drawn(expected, draws, is_exact, core) if spec.noise else expected
    return Surveys(_timetable(spec, years, draws), observer, exact_observer=expected)


def _timetable(spec: RmpSurveys, years: int, draws: StreamDraws) -> Timetable:
    stop = years if spec.last_year is None else min(spec.last_year + 1, years)
    possible = range(_FIRST_YEAR, stop)
    if spec.interval == "random":
        flags = draws.random_surveys
        return Timetable(by_replicate={year: flags[:, year + 1] for year in possible})
    if spec.interval == "strategic":
        return Timetable(possible[:1], if_harmless=possible[1:])
    # A survey in the last year would come too late to be used.
    return Timetable(range(_FIRST_YEAR, min(stop, years - 1), spec.interval))


class _Expected:
    """Surveys with their bias, but with no error."""

    def __init__(self, spec: RmpSurveys, years: int, capacity: Floats) -> None:
        self._spec = spec
        self._years = years
        self._designs = designs_of(spec)
        self.capacity = capacity

    def design(self, year: int) -> SurveyDesign:
        change = self._spec.cv_change
        has_changed = change is not None and year >= change.year
        return self._designs[has_changed]

    def bias(self, year: int) -> float:
        spec = self._spec
        drift = (spec.final_bias_factor - 1) * max(year, 0) / max(self._years - 1, 1)
        return spec.bias * (1 + drift)

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        design = self.design(year)
        seen = np.maximum(abundance[made], _FEWEST_SEEN)
        from_scarcity = design.reported_per_density * self.capacity[made] / seen
        variance = design.reported_constant + from_scarcity
        return self.bias(year) * seen, np.sqrt(np.log(1 + variance))


class _Drawn:
    """Surveys with errors from the legacy streams."""

    def __init__(
        self, expected: _Expected, draws: StreamDraws, is_exact: bool, core: Kernels
    ) -> None:
        self._expected = expected
        self._draws = draws
        self._is_exact = is_exact
        self._core = core
        unseeded = np.zeros(len(expected.capacity), dtype=np.int32)
        self._cv_streams = core.seed_streams(unseeded)

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        column = year - _FIRST_YEAR
        cv_streams = self._cv_streams[made]
        estimates, cvs = self._core.survey_estimates(
            self._expected.design(year),
            self._is_exact,
            abundance[made],
            self._expected.capacity[made],
            self._expected.bias(year),
            self._draws.normals[made, column],
            self._draws.count_uniforms[made, column],
            self._draws.cv_seeds[made, column],
            cv_streams,
        )
        self._cv_streams[made] = cv_streams
        return estimates, cvs
