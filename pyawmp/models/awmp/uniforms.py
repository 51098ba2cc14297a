"""The one random stream that every aboriginal whaling trial has for each replicate."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.spec import MOST_EPISODES
from pyawmp.models.parts.sightings import SURVEY_UNIFORMS
from pyawmp.models.parts.streams import replicate_uniforms

_PURPOSE = 0


class Uniforms(NamedTuple):
    """Each has a row for each replicate."""

    picks: Floats  # by which it chooses its parameters
    episodes: Floats  # by episode
    births: Floats  # by year
    surveys: Floats  # by year and the `SURVEY_UNIFORMS`


def usual_uniforms(
    seed: int, replicates: range, years: int, stock: int = 0
) -> Uniforms:
    """Those drawn by year come last, so a longer run begins with the same ones."""
    drawn_once = 1 + MOST_EPISODES
    drawn_yearly = 1 + SURVEY_UNIFORMS
    count = drawn_once + years * drawn_yearly
    uniforms = replicate_uniforms(seed, _PURPOSE + stock, replicates, count)
    once, later = np.hsplit(uniforms, [drawn_once])
    yearly = later.reshape(len(replicates), years, drawn_yearly)
    return Uniforms(
        picks=once[:, 0],
        episodes=once[:, 1:],
        births=yearly[..., 0],
        surveys=yearly[..., 1:],
    )
