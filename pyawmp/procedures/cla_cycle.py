"""What every version of the CLA shares: its assessment cycle and its phase-out."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from pyawmp.errors import AccuracyWarning, ProcedureError
from pyawmp.kernels.types import Flags, Floats, Status
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Context, Step
from pyawmp.procedures.surveys import require_surveys
from pyawmp.records import Series
from pyawmp.running import notify

INACCURATE = "a CLA limit fell short of its accuracy on the finest rule"
_FAILURES = {
    Status.NO_POSTERIOR: (
        "no trajectory of the CLA's model fits the catches and surveys"
    ),
    Status.NO_PERCENTILE: "the legacy quadrature never reaches the CLA's probability",
}


class _Cycle(NamedTuple):
    """The CLA's state: by replicate, what its last assessment knew and found."""

    context: Context
    nominal_limits: Floats
    assessment_years: Floats
    survey_years: Floats


class CyclicCla(Procedure, frozen=True, kw_only=True):
    """A version defines `integrate` and `posterior`, and has these settings.

    Attributes
    ----------
    probability : float [probability]
        The limit is this quantile of its posterior.
    mu_max : float [per year]
        The top of the uniform prior on productivity, mu.
    bias_min : float [ratio]
        The bottom of the uniform prior on the surveys' bias.
    bias_max : float [ratio]
        The top of the uniform prior on the surveys' bias.
    protection_level : float [share of K]
        The depletion below which the control law gives no catch. The CLA's model has no
        ages, so it counts the animals that the surveys do.
    slope : float [no unit]
        The control law's gamma. Its limit is slope x mu x size x (depletion -
        `protection_level`), all of the animals that the surveys count.
    scale : float [no unit]
        The log likelihood is divided by the square of this, to give the data less
        weight.
    cycle_years : float [years]
        A limit stands this long, or until a new survey. With `block_years`, an
        assessment that falls due waits for the next block, and phase-out still acts
        each year.
    phase_out_after : float [years]
        The time since the last survey after which limits are cut.
    phase_out_rate : float [per year]
        The share of the nominal limit that is lost for each year beyond
        `phase_out_after`. The cuts add up, so 0.2 leaves nothing after five.
    """

    if TYPE_CHECKING:
        cycle_years: float
        phase_out_after: float
        phase_out_rate: float

    steps_yearly: ClassVar[bool] = True

    def integrate(
        self, series: Series, pristine_size: Floats | None
    ) -> tuple[Floats, np.ndarray]:
        """Limits and statuses, for replicates that share the first one's covariance."""
        raise NotImplementedError

    def posterior(self, series: Series) -> dict[str, Any]:
        """The first replicate's `posteriors` and `fit`, or nothing if no stock fits."""
        raise NotImplementedError

    @contextmanager
    def start(self, context: Context) -> Iterator[_Cycle]:
        never = np.full(len(context.replicates), -np.inf)
        yield _Cycle(context, np.zeros(len(never)), never, never)

    def step(self, cycle: _Cycle, series: Series, need: Floats | None) -> Step:
        """A limit stands for the cycle or until a new survey, less any phase-out."""
        if not cycle.context.is_trial:
            return Step(self.nominal_limits(series))
        is_due = self._is_due(cycle, series)
        estimates = {}
        if is_due.any():
            cycle = self._reassessed(cycle, series, np.flatnonzero(is_due))
            estimates["nominal_limit"] = np.where(is_due, cycle.nominal_limits, np.nan)
        remaining = self.phase_out(series.year - cycle.survey_years)
        return Step(cycle.nominal_limits * remaining, cycle, estimates)

    def _is_due(self, cycle: _Cycle, series: Series) -> Flags:
        """With `block_years`, an assessment waits for the start of a block."""
        block = self.block_years or 1
        if (series.year - cycle.context.first_year) % block:
            return np.zeros(len(series), dtype=bool)
        recent = series.since(series.year - block - series.unsettled_years)
        has_new_survey = last_survey_years(recent) > cycle.survey_years
        has_lapsed = series.year >= cycle.assessment_years + self.cycle_years
        return has_new_survey | has_lapsed

    def _reassessed(self, cycle: _Cycle, series: Series, rows: np.ndarray) -> _Cycle:
        due = series if len(rows) == len(series) else series.rows(rows)
        limits = cycle.nominal_limits.copy()
        try:
            limits[rows] = self.nominal_limits(due, cycle.context.pristine_size[rows])
        except ProcedureError as error:
            raise ProcedureError(str(error), int(rows[error.row])) from None
        assessment_years = cycle.assessment_years.copy()
        assessment_years[rows] = series.year
        survey_years = cycle.survey_years.copy()
        survey_years[rows] = last_survey_years(due)
        return _Cycle(cycle.context, limits, assessment_years, survey_years)

    def phase_out(self, years_since_survey: Floats) -> Floats:
        """The share of the nominal limit that remains."""
        terms = (self.phase_out_after, self.phase_out_rate)
        return remaining_after(years_since_survey, *terms)

    def nominal_limits(
        self, series: Series, pristine_size: Floats | None = None
    ) -> Floats:
        """Each replicate's percentile of the posterior limit, before any phase-out."""
        require_surveys(series, "the CLA")
        if series.log_covariance is None:
            limits, statuses = self.integrate(series, pristine_size)
        else:
            # The kernel takes one matrix, and each replicate's surveys give their own.
            limits = np.empty(len(series))
            statuses = np.empty(len(series), dtype=np.int32)
            for row in range(len(series)):
                one = slice(row, row + 1)
                size = None if pristine_size is None else pristine_size[one]
                limits[one], statuses[one] = self.integrate(series.rows(one), size)
        worst = Status(statuses.max())
        if worst in _FAILURES:
            raise ProcedureError(_FAILURES[worst], int(statuses.argmax()))
        if worst == Status.INACCURATE:
            notify(INACCURATE, AccuracyWarning)
        return np.asarray(limits)

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        nominal = self.nominal_limits(series)[0]
        years = self.block_years or max(round(self.cycle_years), 1)
        survey_age = series.year - last_survey_years(series)[0]
        remaining = self.phase_out(survey_age + np.arange(years))
        facts = {
            "limit_after_phase_out": nominal * remaining[0],
            "block_limit_after_phase_out": nominal * remaining.sum(),
        }
        return {
            **self.posterior(series),
            "facts": facts if remaining[-1] < 1 else {},
            "block_limit": nominal * years,
            "block_years": years,
        }


def last_survey_years(series: Series) -> Floats:
    """Minus infinity for a replicate that has none."""
    made = series.estimates >= 0
    years = series.year - 1 - made[:, ::-1].argmax(axis=1)
    return np.where(made.any(axis=1), years, -np.inf)


def information_of(series: Series) -> Floats | None:
    """The inverse covariance of the first replicate's log estimates, if it has one."""
    covariance = series.covariance_of(0)
    if covariance is None or not covariance.size:
        return None
    return np.linalg.inv(covariance).astype(float)


def remaining_after(years_since_survey: Floats, grace: float, rate: float) -> Floats:
    """The share of a limit that the phase-out leaves."""
    overdue = np.maximum(years_since_survey - grace, 0)
    return np.maximum(1 - rate * overdue, 0.0)
