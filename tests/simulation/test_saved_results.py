"""A folder of results: what is reused, and that nothing is lost or joined."""

import csv
import json
import os
import shutil
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT

import pyawmp
from pyawmp import files, running
from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.procedures.fixed import Constant
from pyawmp.simulation import cluster, identity, storage
from pyawmp.simulation.runner import Job

SIZE = {"replicates": 3, "years": 10}
SMALL = ("--replicates", 3, "--years", 10)
FOUR = ("run", "BE01", "BE09", "-p", "zero", "-p", "need", *SMALL, "--out", "saved")

# The command prints these, and the tests read them there.
pytestmark = pytest.mark.filterwarnings("always::UserWarning")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.nc")}


def average_catches(folder):
    """From a folder's table, by trial and procedure."""
    with Path(folder, "statistics.csv").open(newline="") as file:
        rows = [
            row for row in csv.DictReader(file) if row["statistic"] == "average_catch"
        ]
    catches = {(row["trial"], row["procedure"]): float(row["mean"]) for row in rows}
    assert len(catches) == len(rows)
    return catches


def with_need(need):
    return pyawmp.trial("BE09", hunt={"need": need}, **SIZE)


def edit(path, **changes):
    saved = storage.load_file(path)
    storage.save(replace(saved, **changes), path)


def test_the_number_reused_is_always_said(awmp, caplog):
    assert "Reused 0 of 4" in awmp(*FOUR).out
    assert "Reused 4 of 4" in awmp(*FOUR).out
    assert json.loads(awmp(*FOUR, "-p", "pbr", "--json").out)["reused"] == 4
    assert json.loads(awmp(*FOUR, "--force", "--json").out)["reused"] == 0
    outcomes = pyawmp.suite("BE01", ["zero", "interim"], out="saved", **SIZE)
    assert [each.reused for each in outcomes] == [True, False]
    assert outcomes.reused == 1
    assert "Reused 1 of 2" in caplog.text


def test_a_result_that_differs_costs_only_itself(awmp):
    awmp("run", "BE09", "-p", "need", *SMALL, "--set", "hunt.need=7", "--out", "saved")
    first = contents("saved")
    refused = awmp(*FOUR, "--json")
    assert refused.status == 2
    assert (
        "differs in hunt.need (saved with 7, now [[2003,68],[2103,134]]); give"
        in refused.err
    )
    assert len(json.loads(refused.out)["results"]) == 3
    assert first.items() <= contents("saved").items()
    redone = awmp(*FOUR, "--redo")
    assert redone.status == 0
    assert "Reused 3 of 4" in redone.out
    catches = average_catches("saved")
    assert catches["BE09", "need"] == catches["BE01", "need"] > 68


def test_python_is_refused_as_the_command_is(tmp_path):
    pyawmp.suite(with_need(1), "need", out=tmp_path)
    with pytest.raises(pyawmp.InputError, match=r"hunt\.need"):
        pyawmp.suite(with_need(2), "need", out=tmp_path)
    with pytest.warns(UserWarning, match=r"hunt\.need"):
        refused, other = pyawmp.suite(with_need(2), ["need", "zero"], out=tmp_path)
    assert isinstance(refused, pyawmp.Failure)
    assert isinstance(other, pyawmp.Result)
    redone = pyawmp.suite(with_need(2), ["need", "zero"], out=tmp_path, redo=True)
    assert redone.reused == 1
    assert average_catches(tmp_path) == {("BE09", "need"): 2, ("BE09", "zero"): 0}


def test_text_that_only_describes_a_trial_does_not_stop_reuse(tmp_path):
    pyawmp.suite(with_need(1), "need", out=tmp_path)
    annotated = pyawmp.trial(with_need(1), notes="Mine")
    assert pyawmp.suite(annotated, "need", out=tmp_path).reused == 1


