"""All the random numbers of a batch. They are drawn beforehand, used or not."""

from typing import NamedTuple

from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial

DRAWS_PER_STRIKE = 3  # its stock, whether it is lost, and if not, whether it matches


class SurveyNoise(NamedTuple):
    """By replicate, year from that before management, and area."""

    errors: Floats  # standard normal
    count_uniforms: Floats
    cv_seeds: Integers
    bias_errors: Floats  # standard normal, for a lognormal bias
    bias_uniforms: Floats  # for whether a survey is partial
    bias_seeds: Integers  # for the share that it then sees


class Luck(NamedTuple):
    """Each has a row for each replicate."""

    # By year and stock: whether it ends with an episode. They may outlast the trial.
    is_struck: Flags
    # Standard normal, by year from the first of management to that after, and stock.
    births: Floats
    surveys: SurveyNoise
    cv_streams: Integers  # go on where a CV's seed is 0; the areas share them
    strikes: Floats  # uniforms, to be taken in turn
    chance_seeds: Integers


def most_strike_draws(trial: AgeSexTrial) -> int:
    second = trial.second_stock
    matching = second.hunt.matching if second and second.hunt else None
    if matching is None:
        return 0
    return DRAWS_PER_STRIKE * (matching.most_lost + matching.most_landed) * trial.years
