"""Results as an xarray dataset, with the variables of their saved files."""

import json
from collections.abc import Sequence

import numpy as np
import xarray as xr

from pyawmp.report.cautions import warn_of_failures
from pyawmp.report.labels import by_trial, under_labels
from pyawmp.simulation.outcomes import Outcomes
from pyawmp.simulation.results import Result
from pyawmp.simulation.variables import CALENDAR, variables_of


def dataset_of(outcomes: Outcomes) -> xr.Dataset:
    """By trial and procedure, each in the order in which it first comes."""
    results = under_labels(outcomes)
    warn_of_failures(outcomes)
    trials = by_trial(results)
    procedures = list(dict.fromkeys(result.procedure for result in results))
    rows = []
    for own in trials.values():
        row = _joined([_dataset(result.whole()) for result in own], "procedure")
        row["procedure"] = [result.procedure for result in own]
        rows.append(row.reindex(procedure=procedures))
    dataset = _joined(rows, "trial").assign_coords(trial=list(trials))

    first_years = [own[0].first_year or np.nan for own in trials.values()]
    if np.isfinite(first_years).any():
        for axis in CALENDAR.keys() & dataset.dims:
            meaning = {"long_name": "Calendar year"}
            years = np.add.outer(first_years, dataset[axis].values)
            dataset.coords[CALENDAR[axis]] = (("trial", axis), years, meaning)
    if len(results) == 1:
        dataset.attrs["provenance"] = json.dumps(results[0].provenance)
    return dataset


def _dataset(result: Result) -> xr.Dataset:
    """Stocks, areas and hunts go by their names, so that those of trials line up."""
    variables = {}
    for name, (axes, values, attributes) in variables_of(result).items():
        attributes.pop("coordinates", None)
        if "names" in attributes:
            values = np.array(attributes.pop("names").split())
        if "missing_value" in attributes:
            values = np.where(values == attributes.pop("missing_value"), np.nan, values)
        if name not in CALENDAR.values():
            variables[name] = (axes, values, attributes)
    return xr.Dataset(variables)


def _joined(parts: Sequence[xr.Dataset], dimension: str) -> xr.Dataset:
    return xr.concat(
        parts, dimension, data_vars="all", join="outer", combine_attrs="drop_conflicts"
    )
