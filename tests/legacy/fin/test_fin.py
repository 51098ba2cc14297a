"""The fin whale program's decks, on the archive's invented whales."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ARCHIVE

import pyawmp
from pyawmp import InputError
from pyawmp.audit.cases import AuditOptions, audit_case
from pyawmp.legacy.fin.checks.unread import unread_rows
from pyawmp.legacy.fin.program import Fin
from pyawmp.legacy.shared.packed import read_output_text
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.trials.loading import to_toml

pytestmark = pytest.mark.filterwarnings("ignore:in some replicates")

CASES = sorted(ARCHIVE.glob("fin/*"))
PLAIN = ARCHIVE / "fin" / "OWN-000"
OTHERS = sorted(Path(os.environ.get("AWMP_CASES", "none")).glob("fin/*"))
EVERY = [*CASES, *(pytest.param(each, marks=pytest.mark.full) for each in OTHERS)]


def recorded(folder):
    return read_output_text(next(folder.glob("*.restest*")))


def output(folder, **options):
    deck = Fin().check(folder, depth="reading").deck
    return Fin().run(deck, RunOptions(**options)).files[deck.output_name]


@pytest.fixture
def edited(tmp_path):
    """A copy of a case, with one line of one file replaced."""

    def copy(file, number, text, case=PLAIN):
        folder = shutil.copytree(case, tmp_path / "deck", dirs_exist_ok=True)
        lines = (folder / file).read_text().split("\n")
        if isinstance(number, str):
            number = 1 + [number in line for line in lines].index(True)
        lines[number - 1 : number] = [] if text is None else [text]
        (folder / file).write_text("\n".join(lines))
        return folder

    return copy


@pytest.mark.parametrize("folder", EVERY, ids=lambda path: path.name)
def test_every_byte_matches(folder):
    assert output(folder, threads=1) == recorded(folder)


@pytest.mark.parametrize("folder", EVERY, ids=lambda path: path.name)
def test_the_first_replicate_matches_in_python(folder):
    audited = audit_case(folder, folder.name, "python", AuditOptions(replicates=1))
    assert (audited.verdict, audited.error) == ("match", None)


@pytest.mark.parametrize("folder", EVERY, ids=lambda path: path.name)
def test_a_deck_converts_to_a_trial_file_and_back(folder, tmp_path):
    deck = Fin().check(folder, depth="reading").deck
    (tmp_path / "trial.toml").write_text(to_toml(Fin().to_trial(deck)))
    trial = pyawmp.trial(tmp_path / "trial.toml")
    for name, text in Fin().from_trial(trial).items():
        (tmp_path / name).write_text(text)
    assert output(tmp_path) == recorded(folder)

    procedure = "rmp" if deck.variant.number else "zero"
    run = pyawmp.run(trial, procedure, numerics="legacy").trajectories
    last = Fin().read(recorded(folder), "").replicates[-1]
    final = last.yearly["mature_females"][-1]
    assert run.stock_mature[-1, -1] == pytest.approx(final, abs=0.5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"hunt": {"female_share": 0.6}}, "hunt.female_share"),
        ({"hunt": {"other_catches": {"WG": 3}}}, "can only be 19"),
        ({"procedures": {"rmp": {"phase_out": True}}}, "procedures.rmp.phase_out"),
        ({"procedures": {"rmp": {"rule": "pbr"}}}, "procedures.rmp.rule"),
        ({"surveys": {"areas": {"EC": {"cv": 0.3}}}}, "surveys.areas.EC.cv"),
        ({"delay": {"surveys": 2}}, "delay"),
        ({"years": 101}, "NYEAR"),
    ],
)
def test_what_a_deck_cannot_hold_is_named(changes, words):
    trial = Fin().to_trial(Fin().check(PLAIN, depth="reading").deck)
    with pytest.raises(InputError, match=words):
        Fin().from_trial(pyawmp.trial(trial, **changes))


@pytest.mark.parametrize(
    ("file", "number", "text", "words"),
    [
        ("copyna.dat", "TAGWT", f"{'TAGWT':45}1", "says 1, but the fin whale program"),
        ("copyna.dat", "SELYR", f"{'SELYR':47}2007", "2007 runs past columns 45-48"),
        ("copyna.dat", "MSIG", None, "insert a line for MSIG"),
        ("copyna.dat", "NGAMMA", "7 .5 1 1 1 1 1 1", "a step of 0"),
        ("copyna.dat", "OPTDD", f"{'OPTDD':47}0", "always acts on mature females"),
        ("manage.dat", 1, "1", "pyawmp runs only the projections"),
        ("manage.dat", 3, "c", "'c' names no CLA"),
        ("nafcon.dat", 5, None, "too few rows of parameters"),
        ("nafcon.dat", 4, "1 0" + " 2.0" * 40, "2.0 is out of bounds"),
        ("nafpar.par", 23, "1 1 1 9", "there is no sub-area 9"),
        ("nafpar.par", 25, "3 1 1 3", "sub-area 3 is set twice"),
        ("cat-B.dat", 1, None, "should be here"),
        ("catchbyage.dat", 1, "1990 3 0 0 0", "skips its first row"),
        ("random.num", 400, None, "400 rows of seeds"),
        ("surveyn.dat", 23, "1" + " 0" * 13, "read by position"),
    ],
)
def test_check_names_a_fault(awmp, edited, file, number, text, words):
    assert words in awmp("legacy", "check", edited(file, number, text)).out


@pytest.mark.parametrize(
    ("file", "number", "text"),
    [
        ("surveyn.dat", 18, "2021 4 9000 0.2 9000 0.2 9000 1"),
        ("cat-B.dat", None, "2024 0 0 0 100 0 0 0"),
        ("catbysex.dat", None, "2024" + " 1" * 14),
        ("nafpar.par", 11, "0 0 0 1 0 1 0"),
    ],
)
def test_check_names_a_row_that_the_program_ignores(edited, file, number, text):
    number = number or (PLAIN / file).read_text().count("\n") + 1
    folder = edited(file, number, text)
    (fault,) = Fin().check(folder, depth="reading").faults
    assert f"{file}, line {number}" in str(fault)
    assert "ignored" in fault.cause
    assert output(folder) == recorded(PLAIN)


@pytest.mark.parametrize("folder", EVERY, ids=lambda path: path.name)
def test_no_recorded_deck_has_a_row_that_is_ignored(folder):
    assert not list(unread_rows(Fin().check(folder, depth="reading").deck))


@pytest.mark.filterwarnings("default:trial OWN-000 has 2")
def test_a_folder_gets_a_verdict(awmp):
    outcome = awmp("verdict", PLAIN, "--set", "years=6")
    assert (outcome.status, "Numerics: legacy" in outcome.out) == (0, True)


@pytest.mark.parametrize(
    ("name", "reason"), [("OWN-010", "joined-areas"), ("OWN-033", "cap-order")]
)
def test_check_names_a_slip_that_converged_numerics_correct(name, reason):
    folder = ARCHIVE / "fin" / name
    assert reason in [each.reason for each in Fin().check(folder, depth="stock").faults]


def test_the_commands(awmp, tmp_path):
    assert awmp("legacy", "check", PLAIN).status == 0
    assert awmp("legacy", "run", PLAIN, "--out", "same").status == 0
    assert awmp("diff", PLAIN, "same").status == 0
    assert awmp("legacy", "run", PLAIN, "--out", "same").status == 2

    assert awmp("legacy", "run", PLAIN, "-p", "pbr", "--out", "other").status == 0
    differing = awmp("diff", PLAIN, "other")
    assert differing.status == 1
    assert "replicate 1" in differing.out
    assert "has no statistics program" in awmp("legacy", "stats", "same").err


def test_a_truncated_output_is_named():
    with pytest.raises(InputError, match="truncated"):
        Fin().read(recorded(PLAIN)[:-500], "x.restest")


@settings(max_examples=60)
@given(st.data())
def test_a_damaged_file_is_run_or_refused(tmp_path_factory, data):
    folder = shutil.copytree(PLAIN, tmp_path_factory.mktemp("fin") / "deck")
    names = ["copyna.dat", "nafpar.par", "nafcon.dat", "surveyn.dat", "clc-c.par"]
    path = folder / data.draw(st.sampled_from(names))
    text = path.read_text()
    start = data.draw(st.integers(0, min(len(text), 4000)))
    lost = data.draw(st.sampled_from([0, 1, 3, 60, 10**6]))
    added = data.draw(st.sampled_from(["", "0", "9", "-", ".", " ", "\n", "x", "e99"]))
    path.write_text(text[:start] + added + text[start + lost :])

    checked = Fin().check(folder, depth="reading")
    for finding in checked.findings:
        assert str(folder) in str(finding)
    if checked.error:
        assert str(folder) in str(checked.error)