def test_a_result_of_other_code_is_run_again_and_kept_if_it_differs(tmp_path):
    pyawmp.suite(with_need(4), ["need", "zero"], out=tmp_path)
    for path in tmp_path.glob("*.nc"):
        saved = storage.load_file(path)
        wrong = {**saved.values, "average_catch": 10 * saved.values["average_catch"]}
        edit(path, values=wrong, provenance={**saved.provenance, "code": "earlier"})
    with pytest.warns(UserWarning, match="different result, which was kept"):
        outcomes = pyawmp.suite(with_need(4), ["need", "zero"], out=tmp_path)
    assert outcomes.reused == 0
    assert "Ran 2 again, because the build" in outcomes.account(tmp_path)
    assert outcomes[0].statistics["average_catch"]["mean"] == 4
    assert sorted(average_catches(tmp_path).values()) == [0, 4, 40]
    assert pyawmp.suite(with_need(4), ["need", "zero"], out=tmp_path).reused == 2


def supersede(folder):
    """Leave a wrong result of another build in NAME.nc, and the right one beside it."""
    pyawmp.suite(with_need(4), "need", out=folder)
    path = folder / "BE09--need.nc"
    saved = storage.load_file(path)
    wrong = {**saved.values, "average_catch": 10 * saved.values["average_catch"]}
    edit(path, values=wrong, provenance={**saved.provenance, "code": "earlier"})
    with pytest.warns(UserWarning, match=r"BE09--need\+2\.nc"):
        pyawmp.suite(with_need(4), "need", out=folder)


@pytest.mark.parametrize(
    ("option", "need", "reused"),
    [("redo", 4, 1), ("force", 4, 0), ("redo", 5, 0), ("force", 5, 0)],
)
def test_replacing_leaves_one_result_of_a_name(tmp_path, option, need, reused):
    supersede(tmp_path)
    outcomes = pyawmp.suite(with_need(need), "need", out=tmp_path, **{option: True})
    assert outcomes.reused == reused
    assert list(contents(tmp_path)) == ["BE09--need.nc"]
    assert average_catches(tmp_path) == {("BE09", "need"): need}


def test_redo_keeps_the_trajectories_of_a_result_that_does_not_differ(tmp_path):
    supersede(tmp_path)
    path = tmp_path / "BE09--need+2.nc"
    made = storage.load_file(path).provenance
    del made["code"]
    edit(path, provenance=made)
    for _ in range(2):
        pyawmp.suite(with_need(4), "need", out=tmp_path, redo=True, trajectories=False)
        (kept,) = pyawmp.load(tmp_path)
        assert (kept.trajectories.catches == 4).all()
    pyawmp.suite(with_need(4), "need", out=tmp_path, force=True, trajectories=False)
    assert pyawmp.load(tmp_path)[0].trajectories is None


def test_a_reused_result_gives_its_warnings_again(awmp):
    Path("mine.py").write_text("def rule(history):\n    return -1")
    command = ("run", "BE09", "-p", "mine.py:rule", *SMALL, "--out", "saved")
    awmp(*command)
    again = awmp(*command)
    assert "Reused 1 of 1" in again.out
    assert again.err.count("gave a negative limit") == 1


def test_a_warning_from_preparing_is_kept_with_its_category(tmp_path, monkeypatch):
    prepare = Job.prepare

    def prepare_roughly(*arguments):
        running.notify("too few draws", pyawmp.AccuracyWarning)
        return prepare(*arguments)

    monkeypatch.setattr(Job, "prepare", prepare_roughly)
    for procedures, reused in ((["need", "zero"], 0), ("zero", 1)):
        with pytest.warns(pyawmp.AccuracyWarning, match="too few draws"):
            outcomes = pyawmp.suite(with_need(4), procedures, out=tmp_path)
        assert outcomes.reused == reused


@pytest.mark.parametrize("edited", ["helper.py", "mine.py"])
def test_a_refusal_names_the_file_that_was_edited(awmp, edited):
    Path("helper.py").write_text("TAKE = 1\n")
    Path("mine.py").write_text(
        "import helper\nMORE = 1\ndef rule(history):\n    return helper.TAKE + MORE"
    )
    command = ("run", "BE09", "-p", "mine.py:rule", *SMALL, "--out", "saved")
    awmp(*command)
    Path(edited).write_text(Path(edited).read_text().replace("= 1", "= 2"))
    assert f"code or data ({edited} has changed); give --redo" in awmp(*command).err


def test_the_digest_follows_the_source(tmp_path, monkeypatch):
    source = tmp_path / "model.py"
    monkeypatch.setattr(identity, "_PACKAGE", tmp_path)
    source.write_text("RATE = 1")
    assert identity.source_digest.__wrapped__() is None  # newer than the import
    monkeypatch.setattr(identity, "_IMPORTED_AT", np.inf)
    before = identity.source_digest.__wrapped__()
    source.write_text("RATE = 2")
    assert identity.source_digest.__wrapped__() not in (before, None)


