"""When a batch of RMP replicates is surveyed, and what the surveys report."""

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, SurveyDesign
from pyawmp.models.parts.constants import FIRST_SURVEY_YEAR
from pyawmp.models.parts.sightings import survey_design
from pyawmp.models.parts.surveys import Observer, Surveys, Timetable
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.spec import RmpSurveys
from pyawmp.models.rmp.streams import StreamDraws

_FEWEST_SEEN = 1e-6  # animals
_FEWEST_DEGREES = 0.5
_MOST_DEGREES = 100_000


def designs_of(surveys: RmpSurveys) -> list[SurveyDesign]:
    """The design at first and, if it changes, afterwards."""
    cvs = [surveys.cv, surveys.cv_change.cv] if surveys.cv_change else [surveys.cv]
    designs = [
        survey_design(cv, surveys.process_error, surveys.least_degrees_of_freedom)
        for cv in cvs
    ]
    for design in designs:
        degrees = design.degrees_of_freedom
        if surveys.noise and not _FEWEST_DEGREES <= degrees <= _MOST_DEGREES:
            raise SetupError(
                f"these surveys have {degrees:g} degrees of freedom, outside "
                f"{_FEWEST_DEGREES} to {_MOST_DEGREES:,}",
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
    """`capacity` is K in 1+ animals, by replicate."""
    expected = _ErrorlessObserver(spec, years, capacity)
    observer: Observer = expected
    if spec.noise:
        observer = _NoisyObserver(expected, draws, is_exact, core)
    return Surveys(_timetable(spec, years, draws), observer, exact_observer=expected)


def _timetable(spec: RmpSurveys, years: int, draws: StreamDraws) -> Timetable:
    stop = years if spec.last_year is None else min(spec.last_year + 1, years)
    possible = range(FIRST_SURVEY_YEAR, stop)
    if spec.interval == "random":
        by_year = zip(possible, draws.random_surveys.T, strict=False)
        return Timetable(by_replicate=dict(by_year))
    if spec.interval == "strategic":
        return Timetable(possible[:1], if_harmless=possible[1:])
    # A survey in the last year would come too late to be used.
    return Timetable(range(FIRST_SURVEY_YEAR, min(stop, years - 1), spec.interval))


class _ErrorlessObserver:
    """Surveys with their bias, but with no error."""

    def __init__(self, spec: RmpSurveys, years: int, capacity: Floats) -> None:
        self._spec = spec
        self._years = years
        self._designs = designs_of(spec)
        self.capacity = capacity

    def design(self, year: int) -> SurveyDesign:
        change = self._spec.cv_change
        has_changed = change is not None and year >= change.year
        return self._designs[-1] if has_changed else self._designs[0]

    def bias(self, year: int) -> float:
        spec = self._spec
        last_year = max(self._years - 1, 1)
        drift = (spec.final_bias_factor - 1) * max(year, 0) / last_year
        return spec.bias * (1 + drift)

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        design = self.design(year)
        seen = np.maximum(abundance[made], _FEWEST_SEEN)
        from_scarcity = design.reported_per_density * self.capacity[made] / seen
        variance = design.reported_constant + from_scarcity
        cvs = np.sqrt(np.log(1 + variance))  # Punt, AWMP-Lite, eq. 6
        return self.bias(year) * seen, cvs


class _NoisyObserver:
    """Surveys with errors from the legacy streams."""

    def __init__(
        self,
        expected: _ErrorlessObserver,
        draws: StreamDraws,
        is_exact: bool,
        core: Kernels,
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
        column = year - FIRST_SURVEY_YEAR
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
