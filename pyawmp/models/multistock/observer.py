"""Future surveys of each sub-area, which are as precise as its past ones.

An estimate is a lognormal error times a Poisson count. Its squared CV is
t (0.12 + 0.025 K / P) and any added variance, with t set by the past surveys.
"""

import math
from dataclasses import dataclass

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, Integers, SurveyDesign
from pyawmp.models.multistock.management_settings import MultiStockSurveys, SurveyRow
from pyawmp.models.multistock.stocks import MixingStocks
from pyawmp.models.parts.constants import LEGACY_CV_SEEDS, LEGACY_FULL_TURN
from pyawmp.models.parts.deviates import beta, uniforms_from
from pyawmp.models.parts.sightings import VarianceShape
from pyawmp.running import notify

_SHAPE = VarianceShape(constant=0.12, per_density=0.025)
STREAMS = 3


class SurveyNoise:
    """Every sub-area's numbers are drawn for every year, surveyed or not.

    Arrays are by replicate, year from the one before management, and sub-area.
    """

    def __init__(self, seeds: Integers, stocks: MixingStocks, core: Kernels) -> None:
        self.first_year = stocks.years.start - 1
        is_rough = stocks.course.conventions.has_rough_deviates
        years = len(stocks.years) + 1
        areas = len(stocks.course.stock.sub_areas)
        for_errors, for_shares, for_cvs = (
            core.seed_streams(np.ascontiguousarray(own)) for own in seeds.T[:STREAMS]
        )

        def seeds_from(streams: Integers, count: int) -> Integers:
            uniforms = core.draw_uniforms(streams, years * count)
            drawn = (uniforms * LEGACY_CV_SEEDS).astype(np.int32)
            return np.asarray(drawn.reshape(-1, years, count))

        full_turn = LEGACY_FULL_TURN if is_rough else math.tau
        noise = core.draw_survey_noise(for_errors, years * areas, full_turn)
        self.normals, self.uniforms = (each.reshape(-1, years, areas) for each in noise)
        share_seeds = seeds_from(for_shares, 1 + areas)
        self.ground_seeds = share_seeds[..., 0]
        self.share_seeds = share_seeds[..., 1:]
        self.cv_seeds = seeds_from(for_cvs, areas)


@dataclass(frozen=True)
class AreaObserver:
    core: Kernels
    stocks: MixingStocks
    surveys: MultiStockSurveys
    noise: SurveyNoise
    sub_area: str
    precision_scale: Floats  # t, by replicate

    def observe(
        self, year: int, abundance: Floats, made: Flags
    ) -> tuple[Floats, Floats]:
        own = self.surveys.areas[self.sub_area]
        course = self.stocks.course
        place = course.stock.sub_areas.index(self.sub_area)
        step = year - self.noise.first_year
        now = (slice(None), step, place)
        normals = self.noise.normals[now]
        constant = _SHAPE.constant * self.precision_scale
        per_density = _SHAPE.per_density * self.precision_scale
        true_constant = constant + own.added_cv**2
        # The reported CV takes the estimate, with its error, for the true size.
        errors = np.exp(np.sqrt(np.log(1 + true_constant)) * normals)
        design = SurveyDesign(
            true_constant=true_constant,
            true_per_density=per_density,
            reported_constant=constant,
            reported_per_density=per_density / errors,
            degrees_of_freedom=self.surveys.degrees_of_freedom,
        )
        cv_seeds = self._usable(self.noise.cv_seeds[now])
        estimates, cvs = self.core.survey_estimates(
            design,
            not course.conventions.has_rough_deviates,
            np.maximum(abundance, 0) * self._shift(step),
            self.stocks.pristine_sizes[:, place],
            self.surveys.bias * self.surveys.detection,
            normals,
            self.noise.uniforms[now],
            cv_seeds,
            self.core.seed_streams(cv_seeds),
        )
        seen = self._shares(own.share, own.share_sd, self.noise.share_seeds[now])
        return (estimates * seen)[made], cvs[made]

    def _shift(self, step: int) -> Floats | float:
        """This year's share of its ground's whales, over its mean share."""
        course = self.stocks.course
        ground = course.stock.grounds.get(course.stock.ground_of(self.sub_area))
        if ground is None:
            return 1.0
        mean = ground.shares[self.sub_area]
        if course.conventions.shares_grounds_equally:
            return 1 / len(ground.shares) / mean
        if not ground.share_sd:
            return 1.0
        first = min(ground.shares, key=course.stock.sub_areas.index)
        seeds = self.noise.ground_seeds[:, step]
        drawn = self._shares(ground.shares[first], ground.share_sd, seeds)
        return (drawn if self.sub_area == first else 1 - drawn) / mean

    def _shares(self, mean: float, sd: float, seeds: Integers) -> Floats:
        """Beta deviates with this mean and standard deviation."""
        if sd == 0 or mean == 1:
            return np.full(len(seeds), mean)
        first = mean**2 * (1 - mean) / sd**2 - mean
        second = first * (1 - mean) / mean
        streams = (uniforms_from(seed, self.core) for seed in self._usable(seeds))
        return np.array([beta(uniforms, first, second) for uniforms in streams])

    def _usable(self, seeds: Integers) -> Integers:
        if self.stocks.course.conventions.has_rough_deviates and not seeds.all():
            notify(
                "a survey drew the seed 0, for which the fin whale program reads unset "
                "memory, so that replicate may differ from the program's"
            )
        return np.where(seeds > 0, seeds, LEGACY_CV_SEEDS).astype(np.int32)


def precision_scale(
    sub_area: str,
    stocks: MixingStocks,
    surveys: MultiStockSurveys,
    past: list[SurveyRow],
) -> Floats:
    """t, by replicate. A stated `cv` is that at the size when management begins."""
    own = surveys.areas[sub_area]
    place = stocks.course.stock.sub_areas.index(sub_area)
    cvs = {year: cv for year, name, size, cv in past if name == sub_area and size > 0}
    if own.cv:
        cvs = {stocks.years.start: own.cv}
    sizes = sum(stocks.surveyed(year)[:, place] for year in sorted(cvs)) / len(cvs)
    if not np.all(sizes > 0):
        raise InputError(
            f"surveys.areas.{sub_area}: no whales were there when its CV applied, so "
            "the precision of its surveys is undefined"
        )
    depletion = sizes / stocks.pristine_sizes[:, place]
    variance = np.mean(np.square(list(cvs.values())))
    return np.asarray(variance / _SHAPE.at(depletion) / own.effort)
