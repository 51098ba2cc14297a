"""The errors of sightings surveys (Punt, AWMP-Lite, eq. 4 to 10).

An estimate is a lognormal error times a Poisson count of sightings. Its squared CV is
a constant, from the first, plus a term in K / P, from the second. A survey reports
only a part of each; the rest is process error.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, Integers, SurveyDesign
from pyawmp.models.parts.streams import normals

REFERENCE_DEPLETION = 0.6  # where a trial's CV applies, unless it says otherwise
USUAL_DEGREES_OF_FREEDOM = 19.0  # n in eq. 6
SURVEY_UNIFORMS = 3  # one each for the lognormal error, the count and the reported CV

_SEEDS = 1_600_000  # a little below the legacy generator's greatest seed
# In the RMP's trials, this over the true squared CV at K gives the degrees of freedom.
_DEGREES_AT_UNIT_VARIANCE = 2.9


class VarianceShape(NamedTuple):
    """How a squared CV rises as a stock falls: constant + per_density K / P."""

    constant: float
    per_density: float

    def at(self, depletion: float | Floats) -> float | Floats:
        return self.constant + self.per_density / depletion


# The paper calls these two a^2 and b^2, but they enter eq. 7 to 9 unsquared.
REPORTED_ERROR = VarianceShape(constant=0.02, per_density=0.012)
PROCESS_ERROR = VarianceShape(constant=0.1, per_density=0.013)  # eq. 9


def survey_design(
    cv: float, process_error: float, least_degrees_of_freedom: float
) -> SurveyDesign:
    """The RMP's surveys. `cv` is that reported at 60% of K; `process_error` is eta."""
    theta_squared = cv**2 / REPORTED_ERROR.at(REFERENCE_DEPLETION)  # eq. 8
    reported_constant = theta_squared * REPORTED_ERROR.constant
    reported_per_density = theta_squared * REPORTED_ERROR.per_density

    # Eq. 9.
    alpha_squared = reported_constant + process_error * PROCESS_ERROR.constant
    beta_squared = reported_per_density + process_error * PROCESS_ERROR.per_density

    variance_at_capacity = alpha_squared + beta_squared
    degrees = math.floor(_DEGREES_AT_UNIT_VARIANCE / variance_at_capacity - 0.5)
    return SurveyDesign(
        true_constant=alpha_squared,
        true_per_density=beta_squared,
        reported_constant=reported_constant,
        reported_per_density=reported_per_density,
        degrees_of_freedom=max(degrees, least_degrees_of_freedom),
    )


def referenced_design(
    cv: float,
    added_cv: float | Floats,
    depletion: float | Floats,
    degrees_of_freedom: float,
) -> SurveyDesign:
    """Surveys that, at this depletion, report `cv` and leave out `added_cv`.

    These are eq. 8 to 10 at any depletion. It and `added_cv` may be by replicate.
    """
    reported_shape = REPORTED_ERROR.at(depletion)
    reported_constant = cv**2 * REPORTED_ERROR.constant / reported_shape
    reported_per_density = cv**2 * REPORTED_ERROR.per_density / reported_shape

    added_shape = PROCESS_ERROR.at(depletion)
    added_constant = added_cv**2 * PROCESS_ERROR.constant / added_shape
    added_per_density = added_cv**2 * PROCESS_ERROR.per_density / added_shape
    return SurveyDesign(
        true_constant=reported_constant + added_constant,
        true_per_density=reported_per_density + added_per_density,
        reported_constant=reported_constant,
        reported_per_density=reported_per_density,
        degrees_of_freedom=degrees_of_freedom,
    )


def seeds_from(uniforms: Floats) -> Integers:
    """Seeds for the IWC's generator."""
    return (1 + uniforms * _SEEDS).astype(np.int32)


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
        cv_seeds = seeds_from(for_cv)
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
