"""Fortran sources and outside programs, with their files."""

import pytest
from support import script

import pyawmp
from pyawmp import InputError

RULE = """\
      subroutine rdpars
      end
      subroutine rsetss
      end
      subroutine manss(c, s, cv, iyr, inityr, itest)
      {use}
      real(8) c(-65:2000)
      c(iyr) = {limit}
      end
"""

# It takes 1 a year if it finds nothing to read.
READER = """\
module tuning
  real(8) take
end module
subroutine rdpars
  use tuning
  character(99) name
  {opening}
  take = 1
  read (77, *, end=9) take
9 close (77)
end
subroutine rsetss
end
subroutine manss(c, s, cv, iyr, inityr, itest)
  use tuning
  real(8) c(-65:2000)
  c(iyr) = take
end
"""


@pytest.fixture(autouse=True)
def tmp_path(tmp_path, monkeypatch):
    """The current folder. The one above it is the test's own too."""
    folder = tmp_path / "current"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder


def catches(procedure, **changes):
    trial = pyawmp.trial("T1-D1", replicates=2, years=15, **changes)
    return pyawmp.run(trial, procedure).trajectories.catches


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("suffix", ["F", "FOR", "F90", "fpp"])
def test_the_preprocessor_runs_where_gfortran_would_run_it(tmp_path, suffix):
    (tmp_path / "inc").mkdir()
    (tmp_path / "inc/Take.h").write_text('#include "take.h.in"\n')
    (tmp_path / "inc/take.h.in").write_text("#define TAKE 7.0\n")
    start = '#include "inc/Take.h"\n#ifdef NEVER\n#include "absent.h"\n#endif\n'
    (tmp_path / f"rule.{suffix}").write_text(start + RULE.format(use="", limit="TAKE"))
    assert (catches(f"rule.{suffix}") == 7).all()
    before = pyawmp.procedure(f"rule.{suffix}").provenance()
    (tmp_path / "inc/take.h.in").write_text("#define TAKE 8.0\n")
    assert pyawmp.procedure(f"rule.{suffix}").provenance() != before


def test_a_directive_that_gfortran_would_skip_is_refused(tmp_path):
    (tmp_path / "rule.f90").write_text(
        "#define TAKE 7.0\n" + RULE.format(use="", limit="TAKE")
    )
    with pytest.raises(
        InputError, match=r"rule.f90, line 1: #define needs the preprocessor"
    ):
        pyawmp.procedure("rule.f90")


def test_modules_come_in_any_order_and_names_may_repeat(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "rule.f90").write_text(
        RULE.format(use="use, non_intrinsic :: Sums", limit="take")
    )
    (tmp_path / "a.f90").write_text(
        "module sums ! of parts\n"
        "use parts\n"
        "real, parameter :: take = 3 + four\n"
        "end module"
    )
    (tmp_path / "more/a.f90").write_text(
        "MODULE PARTS\nreal, parameter :: four = 4\nend module"
    )
    assert (catches("rule.f90+a.f90+more/a.f90") == 7).all()
    with pytest.raises(InputError, match="uses the module parts"):
        pyawmp.procedure("rule.f90+a.f90")


def test_fortran_keeps_its_own_cycle_unless_given_blocks(tmp_path):
    (tmp_path / "rule.f90").write_text(RULE.format(use="", limit="iyr"))
    assert catches("rule.f90")[0].tolist() == list(range(15))
    assert catches("rule.f90:block_years=10")[0].tolist() == [0] * 10 + [10] * 5


@pytest.mark.parametrize("name", ["rule.f90", "./sla"])
def test_settings_are_in_the_provenance_and_nothing_else_is_a_setting(tmp_path, name):
    (tmp_path / "rule.f90").write_text(RULE.format(use="", limit="1"))
    script(tmp_path / "sla", "echo 1 > SLAUSE.OUT")
    made = pyawmp.procedure(
        f"{name}:block_years=7,timeout=9,numerics=legacy"
    ).provenance()
    assert made["block_years"] == 7
    assert made["timeout"] == 9
    assert made["numerics"] == "legacy"
    for setting in ("program", "compiled"):
        with pytest.raises(InputError, match="there is no setting"):
            pyawmp.procedure(f"{name}:{setting}=1")


@pytest.mark.parametrize(
    ("file", "reading"),
    [
        ("TUNE.PAR", "cat TUNE.PAR"),
        ("sla/TUNE.PAR", "cat TUNE.PAR"),
        ("sla/TUNE.PAR", 'cat "$(dirname "$0")"/T*'),
        ("sla/data/1.txt", "cat d*/*"),
        ("TUNE.PAR", 'cat "$(dirname "$0")/../TUNE.PAR"'),
        ("../TUNE.PAR", "cat ../TUNE.PAR"),
    ],
)
def test_a_program_finds_its_files(tmp_path, file, reading):
    (tmp_path / "sla/data").mkdir(parents=True)
    program = script(tmp_path / "sla/prog", f"{reading} > SLAUSE.OUT")
    (tmp_path / file).write_text("100\n")
    assert (catches(program) == 20).all()
    before = pyawmp.procedure(program).provenance()
    (tmp_path / file).write_text("200\n")
    assert pyawmp.procedure(program).provenance() != before


