"""The RMP's Catch Limit Algorithm (Aldrin, Huseby and Schweder 2006)."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from msgspec import Meta

from pyawmp.errors import AccuracyWarning, ProcedureError
from pyawmp.kernels.equations.control_laws import CLA_PROTECTION_LEVEL, CLA_SLOPE
from pyawmp.kernels.types import ClaParameters, Flags, Floats, Status
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Context, Step
from pyawmp.procedures.surveys import require_surveys
from pyawmp.records import Series
from pyawmp.running import notify
from pyawmp.settings import Duration, Factor, OpenProportion, Proportion

# Beyond 0.35 the internal model overshoots, so final depletion does not identify K.
_Productivity = Annotated[float, Meta(ge=0, le=0.35)]
_Positive = Annotated[float, Meta(gt=0, le=1e12)]
_MANY_SURVEYS = 20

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


class Cla(Procedure, frozen=True, kw_only=True):
    """The RMP's Catch Limit Algorithm, with the adopted tuning."""

    probability: OpenProportion = 0.402
    mu_min: _Productivity = 0.0
    mu_max: _Productivity = 0.05
    depletion_min: Proportion = 0.0
    depletion_max: Proportion = 1.0
    bias_min: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    bias_max: Factor = 1.6667
    protection_level: Proportion = CLA_PROTECTION_LEVEL
    slope: Factor = CLA_SLOPE
    scale: Annotated[float, Meta(ge=0.1, le=100)] = 4.0
    cycle_years: Duration = 5.0
    phase_out_after: Duration = 8.0
    phase_out_rate: Proportion = 0.2
    tolerance: _Positive | None = None
    relative_tolerance: _Positive = 1e-4
    most_rules: Annotated[int, Meta(ge=1, le=8)] = 8

    name: ClassVar[str] = "cla"
    steps_yearly: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for low, high in (
            ("mu_min", "mu_max"),
            ("bias_min", "bias_max"),
            ("protection_level", "depletion_max"),
        ):
            least = getattr(self, low)
            greatest = getattr(self, high)
            if not least + 1e-9 < greatest:
                raise ValueError(f"{low} ({least}) must be below {high} ({greatest})")
        if self.protection_level < self.depletion_min:
            raise ValueError("protection_level must not be below depletion_min")

    @property
    def parameters(self) -> ClaParameters:
        return ClaParameters(*(getattr(self, name) for name in ClaParameters._fields))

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
        has_new_survey = _last_survey_years(recent) > cycle.survey_years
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
        survey_years[rows] = _last_survey_years(due)
        return _Cycle(cycle.context, limits, assessment_years, survey_years)

    def phase_out(self, years_since_survey: Floats) -> Floats:
        """The share of the nominal limit that remains."""
        overdue = np.maximum(years_since_survey - self.phase_out_after, 0)
        return np.maximum(1 - self.phase_out_rate * overdue, 0.0)

    def nominal_limits(
        self, series: Series, pristine_size: Floats | None = None
    ) -> Floats:
        """Each replicate's percentile of the posterior limit, before any phase-out."""
        require_surveys(series, "the CLA")
        if series.log_covariance is None:
            limits, statuses = self._integrate(series, pristine_size)
        else:
            # The kernel takes one matrix, and each replicate's surveys give their own.
            limits = np.empty(len(series))
            statuses = np.empty(len(series), dtype=np.int32)
            for row in range(len(series)):
                one = slice(row, row + 1)
                size = None if pristine_size is None else pristine_size[one]
                limits[one], statuses[one] = self._integrate(series.rows(one), size)
        worst = Status(statuses.max())
        if worst in _FAILURES:
            raise ProcedureError(_FAILURES[worst], int(statuses.argmax()))
        if worst == Status.INACCURATE:
            notify(INACCURATE, AccuracyWarning)
        return np.asarray(limits)

    def _integrate(
        self, series: Series, pristine_size: Floats | None
    ) -> tuple[Floats, np.ndarray]:
        """Limits and statuses, for replicates that share the first one's covariance."""
        covariance = series.covariance_of(0)
        information = None
        if covariance is not None and covariance.size:
            information = np.linalg.inv(covariance)
        tolerances, rules = self.accuracy(series, pristine_size)
        return self.kernels.cla_limits(
            self.parameters,
            series.catches,
            series.estimates,
            series.cvs,
            information,
            tolerances,
            rules,
        )

    def accuracy(
        self, series: Series, pristine_size: Floats | None
    ) -> tuple[Floats, np.ndarray]:
        """Each replicate's tolerance in animals, and the legacy rules it may try."""
        count = len(series)
        if self.numerics != "legacy":
            idle = ["relative_tolerance", "most_rules"]
            self.warn_if_idle(idle, "unless numerics=legacy", AccuracyWarning)
            no_rules = np.zeros(count, dtype=np.int32)
            return np.full(count, self.tolerance or np.inf), no_rules
        rules = np.full(count, self.most_rules, dtype=np.int32)
        if self.tolerance:
            idle = ["relative_tolerance"]
            self.warn_if_idle(idle, "when tolerance is given", AccuracyWarning)
            return np.full(count, self.tolerance), rules
        if pristine_size is None:
            return self.relative_tolerance * series.estimates.max(axis=1), rules
        # MANTST saves time on long series of surveys.
        has_many = (series.estimates > 0).sum(axis=1) > _MANY_SURVEYS
        rules[has_many] = max(self.most_rules - 2, 1)
        slack = np.where(has_many, 4.0, 1.0)
        return slack * self.relative_tolerance * pristine_size, rules

    def reasons(self, series: Series, need: Floats | None) -> dict[str, Any]:
        from pyawmp.procedures.cla_reasons import cla_reasons

        nominal = self.nominal_limits(series)[0]
        years = self.block_years or max(round(self.cycle_years), 1)
        survey_age = series.year - _last_survey_years(series)[0]
        remaining = self.phase_out(survey_age + np.arange(years))
        facts = {
            "limit_after_phase_out": nominal * remaining[0],
            "block_limit_after_phase_out": nominal * remaining.sum(),
        }
        return {
            **cla_reasons(self.parameters, series),
            "facts": facts if remaining[-1] < 1 else {},
            "block_limit": nominal * years,
            "block_years": years,
        }


def _last_survey_years(series: Series) -> Floats:
    """Minus infinity for a replicate that has none."""
    made = series.estimates >= 0
    years = series.year - 1 - made[:, ::-1].argmax(axis=1)
    return np.where(made.any(axis=1), years, -np.inf)
