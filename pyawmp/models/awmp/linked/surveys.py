"""Surveys of two areas, whose errors come from the IWC's random streams."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.spec import STOCKS, LinkedDraws, LinkedSurveys
from pyawmp.models.awmp.linked.stocks import LinkedStocks
from pyawmp.models.parts.constants import LEGACY_CV_SEEDS
from pyawmp.models.parts.sightings import referenced_design

# For each year and area: a normal deviate's two uniforms, the count's, and two more.
_DRAWS_PER_SURVEY = 5
_RADII = (1, 4)
_GREATEST_LEGACY_CV = 10.0


class SurveyNoise(NamedTuple):
    """By replicate, year from that before management, and area: surveyed or not."""

    errors: Floats  # standard normal
    count_uniforms: Floats
    bias_errors: Floats  # standard normal
    cv_seeds: Integers
    cv_streams: Integers  # by replicate; the areas share them


def draw_noise(
    draws: LinkedDraws, years: int, full_turn: float, core: Kernels
) -> SurveyNoise:
    shape = (len(draws.survey_seeds), years + 1, len(STOCKS))
    surveys = (years + 1) * len(STOCKS)
    streams = core.seed_streams(draws.survey_seeds)
    uniforms = np.array(core.draw_uniforms(streams, _DRAWS_PER_SURVEY * surveys))
    # A radius of zero has no logarithm, so it is drawn again and the rest move up.
    is_radius = np.isin(np.arange(uniforms.shape[1]) % _DRAWS_PER_SURVEY, _RADII)
    while (is_zero := (uniforms == 0) & is_radius).any():
        row, place = np.argwhere(is_zero)[0]
        another = core.draw_uniforms(streams[row : row + 1], 1)
        uniforms[row] = np.append(np.delete(uniforms[row], place), another)
    by_survey = uniforms.reshape(*shape, _DRAWS_PER_SURVEY)

    def normals(radius: int) -> Floats:
        angles = full_turn * by_survey[..., radius - 1]
        return np.sin(angles) * np.sqrt(-2 * np.log(by_survey[..., radius]))

    cv_streams = core.seed_streams(draws.cv_seeds)
    for_cvs = core.draw_uniforms(cv_streams, surveys).reshape(shape)
    return SurveyNoise(
        errors=normals(_RADII[0]),
        count_uniforms=by_survey[..., 2],
        bias_errors=normals(_RADII[1]),
        cv_seeds=(for_cvs * LEGACY_CV_SEEDS).astype(np.int32),
        cv_streams=cv_streams,
    )


class AreaObserver:
    """Its CV is as stated when the area's own stock is at its reference size."""

    def __init__(
        self,
        spec: LinkedSurveys,
        area: int,
        stocks: LinkedStocks,
        noise: SurveyNoise,
        first_year: int,
        conventions: LinkedConventions,
        core: Kernels,
    ) -> None:
        self._spec = spec.areas[area]
        self._has_noise = spec.has_noise
        self._area = area
        self._noise = noise
        self._first_year = first_year  # of the noise
        self._is_exact = not conventions.approximates_survey_error
        self._core = core
        self._capacity = stocks.pristine_sizes[:, area]
        reference_size = np.maximum(stocks.sizes(spec.reference_year)[:, area], 1)
        self._design = referenced_design(
            cv=self._spec.cv,
            added_cv=stocks.draws.added_cv[:, area],
            depletion=reference_size / self._capacity,
            degrees_of_freedom=spec.degrees_of_freedom,
        )

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        observed = self._noisy if self._has_noise else self._expected
        estimates, cvs = observed(year, abundance)
        return estimates[made], cvs[made]

    def _expected(self, year: int, abundance: Floats) -> tuple[Floats, Floats]:
        depletion = np.maximum(abundance / self._capacity, 1e-100)
        design = self._design
        squared_cv = design.reported_constant + design.reported_per_density / depletion
        return self._spec.biases[year] * abundance, np.sqrt(np.log1p(squared_cv))

    def _noisy(self, year: int, abundance: Floats) -> tuple[Floats, Floats]:
        spec = self._spec
        noise = self._noise
        survey = np.s_[:, year - self._first_year, self._area]
        estimates, cvs = self._core.survey_estimates(
            self._design,
            self._is_exact,
            abundance,
            self._capacity,
            spec.biases[year],
            noise.errors[survey],
            noise.count_uniforms[survey],
            noise.cv_seeds[survey],
            noise.cv_streams,
        )
        log_bias = spec.bias_sd * noise.bias_errors[survey] - spec.bias_sd**2 / 2
        bias = spec.mean_bias * np.exp(log_bias)
        if self._is_exact:
            # For a zero estimate, this is what one sighting would have given.
            cvs = np.where(estimates > 0, cvs, bias * cvs)
        else:
            cvs = np.minimum(cvs, _GREATEST_LEGACY_CV)
        return bias * estimates, cvs
