"""An area's own catches and surveys, from those of its sub-areas."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Flags, Floats
from pyawmp.procedures.rmp.areas import Area, Pool
from pyawmp.records import NO_SURVEY, Records, Series
from pyawmp.running import notify

_YEARLY_DISCOUNT = 0.9  # of a survey's weight in the index of abundance


class PoolingRules(NamedTuple):
    longest_span: int  # in years, of the pools that are found
    halves_round_towards: int | None  # a year; otherwise they round up

    def date(self, pool: Pool) -> int:
        """The middle year."""
        last_year, span = pool
        rounds_down = self.halves_round_towards is not None and (
            last_year - (span - 1) / 2 > self.halves_round_towards
        )
        return last_year - (span // 2 if rounds_down else (span - 1) // 2)


def series_of(area: Area, records: Records, rules: PoolingRules) -> Series:
    if not area.is_pooled:
        return records.series(area.sub_areas[0])
    places = [records.place_of(name) for name in area.sub_areas]
    if any(records.log_covariances[place] is not None for place in places):
        notify(f"the surveys of {area.name} are pooled as if they were independent")
    parts = [records.series(name) for name in area.sub_areas]
    series = Series(
        first_year=records.first_year,
        catches=np.sum([part.catches for part in parts], axis=0),
        catch_parts=np.sum([part.catch_parts for part in parts], axis=0),
        estimates=np.full_like(parts[0].estimates, NO_SURVEY),
        cvs=np.full_like(parts[0].cvs, NO_SURVEY),
        unsettled_years=records.unsettled_years,
    )
    estimates = records.estimates[:, places]
    cvs = records.cvs[:, places]
    for rows, surveyed in _timetables(estimates >= 0):
        for last_year, span in pools_of(area, surveyed, records, rules):
            stop = last_year + 1 - records.first_year
            window = (rows, slice(None), slice(max(stop - span, 0), stop))
            dated = (rows, max(rules.date((last_year, span)) - records.first_year, 0))
            pooled = _pooled(estimates[window], cvs[window])
            series.estimates[dated], series.cvs[dated] = pooled
    return series


def _timetables(surveyed: Flags) -> list[tuple[Flags, Flags]]:
    """Each set of replicates that share their surveys, and those by area and year."""
    timetables = []
    is_left = np.ones(len(surveyed), dtype=bool)
    while is_left.any():
        pattern = surveyed[is_left.argmax()]
        rows = (surveyed == pattern).all(axis=(1, 2))
        timetables.append((rows, pattern))
        is_left &= ~rows
    return timetables


def pools_of(
    area: Area, surveyed: Flags, records: Records, rules: PoolingRules
) -> list[Pool]:
    """Those whose data are in. `surveyed` is by the area's sub-areas, and by year."""
    if area.pools is None:
        return _found_pools(surveyed, records.first_year, rules.longest_span)
    pools = []
    for last_year, span in area.pools:
        if not records.first_year <= last_year < records.year:
            continue
        stop = last_year + 1 - records.first_year
        is_settled = last_year < records.year - records.unsettled_years
        is_complete = is_settled or surveyed[:, stop - 1].any()
        if is_complete and surveyed[:, max(stop - span, 0) : stop].any():
            pools.append((last_year, span))
    return pools


def unpooled(
    area: Area, records: Records, rules: PoolingRules
) -> list[tuple[str, int]]:
    """The sub-area and year of the first replicate's surveys that are in no pool."""
    if not area.is_pooled:
        return []
    surveyed = _surveyed(area, records)
    pools = pools_of(area, surveyed, records, rules)
    pooled = {last - ago for last, span in pools for ago in range(span)}
    return [
        (area.sub_areas[place], records.first_year + step)
        for place, step in np.argwhere(surveyed).tolist()
        if records.first_year + step not in pooled
    ]


def warn_of_lost_surveys(
    area: Area, records: Records, rules: PoolingRules, first_managed: int
) -> None:
    """Of a trial's surveys since the last estimate, if no pool can now take them."""
    if not area.is_pooled:
        return
    if any(last >= records.year - 1 for last, _ in area.pools or ()):
        return
    surveyed = _surveyed(area, records)
    closed = [last for last, _ in pools_of(area, surveyed, records, rules)]
    years = records.first_year + np.flatnonzero(surveyed.any(axis=0))
    waiting = years[years > max([first_managed - 1, *closed])]
    if len(waiting) and waiting[0] < records.year - 2 * rules.longest_span:
        cause = "its pools list no later ones"
        if area.pools is None:
            cause = "its sub-areas are not all surveyed within longest_pool years"
        notify(f"no estimate for {area.name} uses the trial's later surveys: {cause}")


