"""Users' procedures in our loop: Python, Fortran and programs."""

import json

import numpy as np
import pytest
from support import script

import pyawmp
from pyawmp import InputError

PYTHON = """
def share(history, year, rate=0.01):
    print("thinking")
    return rate * history.surveys[max(history.surveys)][0]

class Counter:
    def __init__(self, step=1.0):
        self.total = 0.0
        self.step = step
    def limit(self, history, year, need=None):
        self.total += self.step
        return self.total

def fails(history, year):
    return 1 / (year - 10)

def exits(history):
    raise SystemExit(3)

def silent(history):
    pass
"""

FORTRAN = """\
      SUBROUTINE RDPARS
      INCLUDE 'State.Inc'
      OPEN (21, FILE='RATE.PAR')
      READ (21,*) RATE
      END
      SUBROUTINE RSETSS
      INCLUDE 'State.Inc'
      HELD = 0
      END
      SUBROUTINE MANSS (C, S, CV, IYR, INITYR, ITEST)
      INCLUDE 'State.Inc'
      DOUBLE PRECISION C(-65:2000), S(-1:2000), CV(-1:2000)
      PRINT *, 'year', IYR
      IF (S(IYR-1) .GT. 0) HELD = RATE * S(IYR-1)
      C(IYR) = HELD
      IF (INITYR .NE. -30 .OR. C(-1) .NE. 1) STOP 'bad history'
      IF (IYR .EQ. 7) THEN
        {trouble}
      END IF
      END
\x1a"""


def small_run(procedure, **settings):
    return pyawmp.run(
        "T1-D1", procedure, **{"replicates": 3, "years": 15, **settings}
    ).trajectories


def one_per_cent_of_the_last_survey(run):
    return 0.01 * run.estimates[:, :-1:5].repeat(5, axis=1)


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(PYTHON)
    return tmp_path / "mine.py"


@pytest.fixture
def fortran(tmp_path):
    def write(trouble="CONTINUE"):
        (tmp_path / "state.inc").write_text(
            "      DOUBLE PRECISION RATE, HELD\n      COMMON /ST/ RATE, HELD\n"
        )
        (tmp_path / "rate.par").write_text("0.01\n")
        (tmp_path / "MINE.FOR").write_text(
            FORTRAN.format(trouble=trouble), newline="\r\n"
        )
        return tmp_path / "MINE.FOR"

    return write


def test_a_python_function(mine, awmp):
    outcome = awmp("run", "T1-D1", "-p", "mine.py:share", "--replicates", 2, "--json")
    assert json.loads(outcome.out)["results"]
    run = small_run(f"{mine}:share")
    assert run.catches == pytest.approx(one_per_cent_of_the_last_survey(run))
    assert small_run(f"{mine}:share:rate=0.02").catches[:, 0] == pytest.approx(
        2 * run.catches[:, 0]
    )


def test_each_replicate_has_its_own_instance_and_trial_calls_leave_no_trace(mine):
    trial = pyawmp.trial(
        "T1-D1", surveys={"interval": "strategic"}, replicates=3, years=15
    )
    run = pyawmp.run(trial, f"{mine}:Counter:step=2").trajectories
    assert run.catches[:, ::5].tolist() == [[2, 4, 6]] * 3


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("fails", r"replicate 1, year 10: .*mine\.py, line 15: ZeroDivisionError"),
        ("exits", "replicate 1, year 0: .*SystemExit"),
        ("silent", "returned None"),
        ("shares", "did you mean 'share'"),
        ("share:slope=2", "slope"),
    ],
)
def test_python_failures(mine, name, cause):
    with pytest.raises(InputError, match=cause):
        small_run(f"{mine}:{name}", threads=1)


def test_fortran_with_the_iwcs_entry_points(fortran):
    run = small_run(fortran(), replicates=20)
    assert run.catches == pytest.approx(one_per_cent_of_the_last_survey(run))
    history = pyawmp.History(
        dict.fromkeys(range(1970, 2000), 1.0), {1999: (500.0, 0.2)}
    )
    assert pyawmp.procedure(fortran()).limit(history, 2000) == 5


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [
        ("STOP 'NO WHALES'", "stopped.*NO WHALES"),
        ("CALL ABORT", "crashed"),
        ("CALL SLEEP(60)", "timed out"),
        ("C(IYR) = SQRT(-HELD)", "not a finite number"),
    ],
)
def test_fortran_failures_name_the_replicate_and_year(fortran, trouble, cause):
    with pytest.raises(InputError, match=f"replicate 1, year 7: .*{cause}"):
        small_run(f"{fortran(trouble)}:timeout=1", threads=1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("      SUBROUTINE RDPARS\n      END\n", "lacks MANSS, RSETSS"),
        ("      X = = 1\n      END\n", "could not compile"),
    ],
)
def test_fortran_that_does_not_build(tmp_path, text, cause):
    (tmp_path / "bad.for").write_text(text)
    with pytest.raises(InputError, match=cause):
        pyawmp.procedure(tmp_path / "bad.for")


def test_a_program_that_speaks_slause(tmp_path):
    program = script(
        tmp_path / "my sla; x", "awk 'END { print 0.05 * $2 }' SLAUSE.DAT > SLAUSE.OUT"
    )
    run = small_run(program)
    np.testing.assert_allclose(
        run.catches, one_per_cent_of_the_last_survey(run), rtol=1e-5
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "[ -e once ] || echo 1 > SLAUSE.OUT; touch once",
            "year 5: it wrote no SLAUSE.OUT",
        ),
        ("echo many > SLAUSE.OUT", "year 0: .*not a number"),
        ("echo broken >&2; exit 4", "year 0: .*status 4.*broken"),
        ("sleep 60", "year 0: it timed out"),
    ],
)
def test_program_failures(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"replicate 1, {cause}"):
        small_run(f"{script(tmp_path / 'sla', text)}:timeout=0.5", threads=1)
