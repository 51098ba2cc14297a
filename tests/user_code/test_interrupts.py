"""One Ctrl-C ends any run."""

import os
import signal
import subprocess
import sys
import time

import pytest
from support import script

import pyawmp

RULES = """\
from pathlib import Path
def loop(history):
    while True: Path("started").touch()
def stubborn(history):
    while True:
        try: loop(history)
        except BaseException: pass
def compiled(history):
    import hashlib
    Path("started").touch(); hashlib.pbkdf2_hmac("sha256", b"", b"", 2 * 10**9)
def locked(history):
    Path("started").touch(); sum(range(10**15))
"""
RUN = ["-m", "pyawmp", "run", "T1-D1", "--replicates", "2"]


def interrupted(folder, *arguments):
    (folder / "mine.py").write_text(RULES)
    (folder / ".scratch").mkdir()
    with subprocess.Popen(
        [sys.executable, *arguments],
        cwd=folder,
        env={**os.environ, "TMPDIR": str(folder / ".scratch")},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            while process.poll() is None and not any(folder.rglob("started")):
                time.sleep(0.02)
            time.sleep(0.1)
            process.send_signal(signal.SIGINT)
            return process.communicate(timeout=60)[1], process.returncode
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("rule", "threads"), [("loop", "2"), ("stubborn", "2"), ("compiled", "1")]
)
def test_the_command_names_the_users_line(tmp_path, rule, threads):
    errors, status = interrupted(
        tmp_path, *RUN, "-p", f"mine.py:{rule}", "--threads", threads
    )
    assert status == 130
    assert errors.startswith(f"interrupted at {tmp_path / 'mine.py'}, line ")
    assert errors.count("\n") == 1


def test_code_that_holds_pythons_lock_is_ended_from_outside(tmp_path):
    errors, status = interrupted(
        tmp_path, *RUN, "-p", "mine.py:locked", "--threads", "2"
    )
    assert status == -signal.SIGKILL
    assert errors == f"interrupted at {tmp_path / 'mine.py'}, line 12\n"


def test_programs_end_too_and_leave_nothing(tmp_path):
    script(
        tmp_path / "sla", f"echo $$ >> {tmp_path}/ids; touch started; exec sleep 600"
    )
    assert interrupted(tmp_path, *RUN, "-p", "./sla", "--threads", "2") == (
        "interrupted\n",
        130,
    )
    for number in (tmp_path / "ids").read_text().split():
        with pytest.raises(ProcessLookupError):
            os.kill(int(number), 0)
    assert not any((tmp_path / ".scratch").iterdir())


def test_python_is_left_with_no_thread_running(tmp_path):
    program = (
        "import pyawmp, sys, threading\n"
        "try: pyawmp.run('T1-D1', 'mine.py:loop', replicates=2, threads=2)\n"
        "except KeyboardInterrupt as stop:\n"
        " print(threading.active_count(), *stop.__notes__, file=sys.stderr)"
    )
    errors, _ = interrupted(tmp_path, "-c", program)
    assert errors == f"1 The procedure was at {tmp_path / 'mine.py'}, line 3\n"


def test_a_failure_does_not_wait_for_a_replicate_that_never_ends():
    alone = pyawmp.run("T1-D1", "zero", replicates=1, years=5)
    first = alone.trajectories.estimates[0, 0]

    def rule(history):
        while history.surveys[-1][0] == first:
            pass

    with pytest.raises(pyawmp.InputError, match="replicate 2, year 0"):
        pyawmp.run("T1-D1", rule, replicates=2, years=5, threads=2)
