"""Suites: on a cluster, after a lost worker or a kill, and with a job that fails."""

import json
import multiprocessing
import socket
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from distributed import LocalCluster
from support import ROOT

import pyawmp

OWN = f"{ROOT / 'examples/my_procedure.py'}:Smoothed"
TRIALS = ["T1-R1", "BE09", "small-1b"]
PROCEDURES = ["cla", OWN]
SIZE = {"replicates": 70, "years": 60}


def arguments(trials=TRIALS, procedures=PROCEDURES):
    words = ["run", *trials]
    for procedure in procedures:
        words += ["-p", procedure]
    for name, size in SIZE.items():
        words += [f"--{name}", str(size)]
    return words


def same(results, expected):
    def arrays(some):
        return {
            (each.trial, each.procedure): {**each.values, **each.trajectories.arrays()}
            for each in some
        }

    np.testing.assert_equal(arrays(results), arrays(expected))
    return len(results) > 0


@pytest.fixture(scope="module")
def on_one_thread():
    return pyawmp.suite(TRIALS, PROCEDURES, threads=1, **SIZE)


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=50,
    ) as local:
        yield local


def test_threads_and_processes_give_the_same_results(on_one_thread):
    assert same(pyawmp.suite(TRIALS, PROCEDURES, threads=2, **SIZE), on_one_thread)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert same(
            pyawmp.suite(TRIALS, PROCEDURES, executor=pool, **SIZE), on_one_thread
        )


@pytest.mark.filterwarnings("ignore")
def test_dask_gives_the_same_results(awmp, cluster, on_one_thread):
    scheduler = ("--scheduler", cluster.scheduler_address)
    assert awmp(*arguments(), *scheduler, "--out", "saved").status == 0
    assert same(pyawmp.load("saved"), on_one_thread)


@pytest.mark.filterwarnings("ignore")
def test_a_killed_worker_changes_nothing(awmp, cluster, tmp_path):
    (tmp_path / "fatal.py").write_text(
        "import os, signal\n"
        "def rule(history, year):\n"
        f"    mark = {str(tmp_path / 'died')!r}\n"
        "    if year == 30 and not os.path.exists(mark):\n"
        "        open(mark, 'w').close()\n"
        "        os.kill(os.getpid(), signal.SIGKILL)\n"
        "    return 0.01 * history.surveys[max(history.surveys)][0]\n"
    )
    command = [*arguments(["T1-R1"], ["fatal.py:rule"]), "--json"]
    clustered = json.loads(awmp(*command, "--scheduler", cluster.scheduler_address).out)
    assert (tmp_path / "died").exists()
    assert clustered == json.loads(awmp(*command).out)


def test_a_killed_suite_resumes_without_running_again_what_it_saved(
    awmp, tmp_path, on_one_thread
):
    out = tmp_path / "saved"
    with subprocess.Popen(
        [sys.executable, "-m", "pyawmp", *arguments(), "--out", out]
    ) as child:
        while child.poll() is None and not list(out.glob("*.nc")):
            time.sleep(0.005)
        child.kill()
    saved = {path: path.stat().st_mtime_ns for path in out.glob("*.nc")}
    assert 0 < len(saved) < len(on_one_thread)
    assert awmp(*arguments(), "--out", out).status == 0
    assert saved == {path: path.stat().st_mtime_ns for path in saved}
    assert same(pyawmp.load(out), on_one_thread)


def test_one_failure_loses_no_other_result(tmp_path):
    unreachable = pyawmp.trial(
        "GE01", name="impossible", stock={"capacity": 100}, conditioning={"draws": 100}
    )
    outcomes = pyawmp.suite(
        [unreachable, "T1-R1"],
        [lambda history: 1 / 0, "zero"],
        out=tmp_path,
        replicates=3,
    )
    kinds = [type(each).__name__ for each in outcomes]
    assert kinds == ["Failure", "Failure", "Failure", "Result"]
    assert "ZeroDivisionError" in outcomes[2].error
    assert len(pyawmp.load(tmp_path)) == 1


def test_a_scheduler_that_is_not_there_is_one_error(awmp):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        for address in (
            "nonsense://",
            "absent.json",
            f"127.0.0.1:{unanswered.getsockname()[1]}",
        ):
            outcome = awmp("run", "BE01", "--scheduler", address)
            assert outcome.status == 2
            assert "cannot connect" in outcome.err


def test_a_lost_scheduler_is_named_without_a_traceback(tmp_path):
    (tmp_path / "fatal.py").write_text(
        "import os, signal\n"
        "def rule(history):\n"
        "    os.kill(os.getpid(), signal.SIGKILL)\n"
    )
    # The scheduler shares a process with its one worker, which the rule kills.
    serve = (
        "import time; from distributed import LocalCluster\n"
        "cluster = LocalCluster(n_workers=1, processes=False, protocol='tcp://',\n"
        "    host='127.0.0.1', dashboard_address='127.0.0.1:0',\n"
        "    worker_dashboard_address='127.0.0.1:0', silence_logs=50)\n"
        "print(cluster.scheduler_address, flush=True); time.sleep(120)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", serve], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            address = server.stdout.readline().strip()
            assert address.startswith("tcp://127.0.0.1:")
            command = [
                sys.executable,
                "-m",
                "pyawmp",
                *arguments(["BE09"], ["fatal.py:rule", "zero"]),
            ]
            command += ["--scheduler", address, "--json"]
            run = subprocess.run(
                command, cwd=tmp_path, capture_output=True, text=True, timeout=100
            )
        finally:
            server.kill()
    assert run.returncode == 2
    assert "Traceback" not in run.stderr
    causes = [failure["error"] for failure in json.loads(run.stdout)["failures"]]
    assert len(causes) == 2
    assert all(f"scheduler at {address} was lost" in cause for cause in causes)
