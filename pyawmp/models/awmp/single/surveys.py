"""Surveys of one stock, of which some see only a random share of it."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.models.awmp.single.deviates import beta, normal, uniforms_from
from pyawmp.models.awmp.single.spec import OwnDraws, SingleSurveys
from pyawmp.models.awmp.single.stock import SingleStock
from pyawmp.models.parts.constants import LEGACY_CV_SEEDS
from pyawmp.models.parts.sightings import referenced_design
from pyawmp.models.parts.surveys import has_just_fallen
from pyawmp.records import Records

_GREATEST_LEGACY_CV = 10.0


class _Noise(NamedTuple):
    """By replicate, for one survey."""

    errors: Floats  # standard normal
    count_uniforms: Floats
    bias_uniforms: Floats
    cv_seeds: Floats
    bias_seeds: Floats


def _draw_noise(
    error_seed: int, cv_seed: int, count: int, full_turn: float, core: Kernels
) -> list[tuple[float, ...]]:
    errors = uniforms_from(error_seed, core)
    seeds = uniforms_from(cv_seed, core)

    def seed() -> int:
        return int(next(seeds) * LEGACY_CV_SEEDS)

    return [
        (normal(errors, full_turn), next(errors), next(errors), seed(), seed())
        for _ in range(count)
    ]


class SingleObserver:
    """Numbers are drawn for every year from that before management, used or not."""

    def __init__(
        self,
        spec: SingleSurveys,
        stock: SingleStock,
        own: OwnDraws,
        records: Records,
        years: range,
        conventions: SingleConventions,
        core: Kernels,
    ) -> None:
        self._spec = spec
        self._own = own
        self._records = records
        self._years = years
        self._conventions = conventions
        self._core = core
        draws = stock.draws
        self._capacity = draws.capacity[:, 0]
        reference_size = np.maximum(stock.surveyed(spec.reference_year)[:, 0], 1)
        design = referenced_design(
            cv=spec.cv,
            added_cv=draws.added_cv[:, 0],
            depletion=reference_size / self._capacity,
            degrees_of_freedom=spec.degrees_of_freedom,
        )
        constant = design.true_constant + spec.added_variance
        self._design = design._replace(true_constant=constant)

        count = (len(years) + 1) * (1 + spec.follow_falls)
        seeds = zip(draws.survey_seeds, draws.cv_seeds, strict=True)
        turn = conventions.full_turn
        self._noise = np.array([_draw_noise(*own, count, turn, core) for own in seeds])
        self._cv_streams = core.seed_streams(draws.cv_seeds)
        self._shifts = np.zeros(len(records), dtype=int)

    def _is_extra(self, year: int) -> Flags:
        """Whether a fall in the last year's estimate calls for a survey."""
        if not (self._spec.follow_falls and year in self._years):
            return np.zeros(len(self._records), dtype=bool)
        return has_just_fallen(self._records.series().before(year))

    def will_survey(self, year: int) -> Flags:
        return self._is_extra(year) | (year in self._spec.years)

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        noise = self._noise_of(year)
        biases = self._biases(year, noise, made)
        design = self._design
        if not self._spec.has_noise:
            depletion = np.maximum(abundance / self._capacity, 1e-100)
            squared = design.reported_constant + design.reported_per_density / depletion
            return (biases * abundance)[made], np.sqrt(np.log1p(squared))[made]

        is_exact = not self._conventions.approximates_survey_error
        estimates, cvs = self._core.survey_estimates(
            design,
            is_exact,
            abundance,
            self._capacity,
            1.0,
            noise.errors,
            noise.count_uniforms,
            noise.cv_seeds.astype(np.int32),
            self._cv_streams,
        )
        # For a zero estimate, this is what one sighting would have given.
        cvs = np.where(estimates > 0, cvs, biases * cvs)
        if not is_exact:
            cvs = np.minimum(cvs, _GREATEST_LEGACY_CV)
        return (biases * estimates)[made], cvs[made]

    def _noise_of(self, year: int) -> _Noise:
        """The IWC's extra survey draws first, and a planned one then replaces it."""
        before = self._shifts
        if self._conventions.extra_surveys_shift_draws:
            self._shifts = before + self._is_extra(year)
        shifts = self._shifts if year in self._spec.years else before
        places = year - self._years.start + 1 + shifts
        return _Noise._make(self._noise[np.arange(len(places)), places].T.copy())

    def _biases(self, year: int, noise: _Noise, made: Flags) -> Floats:
        shares = np.ones(len(made))
        for row in np.flatnonzero(made & (noise.bias_uniforms < self._own.bias_chance)):
            # With a seed of 0, the IWC's program draws from a stream that is undefined.
            uniforms = uniforms_from(max(int(noise.bias_seeds[row]), 1), self._core)
            shares[row] = beta(uniforms, *self._spec.bias_shapes)
        scale = self._own.bias_scale if year in self._years else 1.0
        return self._spec.biases[year] * scale * self._conventions.rounded(shares)
