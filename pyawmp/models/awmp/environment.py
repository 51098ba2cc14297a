"""What acts on a stock besides the catch, year by year."""

import numpy as np

from pyawmp.kernels.types import Environment, Floats
from pyawmp.models.awmp.spec import Conditions, RandomEpisodes, RegularEpisodes, along
from pyawmp.models.parts.streams import correlated_normals


def fixed_environment(conditions: Conditions, years: range) -> Environment:
    """One row, without chance. A year's step ends with the next year's K, births and die-off."""
    steps, killed = np.array(years), dict(conditions.die_offs)
    spared = [1 - killed.get(year + 1, 0.0) for year in years]
    drivers = [
        along(conditions.capacity, steps + 1),
        along(conditions.mortality, steps),
        np.zeros(len(steps)),
        spared,
    ]
    return Environment(*np.array(drivers)[:, None])


def future_environment(
    conditions: Conditions,
    years: range,
    episode_uniforms: Floats,
    birth_uniforms: Floats,
) -> Environment:
    """By replicate. Shifts in births have unit variance here; the stock scales them."""
    future = Environment(
        *(
            driver.repeat(len(birth_uniforms), axis=0)
            for driver in fixed_environment(conditions, years)
        )
    )
    episodes = conditions.episodes
    if isinstance(episodes, RegularEpisodes):
        future.spared[:, episodes.interval - 1 :: episodes.interval] *= (
            1 - episodes.killed
        )
    elif isinstance(episodes, RandomEpisodes):
        struck = np.zeros(
            (len(birth_uniforms), max([len(years), *episodes.within_years])), dtype=bool
        )
        for earlier, span in enumerate(sorted(episodes.within_years)):
            rank = np.floor(episode_uniforms[:, earlier, None] * (span - earlier))
            struck[
                np.arange(len(struck)), ((~struck).cumsum(axis=1) <= rank).sum(axis=1)
            ] = True
        future.spared[struck[:, : len(years)]] *= 1 - episodes.killed
    if conditions.birth_variation:
        future.births[:] = correlated_normals(
            birth_uniforms, conditions.birth_variation.correlation
        )
    return future
