"""Decks as trial files, and trials as decks."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from support import ARCHIVE, in_full, one_in

import pyawmp
from pyawmp import InputError
from pyawmp.legacy.control.gray.rerun import rerun as rerun_gray
from pyawmp.legacy.control.greenland.rerun import rerun as rerun_greenland
from pyawmp.legacy.registry import program_for, program_of
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.trials.idle import idle_settings
from pyawmp.trials.loading import to_toml

OUTSIDE = Path(os.environ.get("AWMP_CASES", "absent"))
CASES = [
    *one_in(3, sorted(ARCHIVE.glob("gr*/*"))),
    *map(in_full, sorted(OUTSIDE.glob("gr*/*"))),
]
FEW_DRAWS = {"draws": 60, "resamples": 4}

pytestmark = pytest.mark.filterwarnings(
    "ignore::pyawmp.AccuracyWarning", "ignore::pyawmp.DataWarning"
)


def deck_in(folder):
    return program_of(folder).check(folder, depth="reading").deck.with_files_for_a_run()


def trial_in(folder):
    return program_of(folder).to_trial(deck_in(folder))


def written(trial, folder):
    for name, text in program_for(trial).from_trial(trial).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return deck_in(folder)


def assert_runs_alike(trial, deck, procedure, numerics="legacy"):
    rerun = rerun_gray if trial.second_stock else rerun_greenland
    is_outside = procedure == "YOUR-SLA"
    procedure = "pbr" if is_outside else procedure
    options = RunOptions(pyawmp.procedure("pbr") if is_outside else None, numerics)
    output = rerun(deck, options)
    sizes = output.yearly["one_plus"][:, output.past_years :]
    run = pyawmp.run(trial, procedure, numerics=numerics).trajectories
    ours = run.stock_sizes if trial.second_stock else run.one_plus
    np.testing.assert_allclose(ours, sizes, rtol=1e-9, atol=1e-9)


@pytest.mark.filterwarnings("ignore:.*no bycatch or Canadian catch")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_deck_becomes_a_trial_file_that_runs_alike_and_is_written_back(
    case, tmp_path
):
    deck = deck_in(case)
    (tmp_path / "trial.toml").write_text(to_toml(trial_in(case)))
    trial = pyawmp.trial(tmp_path / "trial.toml")
    back = written(trial, tmp_path)
    if deck.conditions and not deck.tuning:
        back.tuning = {}  # it is written in any case, for the run that follows
    assert back == deck
    assert not idle_settings(trial, "legacy")
    if not deck.conditions:
        assert_runs_alike(trial, deck, re.search(r"-p (\S+)", trial.notes)[1])


@pytest.mark.parametrize(
    ("case", "changes", "values"),
    [
        ("gray/G5", {"hunt": {"need": 77}}, {"NEED01": 77, "NEEDF1": 77}),
        ("gray/G5", {"second_stock": {"surveys": {"cv": 0.31}}}, {"CV1EST2": 0.31}),
        ("gray/G5", {"replicates": 1}, {"NTRIAL": 1}),
        (
            "greenland/phase-out",
            {"hunt": {"need": 9, "male_share": 0.2}},
            {"CRATIO": 0.2},
        ),
        ("greenland/phase-out", {"surveys": {"interval": 7}}, {"IFREQ": 7}),
    ],
)
def test_a_change_to_the_trial_reaches_the_deck(case, changes, values, tmp_path):
    trial = pyawmp.trial(trial_in(ARCHIVE / case), **changes)
    deck = written(trial, tmp_path)
    assert values.items() <= deck.values.items()
    procedure = re.search(r"-p (\S+)", trial.notes)[1]
    assert_runs_alike(trial, deck, procedure, "converged")


@pytest.mark.parametrize(
    ("case", "changes", "cause"),
    [
        in_full(
            "gray/G5", {"hunt": {"notice_years": 2}}, "cannot hold .*hunt.notice_years"
        ),
        ("gray/G5", {"hunt": {"need": [[2020, 9], [2025, 90]]}}, "hold .*hunt.need"),
        ("gray/G5", {"stock": {"msyr": 0.011}}, "drawn for another stock"),
        ("gray/G5", {"replicates": 50}, "which has only"),
        ("gray/G5", {"surveys": {"cv": 1 / 7}}, "cannot be written exactly"),
        (
            "greenland/phase-out",
            {"procedures": {"interim": {"multiplier": 0.05}}},
            "procedures.interim.multiplier",
        ),
        ("greenland/phase-out", {"hunt": {"phase_out": False}}, "hunt.phase_out"),
        (
            "greenland/phase-out",
            {"legacy": {"values": {"FILNAM": "../x"}}},
            "plain name",
        ),
    ],
)
def test_what_a_deck_cannot_hold_is_named(case, changes, cause, tmp_path):
    trial = pyawmp.trial(trial_in(ARCHIVE / case), **changes)
    with pytest.raises(InputError, match=cause):
        written(trial, tmp_path)


def test_a_catalogue_trial_becomes_a_deck_that_conditions(tmp_path):
    deck = written(pyawmp.trial("PCFG-GP07B"), tmp_path)
    assert deck.conditions
    assert deck.priors["MSYR2"].parameters == (0.02, 0.02)
    wanted = {"NEVENT": 3, "EVENTS": 20, "OPTIMMI": 1, "ILAG": 2, "IGSURV": 2012}
    assert wanted.items() <= deck.values.items()


def test_a_conditioned_catalogue_trial_becomes_a_deck_that_passes_its_check(tmp_path):
    trial = pyawmp.trial("PCFG-GB01B", replicates=3, conditioning=FEW_DRAWS)
    deck = written(pyawmp.condition(trial), tmp_path)
    assert len(deck.draws) == 3
    assert program_of(tmp_path).check(tmp_path).faults == []


def test_the_command_converts_both_ways(awmp):
    case = ARCHIVE / "gray" / "G5"
    assert awmp("legacy", "convert", case, "--out", "g5.toml").status == 0
    assert awmp("legacy", "convert", "g5.toml", "--out", "again").status == 0
    assert awmp("legacy", "run", "again").status == 0
    assert awmp("diff", case / "AW-RES.xz", "again/AW-RES").status == 0
    refused = awmp("legacy", "convert", "GE01", "--out", "ge01")
    assert (refused.status, "awmp condition" in refused.err) == (2, True)


def changed(trial, folder, **changes):
    (folder / "deck.toml").write_text(to_toml(trial))
    return pyawmp.trial(folder / "deck.toml", **changes)


def test_only_the_delay_that_is_set_is_blamed(tmp_path):
    trial = changed(trial_in(ARCHIVE / "gray/G5"), tmp_path, delay={"surveys": 2})
    with pytest.raises(InputError, match=r"this trial's delay\.surveys$"):
        written(trial, tmp_path)


def test_the_path_of_k_that_is_suggested_can_be_held(tmp_path):
    base = trial_in(ARCHIVE / "gray/G5")
    years = base.managed_years
    early = {"capacity": [[years.start, 1], [years.stop - 1, 0.5]]}
    with pytest.raises(InputError, match="a deck's K is constant") as refused:
        written(changed(base, tmp_path, conditions=early), tmp_path)
    path = json.loads(re.search(r"\[\[.*\]\]", str(refused.value))[0])
    deck = written(changed(base, tmp_path, conditions={"capacity": path}), tmp_path)
    assert deck.values["OPTK1"] == 2


def test_a_deck_s_rows_are_not_called_an_effective_sample():
    deck = deck_in(ARCHIVE / "gray/G5")
    model = trial_in(ARCHIVE / "gray/G5").prepare("legacy", "fortran")
    assert model.facts == {"given_draws": len(deck.draws)}
