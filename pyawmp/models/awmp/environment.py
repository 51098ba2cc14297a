"""What acts on a stock besides the catch, year by year."""

import numpy as np

from pyawmp.kernels.types import Environment, Flags, Floats
from pyawmp.models.awmp.spec import Conditions, RandomEpisodes, RegularEpisodes, along
from pyawmp.models.parts.arrays import selected
from pyawmp.models.parts.streams import correlated_normals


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
        births=np.zeros((1, len(years))),
        spared=np.array([spared]),
    )


def future_environment(
    conditions: Conditions,
    years: range,
    episode_uniforms: Floats,
    birth_uniforms: Floats,
) -> Environment:
    """By replicate and year. Shifts in births have unit variance, for a stock to scale.

    The uniforms are by replicate and episode, and by replicate and year.
    """
    copies_of_the_row = np.zeros(len(birth_uniforms), dtype=int)
    future = selected(fixed_environment(conditions, years), copies_of_the_row)

    episodes = conditions.episodes
    if isinstance(episodes, RegularEpisodes):
        last_of_each_interval = slice(episodes.interval - 1, None, episodes.interval)
        future.spared[:, last_of_each_interval] *= 1 - episodes.killed
    elif isinstance(episodes, RandomEpisodes):
        is_struck = _struck_years(episodes, len(years), episode_uniforms)
        future.spared[is_struck] *= 1 - episodes.killed

    variation = conditions.birth_variation
    if variation:
        future.births[:] = correlated_normals(birth_uniforms, variation.correlation)
    return future


def _struck_years(episodes: RandomEpisodes, years: int, uniforms: Floats) -> Flags:
    """By replicate and year. An episode is as likely in each free year of its span."""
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