def warn_of_late_sub_areas(area: Area, records: Records, rules: PoolingRules) -> None:
    """Of those whose first survey came after a pool had closed without them."""
    if not area.is_pooled or area.pools is not None:
        return
    surveyed = _surveyed(area, records)
    pools = pools_of(area, surveyed, records, rules)
    for name, own in zip(area.sub_areas, surveyed, strict=True):
        first = records.first_year + int(own.argmax())
        if own.any() and any(last < first for last, _ in pools):
            notify(
                f"the estimates for {area.name} from before {first} count {name} as "
                "empty, since it had not been surveyed; give pools to choose others"
            )


def _surveyed(area: Area, records: Records) -> Flags:
    """By the area's sub-areas and by year, in the first replicate."""
    places = [records.place_of(name) for name in area.sub_areas]
    return records.estimates[0, places] >= 0


def _found_pools(surveyed: Flags, first_year: int, longest_span: int) -> list[Pool]:
    """A pool closes once each sub-area has a recent survey that no pool has used.

    A sub-area whose first survey is too late to join the pool, or never comes, is not
    waited for: it counts as empty. So a first survey never undoes an earlier estimate.
    """
    pools = []
    waiting: list[int] = []
    for step in np.flatnonzero(surveyed.any(axis=0)).tolist():
        waiting = [each for each in (*waiting, step) if each > step - longest_span]
        is_awaited = surveyed[:, : waiting[0] + longest_span].any(axis=1)
        if surveyed[is_awaited][:, waiting].any(axis=1).all():
            pools.append((first_year + step, step - waiting[0] + 1))
            waiting = []
    return pools


def _pooled(estimates: Floats, cvs: Floats) -> tuple[Floats, Floats]:
    """From surveys by replicate, sub-area and year, one estimate and CV a replicate.

    Each sub-area's surveys are averaged. Then estimates add, and so do variances.
    """
    sizes, precisions = _geometric_means(estimates, cvs, 1.0)
    variances = sizes**2 / np.where(precisions > 0, precisions, 1)
    total = sizes.sum(axis=1)
    cv = np.sqrt(variances.sum(axis=1)) / np.where(total > 0, total, 1)
    # Where nothing was seen, a CV's place holds the estimate from one sighting.
    is_zero = estimates == 0
    multipliers = (cvs * is_zero).sum(axis=(1, 2))
    multipliers /= np.maximum(is_zero.sum(axis=(1, 2)), 1)
    return total, np.where(total > 0, cv, multipliers)


def _geometric_means(
    estimates: Floats, cvs: Floats, discounts: Floats | float
) -> tuple[Floats, Floats]:
    """Of the positive estimates along the last axis, and their total weight."""
    is_positive = estimates > 0
    weights = is_positive * discounts / np.where(is_positive, cvs, 1) ** 2
    logs = np.log(np.where(is_positive, estimates, 1))
    # In order of years, so that a year without a survey changes no last digit.
    total = weights.cumsum(axis=-1)[..., -1]
    weighted = (weights * logs).cumsum(axis=-1)[..., -1]
    means = np.exp(weighted / np.where(total > 0, total, 1))
    return np.where(total > 0, means, 0.0), total


def abundance_shares(each_series: Sequence[Series]) -> Floats:
    """By replicate and series, in proportion to an index of recent abundance.

    That is the geometric mean of the positive estimates, weighted by 0.9^age / CV^2,
    or 0 if there is none.
    """
    indices = np.zeros((len(each_series[0]), len(each_series)))
    for place, series in enumerate(each_series):
        steps = np.flatnonzero((series.estimates > 0).any(axis=0))
        if len(steps):
            ages = series.year - series.first_year - steps
            discounts = (_YEARLY_DISCOUNT**ages).astype(float)
            surveys = (series.estimates[:, steps], series.cvs[:, steps])
            indices[:, place], _ = _geometric_means(*surveys, discounts)
    total = indices.sum(axis=1, keepdims=True)
    return indices / np.where(total > 0, total, 1)
