"""The statistics program, and audits of archived cases."""

import json
import re
from xml.etree import ElementTree

import pytest
from support import ARCHIVE, script

import pyawmp
from pyawmp.legacy.mantst.output_reader import read_output

CASES = ARCHIVE / "mantst"


def test_stats_writes_manres_files_and_keeps_existing_ones(awmp, tmp_path):
    def stats(name, *options):
        return awmp("legacy", "stats", CASES / name, *options).status

    assert stats("T1-R1", "--out", "a", "--append-to", "all") == 0
    assert awmp("diff", CASES / "T1-R1", "a").status == 0
    assert stats("T1-D1", "--out", "a") == 2
    assert stats("T1-D1", "--out", "b", "--append-to", "all") == 0
    lines = (tmp_path / "all/MSYL.RRR").read_text().splitlines()
    assert [line.split()[0] for line in lines] == ["T1-R1", "T1-D1"]


@pytest.mark.parametrize(
    "name", ["DETERM", "DDM-R4", "RANDPAR", "DEPLFILE", "EPIDEMIC", "PTCAP", "T1-R4"]
)
def test_converged_stats_agree_with_the_loops_own_where_manres_could_not_run(
    awmp, name
):
    options = ("--numerics", "converged", "--json")
    ran = awmp("legacy", "run", CASES / name, "--out", "a", *options)
    ours = json.loads(ran.out)["results"][0]["statistics"]
    stats = json.loads(awmp("legacy", "stats", "a", *options).out)["statistics"]
    shared = ours.keys() & stats.keys() - {"aav"}
    assert len(shared) >= 5
    for statistic in shared:
        assert stats[statistic]["p5"] == pytest.approx(
            ours[statistic]["p5"], abs=1e-4
        ), statistic


def test_the_msyl_line_is_computed_when_density_acts_on_mortality(awmp, tmp_path):
    awmp("legacy", "run", CASES / "DDM-R4", "--out", "a", "--numerics", "converged")
    figures = read_output(tmp_path / "a/RESTEST").replicate_numbers("MSYL Outputs")[0]
    assert (figures[2], figures[7], figures[8]) == (0.6, 4.0, 0.6)
    assert min(figures) > 0.5


def test_stats_refuses_files_from_different_trials(awmp, case):
    folder = case()
    (folder / "RES0").write_text((CASES / "T1-R1/RES0").read_text())
    assert "another trial" in awmp("legacy", "stats", folder).err


def _nudge(path, line, word):
    lines = path.read_text().split("\n")
    text = lines[line - 1]
    old = list(re.finditer(r"\S+", text))[word]
    new = f"{float(old[0]) + 0.01:.{len(old[0].partition('.')[2])}f}"
    lines[line - 1] = text[: old.start()] + new + text[old.end() :]
    path.write_text("\n".join(lines))


@pytest.mark.parametrize(
    ("file", "line", "word", "where"),
    [
        ("RESTEST", 170, 3, (2, 8, "catch")),
        ("RESTEST", 56, 4, (1, 0, "births")),
        ("RES0", 156, 2, (1, 100, "one_plus")),
        ("RESTEST", 42, -1, (None, None, "Carrying capacity (mature)")),
        ("RESTEST", 53, 3, (1, None, "MSYL Outputs number 2")),
        ("SS-TRAJ.OUT", 9, 7, (None, None, "number 8")),
    ],
)
def test_audit_says_where_one_number_was_changed(
    awmp, case, tmp_path, file, line, word, where
):
    folder = case("T1-R4")
    _nudge(folder / file, line, word)
    outcome = awmp("audit", folder, CASES / "PT", "--json", "--junit", "audit.xml")
    changed, intact = json.loads(outcome.out)["cases"]
    first = changed["first_difference"]
    assert outcome.status == 1
    assert (changed["verdict"], intact["verdict"]) == ("differs", "match")
    assert first["file"] == file
    assert (first["replicate"], first["year"], first["quantity"]) == where
    assert changed["largest_difference"] == pytest.approx(0.01, abs=2e-4)
    junit = ElementTree.parse(tmp_path / "audit.xml")
    children = [[child.tag for child in test] for test in junit.iter("testcase")]
    assert children == [["failure", "system-out"], ["system-out"]]
    assert f"sha256 COPY.DAT: {changed['hashes']['COPY.DAT']}" in junit.findtext(
        ".//system-out"
    )
    assert awmp("diff", CASES / "T1-R4", folder).status == 1
    assert awmp("diff", CASES / "T1-R4", folder, "--tolerance", "0.02").status == 0


def test_audit_with_a_program(awmp, case, tmp_path):
    folder = case()
    (folder / "RESTEST").unlink()

    def audit_with(commands, *options):
        program = script(tmp_path / "program", commands)
        return awmp("audit", folder, "--program", program, *options)

    right = audit_with(f"grep -q T1-D4 COPY.DAT && cp '{CASES}/T1-D4/RESTEST' .")
    assert right.status == 0
    wrong = audit_with(f"cp '{CASES}/T1-S1/RESTEST' .")
    assert wrong.status == 1
    assert "the program's RESTEST" in wrong.out
    assert "timed out" in audit_with("sleep 60", "--timeout", 0.2).err
    assert "NPCAT" in audit_with("echo STOP NPCAT").err
    assert not (folder / "RESTEST").exists()


def test_audit_shows_what_converged_numerics_change(awmp):
    report = json.loads(
        awmp("audit", CASES / "RHALF", CASES / "ZEROS", "--sensitivity", "--json").out
    )
    trend, zeros = report["cases"]
    assert "msyr-trend" in trend["departures"]
    assert "zero-estimate" not in trend["departures"]
    assert "zero-estimate" in zeros["departures"]
    assert zeros["shifts"]["total_catch.median"]["change"] > 0
    assert report["versions"]["pyawmp"] == pyawmp.__version__


def test_one_broken_case_does_not_stop_an_audit(awmp, case):
    broken = case("T1-D4", ("OPTMOD    5", "OPTMOD    9"))
    outcome = awmp(
        "audit", broken, CASES / "PT", "--backend", "both", "--replicates", 1
    )
    assert (outcome.status, "2 of 4 match" in outcome.out) == (2, True)
