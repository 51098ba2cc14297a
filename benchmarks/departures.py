"""The effect of correcting each of MANTST's departures on its own.

    python benchmarks/departures.py

It prints the rows of the table in docs/departures.md.
"""

import dataclasses
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import pyawmp
from pyawmp.models.rmp import calibration, dynamics, stock
from pyawmp.models.rmp.conventions import CONVENTIONS

LEGACY = CONVENTIONS["legacy"]
CONVERGED = CONVENTIONS["converged"]
FIGURES = (
    ("final_depletion_mature", "median"),
    ("lowest_depletion_mature", "p5"),
    ("total_catch", "median"),
)


class Case(NamedTuple):
    """A departure, a trial that it touches, and what corrects it."""

    departure: str
    trial: str
    conventions: Sequence[str] = ()
    changes: dict | None = None
    cla_numerics: str = "legacy"


SEARCHES = [
    "settle",
    "meet_depletion",
    "keep_abundance",
    "refine_exponent",
    "harvest_step",
]
PRECISE_SURVEYS = {"surveys": {"cv": 0.1, "process_error": 0}}
POOR_SURVEYS = {"surveys": {"cv": 0.6}}
LAGGED = {"stock": {"form": "lagged-mature"}}
MIXED = {
    "stock": {
        "msyr_component": "1+",
        "msyl_component": "exploitable",
        "density_component": "exploitable",
    }
}
CASES = [
    Case("two-pi", "T1-D1", ["full_turn"]),
    Case("chi-square", "T1-D1", ["exact_survey_error"]),
    Case("many-sightings", "T1-D1", ["exact_survey_error"], PRECISE_SURVEYS),
    Case("quadrature", "T1-D1", cla_numerics="converged"),
    Case("loose-searches", "T1-D1", SEARCHES),
    Case("zero-estimate", "T1-R1", changes=POOR_SURVEYS, cla_numerics="converged"),
    Case("msyr-trend", "T17-D4", ["effective_stock"]),
    Case("mortality-leak", "M2-T1-R4", ["mortality_leaks_between_passes"]),
    Case("epidemics", "T9-D1", ["misapplies_epidemics", "relieves_past_mortality"]),
    Case("exploitable-as-1+", "T1-D4", ["one_plus_counts_as_exploitable"], MIXED),
    Case(
        "lagged-density", "T1-R4", ["effective_stock", "mixes_msyr_components"], LAGGED
    ),
]


def figures(case: Case) -> np.ndarray:
    """Under legacy numerics, but for the case's corrections."""
    corrected = {name: getattr(CONVERGED, name) for name in case.conventions}
    CONVENTIONS["legacy"] = dataclasses.replace(LEGACY, **corrected)
    for cached in (dynamics.dynamics_of, calibration.calibrate, stock._yield_curve):
        cached.cache_clear()
    trial = pyawmp.trial(case.trial, **(case.changes or {}))
    cla = pyawmp.procedure("cla", numerics=case.cla_numerics)
    found = pyawmp.run(trial, cla, numerics="legacy", trajectories=False).statistics
    return np.array([found[statistic][summary] for statistic, summary in FIGURES])


def main() -> None:
    warnings.simplefilter("ignore", pyawmp.AccuracyWarning)
    for case in CASES:
        uncorrected = Case(case.departure, case.trial, changes=case.changes)
        before = figures(uncorrected)
        shifts = figures(case) - before
        mark = "*" if case.changes else ""
        cells = [f"`{case.departure}`", case.trial + mark]
        for value, shift in zip(before, shifts, strict=True):
            cells.append(f"{value:.3f} {shift:+.4f}")
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
