"""Rerunning a file of recorded single calculations."""

import json
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pyawmp.audit.area_assessments import figures_of
from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.history import History
from pyawmp.kernels import Backend
from pyawmp.legacy.shared.archive import tolerances
from pyawmp.legacy.shared.comparison import Comparison, Difference
from pyawmp.procedures.average import Gup
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.cla_1994 import Cla1994
from pyawmp.records import BLOCK_YEARS
from pyawmp.settings import validate
from pyawmp.tables.series import read_history

_FIRST_MANAGED_YEAR = 2003  # of the recorded gray whale histories


class _Check(NamedTuple):
    """One recorded number, ours, and the difference that is allowed."""

    name: str
    recorded: float
    found: float
    allowed: float

    def comparison(self, file: str) -> Comparison:
        apart = abs(self.found - self.recorded)
        if apart <= self.allowed:
            return Comparison(apart)
        difference = Difference.overall(file, self.name, self.recorded, self.found)
        return Comparison.of(difference, apart)


_Checks = Callable[[list[dict[str, Any]], Backend], Iterator[_Check]]


def compare_calculations(path: Path, backend: Backend, most: int | None) -> Comparison:
    try:
        cases = json.loads(read_text(path))[:most]
        checks = _checks_for(cases[0])
        parts = [check.comparison(path.name) for check in checks(cases, backend)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: this is not a file of recorded calculations"
        ) from None
    if not parts:
        raise InputError(f"{path}: no recorded figure is here to compare with")
    return Comparison.combined(parts)


def _checks_for(case: dict[str, Any]) -> _Checks:
    """Each layout has a key of its own."""
    layouts: dict[str, _Checks] = {
        "blocks": _sla_checks,
        "k_max": _grid_checks,
        "sub_areas": _area_checks,
    }
    return next((each for key, each in layouts.items() if key in case), _cla_checks)


def cla_history(case: dict[str, Any]) -> History:
    deviations = np.array(case["log_sd"])
    order = np.arange(len(deviations))
    lags = np.abs(np.subtract.outer(order, order))
    correlations = case["lag1_correlation"] ** lags
    positive = zip(case["estimates"], case["log_sd"], strict=True)
    surveys = dict(zip(case["survey_years"], positive, strict=True))
    zeros = (case.get("zero_years", ()), case.get("zero_multipliers", ()))
    surveys |= {year: (0, multiplier) for year, multiplier in zip(*zeros, strict=True)}
    return History._unscreened(
        catches=dict(enumerate(case["catches"], case["first_year"])),
        surveys=surveys,
        log_covariance=np.outer(deviations, deviations) * correlations,
    )


def _cla_checks(cases: list[dict[str, Any]], backend: Backend) -> Iterator[_Check]:
    allowed = tolerances()["cla"]
    for number, case in enumerate(cases, 1):
        history = cla_history(case)
        cla = validate({**case["parameters"], "backend": backend}, Cla, "")

        legacy = cla.changed({"numerics": "legacy", "tolerance": case["tolerance"]})
        recorded = case["legacy_limit"]
        found = legacy.limit(history, case["year"])
        margin = allowed["legacy"] * recorded
        yield _Check(f"legacy_limit of case {number}", recorded, found, margin)

        recorded = case["converged_limit"]
        found = cla.limit(history, case["year"])
        margin = max(
            allowed["converged"] * recorded,
            allowed["converged_share_of_tolerance"] * case["tolerance"],
        )
        yield _Check(f"converged_limit of case {number}", recorded, found, margin)


def _grid_checks(cases: list[dict[str, Any]], backend: Backend) -> Iterator[_Check]:
    allowed = tolerances()["cla_1994"]["relative"]
    for number, case in enumerate(cases, 1):
        bounds = {name: case[name] for name in ("k_min", "k_max")}
        cla = validate(case["parameters"] | bounds | {"backend": backend}, Cla1994, "")
        recorded = case["legacy_limit"]
        found = cla.limit(cla_history(case), case["year"])
        name = f"legacy_limit of case {number}"
        yield _Check(name, recorded, found, allowed * recorded)


def _area_checks(cases: list[dict[str, Any]], backend: Backend) -> Iterator[_Check]:
    allowed = tolerances()["rmp_areas"]["relative"]
    for number, case in enumerate(cases, 1):
        # The cases were recorded with the program's slips, of which a run warns.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            figures = list(figures_of(case, backend))
        for name, recorded, found in figures:
            yield _Check(
                f"{name}, of case {number}", recorded, found, allowed * recorded
            )


def gray_whale_history(case: dict[str, Any]) -> History:
    """The real series to 2002, and the case's own after that."""
    examples = read_history("example:gray_catches", "example:gray_surveys_2004")
    real = History._from_series(examples.series(_FIRST_MANAGED_YEAR), 0)
    catches = {int(year): catch for year, catch in case["catches"].items()}
    surveys = {int(year): survey for year, survey in case["surveys"].items()}
    return History._unscreened(real.catches | catches, real.surveys | surveys)


def _sla_checks(cases: list[dict[str, Any]], backend: Backend) -> Iterator[_Check]:
    allowed = tolerances()["gray_whale"]
    gup = Gup(numerics="legacy", backend=backend)
    akf = gup.akf.within("legacy", backend)
    jb = gup.jb.within("legacy", backend)
    for case in cases:
        history = gray_whale_history(case)
        for block in case["blocks"]:
            year = block["year"]
            need = block["need"] / BLOCK_YEARS
            place = f"{case['name']} in {year}"
            margins = {
                "akf": allowed["akf"] * block["akf"],
                "jb": allowed["jb"] * BLOCK_YEARS,
            }
            margins["gup"] = sum(margins.values()) / 2
            for sla in (akf, jb, gup):
                name = sla.name
                total = BLOCK_YEARS * sla.limit(history, year, need)
                yield _Check(f"{name} of {place}", block[name], total, margins[name])

            name = "akf_msyr_posterior"
            posterior = akf.msyr_posterior(history.series(year)).probabilities
            for recorded, found in zip(block[name], posterior, strict=True):
                yield _Check(f"{name} of {place}", recorded, found, allowed[name])
