"""`awmp limit`, and answering the AWMP control program."""

import json

import pytest
from support import ARCHIVE, one_in

import pyawmp
from pyawmp.audit.single_calculations import gray_whale_history
from pyawmp.legacy.user_procedures.slause import question_text

GRAY = (
    *("--catches", "example:gray_catches"),
    *("--surveys", "example:gray_surveys_2004"),
    *("--year", 2003),
)


@pytest.mark.parametrize(
    "name", one_in(2, ["cla", "gup", "jb", "ml", "pbr", "interim-trend", "zero"])
)
def test_the_command_gives_the_librarys_limit_and_a_plot(awmp, tmp_path, name):
    history = pyawmp.read_history("example:gray_catches", "example:gray_surveys_2004")
    expected = pyawmp.procedure(name).limit(history, 2003, 400)
    command = ("limit", name, *GRAY, "--need", 400)
    assert f"{expected:,.2f} animals a year" in awmp(*command).out

    found = json.loads(awmp(*command, "--json", "--plot", "fit.png").out)
    assert found["limit"] == expected
    assert found["block_limit"] == 5 * expected
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_is_not_overwritten_unasked(awmp, tmp_path):
    (tmp_path / "fit.svg").write_text("mine")
    assert awmp("limit", "pbr", *GRAY, "--plot", "fit.svg").status == 2
    assert (tmp_path / "fit.svg").read_text() == "mine"


def test_a_missing_need_is_named(awmp):
    outcome = awmp("limit", "gup", *GRAY)
    assert (outcome.status, outcome.out) == (2, "")
    assert "need" in outcome.err


def test_the_control_program_gets_the_recorded_block_limit(awmp, tmp_path):
    case = json.loads((ARCHIVE / "gray_whale.json").read_text())[2]
    block = case["blocks"][-1]
    records = gray_whale_history(case).series(block["year"])
    (tmp_path / "SLAUSE.DAT").write_text(question_text(records, 0, block["need"], 5))
    assert awmp("legacy", "slause", "gup").status == 0
    answer = float((tmp_path / "SLAUSE.OUT").read_text())
    assert answer == pytest.approx(block["gup"], rel=1e-4)
