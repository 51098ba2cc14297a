"""Rerunning a file of recorded single calculations."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pyawmp.audit.archive import tolerances
from pyawmp.audit.compare import Comparison, Difference
from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.history import History
from pyawmp.kernels import Backend
from pyawmp.procedures.cla import Cla
from pyawmp.settings import validate

# What is compared: its name, the recorded value, ours, and the difference allowed.
_Check = tuple[str, float, float, float]


def compare_calculations(path: Path, backend: Backend, most: int | None) -> Comparison:
    parts = []
    try:
        for name, recorded, found, allowed in _cla_checks(json.loads(read_text(path))[:most], backend):
            beyond = not abs(found - recorded) <= allowed
            first = Difference(path.name, None, None, None, name, recorded, found) if beyond else None
            parts.append(Comparison(abs(found - recorded), int(beyond), first))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path}: this is not a file of recorded calculations") from None
    return Comparison.combined(parts)


def cla_history(case: dict[str, Any]) -> History:
    deviations = np.array(case["log_sd"])
    lags = np.abs(np.subtract.outer(*[np.arange(len(deviations))] * 2))
    return History(
        catches=dict(enumerate(case["catches"], case["first_year"])),
        surveys=dict(zip(case["survey_years"], zip(case["estimates"], case["log_sd"], strict=True), strict=True)),
        log_covariance=np.outer(deviations, deviations) * case["lag1_correlation"] ** lags,
    )


def _cla_checks(cases: list[dict[str, Any]], backend: Backend) -> Iterator[_Check]:
    allowed = tolerances()["cla"]
    for number, case in enumerate(cases, 1):
        history, cla = cla_history(case), validate({**case["parameters"], "backend": backend}, Cla, "")
        legacy = cla.changed({"numerics": "legacy", "tolerance": case["tolerance"]}).limit(history, case["year"])
        yield (
            f"legacy_limit of case {number}",
            case["legacy_limit"],
            legacy,
            allowed["legacy"] * case["legacy_limit"],
        )
        recorded = case["converged_limit"]
        margin = max(allowed["converged"] * recorded, allowed["converged_share_of_tolerance"] * case["tolerance"])
        yield f"converged_limit of case {number}", recorded, cla.limit(history, case["year"]), margin
