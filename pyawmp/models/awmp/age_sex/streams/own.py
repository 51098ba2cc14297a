"""Random numbers from the trial's seed. A new part leaves the others' alone."""

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.biology.episodes import later_episodes
from pyawmp.models.awmp.age_sex.streams.luck import Luck, SurveyNoise, most_strike_draws
from pyawmp.models.awmp.age_sex.trial import FIRST, AgeSexTrial, StockTables
from pyawmp.models.awmp.environment import struck_years
from pyawmp.models.awmp.uniforms import usual_uniforms
from pyawmp.models.parts.sightings import SURVEY_UNIFORMS, seeds_from
from pyawmp.models.parts.streams import RandomStream, correlated_normals, normals

_BIAS_UNIFORMS = 2


def picks(trial: AgeSexTrial, replicates: range) -> Floats:
    """The uniform by which each replicate chooses its draw."""
    return usual_uniforms(trial.seed, replicates, years=0).picks


def own_luck(trial: AgeSexTrial, replicates: range, core: Kernels) -> Luck:
    years = trial.years
    stocks = trial.each_stock
    is_struck = np.zeros((len(replicates), years, len(stocks)), dtype=bool)
    births = np.zeros((len(replicates), years + 1, len(stocks)))
    by_area = []
    for place, tables in enumerate(stocks):
        uniforms = usual_uniforms(trial.seed, replicates, years, place)
        if episodes := tables.conditions.episodes:
            is_struck[..., place] = struck_years(episodes, years, uniforms.episodes)
            is_struck[..., place] |= later_episodes(episodes, years)
            if getattr(episodes, "with_first_stock", False):
                is_struck[..., place] = is_struck[..., FIRST]
        if variation := tables.conditions.birth_variation:
            noise = correlated_normals(uniforms.births, variation.correlation)
            births[:, 1:, place] = noise
        by_area.append(_survey_noise(trial, tables, replicates, uniforms.surveys))
    surveys = SurveyNoise._make(
        np.stack(field, axis=2) for field in zip(*by_area, strict=True)
    )

    def drawn(purpose: str, count: int) -> Floats:
        if not count:
            return np.zeros((len(replicates), 0))
        return RandomStream(trial.seed, purpose, replicates).uniforms(count)

    return Luck(
        is_struck=is_struck,
        births=births,
        surveys=surveys,
        cv_streams=core.seed_streams(surveys.cv_seeds[:, 0, FIRST].copy()),
        strikes=drawn("strikes", most_strike_draws(trial)),
        chance_seeds=seeds_from(
            drawn("chance", 1 if trial.stock.chance else 0).ravel()
        ),
    )


def _survey_noise(
    trial: AgeSexTrial, tables: StockTables, replicates: range, managed: Floats
) -> SurveyNoise:
    """One area's. `managed` are the uniforms of the years of management."""
    surveys = tables.surveys
    earlier = np.full((len(replicates), 1, SURVEY_UNIFORMS), 0.5)
    for_bias = np.full((len(replicates), trial.years + 1, _BIAS_UNIFORMS), 0.5)
    if surveys and (surveys.random_bias or surveys.extra_years):
        stream = RandomStream(trial.seed, f"{tables.key}surveys", replicates)
        earlier[:, 0] = stream.uniforms(SURVEY_UNIFORMS)
        for_bias[:] = stream.uniforms(for_bias[0].size).reshape(for_bias.shape)
    for_error, for_count, for_cv = np.moveaxis(np.hstack([earlier, managed]), 2, 0)
    return SurveyNoise(
        errors=normals(for_error),
        count_uniforms=for_count,
        cv_seeds=seeds_from(for_cv),
        bias_errors=normals(for_bias[..., 0]),
        bias_uniforms=for_bias[..., 0],
        bias_seeds=seeds_from(for_bias[..., 1]),
    )
