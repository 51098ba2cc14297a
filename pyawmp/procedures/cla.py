"""The Revised Management Procedure's Catch Limit Algorithm (Aldrin, Huseby and Schweder 2006)."""

from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.errors import AccuracyWarning, ProcedureError
from pyawmp.kernels.types import ClaParameters, Floats, Status
from pyawmp.procedures.base import Manager, Procedure, Setting
from pyawmp.procedures.surveys import require_surveys
from pyawmp.records import Records
from pyawmp.running import notify
from pyawmp.settings import Duration, Factor, OpenProportion, Proportion

# Beyond 0.35 the internal model overshoots, and final depletion no longer identifies initial size.
_Productivity = Annotated[float, Meta(ge=0, le=0.35)]
_Positive = Annotated[float, Meta(gt=0, le=1e12)]
_MANY_SURVEYS = 20

_FAILURES = {
    Status.NO_POSTERIOR: "no trajectory of the CLA's model fits the catches and surveys",
    Status.NO_PERCENTILE: "the legacy quadrature never reaches the CLA's probability",
}


class Cla(Procedure, frozen=True, kw_only=True):
    """The RMP's Catch Limit Algorithm, with the adopted tuning."""

    probability: OpenProportion = 0.402
    mu_min: _Productivity = 0.0
    mu_max: _Productivity = 0.05
    depletion_min: Proportion = 0.0
    depletion_max: Proportion = 1.0
    bias_min: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    bias_max: Factor = 1.6667
    protection_level: Proportion = 0.54
    slope: Factor = 3.0
    scale: Annotated[float, Meta(ge=0.1, le=100)] = 4.0
    cycle_years: Duration = 5.0
    phase_out_after: Duration = 8.0
    phase_out_rate: Proportion = 0.2
    tolerance: _Positive | None = None
    relative_tolerance: _Positive = 1e-4
    most_rules: Annotated[int, Meta(ge=1, le=8)] = 8

    name: ClassVar[str] = "cla"

    def __post_init__(self) -> None:
        for low, high in (
            ("mu_min", "mu_max"),
            ("bias_min", "bias_max"),
            ("protection_level", "depletion_max"),
        ):
            if not getattr(self, low) + 1e-9 < getattr(self, high):
                raise ValueError(
                    f"{low} ({getattr(self, low)}) must be below {high} ({getattr(self, high)})"
                )
        if self.protection_level < self.depletion_min:
            raise ValueError("protection_level must not be below depletion_min")

    @property
    def parameters(self) -> ClaParameters:
        return ClaParameters(*(getattr(self, name) for name in ClaParameters._fields))

    def limits(
        self, records: Records, need: Floats | None, pristine_size: Floats | None = None
    ) -> Floats:
        """Nominal limits, before any phase-out."""
        require_surveys(records, "the CLA")
        if records.log_covariance is None:
            limits, statuses = self._integrate(records, pristine_size)
        else:
            # The kernel takes one matrix, and each replicate's surveys give their own.
            limits = np.empty(len(records))
            statuses = np.empty(len(records), dtype=np.int32)
            for row in range(len(records)):
                one = slice(row, row + 1)
                size = None if pristine_size is None else pristine_size[one]
                limits[one], statuses[one] = self._integrate(records.rows(one), size)
        if (worst := statuses.max()) in _FAILURES:
            raise ProcedureError(_FAILURES[Status(worst)], int(statuses.argmax()))
        if worst == Status.INACCURATE:
            notify(
                "a CLA limit fell short of its accuracy on the finest rule",
                AccuracyWarning,
            )
        return np.asarray(limits)

    def _integrate(
        self, records: Records, pristine_size: Floats | None
    ) -> tuple[Floats, np.ndarray]:
        """Limits and statuses, for replicates that share the first one's covariance."""
        covariance = records.covariance_of(0)
        return self.kernels.cla_limits(
            self.parameters,
            records.catches,
            records.estimates,
            records.cvs,
            np.linalg.inv(covariance)
            if covariance is not None and covariance.size
            else None,
            *self._accuracy(records, pristine_size),
        )

    def _accuracy(
        self, records: Records, pristine_size: Floats | None
    ) -> tuple[Floats, np.ndarray]:
        """Each replicate's tolerance in animals, and how many legacy rules it may try."""
        count = len(records)
        if self.numerics != "legacy":
            self.warn_if_idle(
                ["relative_tolerance", "most_rules"],
                "unless numerics=legacy",
                AccuracyWarning,
            )
            return np.full(count, self.tolerance or np.inf), np.zeros(
                count, dtype=np.int32
            )
        rules = np.full(count, self.most_rules, dtype=np.int32)
        if self.tolerance:
            self.warn_if_idle(
                ["relative_tolerance"], "when tolerance is given", AccuracyWarning
            )
            return np.full(count, self.tolerance), rules
        positive = records.estimates > 0
        if pristine_size is None:
            return self.relative_tolerance * records.estimates.max(axis=1), rules
        # MANTST saves time on long series of surveys.
        many = positive.sum(axis=1) > _MANY_SURVEYS
        rules[many] = max(self.most_rules - 2, 1)
        return np.where(many, 4.0, 1.0) * self.relative_tolerance * pristine_size, rules

    def phase_out(self, years_since_survey: Floats) -> Floats:
        """The share of the nominal limit that remains."""
        overdue = np.maximum(years_since_survey - self.phase_out_after, 0)
        return np.maximum(1 - self.phase_out_rate * overdue, 0.0)

    def reasons(self, records: Records, need: Floats | None) -> dict[str, Any]:
        from pyawmp.procedures.cla_reasons import cla_reasons

        nominal, years = (
            self.limits(records, need)[0],
            self.block_years or max(round(self.cycle_years), 1),
        )
        remaining = self.phase_out(
            1.0 + (records.estimates[0, ::-1] >= 0).argmax() + np.arange(years)
        )
        facts = {
            "limit_after_phase_out": nominal * remaining[0],
            "block_limit_after_phase_out": nominal * remaining.sum(),
        }
        return {
            **cla_reasons(self.parameters, records),
            "facts": facts if remaining[-1] < 1 else {},
            "block_limit": nominal * years,
            "block_years": years,
        }

    def for_trial(self, setting: Setting) -> Manager:
        """The CLA keeps to its own cycle, and not to the trial's blocks."""
        return self.manager(setting)

    def manager(self, setting: Setting) -> Manager:
        return _AssessmentCycle(self, setting)


