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
from pyawmp.procedures.average import Gup
from pyawmp.procedures.cla import Cla
from pyawmp.records import BLOCK_YEARS
from pyawmp.settings import validate
from pyawmp.tables.series import read_history

# What is compared: its name, the recorded value, ours, and the difference allowed.
_Check = tuple[str, float, float, float]


def compare_calculations(path: Path, backend: Backend, most: int | None) -> Comparison:
    parts = []
    try:
        cases = json.loads(read_text(path))[:most]
        for name, recorded, found, allowed in (
            _sla_checks if "blocks" in cases[0] else _cla_checks
        )(cases, backend):
            beyond = not abs(found - recorded) <= allowed
            first = (
                Difference(path.name, None, None, None, name, recorded, found)
                if beyond
                else None
            )
            parts.append(Comparison(abs(found - recorded), int(beyond), first))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(
            f"{path}: this is not a file of recorded calculations"
        ) from None
    return Comparison.combined(parts)


def cla_history(case: dict[str, Any]) -> History:
    deviations = np.array(case["log_sd"])
    lags = np.abs(np.subtract.outer(*[np.arange(len(deviations))] * 2))
    return History._unscreened(
        catches=dict(enumerate(case["catches"], case["first_year"])),
        surveys=dict(
            zip(
                case["survey_years"],
                zip(case["estimates"], case["log_sd"], strict=True),
                strict=True,
            )
        ),
        log_covariance=np.outer(deviations, deviations)
        * case["lag1_correlation"] ** lags,
    )


def _cla_checks(cases: list[dict[str, Any]], backend: Backend) -> Iterator[_Check]:
    allowed = tolerances()["cla"]
    for number, case in enumerate(cases, 1):
        history, cla = (
            cla_history(case),
            validate({**case["parameters"], "backend": backend}, Cla, ""),
        )
        legacy = cla.changed(
            {"numerics": "legacy", "tolerance": case["tolerance"]}
        ).limit(history, case["year"])
        yield (
            f"legacy_limit of case {number}",
            case["legacy_limit"],
            legacy,
            allowed["legacy"] * case["legacy_limit"],
        )
        recorded = case["converged_limit"]
        margin = max(
            allowed["converged"] * recorded,
            allowed["converged_share_of_tolerance"] * case["tolerance"],
        )
        yield (
            f"converged_limit of case {number}",
            recorded,
            cla.limit(history, case["year"]),
            margin,
        )


def gray_whale_history(case: dict[str, Any]) -> History:
    """The real series to 2002, and the case's own after that."""
    past = read_history("example:gray_catches", "example:gray_surveys_2004").series(
        2003
    )
    real = History._from_series(past, 0)
    catches, surveys = (
        {int(year): value for year, value in case[key].items()}
        for key in ("catches", "surveys")
    )
    return History._unscreened(real.catches | catches, real.surveys | surveys)


def _sla_checks(cases: list[dict[str, Any]], backend: Backend) -> Iterator[_Check]:
    allowed = tolerances()["gray_whale"]
    gup = Gup(numerics="legacy", backend=backend)
    akf, jb = gup.akf.within("legacy", backend), gup.jb.within("legacy", backend)
    for case in cases:
        history = gray_whale_history(case)
        for block in case["blocks"]:
            given, place = (
                (history, block["year"], block["need"] / BLOCK_YEARS),
                f"{case['name']} in {block['year']}",
            )
            margins = {
                "akf": allowed["akf"] * block["akf"],
                "jb": allowed["jb"] * BLOCK_YEARS,
            }
            margins["gup"] = sum(margins.values()) / 2
            for sla in (akf, jb, gup):
                yield (
                    f"{sla.name} of {place}",
                    block[sla.name],
                    BLOCK_YEARS * sla.limit(*given),
                    margins[sla.name],
                )
            posterior = akf.msyr_posterior(history.series(block["year"]))
            for recorded, found in zip(
                block["akf_msyr_posterior"], posterior.probabilities, strict=True
            ):
                yield (
                    f"akf_msyr_posterior of {place}",
                    recorded,
                    found,
                    allowed["akf_msyr_posterior"],
                )