@pytest.mark.parametrize("notes", ["notes", '"$(dirname "$0")/notes"', "../notes"])
def test_a_programs_notes_stay_with_its_replicate(tmp_path, notes):
    program = script(
        tmp_path / "prog", f"echo 1234 >> {notes}; wc -c < {notes} > SLAUSE.OUT"
    )
    (tmp_path / "notes").write_text("1234\n")
    (tmp_path / "../notes").write_text("1234\n")
    (tmp_path / "SLAUSE.OUT").write_text("999\n")
    before = contents(tmp_path)
    assert (
        catches(program, surveys={"interval": "strategic"})[:, ::5].tolist()
        == [[2, 3, 4]] * 2
    )
    assert contents(tmp_path) == before


def test_saving_results_beside_a_program_does_not_change_it(awmp, tmp_path):
    script(tmp_path / "prog", "echo 5 > SLAUSE.OUT")
    before = pyawmp.procedure("./prog").provenance()
    size = ("--replicates", 2, "--years", 5)
    assert awmp("run", "T1-D1", "-p", "./prog", *size, "--out", "out").status == 0
    assert pyawmp.procedure("./prog").provenance() == before


def saved_catch(procedure, **options):
    """The catch a year, by way of a folder of results."""
    size = {"replicates": 2, "years": 10, "threads": 1}
    (result,) = pyawmp.suite("T1-D1", procedure, out="out", **size, **options)
    return result.statistics["average_catch"]["mean"]


@pytest.mark.parametrize("reading", ["echo $TAKE", "cat $ELSEWHERE/t.txt"])
def test_a_programs_result_is_never_reused(tmp_path, monkeypatch, reading):
    program = script(tmp_path / "prog", f"{reading} > SLAUSE.OUT")
    monkeypatch.setenv("ELSEWHERE", str(tmp_path.parent))

    def catch_with(block_limit):
        monkeypatch.setenv("TAKE", block_limit)
        (tmp_path.parent / "t.txt").write_text(block_limit)
        return saved_catch(program)

    assert catch_with("50") == 10
    with pytest.warns(UserWarning, match="different result, which was kept"):
        assert catch_with("100") == 20


def test_only_a_file_that_a_program_names_stops_it_resuming(tmp_path):
    program = script(tmp_path / "prog", "cat TUNE.PAR > SLAUSE.OUT")
    (tmp_path / "TUNE.PAR").write_text("50")
    saved_catch(program)
    (tmp_path / "notes.txt").write_text("Mine")
    assert saved_catch(program) == 10
    assert len(pyawmp.load("out")) == 1
    (tmp_path / "TUNE.PAR").write_text("100")
    with pytest.raises(InputError, match=r"TUNE\.PAR has changed"):
        saved_catch(program)


@pytest.mark.parametrize(
    ("file", "opening"),
    [
        ("tune.par", "name = 'tune'; open (77, file=trim(name)//'.par')"),
        ("tune.par", "open (77, file='tune' &\n //'.par')"),
        ("t/3.par", "write (name, '(a,i1,a)') 't/', 3, '.par'; open (77, file=name)"),
        ("../up.par", "open (77, file='../up.par')"),
        ("../up.par", "name = '..'; open (77, file=trim(name)//'/up'//'.par')"),
        ("../up.par", "open (7, file='list'); read (7, *) name; open (77, file=name)"),
        ("a+b (1).par", "open (77, file='a+b (1).par')"),
        ("fort.77", "continue"),
    ],
)
def test_fortran_finds_its_data_and_sees_an_edit(tmp_path, file, opening):
    (tmp_path / "t").mkdir()
    (tmp_path / "list").write_text("'../up.par'\n")
    (tmp_path / "rule.f90").write_text(READER.format(opening=opening))
    for take in (7, 8):
        (tmp_path / file).write_text(f"{take}\n")
        assert saved_catch("rule.f90", redo=True) == take


def test_what_fortran_writes_above_its_folder_stays_with_its_replicate(tmp_path):
    opening = "open (77, file='../made.par', status='new')"
    (tmp_path / "rule.f90").write_text(READER.format(opening=opening))
    assert (catches("rule.f90") == 1).all()


def test_a_file_that_fortran_was_not_given_is_reported(tmp_path, monkeypatch):
    opening = "call getenv('TUNING', name); open (77, file=name)"
    (tmp_path / "rule.f90").write_text(READER.format(opening=opening))
    (tmp_path / "../up.par").write_text("7\n")
    monkeypatch.setenv("TUNING", "../up.par")
    with pytest.warns(UserWarning, match=r"opened \.\./up\.par, but had no copy"):
        catches("rule.f90")


def test_a_built_name_is_sought_in_a_folder_too_large_to_copy(tmp_path):
    opening = "name = 'tune'; open (77, file=trim(name)//'.par')"
    (tmp_path / "rule.f90").write_text(READER.format(opening=opening))
    (tmp_path / "tune.par").write_text("7\n")
    for number in range(301):
        (tmp_path / f"{number}.txt").touch()
    with pytest.warns(UserWarning, match="too large to copy"):
        assert (catches("rule.f90") == 7).all()
