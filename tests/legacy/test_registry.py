"""One line in the registry gives a new program every command."""

import json
import subprocess
import sys

import pytest
from legacy.toy_program import Toy
from support import ARCHIVE, script

import pyawmp
from pyawmp.legacy import registry

TALLY = "TALLY\n1.50\n2.50\n3.50\n"
MANTST_CASE = ARCHIVE / "mantst" / "PT"


@pytest.fixture
def toy(monkeypatch, tmp_path):
    """A recorded case of the toy program, which is registered."""
    monkeypatch.setattr(registry, "PROGRAMS", [*registry.PROGRAMS, Toy()])
    folder = tmp_path / "archive" / "toy"
    folder.mkdir(parents=True)
    (folder / "copy.dat").write_text("3\n")
    (folder / "TOY.PAR").write_text("\n")
    (folder / "tally.out").write_text(TALLY)
    (folder / "SUM.OUT").write_text("Sum 99.00\nSum 7.50\n")
    return folder


def test_run_and_stats(awmp, toy, tmp_path):
    ran = awmp("legacy", "run", toy, "--out", "out")
    assert ran.out == "Wrote out/TALLY.OUT. Counted 3 years.\n"
    assert (tmp_path / "out/TALLY.OUT").read_text() == TALLY
    assert "tally.out already exists" in awmp("legacy", "run", toy).err

    stats = awmp("legacy", "stats", "out", "--append-to", "all", "--json")
    assert json.loads(stats.out)["statistics"] == {"count": {"sum": 7.5}}
    assert (tmp_path / "out/SUM.OUT").read_text() == "Sum 7.50\n"
    assert (tmp_path / "all/SUM.OUT").read_text() == "Sum 7.50\n"


def test_a_procedure_is_looked_up_only_when_one_is_given(awmp, toy, monkeypatch):
    procedures = []
    run = Toy.run

    def noting_run(self, deck, options):
        procedures.append(options.procedure)
        return run(self, deck, options)

    monkeypatch.setattr(Toy, "run", noting_run)
    (toy / "copy.dat").write_text("20\n")
    awmp("legacy", "run", toy, "--out", "own")
    awmp("legacy", "run", toy, "--out", "other", "--procedure", "cla")
    own, other = procedures
    assert own is None
    assert other.name == "cla"


def test_check(awmp, toy):
    assert awmp("legacy", "check", toy / "copy.dat").status == 0
    assert awmp("legacy", "check", MANTST_CASE / "COPY.DAT").status == 0
    (toy / "copy.dat").write_text("60\n")
    checked = awmp("legacy", "check", toy)
    assert checked.status == 1
    assert "the deck says 60, but TOY uses 50" in checked.out
    assert "TOY uses 50" in awmp("legacy", "run", toy, "--out", "out").err


def test_convert_both_ways(awmp, toy, tmp_path):
    registry.PROGRAMS.reverse()  # another program takes its trial too
    (toy / "copy.dat").write_text("20\n")
    assert awmp("legacy", "convert", toy, "--out", "trial.toml").status == 0
    assert pyawmp.trial("trial.toml").years == 20
    assert awmp("legacy", "convert", "trial.toml", "--out", "deck").status == 0
    assert (tmp_path / "deck/copy.dat").read_text() == "20\n"
    assert awmp("legacy", "check", "deck").status == 0


def test_diff_uses_the_programs_own_tolerance(awmp, toy, tmp_path):
    other = tmp_path / "other"
    other.mkdir()
    (other / "TALLY.OUT").write_text(TALLY.replace("2.50", "2.55"))
    assert awmp("diff", toy, other).status == 0
    strict = awmp("diff", toy, other, "--tolerance", 0.01)
    assert strict.status == 1
    assert "line 3, number 1: 2.50 against 2.55" in strict.out


@pytest.mark.parametrize("file", ["tally.out", "SUM.OUT"])
def test_audit_finds_a_change_beside_another_programs_case(awmp, toy, file):
    assert awmp("audit", toy.parent).status == 0
    (toy / file).write_text((toy / file).read_text().replace(".50", ".90"))
    audited = awmp("audit", toy.parent, MANTST_CASE, "--json")
    changed, intact = json.loads(audited.out)["cases"]
    assert (changed["program"], changed["verdict"]) == ("TOY 1", "differs")
    assert changed["largest_difference"] == pytest.approx(0.4)
    assert (intact["program"], intact["verdict"]) == ("MANTST 14", "match")


def test_audit_with_an_executable(awmp, toy, tmp_path):
    def audit_with(commands):
        return awmp("audit", toy, "--program", script(tmp_path / "program", commands))

    counts = "seq -f %.0f.50 $(cat copy.dat)"
    assert audit_with(f"(echo TALLY; {counts}) > TALLY.OUT").status == 0
    assert "the program's TALLY.OUT" in audit_with("echo TALLY > TALLY.OUT").out
    assert "wrote no TALLY.OUT" in audit_with("true").err


def test_audit_shows_each_programs_sensitivity(awmp, toy):
    shown = awmp("audit", toy, MANTST_CASE, "--sensitivity").out
    assert "3.500 -0.500" in shown
    assert "a half is added to each count" in shown
    assert "In TOY 1" in shown
    assert "In MANTST 14" in shown


@pytest.mark.parametrize("command", ["run", "stats", "check", "convert"])
def test_a_folder_of_no_program_or_of_either_is_refused(awmp, toy, tmp_path, command):
    folder = tmp_path / "unknown"
    folder.mkdir()
    refused = awmp("legacy", command, folder)
    assert refused.status == 2
    assert f"{folder}: there is no " in refused.err

    (folder / "COPY.DAT").write_text("3\n")
    refused = awmp("legacy", command, folder)
    assert refused.status == 2
    assert "could belong to MANTST 14 or TOY 1" in refused.err


def test_the_registry_loads_no_programs_numerical_parts():
    code = "import sys, pyawmp.legacy.registry; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
