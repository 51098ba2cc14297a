"""Values by year, as a trial's paths and rows."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats

_ROUNDING = 1e-13  # relative


def tidy(value: float) -> float:
    """Without the last digits that arithmetic leaves on a decimal."""
    return float(f"{value:.15g}")


def path_of(by_year: Mapping[int, float], exactly: bool = False) -> Any:
    """A number, or the fewest points that give these values by straight lines."""
    years = np.array(sorted(by_year))
    values = np.array([by_year[year] for year in years], dtype=float)
    allowed = 0 if exactly else _ROUNDING * abs(values).max()

    def is_enough(places: list[int], among: slice) -> bool:
        joined = np.interp(years[among], years[places], values[places])
        return bool(abs(joined - values[among]).max() <= allowed)

    if is_enough([0], slice(None)):
        return float(values[0])
    bends = np.diff(np.diff(values) / np.diff(years))
    corners = [0, *(1 + np.flatnonzero(abs(bends) > allowed)), len(years) - 1]
    if not is_enough(corners, slice(None)):
        corners = list(range(len(years)))
    # A path is level beyond its ends.
    if values[corners[0]] == values[corners[1]]:
        del corners[0]
    if values[corners[-1]] == values[corners[-2]]:
        del corners[-1]
    kept = values[corners] if exactly else map(tidy, values[corners])
    return [
        [int(year), float(value)]
        for year, value in zip(years[corners], kept, strict=True)
    ]


def path_from(first_year: int, values: Iterable[float], exactly: bool = False) -> Any:
    return path_of(dict(enumerate(values, first_year)), exactly)


def catch_rows(years: range, by_sex: Floats) -> list[list[float]]:
    """For the years that have any."""
    return [
        [years[step], *map(tidy, by_sex[step])]
        for step in np.flatnonzero(by_sex.any(axis=1))
    ]


def survey_tables(surveys: Mapping[int, tuple[float, float]]) -> dict[str, Any]:
    """Those that an SLA sees. The ones that could not be fitted are only reported."""
    rows = [[year, *surveys[year]] for year in sorted(surveys)]
    fit = [row for row in rows if row[1] >= 1e-6 and 1e-4 <= row[2] <= 100]
    return {"surveys": fit, "reported_surveys": None if fit == rows else rows}