def test_a_worker_with_other_source_is_refused():
    assert cluster._with_source(identity.source_digest(), abs, [-1], {}) == 1
    with pytest.raises(pyawmp.InputError, match="another pyawmp"):
        cluster._with_source("other", abs, [-1], {})


def test_a_procedure_with_unknown_parts_is_never_reused(tmp_path, monkeypatch):
    monkeypatch.setattr(Constant, "unknown_parts", ["a database"])
    for _ in range(2):
        outcomes = pyawmp.suite(with_need(4), "constant", out=tmp_path)
    assert outcomes.reused == 0
    assert "a database" in outcomes.account(tmp_path)
    assert len(contents(tmp_path)) == 1


def test_resuming_among_results_without_a_code_digest(tmp_path):
    old = Path(shutil.copy(ROOT / "tests/data/format-1/T1-D1--pbr.nc", tmp_path))
    (saved,) = pyawmp.load(old)
    trial = pyawmp.trial("T1-D1", **saved.provenance["trial_settings"])
    # The last bits depend on the processor, so both results may be kept.
    with warnings.catch_warnings(action="ignore"):
        (result,) = pyawmp.suite(trial, "pbr", out=tmp_path)
    assert not result.reused
    assert result.values["final_depletion"] == pytest.approx(
        saved.values["final_depletion"]
    )
    assert pyawmp.suite(trial, "pbr", out=tmp_path).reused == 1


def test_trajectories_are_added_and_never_dropped_unasked(tmp_path):
    pyawmp.suite(with_need(1), "need", out=tmp_path, trajectories=False)
    assert pyawmp.suite(with_need(1), "need", out=tmp_path).reused == 0
    (path,) = tmp_path.glob("*.nc")
    edit(path, provenance={**storage.load_file(path).provenance, "code": "earlier"})
    pyawmp.suite(with_need(1), "need", out=tmp_path, trajectories=False)
    (kept,) = pyawmp.load(tmp_path)
    assert kept.trajectories is not None


@pytest.mark.parametrize("force", [False, True])
def test_runs_at_the_same_time_lose_nothing(tmp_path, monkeypatch, force):
    needs = [1, 2, 3, 3]
    all_have_run = threading.Barrier(len(needs), timeout=60)
    run = Job.run

    def run_and_wait(*arguments, **options):
        result = run(*arguments, **options)
        all_have_run.wait()
        return result

    def suite(need):
        return pyawmp.suite(with_need(need), "need", out=tmp_path, force=force)

    kept_both = pytest.warns(UserWarning, match="which was kept")
    with (
        kept_both,
        monkeypatch.context() as patch,
        ThreadPoolExecutor(len(needs)) as pool,
    ):
        patch.setattr(Job, "run", run_and_wait)
        list(pool.map(suite, needs))
    assert average_catches(tmp_path) == {
        (f"BE09 [hunt.need={need}]", "need"): need for need in needs
    }
    assert len(list(tmp_path.iterdir())) == 4
    for need in needs:
        (result,) = pyawmp.suite(with_need(need), "need", out=tmp_path)
        assert result.reused
        assert result.statistics["average_catch"]["mean"] == need


def test_processes_take_turns_with_a_folder(tmp_path):
    script = (
        "from pathlib import Path; from pyawmp.files import locked, write_text\n"
        "for _ in range(100):\n"
        "    with locked(Path()):\n"
        "        write_text(Path('count'), str(int(Path('count').read_text()) + 1))"
    )
    (tmp_path / "count").write_text("0")
    children = [
        subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) for _ in range(3)
    ]
    assert [child.wait() for child in children] == [0, 0, 0]
    assert (tmp_path / "count").read_text() == "300"


def test_two_writers_of_one_file_have_their_own_scratch(tmp_path):
    with files.atomic(tmp_path / "a") as first, files.atomic(tmp_path / "a") as second:
        first.write_text("first")
        second.write_text("second")
    assert (tmp_path / "a").read_text() == "first"


