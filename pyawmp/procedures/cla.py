"""The RMP's Catch Limit Algorithm (Aldrin, Huseby and Schweder 2006)."""

from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from pyawmp.errors import AccuracyWarning
from pyawmp.kernels.equations.control_laws import CLA_PROTECTION_LEVEL, CLA_SLOPE
from pyawmp.kernels.types import ClaParameters, Floats
from pyawmp.procedures.cla_cycle import CyclicCla, information_of
from pyawmp.records import Series
from pyawmp.settings import Duration, Factor, OpenProportion, Proportion

# Beyond 0.35 the internal model overshoots, so final depletion does not identify K.
Productivity = Annotated[float, Meta(ge=0, le=0.35)]
_Positive = Annotated[float, Meta(gt=0, le=1e12)]
_MANY_SURVEYS = 20

USUAL_SCALE = 4.0
USUAL_RELATIVE_TOLERANCE = 1e-4


class Cla(CyclicCla, frozen=True, kw_only=True):
    """The RMP's Catch Limit Algorithm, with the adopted tuning.

    Attributes
    ----------
    mu_min : float [per year]
        The bottom of the uniform prior on productivity, mu.
    depletion_min : float [share of K]
        The bottom of the uniform prior on present depletion, of the animals that the
        surveys count.
    depletion_max : float [share of K]
        The top of the uniform prior on present depletion, of the animals that the
        surveys count.
    tolerance : float, optional [animals a year]
        The accuracy of the limit. Under `converged` numerics it can only tighten the
        usual 5e-5 relative. The Fortran back end also allows 3e-7 of the surveyed size,
        which matters only to tiny limits. A tighter accuracy is tried for, but there is
        a warning only if the usual one is missed.
    relative_tolerance : float [share]
        Under `legacy` numerics, the accuracy as a share of the true pristine size in a
        trial, or else of the largest estimate.
    most_rules : int [quadratures]
        Under `legacy` numerics, how many ever finer ones to try.
    """

    probability: OpenProportion = 0.402
    mu_min: Productivity = 0.0
    mu_max: Productivity = 0.05
    depletion_min: Proportion = 0.0
    depletion_max: Proportion = 1.0
    bias_min: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    bias_max: Factor = 1.6667
    protection_level: Proportion = CLA_PROTECTION_LEVEL
    slope: Factor = CLA_SLOPE
    scale: Annotated[float, Meta(ge=0.1, le=100)] = USUAL_SCALE
    cycle_years: Duration = 5.0
    phase_out_after: Duration = 8.0
    phase_out_rate: Proportion = 0.2
    tolerance: _Positive | None = None
    relative_tolerance: _Positive = USUAL_RELATIVE_TOLERANCE
    most_rules: Annotated[int, Meta(ge=1, le=8)] = 8

    name: ClassVar[str] = "cla"
    is_of_1999: ClassVar[bool] = False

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

    def integrate(
        self, series: Series, pristine_size: Floats | None
    ) -> tuple[Floats, np.ndarray]:
        tolerances, rules = self.accuracy(series, pristine_size)
        return self.kernels.cla_limits(
            self.parameters,
            series.catches,
            series.estimates,
            series.cvs,
            information_of(series),
            tolerances,
            rules,
            self.is_of_1999,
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

    def posterior(self, series: Series) -> dict[str, Any]:
        from pyawmp.procedures.cla_reasons import cla_reasons

        return cla_reasons(self.parameters, series)
