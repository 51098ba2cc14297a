"""Users' own SLAs in the control programs' decks. tests/data/slas has the records."""

import io
import shutil

import numpy as np
import pytest
from support import ARCHIVE, ROOT, script

import pyawmp
from pyawmp import InputError
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.registry import program_of
from pyawmp.legacy.shared.packed import read_output_text
from pyawmp.legacy.shared.program import RunOptions

pytestmark = [
    pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran"),
    pytest.mark.filterwarnings("ignore:.*replicate before"),
]

SLAS = ROOT / "tests/data/slas"
GRAY = ARCHIVE / "gray/G5"
GREENLAND = ARCHIVE / "greenland/life-cycle"

# It takes 1% a year of the first stock's latest estimate.
ONE_PER_CENT = """\
subroutine islc(cm, cf, est, cv, start)
end
subroutine rslc(icatch, isurv, nsim)
end
subroutine slcg(cm, cf, est, cv, iyr, icatch, isurv, need, block, nsim, iquota)
  real(8) cm(4, -411:99), cf(4, -411:99), est(2, -44:99), cv(2, -44:99), need, block
  do i = isurv, iyr - 1
    if (est(1, i) > 0) block = iquota * est(1, i) / 100
  end do
end
"""


def run(case, procedure=None):
    program = program_of(case)
    deck = program.check(case, depth="reading").deck
    chosen = pyawmp.procedure(str(procedure)) if procedure else None
    return program.run(deck, RunOptions(chosen))


def source(folder, text):
    (folder / "mine.f90").write_text(text)
    return str(folder / "mine.f90")


@pytest.mark.filterwarnings("ignore:.*starts it afresh")
@pytest.mark.parametrize("case", [GRAY, GREENLAND, ARCHIVE / "greenland/phase-out"])
def test_an_sla_gives_what_it_does_when_linked_into_the_program(case):
    key = case.parent.name
    program = program_of(case)
    ours = program.read(run(case, SLAS / f"{key}.for").files["AW-RES"], "ours")
    theirs = program.read(read_output_text(SLAS / f"{key}-{case.name}.xz"), "theirs")
    assert program.compare(theirs, ours, "AW-RES").first is None


def test_an_sla_in_a_deck_and_in_a_trial_is_the_rule_that_it_spells_out(tmp_path):
    mine = source(tmp_path, ONE_PER_CENT)
    built_in = "interim:multiplier=0.01,deviate=0"
    assert run(GRAY, mine).files == run(GRAY, built_in).files
    trial = program_of(GRAY).to_trial(GrayDeck.read(GRAY))
    ours, expected = (pyawmp.run(trial, each).trajectories for each in (mine, built_in))
    np.testing.assert_allclose(ours.catches, expected.catches, rtol=1e-12)


def test_an_sla_gives_a_single_limit(tmp_path):
    history = pyawmp.History({1990: 120}, {1950: (9000, 0.2), 1991: (15000, 0.2)})
    sla = pyawmp.procedure(source(tmp_path, ONE_PER_CENT))
    with pytest.warns(UserWarning, match="on its own|afresh"):
        assert sla.limit(history, 2000, need=500) == pytest.approx(150)


def test_tables_that_are_declared_a_year_short_are_warned_of(tmp_path):
    late = source(tmp_path, ONE_PER_CENT.replace("-44:", "-43:"))
    with pytest.warns(UserWarning, match="a year later than they are"):
        run(GRAY, late)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("nsim, iquota)", "iquota)", "SLCG has 10 arguments"),
        ("cm(4, -411:99)", "cm(-410:99)", r"declares CM\(-410:99\)"),
        ("subroutine rslc", "subroutine other", "lacks RSLC"),
        ("subroutine slcg", "subroutine slc", "lacks SLCG"),
    ],
)
def test_source_for_another_program_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        pyawmp.procedure(source(tmp_path, ONE_PER_CENT.replace(old, new)))


def test_an_outside_program_is_told_of_each_type_of_catch(tmp_path):
    first = tmp_path / "first.dat"
    (tmp_path / "sla").mkdir()
    keep = f"[ -e {first} ] || cp SLAUSE.DAT {first}; echo 1 > SLAUSE.OUT"
    deck = GreenlandDeck.read(GREENLAND)
    sla = pyawmp.procedure(str(script(tmp_path / "sla/prog", keep)))
    program_of(GREENLAND).run(deck, RunOptions(sla, replicates=1))
    rows = np.array(deck.catches.rows)
    assert rows[:, 1:].any(axis=0).all()
    told = np.loadtxt(first, skiprows=5, max_rows=len(rows))
    np.testing.assert_allclose(told, rows, atol=0.005)


def test_a_case_with_its_own_sla_is_audited(tmp_path, awmp):
    case = shutil.copytree(GRAY, tmp_path / "mine")
    shutil.copy(SLAS / "gray-G5.xz", case / "AW-RES.xz")
    assert awmp("audit", case, "-p", SLAS / "gray.for")[0] == 0
    assert awmp("audit", case)[0] == 1


def test_the_log_of_johnston_butterworth_limits():
    ours = run(GRAY).logs["cout.res"]
    theirs = (SLAS / "G5-cout.res").read_text()
    assert [len(line) for line in ours.split("\n")] == list(
        map(len, theirs.split("\n"))
    )
    found, expected = (np.loadtxt(io.StringIO(text)) for text in (ours, theirs))
    np.testing.assert_allclose(found[:, :4], expected[:, :4], rtol=1e-8)
    np.testing.assert_allclose(found[:, 4], expected[:, 4], rtol=1e-12)
    assert not run(GRAY, "interim").logs


def test_the_example_is_the_rule_that_it_spells_out():
    built_in = run(GRAY, "interim:multiplier=0.01,deviate=0")
    assert run(GRAY, ROOT / "examples/my_sla.f90").files == built_in.files


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("real(8)", "real", "SLCG takes CM, CF, EST, CV, NEED, BLOCK as REAL, but"),
        (", need, block\n", "\n", "SLCG takes BLOCK as REAL.* passes DOUBLE PRECISION"),
        ("  real(8)", "  real(8) nsim,", "NSIM as DOUBLE PRECISION.* passes INTEGER"),
    ],
)
def test_arguments_of_another_type_are_warned_of(tmp_path, old, new, words):
    with pytest.warns(UserWarning, match=words):
        run(GRAY, source(tmp_path, ONE_PER_CENT.replace(old, new)))