def test_the_table_follows_the_folder(awmp):
    awmp(*FOUR)
    Path("saved/BE01--zero.nc").unlink()
    pyawmp.suite(with_need(3), "need", out="saved", force=True)
    catches = average_catches("saved")
    assert len(catches) == 3
    assert catches["BE09 [hunt.need=3]", "need"] == 3


def test_an_edited_table_is_kept(awmp):
    awmp(*FOUR)
    with Path("saved/statistics.csv").open("a") as table:
        table.write("My own note\n")
    assert "moved to" in awmp(*FOUR).err
    assert "My own note" in Path("saved/statistics.csv.edited").read_text()
    assert len(average_catches("saved")) == 4


DAMAGE = {
    "cut": lambda data: data[:500],
    "cut at the end": lambda data: data[:-8],
    "empty": lambda data: b"",
    "one bit": lambda data: data[:-3] + bytes([data[-3] ^ 1]) + data[-2:],
    "somebody's": lambda data: b"year,temperature\n",
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_costs_only_itself(awmp, damage):
    awmp(*FOUR)
    whole = contents("saved")
    damaged = DAMAGE[damage](whole["BE09--zero.nc"])
    Path("saved/BE09--zero.nc").write_bytes(damaged)
    with pytest.warns(UserWarning, match=r"skipped .*BE09--zero\.nc"):
        assert len(pyawmp.load("saved")) == 3
    exported = awmp("export", "saved", "--out", "tables")
    assert exported.status == 0
    assert exported.err.count("BE09--zero.nc") == 1
    assert len(average_catches("tables")) == 3
    rerun = awmp(*FOUR)
    assert rerun.status == 0
    assert "Reused 3 of 4" in rerun.out
    assert contents("saved") == whole
    assert Path("saved/BE09--zero.nc.damaged").read_bytes() == damaged


def test_stray_files_are_skipped_and_left(awmp):
    awmp("run", "BE09", "-p", "zero", *SMALL, "--statistics-only", "--out", "saved")
    Path("saved/sst.nc").write_bytes(b"\x89HDF")
    Path("saved/folder.nc").mkdir()
    Path("saved/link.nc").symlink_to("nowhere")
    os.mkfifo("saved/pipe.nc")
    for command in (FOUR, ("export", "saved", "--out", "tables"), ("report", "saved")):
        outcome = awmp(*command)
        assert outcome.status == 0
        assert outcome.err.count("warning: skipped") == 4
    with pytest.raises(pyawmp.InputError, match="not a result"):
        pyawmp.load("saved/sst.nc")


@pytest.fixture(scope="module")
def saved_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one")
    pyawmp.suite(with_need(5), "need", out=folder)
    return folder / "BE09--need.nc"


@settings(max_examples=200)
@given(st.data())
def test_no_flipped_bit_changes_a_result_unseen(saved_file, data):
    damaged = bytearray(saved_file.read_bytes())
    byte = data.draw(st.integers(0, len(damaged) - 1))
    bit = data.draw(st.integers(0, 7))
    damaged[byte] ^= 1 << bit
    path = saved_file.with_name("flipped.nc")
    path.write_bytes(damaged)
    try:
        (result,) = pyawmp.load(path)
    except pyawmp.InputError:
        return
    (whole,) = pyawmp.load(saved_file)
    assert result.provenance == whole.provenance
    np.testing.assert_equal(result.values, whole.values)
    np.testing.assert_equal(result.trajectories.arrays(), whole.trajectories.arrays())


def test_different_stocks_of_one_name_are_shown_apart(awmp):
    awmp("run", "BE09", "-p", "interim", *SMALL, "--out", "mix")
    changes = ("--set", "stock.msyr=0.04", "--set", "hunt.need=300")
    awmp("run", "BE09", "-p", "pbr", *SMALL, *changes, "--out", "mix")
    assert awmp("report", "mix").status == 0
    assert awmp("export", "mix", "--out", "tables").status == 0
    labels = {
        "BE09 [stock.msyr=0.01, hunt.need=[[2003,68],[2103,134]]]",
        "BE09 [stock.msyr=0.04, hunt.need=300]",
    }
    page = Path("mix/report.html").read_text()
    assert "2 trials and 2 procedures" in page
    assert all(f"<h2>{label}</h2>" in page for label in labels)
    for table in ("mix/statistics.csv", *Path("tables").iterdir()):
        with Path(table).open(newline="") as file:
            assert {row["trial"] for row in csv.DictReader(file)} == labels


def test_different_procedures_of_one_name_are_shown_apart(tmp_path):
    slopes = {"T1-D1": 3, "T1-R1": 4}
    trials = [
        pyawmp.trial(name, procedures={"cla": {"slope": slope}})
        for name, slope in slopes.items()
    ]
    pyawmp.suite(trials, ["cla", "zero"], out=tmp_path, **SIZE)
    assert set(average_catches(tmp_path)) == {
        ("T1-D1", "cla [slope=3]"),
        ("T1-R1", "cla [slope=4]"),
        ("T1-D1", "zero"),
        ("T1-R1", "zero"),
    }


def test_labels_differ_however_much_or_little_the_trials_do(tmp_path):
    catches = [[year, 10] for year in range(1900, 1950)]
    trials = {
        "zero": pyawmp.trial("BE01", name="mine", data={"catches": catches}),
        "need": pyawmp.trial(
            "BE01", name="mine", data={"catches": [*catches, [1950, 1]]}
        ),
        "pbr": pyawmp.trial("T1-D1", name="mine"),
    }
    for procedure, trial in trials.items():
        pyawmp.suite(trial, procedure, out=tmp_path, **SIZE)
    assert pyawmp.load(tmp_path).to_dataframe()["trial"].nunique() == 3


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "BE09", "-p", "bad.py:bad", *SMALL),
        (
            "sweep",
            "BE09",
            "-p",
            "bad.py:bad",
            "--parameter",
            "x",
            "--values",
            "1,2",
            *SMALL,
        ),
        ("run", "absent.toml"),
        ("run", "BE09", "-p", "absent.py:rule"),
    ],
)
def test_a_failed_run_still_prints_its_object(awmp, arguments):
    Path("bad.py").write_text("def bad(history, x=1):\n    return 1 / 0")
    outcome = awmp(*arguments, "--json")
    printed = json.loads(outcome.out)
    assert outcome.status == 2
    assert printed["results"] == []
    assert printed["reused"] == 0
    assert printed["failures"] or printed["error"]