class _AssessmentCycle(Manager):
    """A limit stands for the cycle or until a new survey, unless it is phased out.

    With `block_years`, an assessment that falls due waits for the start of a block.
    """

    def __init__(self, cla: Cla, setting: Setting) -> None:
        super().__init__(cla, setting)
        self._cla = cla
        self._assessed = np.full(len(setting.replicates), -np.inf)
        self._surveyed = self._assessed.copy()

    def limits(
        self, records: Records, need: Floats | None, *, trial_only: bool = False
    ) -> Floats:
        year, nominal, assessed, surveyed = (
            records.year,
            self._standing,
            self._assessed,
            self._surveyed,
        )
        block = self._cla.block_years or 1
        starts_block = (year - self.setting.first_year) % block == 0
        has_new_survey = (records.estimates[:, -block:] >= 0).any(axis=1)
        due = (year >= assessed + self._cla.cycle_years) | has_new_survey
        if starts_block and due.any():
            rows, nominal, assessed, surveyed = (
                np.flatnonzero(due),
                nominal.copy(),
                assessed.copy(),
                surveyed.copy(),
            )
            reassessed = records if due.all() else records.rows(rows)
            try:
                nominal[rows] = self._cla.limits(
                    reassessed, need, self.setting.pristine_size[rows]
                )
            except ProcedureError as error:
                raise ProcedureError(str(error), int(rows[error.row])) from None
            assessed[rows] = year
            surveyed[rows] = (
                year - 1 - (reassessed.estimates[:, ::-1] >= 0).argmax(axis=1)
            )
        if not trial_only:
            self._standing, self._assessed, self._surveyed = nominal, assessed, surveyed
        return nominal * self._cla.phase_out(year - surveyed)
