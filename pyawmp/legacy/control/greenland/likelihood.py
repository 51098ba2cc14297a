"""The likelihood of West Greenland's five series of past surveys.

Each term is a misfit: a negative log-likelihood, less its constants.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, xlogy

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.conditioning.likelihood import (
    Estimates,
    SurveyLikelihood,
    added_variances,
)
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.data import FEWEST_ANIMALS
from pyawmp.models.awmp.spec import along

_MIDPOINTS = (np.arange(50) + 0.5) / 50  # of equal steps from 0 to 1
_GREATEST_INDEX_CV = 0.35  # that the second index's prior adds
_POSITIVE = ("CV", "EFFORT")


class IndexFits(NamedTuple):
    """By draw. A scale takes true animals to a series' own units."""

    misfit: Floats
    first_scale: Floats
    second_scale: Floats
    second_added_cv: Floats  # the likeliest; NaN where the program keeps its last
    count_scale: Floats


class FiveSeries:
    def __init__(self, deck: GreenlandDeck, course: Course, keeps_slips: bool) -> None:
        self._tables = deck.observations
        self._start_year = deck.values["IYRPRJ"]
        self._reference_step = course.trial.stock.years_to_reference
        self._shapes = (deck.values["BETA1"], deck.values["BETA2"])
        self._keeps_slips = keeps_slips
        _refuse_unusable_rows(deck)

        # The target year's estimate serves as the prior on that year's size.
        table = deck.observations["absolute"]
        is_fitted = table["YEAR"] != deck.values["IYRTAR"]
        absolute = Estimates(
            steps=self._steps("absolute")[is_fitted],
            sizes=table["ESTIMATE"][is_fitted],
            biases=along(course.trial.surveys.bias, table["YEAR"][is_fitted]),
            variances=table["CV"][is_fitted] ** 2,
            covariance=None,
        )
        self._of_absolute = SurveyLikelihood(course, [absolute])

    def __call__(self, draws: Draws, countable: Floats) -> Floats:
        """The log-likelihood. Sizes are by draw, year and stock."""
        return -self.fits(draws, countable).misfit

    def fits(self, draws: Draws, countable: Floats) -> IndexFits:
        sizes = np.maximum(countable[..., 0], FEWEST_ANIMALS)
        first_misfit, first_scale = self._first_index(draws, sizes)
        second_misfit, second_scale, second_cv = self._second_index(sizes)
        count_misfit, count_scale = self._counts(sizes)
        if self._keeps_slips and self._tables["index1"] and not self._tables["counts"]:
            count_scale = first_scale
        misfit = first_misfit + second_misfit + count_misfit + self._partial(sizes)
        misfit -= self._of_absolute(draws, countable)
        return IndexFits(misfit, first_scale, second_scale, second_cv, count_scale)

    def _steps(self, series: str) -> np.ndarray:
        return (self._tables[series]["YEAR"] - self._start_year).astype(np.int32)

    def _log_ratios(self, series: str, sizes: Floats) -> Floats:
        """Of its estimates to the true sizes, by draw and survey."""
        return np.log(self._tables[series]["ESTIMATE"] / sizes[:, self._steps(series)])

    def _first_index(self, draws: Draws, sizes: Floats) -> tuple[Floats, Floats]:
        """It has the same added variance as the absolute estimates."""
        table = self._tables["index1"]
        if not table:
            return np.zeros(len(sizes)), np.ones(len(sizes))
        own = (sizes[:, self._steps("index1")], sizes[:, self._reference_step])
        variances = table["CV"] ** 2 + added_variances(draws, 0, *own)
        ratios = self._log_ratios("index1", sizes)
        log_scale = _weighted_mean(ratios, variances)
        return _misfit(ratios - log_scale, variances), np.exp(log_scale[:, 0])

    def _second_index(self, sizes: Floats) -> tuple[Floats, Floats, Floats]:
        """Its own added CV is summed out, over a uniform prior."""
        table = self._tables["index2"]
        if not table:
            return np.zeros(len(sizes)), np.ones(len(sizes)), np.zeros(len(sizes))
        added_cvs = _GREATEST_INDEX_CV * _MIDPOINTS
        variances = table["CV"] ** 2 + added_cvs[:, None] ** 2
        # By draw, added CV and survey.
        ratios = self._log_ratios("index2", sizes)[:, None].repeat(
            len(added_cvs), axis=1
        )
        weighting = table["CV"] ** 2 if self._keeps_slips else variances
        log_scales = _weighted_mean(ratios, weighting)
        misfits = _misfit(ratios - log_scales, variances)

        best = misfits.argmin(axis=1)
        likeliest = added_cvs[best]
        if self._keeps_slips:
            likeliest = np.where(misfits.min(axis=1) < 0, likeliest, np.nan)
        scale = np.exp(log_scales[np.arange(len(best)), best, 0])
        return -logsumexp(-misfits, axis=1), scale, likeliest

    def _counts(self, sizes: Floats) -> tuple[Floats, Floats]:
        """They are Poisson, with a mean in proportion to size and effort."""
        table = self._tables["counts"]
        if not table:
            return np.zeros(len(sizes)), np.zeros(len(sizes))
        counts = table["COUNT"]
        exposure = sizes[:, self._steps("counts")] * table["EFFORT"]
        scale = counts.sum() / exposure.sum(axis=1)
        if self._keeps_slips:
            scale = (counts / exposure).mean(axis=1)
        means = scale[:, None] * exposure
        return (means - xlogy(counts, means)).sum(axis=1), scale

    def _partial(self, sizes: Floats) -> Floats:
        """Each of these saw a share of the stock, which has a beta prior."""
        first, second = self._shapes
        log_prior = xlogy(first - 1, _MIDPOINTS) + xlogy(second - 1, 1 - _MIDPOINTS)
        # By draw, survey and share.
        errors = self._log_ratios("biased", sizes)[..., None] - np.log(_MIDPOINTS)
        scores = errors / self._tables["biased"]["CV"][:, None]
        half = 1.0 if self._keeps_slips else 0.5
        by_survey = logsumexp(
            log_prior - half * scores**2, axis=2, b=1 / len(_MIDPOINTS)
        )
        return np.asarray(-by_survey.sum(axis=1))


def _weighted_mean(values: Floats, variances: Floats) -> Floats:
    weights = np.broadcast_to(1 / variances, values.shape)
    return np.asarray(np.average(values, axis=-1, weights=weights, keepdims=True))


def _misfit(residuals: Floats, variances: Floats) -> Floats:
    return np.asarray((residuals**2 / variances + np.log(variances)).sum(axis=-1) / 2)


def _refuse_unusable_rows(deck: GreenlandDeck) -> None:
    sheet = deck.sheets.get(deck.values["MATNAM"])
    path = sheet.path if sheet else deck.values["MATNAM"]
    for name, table in deck.observations.items():
        for line, row in table.numbered():
            faults = [column for column in _POSITIVE if row.get(column, 1) <= 0]
            if row.get("COUNT", 0) < 0:
                raise InputError(f"{path}, line {line} (COUNT): it cannot be negative")
            if faults:
                raise InputError(
                    f"{path}, line {line} ({faults[0]}): it must be above 0"
                )
            if name == "absolute" and row["YEAR"] < deck.values["ISUR1"]:
                raise InputError(
                    f"{path}, line {line} (YEAR): no survey bias is known before ISUR1"
                )
