"""What acts on a stock besides the catch, year by year."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.awmp.spec import Conditions, RandomEpisodes, RegularEpisodes, along
from pyawmp.models.parts.arrays import selected


class Environment(NamedTuple):
    """By replicate and year. One row may stand for all replicates."""

    capacity: Floats  # multiplier of K
    mortality: Floats  # multiplier of natural mortality
    spared: Floats  # share that a die-off leaves at the year's end


def fixed_environment(conditions: Conditions, years: range) -> Environment:
    """One row, without chance.

    A year's step ends with the next year's births, which feel that year's K, and with
    the die-off at that year's start.
    """
    next_years = range(years.start + 1, years.stop + 1)
    killed = dict(conditions.die_offs)
    spared = [1 - killed.get(year, 0.0) for year in next_years]
    return Environment(
        capacity=along(conditions.capacity, next_years)[None],
        mortality=along(conditions.mortality, years)[None],
        spared=np.array([spared]),
    )


def future_environment(
    conditions: Conditions, years: range, uniforms: Floats
) -> Environment:
    """`uniforms` are by replicate and episode."""
    copies_of_the_row = np.zeros(len(uniforms), dtype=int)
    future = selected(fixed_environment(conditions, years), copies_of_the_row)
    if episodes := conditions.episodes:
        future.spared[struck_years(episodes, len(years), uniforms)] *= (
            1 - episodes.killed
        )
    return future


def struck_years(
    episodes: RandomEpisodes | RegularEpisodes, years: int, uniforms: Floats
) -> Flags:
    """Whether each year ends with an episode, by replicate and year."""
    if isinstance(episodes, RandomEpisodes):
        return _random_years(episodes, years, uniforms)
    is_struck = np.zeros((len(uniforms), years), dtype=bool)
    is_struck[:, episodes.interval - 1 :: episodes.interval] = True
    return is_struck


def _random_years(episodes: RandomEpisodes, years: int, uniforms: Floats) -> Flags:
    """An episode is as likely in each free year of its span."""
    replicates = np.arange(len(uniforms))
    longest = max([years, *episodes.within_years])
    is_struck = np.zeros((len(replicates), longest), dtype=bool)
    # Shortest first, so that all the years already taken lie within each span.
    for episode, span in enumerate(sorted(episodes.within_years)):
        free_years = span - episode
        free_years_passed = np.floor(uniforms[:, episode, None] * free_years)
        free_years_so_far = (~is_struck).cumsum(axis=1)
        year = (free_years_so_far <= free_years_passed).sum(axis=1)
        is_struck[replicates, year] = True
    return is_struck[:, :years]
