"""What a user's rule returned, checked and put in the form of a `Step`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyawmp.bounds import LARGEST_NUMBER
from pyawmp.errors import InputError
from pyawmp.history import REAL
from pyawmp.kernels.types import Floats
from pyawmp.procedures.protocol import Step
from pyawmp.trajectories import NAME

Answer = tuple[float, dict[str, float]]
_MOST_ESTIMATES = 50


def answer_for_one(returned: Any) -> Answer:
    """A limit, or a limit and a dictionary of estimates."""
    estimates: Mapping[str, Any] = {}
    if isinstance(returned, Step):
        if returned.state is not None:
            raise InputError("only a batch rule is handed its state; use a class")
        returned, estimates = returned.limits, returned.estimates
    elif _is_with_estimates(returned):
        returned, estimates = returned
    if isinstance(returned, np.ndarray) and returned.size == 1:
        returned = returned.item()
    if (
        not isinstance(returned, REAL)
        or not -LARGEST_NUMBER < returned < LARGEST_NUMBER
    ):
        raise InputError(f"it returned {returned!r}, which is not a finite number")
    for name, value in _checked_names(estimates).items():
        if not isinstance(value, REAL):
            raise InputError(f"its estimate {name!r} is {value!r}, and not a number")
    return float(returned), dict(estimates)


def step_of_answers(answers: list[Answer]) -> Step:
    """From one for each replicate."""
    limits = np.array([limit for limit, _ in answers])
    names = dict.fromkeys(name for _, estimates in answers for name in estimates)
    estimates = {
        name: np.array([own.get(name, np.nan) for _, own in answers], dtype=float)
        for name in names
    }
    return Step(limits, estimates=estimates)


def step_of_batch(returned: Any, replicates: int, hunts: list[str]) -> Step:
    """With limits by replicate and hunt. Broadcasting could confuse the axes."""
    if isinstance(returned, Step):
        step = returned
    elif _is_with_estimates(returned):
        step = Step(returned[0], estimates=returned[1])
    else:
        step = Step(returned)
    by_hunt = (replicates, len(hunts))
    wanted = f"{by_hunt}, for each replicate and each hunt ({', '.join(hunts)})"

    if isinstance(step.limits, list | tuple) and len(hunts) > 1:
        # A list of each hunt's limits would pass for rows whenever the two are as many.
        raise InputError(f"its limits must be one array of shape {wanted}")
    limits = _array(step.limits, "its limits")
    if len(hunts) == 1 and limits.shape == (replicates,):
        limits = limits[:, None]
    if limits.shape != by_hunt:
        raise InputError(
            f"its limits have shape {limits.shape}, but must have {wanted}"
        )

    estimates = {}
    for name, given in _checked_names(step.estimates).items():
        values = _array(given, f"its estimate {name!r}")
        if values.shape not in ((replicates,), by_hunt):
            cause = (
                f"has shape {values.shape}, but must have ({replicates},) or {wanted}"
            )
            raise InputError(f"its estimate {name!r} {cause}")
        estimates[name] = values.ravel() if len(hunts) == 1 else values
    return Step(limits, step.state, estimates)


def _is_with_estimates(returned: Any) -> bool:
    is_pair = isinstance(returned, tuple) and len(returned) == 2
    return is_pair and isinstance(returned[1], Mapping)


def _checked_names(estimates: Any) -> Mapping[str, Any]:
    if not isinstance(estimates, Mapping) or len(estimates) > _MOST_ESTIMATES:
        raise InputError(
            f"its estimates must be a dictionary of at most {_MOST_ESTIMATES}"
        )
    for name in estimates:
        if not isinstance(name, str) or not NAME.fullmatch(name):
            cause = "must be named in letters, digits and underscores"
            raise InputError(f"its estimate {name!r} {cause}")
    return estimates


def _array(given: Any, what: str) -> Floats:
    """A copy, which the rule cannot change afterwards."""
    try:
        array = np.array(given)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "fiub":
        raise InputError(f"{what} must be an array of numbers, not {str(given)[:60]}")
    return array.astype(float)
