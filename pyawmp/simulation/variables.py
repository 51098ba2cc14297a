"""A result as named variables, described as the CF conventions for NetCDF ask."""

from typing import Any, NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.records import NO_SURVEY
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import described
from pyawmp.trajectories import ASSESSED, AXES, assessment_axes, first_along

# For each axis of years, the coordinate that gives them by the calendar.
CALENDAR = {
    axis: f"calendar_{axis}"
    for axis in ("year", "catch_year", "survey_year", "past_year")
}
_AXES = {
    "replicate": "Replicate",
    "year": "Year at whose start animals are counted",
    "catch_year": "Year of a catch or limit",
    "survey_year": "Year of a survey",
    "past_year": "Year before management",
    "stock": "Stock",
    "area": "Area",
    "hunt": "Hunt",
}
_SIZE = "animals"
_RATE = "animals/year"
_ARRAYS = {
    "one_plus": ("Animals aged 1+", _SIZE),
    "mature": ("{mature}", _SIZE),
    "pristine_one_plus": ("Animals aged 1+ before any catch (K)", _SIZE),
    "pristine_mature": ("{mature} before any catch", _SIZE),
    "msyl_one_plus": ("Animals aged 1+ at MSYL", _SIZE),
    "msyl_mature": ("{mature} at MSYL", _SIZE),
    "unexploited_one_plus": ("Animals aged 1+, had all limits been zero", _SIZE),
    "unexploited_mature": ("{mature}, had all limits been zero", _SIZE),
    "births": ("Calves born", _RATE),
    "catches": ("Animals killed by the hunts", _RATE),
    "sustainable_catches": ("Catch that the stock could have borne", _RATE),
    "need": ("Need", _RATE),
    "limits": ("Strikes allowed, after the cap of need", _RATE),
    "earlier_catch": ("Catch just before management", _RATE),
    "estimates": ("Survey's estimate of abundance", _SIZE),
    "cvs": ("Survey's reported CV, or animals per sighting if it saw none", "1"),
    "past_one_plus": ("Animals aged 1+ before management", _SIZE),
    "past_catches": ("Animals removed before management", _RATE),
    "stock_catches": ("Animals removed from each stock", _RATE),
}
# Those by stock, area or hunt are described as their totals are.
_TOTALS = {
    "sizes": "one_plus",
    "capacities": "pristine_one_plus",
    "unexploited_sizes": "unexploited_one_plus",
    "msyl_sizes": "msyl_one_plus",
    "past_sizes": "past_one_plus",
}


class Variable(NamedTuple):
    axes: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, Any]


def variables_of(result: Result) -> dict[str, Variable]:
    """The coordinates, the statistics, and any trajectories that are at hand."""
    family = result.provenance["scoring"]["family"]
    variables = {
        name: _variable((), values, *_of_statistic(name, family))
        for name, values in result.values.items()
    }
    if run := result.trajectories:
        for name, values in run.arrays().items():
            axes = AXES.get(name, ())
            variables[name] = _variable(axes, values, *_of_array(name, family))
        for name, values in run.assessments.items():
            meaning = f"The procedure's estimate of {name}"
            axes = assessment_axes(values)
            variables[ASSESSED + name] = _variable(axes, values, meaning, "")

    lengths: dict[str, int] = {}
    for axes, values, attributes in variables.values():
        lengths |= zip(axes, values.shape, strict=True)
        for axis in CALENDAR.keys() & axes if result.first_year else ():
            attributes["coordinates"] = CALENDAR[axis]
    return _coordinates(result, lengths) | variables


def _variable(
    axes: tuple[str, ...], values: Floats, meaning: str, unit: str
) -> Variable:
    """`axes` are those after the replicate's. An empty unit is one that is unknown."""
    missing = np.float64(NO_SURVEY if "survey_year" in axes else np.nan)
    attributes = {"long_name": meaning, "missing_value": missing}
    if unit:
        attributes["units"] = unit
    return Variable(("replicate", *axes), np.asarray(values, dtype=float), attributes)


def _of_statistic(name: str, family: str) -> tuple[str, str]:
    if name.startswith("aav_weight"):
        unit = "1" if family == "rmp" else _SIZE  # there, a share of K
        return "Catch by which AAV is weighted, when it is pooled", unit
    statistic = described(name)
    return statistic.label, statistic.unit


def _of_array(name: str, family: str) -> tuple[str, str]:
    if name in _ARRAYS:
        meaning, unit = _ARRAYS[name]
    else:
        axis, _, rest = name.partition("_")
        meaning, unit = _ARRAYS[_TOTALS.get(rest, rest)]
        meaning += f", by {axis}"
    mature = "Mature animals" if family == "rmp" else "Mature females"
    return meaning.format(mature=mature), unit


def _coordinates(result: Result, lengths: dict[str, int]) -> dict[str, Variable]:
    coordinates = {}
    for axis, length in lengths.items():
        places = first_along(axis, length) + np.arange(length)
        attributes = {"long_name": _AXES[axis]}
        if axis in CALENDAR:
            attributes["long_name"] += ", where management begins in 0"
        elif result.trajectories and axis != "replicate":
            names = result.trajectories.labels.along(axis, length)
            attributes["names"] = " ".join(names)
        coordinates[axis] = Variable((axis,), places, attributes)
        if axis in CALENDAR and result.first_year:
            meaning = {"long_name": f"{_AXES[axis]}, by the calendar"}
            years = result.first_year + places
            coordinates[CALENDAR[axis]] = Variable((axis,), years, meaning)
    return coordinates
