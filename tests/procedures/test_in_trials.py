"""When procedures are consulted in a trial, and what they carry from year to year."""

import numpy as np
import pytest

import pyawmp

NAMES = ["cla", "akf", "akf-bowhead", "jb", "gup", "ml", "pbr"]
NAMES += ["constant", "need", "zero"]
NAMES += ["interim", "interim-weighted", "interim-trend", "interim-trend-mild"]


def years_of_change(procedure, **changes):
    trial = pyawmp.trial("T1-D1", replicates=1, years=20, **changes)
    catches = pyawmp.run(trial, procedure).trajectories.catches[0]
    return (1 + np.flatnonzero(abs(np.diff(catches)) > 1e-12)).tolist()


@pytest.mark.parametrize(
    ("procedure", "years"),
    [
        ("pbr", [5, 10, 15]),
        ("pbr:block_years=7", [7, 14]),
        ("average(pbr;zero):block_years=8", [8, 16]),
        ("average(pbr:block_years=6;pbr):block_years=8", [6, 8, 12, 16, 18]),
    ],
)
def test_a_limit_stands_for_its_block_whatever_surveys_come(procedure, years):
    assert years_of_change(procedure, surveys={"interval": 1}) == years


def test_the_cla_is_run_again_after_each_survey_and_each_cycle():
    years = years_of_change("cla:cycle_years=3", surveys={"interval": 7})
    assert years == [3, 6, 7, 10, 13, 14, 17]


def test_a_survey_that_sees_nothing_also_brings_a_new_cla_limit():
    surveys = {"interval": 2, "cv": 1.5}
    trial = pyawmp.trial("T1-S1", replicates=100, years=4, surveys=surveys)
    run = pyawmp.run(trial, "cla:protection_level=0").trajectories
    vanished = (run.estimates[:, 0] > 0) & (run.estimates[:, 2] == 0)
    rows = vanished & (run.catches[:, 1] > 0)
    assert rows.any()
    assert (run.catches[rows, 2] < run.catches[rows, 1]).all()


def test_a_strategic_survey_is_made_when_an_exact_one_would_not_lower_the_limit():
    surveys = {"interval": "strategic", "noise": False}
    trial = pyawmp.trial("T1-S1", replicates=1, years=8, surveys=surveys)
    # This limit rises with the latest estimate, so only a larger stock is surveyed.
    run = pyawmp.run(trial, "pbr:block_years=1,recovery_factor=0.1").trajectories
    highest = run.estimates[0, 0]
    made = run.estimates[0, 1:] >= 0
    for size, is_made in zip(run.one_plus[0, :-1], made, strict=True):
        assert is_made == (size >= highest)
        highest = max(size, highest)
    assert 0 < made.sum() < len(made)


@pytest.mark.parametrize("name", NAMES)
def test_a_procedure_that_replicates_share_cannot_be_altered(name):
    with pytest.raises(AttributeError):
        pyawmp.procedure(name).block_years = 3
