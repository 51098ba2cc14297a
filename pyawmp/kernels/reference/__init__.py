"""The Python back end: each kernel in NumPy and SciPy, to read beside the papers."""

from pyawmp.kernels.reference.age_sex import project_age_sex
from pyawmp.kernels.reference.age_structured import project_ages
from pyawmp.kernels.reference.cla import cla_limits, cla_outcomes
from pyawmp.kernels.reference.cla_grid import grid_limits
from pyawmp.kernels.reference.delay_difference import project_delay
from pyawmp.kernels.reference.individuals import project_individuals
from pyawmp.kernels.reference.kalman_filters import kalman_limits
from pyawmp.kernels.reference.mixed_stocks import project_mixed
from pyawmp.kernels.reference.multi_stock import project_multi_stock
from pyawmp.kernels.reference.production_fit import (
    fit_production,
    largest_catch,
    search_loosely,
)
from pyawmp.kernels.reference.random_streams import (
    draw_survey_noise,
    draw_uniforms,
    seed_streams,
)
from pyawmp.kernels.reference.sightings import survey_estimates
from pyawmp.kernels.reference.steady_harvest import harvest_steadily

__all__ = [
    "cla_limits",
    "cla_outcomes",
    "draw_survey_noise",
    "draw_uniforms",
    "fit_production",
    "grid_limits",
    "harvest_steadily",
    "kalman_limits",
    "largest_catch",
    "project_age_sex",
    "project_ages",
    "project_delay",
    "project_individuals",
    "project_mixed",
    "project_multi_stock",
    "search_loosely",
    "seed_streams",
    "survey_estimates",
]
