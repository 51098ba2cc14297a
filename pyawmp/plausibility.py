"""Signs that data are mistyped. Each check reports the first cases that it finds.

The thresholds are wide: real series, whose surveys differ by more than their CVs
allow, must pass.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

from pyawmp.kernels.types import Floats

Catches = Mapping[int, float]
Surveys = Mapping[int, tuple[float, float]]

GREATEST_CV = 2.0
_LONGEST_GAP = 150  # years without a catch or a survey
_LONGEST_LEAP = 25  # years from the limit to a later row
_MOST_STANDARD_ERRORS = 3.5
_UNREPORTED_CV = 0.1
_GREATEST_TREND = 0.04  # a year, in the log of abundance
_GREATEST_MISMATCH = 1.3  # between a CV and the covariance's diagonal
_MOST_LISTED = 3


def doubts_of_history(
    catches: Catches, surveys: Surveys, log_covariance: Floats | None
) -> Iterator[str]:
    """`log_covariance` is over the positive estimates, in year order."""
    positive = {year: survey for year, survey in surveys.items() if survey[0] > 0}
    yield from _gaps(sorted({*catches, *surveys}))
    if log_covariance is None:
        yield from doubts_of_cvs(positive)
        log_variances = [math.log1p(cv**2) for _, cv in positive.values()]
    else:
        log_variances = log_covariance.diagonal().tolist()
        yield from _misfit_covariance(positive, log_variances)
    yield from _leaps(
        catches, positive, dict(zip(positive, log_variances, strict=True))
    )
    yield from _catches_above_abundance(catches, positive)


def doubts_of_year(catches: Catches, surveys: Surveys, year: int) -> Iterator[str]:
    """Of the year of a limit, beside the years of the data."""
    years = sorted({*catches, *surveys})
    earlier = [each for each in years if each < year]
    if earlier and year - earlier[-1] > _LONGEST_GAP:
        yield f"the data end in {earlier[-1]}, long before {year}; is a year mistyped?"
    later = [each for each in years if each >= year]
    for before, after in pairwise([year, *later]):
        if after - before > _LONGEST_LEAP:
            yield (
                f"the data for {after} are left out, as too late for a limit in "
                f"{year}; is that year mistyped?"
            )
            return


def _gaps(years: list[int]) -> Iterator[str]:
    for earlier, later in pairwise(years):
        if later - earlier > _LONGEST_GAP:
            yield (
                f"there are no data for the {later - earlier:,} years from {earlier} "
                f"to {later}; is a year mistyped?"
            )
            return


def doubts_of_cvs(surveys: Surveys) -> Iterator[str]:
    for year, (_, cv) in surveys.items():
        if cv > GREATEST_CV:
            yield (
                f"the CV of {cv:g} in {year} is above {GREATEST_CV:g}; it looks like a "
                f"percentage, which should be {cv / 100:g}"
            )
            return


def _misfit_covariance(surveys: Surveys, log_variances: list[float]) -> Iterator[str]:
    for (year, (_, cv)), variance in zip(surveys.items(), log_variances, strict=True):
        deviation = math.sqrt(variance)
        if deviation > GREATEST_CV:
            yield (
                f"the log covariance gives {year} a CV of {deviation:.3g}; it looks "
                "like the covariance of the estimates, and not of their logs"
            )
            return
        if not cv > 0:
            continue
        least = math.sqrt(math.log1p(cv**2)) / _GREATEST_MISMATCH
        if not least <= deviation <= cv * _GREATEST_MISMATCH:
            yield (
                f"the log covariance, which is used, gives {year} a CV of "
                f"{deviation:.3g}, but the survey has {cv:.3g}; is it on another "
                "scale, or for other years?"
            )
            return
    if len(log_variances) > 1 and all(variance == 1 for variance in log_variances):
        yield "the log covariance has ones on its diagonal; is it a correlation?"


def _leaps(
    catches: Catches, surveys: Surveys, log_variances: Mapping[int, float]
) -> Iterator[str]:
    """Neighbours further apart than their errors, a trend and the catch explain."""
    leaps = []
    for (earlier, (before, _)), (later, (after, _)) in pairwise(surveys.items()):
        caught = sum(
            catches.get(year, 0)
            for year in range(earlier, min(later, earlier + _LONGEST_GAP))
        )
        change = max(math.log(after / before), math.log(before / (after + caught)))
        variance = log_variances[earlier] + log_variances[later]
        unexplained = change - _GREATEST_TREND * (later - earlier)
        if unexplained > _MOST_STANDARD_ERRORS * math.sqrt(
            variance + 2 * _UNREPORTED_CV**2
        ):
            errors = abs(math.log(after / before)) / math.sqrt(variance)
            leaps.append(
                f"{after:,.6g} in {later} is {errors:.0f} standard errors from "
                f"{before:,.6g} in {earlier}"
            )
    if leaps:
        yield f"an estimate may be mistyped: {'; '.join(leaps[:_MOST_LISTED])}"


def _catches_above_abundance(catches: Catches, surveys: Surveys) -> Iterator[str]:
    if not surveys:
        return
    greatest = max(
        estimate * math.exp(2 * min(cv, 1) if cv > 0 else 0)
        for estimate, cv in surveys.values()
    )
    for year, catch in catches.items():
        if min(surveys) <= year and catch > greatest:
            yield (
                f"the catch of {catch:,.6g} in {year} is more than any estimate of the "
                "whole stock; is it mistyped, or are the estimates in thousands?"
            )
            return
