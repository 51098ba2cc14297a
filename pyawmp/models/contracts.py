"""The shapes that a world asks of its parts. Broadcasting would hide a wrong one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyawmp.errors import InputError
from pyawmp.trajectories import AXES, Labels, Trajectories

_REQUIRED = ("one_plus", "pristine_one_plus")


def require_shape(what: str, array: Any, lengths: Mapping[str, int]) -> None:
    """`lengths` has each axis's, by name and in order."""
    wanted = tuple(lengths.values())
    if np.shape(array) != wanted:
        raise InputError(
            f"the model's {what} must be by {', '.join(lengths)}, with shape {wanted}, "
            f"not {np.shape(array)}"
        )


def check_stock_arrays(
    arrays: Mapping[str, Any], replicates: int, years: int, labels: Labels
) -> None:
    """Those that a stock's `trajectories` gave."""
    given = {name: array for name, array in arrays.items() if array is not None}
    known = Trajectories.array_names()
    for name in arrays:
        if name not in known:
            raise InputError(
                f"the model's trajectories have {name!r}, which is not one of "
                + ", ".join(known)
            )
    required = list(_REQUIRED)
    if "stock_sizes" in given:
        required.append("stock_capacities")
    if "stock_mature" in given:
        required.append("stock_pristine_mature")
    if given.keys() & {"past_catches", "stock_past_sizes"}:
        required.append("past_one_plus")
    for name in required:
        if name not in given:
            raise InputError(f"the model's trajectories lack {name!r}")

    stocks = len(labels.stocks)
    if not stocks and "stock_capacities" in given:
        stocks = np.atleast_1d(given["stock_capacities"]).shape[-1]
    lengths = {
        "replicate": replicates,
        "year": years + 1,
        "catch_year": years,
        "survey_year": years + 1,
        "past_year": np.atleast_1d(given.get("past_one_plus", ())).shape[-1],
        "stock": stocks,
        "area": len(labels.areas),
        "hunt": len(labels.hunts),
    }
    for name, array in given.items():
        axes = ("replicate", *AXES.get(name, ()))
        require_shape(name, array, {axis: lengths[axis] for axis in axes})
