"""The effect of correcting each of MANTST's departures on its own, as the table in docs/departures.md.

python benchmarks/departures.py
"""

import dataclasses
import warnings

import numpy as np

import pyawmp
from pyawmp.models.rmp import calibration, dynamics, stock
from pyawmp.models.rmp.conventions import CONVENTIONS

LEGACY, CONVERGED = CONVENTIONS["legacy"], CONVENTIONS["converged"]
FIGURES = (
    ("final_depletion_mature", "median"),
    ("lowest_depletion_mature", "p5"),
    ("total_catch", "median"),
)
MIXED = {
    "msyr_component": "1+",
    "msyl_component": "exploitable",
    "density_component": "exploitable",
}
# The departure, a trial that it touches, and the conventions that correct it. With none, the CLA is converged.
CASES = [
    ("two-pi", "T1-D1", {}, ["full_turn"]),
    ("chi-square", "T1-D1", {}, ["exact_survey_error"]),
    (
        "many-sightings",
        "T1-D1",
        {"surveys": {"cv": 0.1, "process_error": 0}},
        ["exact_survey_error"],
    ),
    ("quadrature", "T1-D1", {}, []),
    ("loose-searches", "T1-D1", {}, ["settle", "refine_exponent", "harvest_step"]),
    ("zero-estimate", "T1-R1", {"surveys": {"cv": 0.6}}, []),
    ("msyr-trend", "T17-D4", {}, ["effective_stock"]),
    ("mortality-leak", "M2-T1-R4", {}, ["mortality_leaks_between_passes"]),
    ("epidemics", "T9-D1", {}, ["misapplies_epidemics"]),
    (
        "exploitable-as-1+",
        "T1-D4",
        {"stock": MIXED},
        ["one_plus_counts_as_exploitable"],
    ),
    (
        "lagged-density",
        "T1-R4",
        {"stock": {"form": "lagged-mature"}},
        ["effective_stock"],
    ),
]


def figures(name: str, changes: dict, corrected: list[str] | None) -> np.ndarray:
    CONVENTIONS["legacy"] = dataclasses.replace(
        LEGACY, **{key: getattr(CONVERGED, key) for key in corrected or ()}
    )
    for cached in (dynamics.dynamics_of, calibration.calibrate, stock._yield_curve):
        cached.cache_clear()
    cla = pyawmp.procedure("cla", numerics="converged" if corrected == [] else "legacy")
    found = pyawmp.run(
        pyawmp.trial(name, **changes), cla, numerics="legacy", trajectories=False
    ).statistics
    return np.array([found[statistic][summary] for statistic, summary in FIGURES])


if __name__ == "__main__":
    warnings.simplefilter("ignore", pyawmp.AccuracyWarning)
    for departure, name, changes, corrected in CASES:
        before = figures(name, changes, None)
        shifts = figures(name, changes, corrected) - before
        cells = (
            f"{value:.3f} {shift:+.4f}"
            for value, shift in zip(before, shifts, strict=True)
        )
        print(
            f"| `{departure}` | {name}{'*' * bool(changes)} | {' | '.join(cells)} |",
            flush=True,
        )
