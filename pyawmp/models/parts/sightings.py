"""The error structure of sightings surveys, shared by the RMP and AWMP trials."""

import math
from dataclasses import dataclass

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, SurveyDesign
from pyawmp.models.parts.streams import normals

_REPORTED = (0.02, 0.012)  # the shape of the reported variance: a + b K / P
_PROCESS = (0.1, 0.013)  # the same for the error that surveys do not report
_CV_SEEDS = 1_600_000
REFERENCE_DEPLETION = 0.6
SURVEY_UNIFORMS = 3


def survey_design(
    cv: float, process_error: float, least_degrees_of_freedom: float
) -> SurveyDesign:
    """`cv` is the reported CV expected at 60% of K (Punt, AWMP-Lite, eq. 7-9)."""
    scale = cv**2 / (_REPORTED[0] + _REPORTED[1] / REFERENCE_DEPLETION)
    reported = [scale * term for term in _REPORTED]
    true = [
        term + process_error * extra
        for term, extra in zip(reported, _PROCESS, strict=True)
    ]
    degrees = max(math.floor(2.9 / sum(true) - 0.5), least_degrees_of_freedom)
    return SurveyDesign(true[0], true[1], reported[0], reported[1], degrees)


def referenced_design(
    cv: float,
    added_cv: float | Floats,
    depletion: float | Floats,
    degrees_of_freedom: float,
) -> SurveyDesign:
    """At this depletion, `cv` is the reported CV, and `added_cv` that of the error not reported."""
    reported = [
        cv**2 * term / (_REPORTED[0] + _REPORTED[1] / depletion) for term in _REPORTED
    ]
    added = [added_cv**2 * term / process_error_shape(depletion) for term in _PROCESS]
    return SurveyDesign(
        reported[0] + added[0],
        reported[1] + added[1],
        reported[0],
        reported[1],
        degrees_of_freedom,
    )


def process_error_shape(depletion: float | Floats) -> float | Floats:
    return _PROCESS[0] + _PROCESS[1] / depletion


@dataclass(frozen=True)
class Sightings:
    """An observer whose random numbers are drawn for every year, surveyed or not.

    Every procedure then meets the same errors, whenever its surveys fall.
    """

    core: Kernels
    design: SurveyDesign
    is_exact: bool  # or else with the slips of the IWC's programs
    capacity: Floats  # animals, by replicate
    first_year: int
    biases: Floats  # by year
    uniforms: Floats  # by replicate, year and the `SURVEY_UNIFORMS`

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        step = year - self.first_year
        for_error, for_count, for_cv = self.uniforms[:, step].T
        cv_seeds = (1 + for_cv * _CV_SEEDS).astype(np.int32)
        estimates, cvs = self.core.survey_estimates(
            self.design,
            self.is_exact,
            abundance,
            self.capacity,
            self.biases[step],
            normals(for_error),
            for_count,
            cv_seeds,
            self.core.seed_streams(cv_seeds),
        )
        return estimates[made], cvs[made]
