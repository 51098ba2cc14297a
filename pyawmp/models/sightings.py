"""The error structure of sightings surveys, shared by the RMP and AWMP trials."""

import math

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats, SurveyDesign
from pyawmp.models.chance import normals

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


def drawn_estimates(
    core: Kernels,
    design: SurveyDesign,
    exact: bool,
    abundance: Floats,
    capacity: Floats,
    bias: float,
    uniforms: Floats,
) -> tuple[Floats, Floats]:
    """Estimates and CVs, from `SURVEY_UNIFORMS` uniform numbers for each replicate."""
    seeds = (1 + uniforms[:, 2] * _CV_SEEDS).astype(np.int32)
    noise = (normals(uniforms[:, 0]), uniforms[:, 1], seeds, core.seed_streams(seeds))
    return core.survey_estimates(design, exact, abundance, capacity, bias, *noise)
