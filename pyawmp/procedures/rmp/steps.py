"""From each assessed area's limit to the catches allowed in each sub-area.

The order is the RMP's: the CLA, cascading, the phase-out, the sex ratio, other deaths
and capping. Arrays are by replicate and area, in the order of the `Scheme`.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Flags, Floats
from pyawmp.procedures.cla_cycle import last_survey_years, remaining_after
from pyawmp.procedures.rmp.areas import Area, Scheme
from pyawmp.procedures.rmp.pooling import abundance_shares
from pyawmp.records import SEXES, Records, Series
from pyawmp.running import notify

RECENT_YEARS = 5  # of catches, for the sex ratio and for other deaths
_EVEN = 0.5


class Findings(NamedTuple):
    """What an assessment found. It stands until the next."""

    nominal: Floats  # the rule's limits; NaN for an area that it does not assess
    cascaded: Floats
    survey_years: Floats  # of the last estimate behind each limit
    female_shares: Floats  # of the recent catch; NaN if none of it was sexed
    other_deaths: Floats  # expected, a year

    def updated(self, rows: Flags, newer: "Findings") -> "Findings":
        """With the newer findings in these replicates."""
        pairs = zip(newer, self, strict=True)
        return Findings._make(np.where(rows[:, None], *pair) for pair in pairs)


class Adjustments(NamedTuple):
    """Which steps are taken."""

    phase_out: tuple[float, float] | None  # the years of grace, and the yearly cut
    sex_ratio: bool
    other_deaths: bool
    # As in the fin whale program, a cap misses what is cascaded further down the list.
    caps_in_listed_order: bool


class Limits(NamedTuple):
    """Each area's after each step, in animals a year."""

    nominal: Floats
    cascaded: Floats
    phased_out: Floats
    sex_adjusted: Floats
    less_other_deaths: Floats
    final: Floats  # after capping; 0 for a Small Area whose limit is not taken
    is_binding: Flags  # whether it is a Medium Area that capped its members


def findings_from(
    scheme: Scheme,
    series: Mapping[str, Series],
    nominal: Mapping[str, Floats],
    is_hunt: Flags,
    deaths: Mapping[str, Floats],
) -> Findings:
    """`is_hunt` is by source, and the other `deaths` are by sub-area."""
    shape = (len(next(iter(series.values()))), len(scheme.areas))
    found = Findings._make(np.full(shape, np.nan) for _ in Findings._fields)
    for place, area in enumerate(scheme.areas):
        own = series[area.name]
        recent = own.catch_parts[..., -RECENT_YEARS:]
        found.female_shares[:, place] = _female_share(recent[:, is_hunt])
        found.other_deaths[:, place] = sum(deaths[name] for name in area.sub_areas)
        if area.name in nominal:
            found.nominal[:, place] = found.cascaded[:, place] = nominal[area.name]
            found.survey_years[:, place] = last_survey_years(own)

    for area in scheme.with_role("combination"):
        whole = [scheme.place_of(area.name)]
        members = [scheme.place_of(name) for name in area.members]
        shares = abundance_shares([series[name] for name in area.members])
        found.cascaded[:, members] = found.nominal[:, whole] * shares
        found.survey_years[:, members] = found.survey_years[:, whole]
    return found


def other_deaths_in(
    records: Records, is_hunt: Flags, expected: Mapping[str, float]
) -> dict[str, Floats]:
    """By sub-area, those that are `expected` a year, or else its own recent mean."""
    deaths = {}
    for name in records.areas:
        if name in expected:
            deaths[name] = np.full(len(records), expected[name])
        else:
            recent = records.series(name).catch_parts[..., -RECENT_YEARS:]
            deaths[name] = recent[:, ~is_hunt].sum(axis=(1, 2, 3)) / RECENT_YEARS
    return deaths


