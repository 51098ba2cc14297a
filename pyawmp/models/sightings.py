"""The error structure of sightings surveys, shared by the RMP and AWMP trials."""

import math

from pyawmp.kernels.types import SurveyDesign

_REPORTED = (0.02, 0.012)  # the shape of the reported variance: a + b K / P
_PROCESS = (0.1, 0.013)  # the same for the error that surveys do not report
_REFERENCE_DEPLETION = 0.6


def survey_design(cv: float, process_error: float, least_degrees_of_freedom: float) -> SurveyDesign:
    """`cv` is the reported CV expected at 60% of K (Punt, AWMP-Lite, eq. 7-9)."""
    scale = cv**2 / (_REPORTED[0] + _REPORTED[1] / _REFERENCE_DEPLETION)
    reported = [scale * term for term in _REPORTED]
    true = [term + process_error * extra for term, extra in zip(reported, _PROCESS, strict=True)]
    degrees = max(math.floor(2.9 / sum(true) - 0.5), least_degrees_of_freedom)
    return SurveyDesign(true[0], true[1], reported[0], reported[1], degrees)
