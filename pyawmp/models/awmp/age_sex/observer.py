"""What one area's surveys report."""

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, SurveyDesign
from pyawmp.models.awmp.age_sex.biology.stocks import AgeSexStocks
from pyawmp.models.awmp.age_sex.settings.surveys import (
    AgeSexSurveys,
    LogNormalBias,
    PartialSurveys,
)
from pyawmp.models.awmp.age_sex.streams.luck import Luck, SurveyNoise
from pyawmp.models.awmp.schedules import planned_survey_years
from pyawmp.models.awmp.spec import along
from pyawmp.models.parts.deviates import beta, uniforms_from
from pyawmp.models.parts.sightings import referenced_design
from pyawmp.models.parts.surveys import Surveys, Timetable, has_just_fallen
from pyawmp.records import Records

_PROGRAMS_GREATEST_CV = 10.0


class AreaObserver:
    """Its CV is as stated when the area's own stock is at its reference size."""

    def __init__(
        self,
        spec: AgeSexSurveys,
        area: int,
        stocks: AgeSexStocks,
        records: Records,
        luck: Luck,
        core: Kernels,
    ) -> None:
        trial = stocks.course.trial
        self._spec = spec
        self._area = area
        self._draws = stocks.draws
        self._conventions = stocks.course.conventions
        self._records = records
        self._luck = luck
        self._core = core
        self._years = trial.managed_years
        self._capacity = stocks.pristine_sizes[:, area]
        self._design = self._design_for(stocks)
        self._shifts = np.zeros(len(records), dtype=int)

        past = [year for year, _, _ in trial.each_stock[area].data.seen_surveys]
        self._planned = planned_survey_years(spec, past, self._years)
        if self._conventions.program:
            self._planned.discard(self._years[-1])  # which no limit would use
        simulated = range(self._years.start - 1, self._years.stop)
        self._planned |= {year for year in spec.extra_years if year in simulated}

    def _design_for(self, stocks: AgeSexStocks) -> SurveyDesign:
        reference_size = self._draws.reference_size[:, self._area]
        if self._conventions.program:
            # A deck's draws need not pass through their reference size.
            step = stocks.course.trial.stock.years_to_reference
            reference_size = np.maximum(stocks.countable[:, step, self._area], 1)
        design = referenced_design(
            cv=self._spec.cv,
            added_cv=self._draws.added_cv[:, self._area],
            depletion=reference_size / self._capacity,
            degrees_of_freedom=self._spec.degrees_of_freedom,
        )
        constant = design.true_constant + self._spec.steady_added_cv**2
        return design._replace(true_constant=constant)

    @property
    def surveys(self) -> Surveys:
        after_falls = self._years if self._spec.strategic else ()
        timetable = Timetable(self._planned, after_falls=after_falls)
        return Surveys(timetable, self, self._records.areas[self._area])

    def will_survey(self, year: int) -> Flags:
        return self._is_extra(year) | (year in self._planned)

    def _is_extra(self, year: int) -> Flags:
        """Whether a fall in the last year's estimate calls for a survey."""
        if not (self._spec.strategic and year in self._years):
            return np.zeros(len(self._records), dtype=bool)
        series = self._records.series(self._records.areas[self._area])
        return has_just_fallen(series.before(year))

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        noise = self._noise_of(year)
        bias = float(along(self._spec.bias, year))
        factors = self._factors(year, noise, made)
        if self._conventions.program == "greenland":
            # That program biases the estimate, and not the number of sightings.
            factors = bias * factors
            bias = 1.0
        if self._spec.noise:
            estimates, cvs = self._sighted(abundance, bias, noise, factors)
        else:
            estimates = bias * abundance
            cvs = self._expected_cvs(abundance)
        return (factors * estimates)[made], cvs[made]

    def _expected_cvs(self, abundance: Floats) -> Floats:
        depletion = np.maximum(abundance / self._capacity, 1e-100)
        design = self._design
        squared = design.reported_constant + design.reported_per_density / depletion
        return np.asarray(np.sqrt(np.log1p(squared)))

    def _sighted(
        self, abundance: Floats, bias: float, noise: SurveyNoise, factors: Floats
    ) -> tuple[Floats, Floats]:
        """Estimates, which are still to be multiplied by the `factors`, and CVs."""
        program = self._conventions.program
        is_exact = not self._conventions.approximates_survey_error
        estimates, cvs = self._core.survey_estimates(
            self._design,
            is_exact,
            abundance,
            self._capacity,
            bias,
            noise.errors,
            noise.count_uniforms,
            noise.cv_seeds,
            self._luck.cv_streams,
        )
        if is_exact or program != "gray":
            # For a zero estimate, this is what one sighting would have given.
            cvs = np.where(estimates > 0, cvs, factors * cvs)
        if program and not is_exact:
            cvs = np.minimum(cvs, _PROGRAMS_GREATEST_CV)
        return estimates, cvs

    def _noise_of(self, year: int) -> SurveyNoise:
        """The IWC's extra survey draws first, and a planned one then replaces it."""
        slot = year - self._years.start + 1
        by_slot = self._luck.surveys
        has_spares = by_slot.errors.shape[1] > len(self._years) + 1
        if not (self._conventions.extra_surveys_shift_draws and has_spares):
            return SurveyNoise._make(part[:, slot, self._area] for part in by_slot)
        before = self._shifts
        self._shifts = before + self._is_extra(year)
        slots = slot + (self._shifts if year in self._planned else before)
        own = (np.arange(len(slots)), slots, self._area)
        return SurveyNoise._make(part[own] for part in by_slot)

    def _factors(self, year: int, noise: SurveyNoise, made: Flags) -> Floats:
        """Each estimate's own bias."""
        factors = np.ones(len(made))
        bias = self._spec.random_bias
        if isinstance(bias, LogNormalBias) and self._spec.noise:
            factors = bias.mean * np.exp(bias.sd * noise.bias_errors - bias.sd**2 / 2)
        elif isinstance(bias, PartialSurveys):
            is_partial = noise.bias_uniforms < self._draws.partial_survey_chance
            for row in np.flatnonzero(made & is_partial):
                # With a seed of 0, the IWC's program draws from an undefined stream.
                seed = max(int(noise.bias_seeds[row]), 1)
                factors[row] = beta(uniforms_from(seed, self._core), *bias.shapes)
            factors = self._conventions.rounded(factors)
        return factors * self._draws.survey_scale if year in self._years else factors