def _female_share(catch_parts: Floats) -> Floats:
    """Half of the unsexed are taken to be female. It is NaN if none was sexed."""
    by_sex = dict(zip(SEXES, catch_parts.sum(axis=(1, 3)).T, strict=True))
    total = by_sex["male"] + by_sex["female"] + by_sex["unsexed"]
    excess = (by_sex["female"] - by_sex["male"]) / np.where(total > 0, total, 1)
    is_known = by_sex["male"] + by_sex["female"] > 0
    return np.where(is_known, _EVEN + excess / 2, np.nan)


def limits_in(
    year: int, scheme: Scheme, found: Findings, adjustments: Adjustments
) -> Limits:
    roles = np.array([area.role for area in scheme.areas])
    is_small = roles == "small"

    phased_out = found.cascaded
    if adjustments.phase_out:
        ages = np.minimum(year - found.survey_years, 1e9)  # infinite with no survey
        remaining = remaining_after(ages, *adjustments.phase_out)
        phased_out = phased_out * np.where(is_small, remaining, 1)

    sex_adjusted = phased_out
    if adjustments.sex_ratio:
        cuts = _EVEN / np.fmax(found.female_shares, _EVEN)
        sex_adjusted = phased_out * np.where(is_small, cuts, 1)

    reduced = sex_adjusted
    if adjustments.other_deaths:
        deaths = np.where(roles == "combination", 0, found.other_deaths)
        reduced = np.maximum(sex_adjusted - deaths, 0)

    is_forgone = np.array([area.taken_in == () for area in scheme.areas])
    final = np.where(is_forgone, 0, reduced)
    is_binding = _cap(scheme, final, adjustments.caps_in_listed_order)
    before = (found.nominal, found.cascaded, phased_out, sex_adjusted, reduced)
    return Limits(*before, final, is_binding)


def _cap(scheme: Scheme, limits: Floats, in_listed_order: bool) -> Flags:
    """Scale each Medium Area's members down to its limit, in place, and say where."""
    is_binding = np.zeros(limits.shape, dtype=bool)
    mediums = scheme.with_role("medium")
    if not in_listed_order:
        mediums.sort(key=lambda area: len(area.sub_areas))
    for medium in mediums:
        names = list(medium.members)
        if in_listed_order:
            names = [name for name in names if not _is_set_after(scheme, name, medium)]
            _warn_if_uncapped(scheme, limits, medium, names)
        members = [scheme.place_of(name) for name in names]
        total = limits[:, members].sum(axis=1)
        allowed = limits[:, scheme.place_of(medium.name)]
        is_capped = total > allowed
        factors = np.where(is_capped, allowed / np.where(is_capped, total, 1), 1)
        limits[:, members] *= factors[:, None]
        is_binding[:, scheme.place_of(medium.name)] = is_capped
    return is_binding


def _warn_if_uncapped(
    scheme: Scheme, limits: Floats, medium: Area, capped: list[str]
) -> None:
    members = [scheme.place_of(name) for name in medium.members]
    is_over = limits[:, members].sum(axis=1) > limits[:, scheme.place_of(medium.name)]
    if len(capped) < len(members) and is_over.any():
        notify(
            f"under legacy numerics the cap of {medium.name} is passed, because it is "
            "listed before a Combination Area of its members"
        )


def _is_set_after(scheme: Scheme, name: str, medium: Area) -> bool:
    combination = scheme.combination_of(name)
    if combination is None:
        return False
    return scheme.place_of(combination.name) > scheme.place_of(medium.name)


def placed(scheme: Scheme, final: Floats, records: Records) -> Floats:
    """By replicate and sub-area. A limit for several is shared by their abundance."""
    catches = np.zeros((len(records), len(records.areas)))
    for area in scheme.with_role("small"):
        limits = final[:, scheme.place_of(area.name), None]
        names = area.taken_in or ()
        if len(names) > 1:
            shares = abundance_shares([records.series(name) for name in names])
            if (limits[~shares.any(axis=1)] > 0).any():
                notify(
                    f"the limit of {area.name} is not taken, because no whale has been "
                    f"seen in {' or '.join(names)} by which to share it"
                )
            limits = limits * shares
        catches[:, [records.place_of(name) for name in names]] = limits
    return catches