@pytest.mark.parametrize(
    "arguments",
    [
        ("tune", "BE09", "--parameter", "x", "--target", "aav.mean=1"),
        ("report", "absent"),
        ("export", "absent", "--out", "tables"),
        ("yield", "BE09"),
        ("info", "absent"),
        ("list", "Z*"),
    ],
)
def test_any_failed_command_prints_its_error_as_an_object(awmp, arguments):
    outcome = awmp(*arguments, "--json")
    assert outcome.status == 2
    assert outcome.err == f"error: {json.loads(outcome.out)['error']}\n"


def test_a_changed_function_is_not_taken_for_the_saved_one(tmp_path):
    def taking(catch):
        def rule(history):
            return catch

        return rule

    def suite(catch, **options):
        (result,) = pyawmp.suite("BE09", taking(catch), out=tmp_path, **SIZE, **options)
        return result.reused, result.statistics["average_catch"]["mean"]

    assert [suite(10), suite(10)] == [(False, 10), (True, 10)]
    with pytest.raises(pyawmp.InputError, match="differs in the procedure's"):
        suite(60)
    assert suite(60, redo=True) == (False, 60)


def test_a_result_that_records_less_of_its_procedure_is_run_again(tmp_path):
    def rule(history):
        return 10

    pyawmp.suite("BE09", rule, out=tmp_path, **SIZE)
    (path,) = tmp_path.glob("*.nc")
    made = storage.load_file(path).provenance
    del made["code"]
    made["procedure_settings"] = {"name": made["procedure_settings"]["name"]}
    edit(path, provenance=made)
    reused = [pyawmp.suite("BE09", rule, out=tmp_path, **SIZE).reused for _ in range(2)]
    assert reused == [0, 1]
    assert len(contents(tmp_path)) == 1


def test_the_digest_holds_the_core_that_is_in_use(monkeypatch):
    core = find_spec(f"pyawmp.kernels._core_{chosen_instruction_set()}")
    monkeypatch.setattr(identity, "_digest_of", list)
    assert Path(core.origin) in identity._cores_digest.__wrapped__()
