"""Random numbers as the IWC's control programs draw them, from five seeds a replicate.

Seed  Gray whales                       West Greenland
1     A survey's error, count and bias  Its error, count, and whether it is partial
2     A seed for its CV                 Seeds for its CV and for its share
3     Years of die-offs                 The same
5     Strikes                           Birth noise
"""

from collections.abc import Iterator

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.awmp.age_sex.biology.episodes import episodes_of
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.settings.surveys import LogNormalBias, PartialSurveys
from pyawmp.models.awmp.age_sex.streams.luck import Luck, SurveyNoise, most_strike_draws
from pyawmp.models.awmp.age_sex.trial import FIRST, AgeSexTrial
from pyawmp.models.awmp.spec import RandomEpisodes, RegularEpisodes
from pyawmp.models.parts.constants import LEGACY_CV_SEEDS
from pyawmp.models.parts.deviates import uniforms_from
from pyawmp.models.parts.streams import autoregression


def refuse_what_has_no_stream(trial: AgeSexTrial, is_gray: bool) -> None:
    for tables in trial.each_stock:
        bias = tables.surveys.random_bias if tables.surveys else None
        lacking = {
            "surveys.random_bias": isinstance(
                bias, PartialSurveys if is_gray else LogNormalBias
            ),
            "conditions.birth_variation": is_gray and tables.conditions.birth_variation,
        }
        for key in filter(lacking.get, lacking):
            raise InputError(
                f"{tables.key}{key}: the control program draws no numbers for this; "
                "remove control_program.seeds"
            )


def program_luck(
    trial: AgeSexTrial,
    seeds: Integers,
    chance_seeds: Integers,
    conventions: Conventions,
    core: Kernels,
) -> Luck:
    """`seeds` are by replicate and stream."""
    for_errors, for_cvs, for_die_offs, _, last = seeds.T.copy()
    steps = trial.years + 1
    turn = conventions.full_turn
    births = np.zeros((len(seeds), steps, len(trial.each_stock)))
    if variation := trial.conditions.birth_variation:
        uniforms = _grouped(core, last, steps, size=2, radii=(1,))
        normals = _normals(uniforms, 1, turn)
        births[..., FIRST] = autoregression(normals, variation.correlation)

    strikes = np.zeros((len(seeds), 0))
    if count := most_strike_draws(trial):
        strikes = core.draw_uniforms(core.seed_streams(last), count)

    cv_streams = core.seed_streams(for_cvs)
    if conventions.program == "gray":
        surveys = _gray_noise(core, for_errors, cv_streams, steps, turn)
    else:
        # An extra survey takes further numbers.
        count = steps * (1 + trial.surveys.strategic)
        surveys = _greenland_noise(core, for_errors, for_cvs, count, turn)
    return Luck(
        is_struck=struck_years(trial, for_die_offs, core),
        births=births,
        surveys=surveys,
        cv_streams=cv_streams,
        strikes=strikes,
        chance_seeds=chance_seeds,
    )


def _gray_noise(
    core: Kernels, seeds: Integers, cv_streams: Integers, years: int, turn: float
) -> SurveyNoise:
    shape = (len(seeds), years, 2)
    uniforms = _grouped(core, seeds, 2 * years, size=5, radii=(1, 4))
    uniforms = uniforms.reshape(*shape, -1)
    for_cvs = core.draw_uniforms(cv_streams, 2 * years).reshape(shape)
    return SurveyNoise(
        errors=_normals(uniforms, 1, turn),
        count_uniforms=uniforms[..., 2],
        cv_seeds=_reseeds(for_cvs),
        bias_errors=_normals(uniforms, 4, turn),
        bias_uniforms=np.ones(shape),
        bias_seeds=np.zeros(shape, dtype=np.int32),
    )


def _greenland_noise(
    core: Kernels, seeds: Integers, cv_seeds: Integers, count: int, turn: float
) -> SurveyNoise:
    uniforms = _grouped(core, seeds, count, size=4, radii=(1,))[:, :, None]
    reseeds = _reseeds(_grouped(core, cv_seeds, count, size=2, radii=()))[:, :, None]
    return SurveyNoise(
        errors=_normals(uniforms, 1, turn),
        count_uniforms=uniforms[..., 2],
        cv_seeds=reseeds[..., 0],
        bias_errors=np.zeros(uniforms.shape[:-1]),
        bias_uniforms=uniforms[..., 3],
        bias_seeds=reseeds[..., 1],
    )


def _reseeds(uniforms: Floats) -> Integers:
    return (uniforms * LEGACY_CV_SEEDS).astype(np.int32)


def _grouped(
    core: Kernels, seeds: Integers, groups: int, size: int, radii: tuple[int, ...]
) -> Floats:
    """Uniforms by replicate, group and place. Those at `radii` are for normals."""
    streams = core.seed_streams(seeds)
    uniforms = np.array(core.draw_uniforms(streams, groups * size))
    # A radius of zero has no logarithm, so it is drawn again and the rest move up.
    is_radius = np.isin(np.arange(uniforms.shape[1]) % size, radii)
    while (is_zero := (uniforms == 0) & is_radius).any():
        row, place = np.argwhere(is_zero)[0]
        another = core.draw_uniforms(streams[row : row + 1], 1)
        uniforms[row] = np.append(np.delete(uniforms[row], place), another)
    return uniforms.reshape(len(seeds), groups, size)


def _normals(uniforms: Floats, radius: int, full_turn: float) -> Floats:
    """By the method of Box and Muller. The angle comes just before the radius."""
    angles = full_turn * uniforms[..., radius - 1]
    return np.sin(angles) * np.sqrt(-2 * np.log(uniforms[..., radius]))


def struck_years(trial: AgeSexTrial, seeds: Integers, core: Kernels) -> Flags:
    """By replicate, year and stock, to the end of the trial or of its last span."""
    episodes = episodes_of(trial)
    at_random = [each for each in episodes if isinstance(each, RandomEpisodes)]
    spans = [span for each in at_random for span in each.within_years]
    years = max([trial.years, *spans])
    is_struck = np.zeros((len(seeds), years, len(episodes)), dtype=bool)
    for stock, each in enumerate(episodes):
        if isinstance(each, RegularEpisodes):
            is_struck[:, each.interval - 1 :: each.interval, stock] = True
    for row, seed in enumerate(seeds if at_random else ()):
        _strike_at_random(trial, uniforms_from(seed, core), is_struck[row])
    return is_struck


def _strike_at_random(
    trial: AgeSexTrial, uniforms: Iterator[float], is_struck: Flags
) -> None:
    """A stock's losses each have a year of their own, but its gains need not."""

    def draw_step(span: int) -> int:
        return max(int(next(uniforms) * span + 0.99999), 1) - 1

    episodes = episodes_of(trial)
    together = getattr(episodes[-1], "with_first_stock", False)
    for stock, each in enumerate(episodes):
        if together and stock != FIRST:
            is_struck[:, stock] = is_struck[:, FIRST]
        elif isinstance(each, RandomEpisodes):
            must_differ = together or each.killed > 0
            for span in each.within_years:
                if must_differ and is_struck[:span, stock].all():
                    raise InputError("within_years: list the shortest spans first")
                step = draw_step(span)
                while must_differ and is_struck[step, stock]:
                    step = draw_step(span)
                is_struck[step, stock] = True
