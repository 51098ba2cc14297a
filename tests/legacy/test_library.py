"""A Fortran program linked against our CATCHLIMIT."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import ARCHIVE

from pyawmp import kernels
from pyawmp.audit.single_calculations import cla_history
from pyawmp.kernels.types import ClaParameters
from pyawmp.legacy.shared.archive import tolerances

CASES = json.loads((ARCHIVE / "cla.json").read_text())


@pytest.fixture
def call(awmp, tmp_path):
    library = awmp("legacy", "library").out.strip()
    subprocess.run(
        [
            "gfortran",
            Path(__file__).with_name("catchlimit_caller.f90"),
            library,
            "-o",
            "caller",
        ],
        check=True,
    )

    def run(cases):
        text = "".join(" ".join(map(str, _arguments(case))) + "\n" for case in cases)
        output = subprocess.run(
            [tmp_path / "caller"],
            input=text,
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        return np.array(output.split(), dtype=float).reshape(-1, 3).T

    return run


def _arguments(case):
    information = case.get("information")
    if information is None:
        inverse = np.linalg.inv(cla_history(case).log_covariance)
        information = inverse[np.tril_indices(len(inverse))]
    return [
        *(case.get("mode", 1), case.get("verbosity", 0), case.get("rules", 8)),
        *(len(case["catches"]), len(case["estimates"])),
        *(case.get(name, case["parameters"][name]) for name in ClaParameters._fields),
        case["tolerance"],
        *case["catches"],
        *(year - case["first_year"] + 1 for year in case["survey_years"]),
        *case["estimates"],
        *information,
    ]


def test_the_recorded_limits_and_rules(call):
    limits, points, failures = call(CASES)
    assert limits == pytest.approx(
        [case["legacy_limit"] for case in CASES], rel=tolerances()["cla"]["legacy"]
    )
    assert points.tolist() == [case["legacy_points"] for case in CASES]
    assert not failures.any()


def test_the_failure_codes(call):
    base = {**CASES[3], "information": [25, 0, 25]}
    changes = {
        -2: {"mode": 5},
        2: {"catches": []},
        3: {"estimates": [], "survey_years": [], "information": []},
        4: {"catches": [0, *base["catches"][1:]]},
        5: {"estimates": [0, 100]},
        6: {"information": [25, 26, 25], "verbosity": 1},
        7: {"survey_years": [2010, 2010]},
        8: {"probability": 1.1},
        9: {"mu_min": 0.1},
        10: {"depletion_min": -1},
        11: {"bias_max": 0},
        12: {"protection_level": 1.1},
        13: {"tolerance": 0},
        22: {"estimates": [1e3, 1e9], "information": [1e4, 0, 1e4], "bias_min": 1.6667},
    }
    _, _, failures = call([base | change for change in changes.values()])
    assert failures.tolist() == list(changes)
    assert np.isnan(call([{**base, "mode": 0, "tolerance": 0}])[0][0])


# A small stock, with no protection level. The figures below are the original routine's.
UNPROTECTED = {
    "parameters": dict(
        zip(
            ClaParameters._fields,
            (0.4102, 0, 0.05, 0, 1, 0, 1.6667, 0, 3, 4),
            strict=True,
        )
    ),
    "first_year": 1,
    "catches": [1] * 20,
    "survey_years": [20],
    "estimates": [8],
    "information": [10],
    "tolerance": 0.0025,
}


@pytest.mark.parametrize(
    ("change", "limit", "points", "failure"),
    [
        ({"rules": 3}, 0.19773603, 32, 20),
        ({}, 0.19701891, 128, 0),
        ({"protection_level": 1}, 0, 16, 0),
        ({"rules": 0}, -1, 0, 24),
    ],
)
def test_limits_and_codes_at_the_edges(call, change, limit, points, failure):
    assert call([UNPROTECTED | change]).ravel() == pytest.approx(
        [limit, points, failure], rel=1e-7
    )


def test_the_codes_for_trajectories_that_are_not_trusted(call):
    base = UNPROTECTED | {"protection_level": 0.54, "rules": 3, "estimates": [100]}
    changes = {
        15: {"catches": [1e8] * 20, "estimates": [1e10], "tolerance": 1e6},
        17: {"mu_max": 1.0},
        21: {"slope": -1},
    }
    _, _, failures = call([base | change for change in changes.values()])
    assert failures.tolist() == list(changes)


def test_a_missed_accuracy_is_a_hard_failure_too(call):
    limit, _, failure = call(
        [UNPROTECTED | {"protection_level": 0.3, "rules": 1, "mode": 0}]
    ).ravel()
    assert np.isnan(limit)
    assert failure == 24


@pytest.mark.parametrize(
    ("rules", "limit", "unbounded"), [(3, 0.19773603, True), (8, 0.19701891, False)]
)
def test_both_back_ends_know_failure_20(backend, rules, limit, unbounded):
    estimates = np.append(np.full(19, -1.0), 8.0)[None]
    series = (np.ones((1, 20)), estimates, np.full((1, 20), 10**-0.5))
    accuracy = (np.array([0.0025]), np.array([rules], dtype=np.int32))
    cla = ClaParameters(**UNPROTECTED["parameters"])
    limits, _, flags = kernels.load(backend).cla_outcomes(cla, *series, None, *accuracy)
    assert (limits[0], flags[0]) == (pytest.approx(limit, rel=1e-7), unbounded)


def test_surveys_before_the_first_catch_see_the_pristine_stock(call):
    years = CASES[3]["first_year"] - np.array([[900, 0], [2, 1]])
    base = CASES[3] | {"information": [25, 0, 25], "estimates": [1e6, 1e6]}
    limits, _, _ = call([base | {"survey_years": each} for each in years])
    assert limits[0] == limits[1] > 0
