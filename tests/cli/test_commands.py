import json

import pytest

import pyawmp
from pyawmp.cli import terminal

SMALL = ("--replicates", 4, "--years", 10)


def test_run_prints_a_table_with_the_iwcs_codes(awmp):
    result = pyawmp.run("T1-D1", replicates=4, years=10)
    median = result.statistics["final_depletion"]["median"]
    outcome = awmp("run", "T1-D1", *SMALL)
    assert outcome.status == 0
    lines = outcome.out.splitlines()
    row = next(line for line in lines if line.startswith("Final depletion, 1+"))
    assert row.split()[3] == "D1"
    assert row.split()[5] == f"{median:.3f}"


def test_run_as_json(awmp):
    outcome = awmp("run", "F1-T1-?1", "-p", "cla", "-p", "zero", *SMALL, "--json")
    results = json.loads(outcome.out)["results"]
    pairs = [(each["trial"], each["procedure"]) for each in results]
    assert pairs[:3] == [("F1-T1-D1", "cla"), ("F1-T1-D1", "zero"), ("F1-T1-R1", "cla")]
    assert {"p5", "median", "p95", "mean"} <= results[0]["statistics"]["aav"].keys()


def test_long_runs_show_progress(awmp, monkeypatch):
    monkeypatch.setattr(terminal, "_LINE_EVERY_SECONDS", 0)
    outcome = awmp("run", "T1-D1", *SMALL, "--json")
    assert "T1-D1 with cla: 100%" in outcome.err
    assert json.loads(outcome.out)


def test_list_and_info(awmp):
    listed = json.loads(awmp("list", "--json").out)
    names = {trial["name"] for trial in listed["trials"]}
    assert {"T1-D1", "T4-X1", "F2-T1-D1", "M1-T1-R4"} <= names
    assert "Catch Limit Algorithm" in awmp("list").out
    assert json.loads(awmp("info", "--json").out)["backend"] == "fortran"
    assert "probability = 0.402" in awmp("info", "cla").out
    assert "depletion = 0.3" in awmp("info", "T1-R1").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("run", "T1-D9"), "did you mean"),
        (("run", "Z*"), "matches"),
        (("run", "missing.toml"), "missing.toml: No such file"),
        (("run", "T1-D1", "-p", "cla:slope=-1"), "slope"),
        (("run", "T1-D1", "--out", "/dev/null/x"), "cannot use"),
        (("run", "T1-D1", "--seeds", "/dev/zero"), "not an ordinary file"),
        (("legacy", "run", "."), "no COPY.DAT"),
        (("audit", "."), "COPY.DAT"),
        (("diff", "a", "b"), "No such file"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(awmp, arguments, cause):
    status, out, err = awmp(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_users_text_stays_text_in_the_terminal(awmp, tmp_path):
    (tmp_path / "mine.toml").write_text('extends = "T1-D1"\nname = "[/bold]\\u001b[2J"')
    out = awmp("run", "mine.toml", "T1-D?", "T1-R1", *SMALL).out
    assert "[/bold]?[2J" in out
