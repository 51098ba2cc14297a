"""Checking the control programs' inputs, and telling whose they are."""

import random
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from legacy.control import made_decks as made

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.likeness import gray_likeness, greenland_likeness
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.mantst.layout import DECK as MANTST_DECK
from pyawmp.legacy.shared.program import Likeness

each_program = pytest.mark.parametrize("program", made.MAKERS)
LIKENESSES = {"gray": gray_likeness, "greenland": greenland_likeness}


def _shift(lines, row, other):
    lines[row] = lines[row][:44] + "   " + lines[row][44:]


def _swap(lines, row, other):
    lines[row], lines[other] = lines[other], lines[row]


DAMAGE = {
    "shifted": _shift,
    "missing": lambda lines, row, other: lines.pop(row),
    "repeated": lambda lines, row, other: lines.insert(row, lines[row]),
    "blank": lambda lines, row, other: lines.insert(row, ""),
    "comment": lambda lines, row, other: lines.insert(row, "changed on Monday"),
    "moved": lambda lines, row, other: lines.insert(other, lines.pop(row)),
    "swapped": _swap,
}


@each_program
@pytest.mark.parametrize("conditions", [False, True])
def test_a_sound_deck_has_no_findings(tmp_path, program, conditions):
    deck = made.MAKERS[program]()
    made.write(made.conditioning(deck) if conditions else deck, tmp_path)
    checked = made.CHECKS[program](tmp_path)
    assert (checked.findings, checked.error, checked.deck) == ([], None, deck)


@each_program
@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("name", ["COPY.DAT", "MANAGE.DAT"])
def test_following_the_remedies_restores_the_deck(tmp_path, program, damage, name):
    deck = made.MAKERS[program]()
    path = made.write(deck, tmp_path) / name
    intended = made.lines_of(path)
    # Two priors' values bear the same labels, so only settings are exchanged.
    rows = range(5, 58) if name == "COPY.DAT" else range(1, 5)
    generator = random.Random(damage)
    for _ in range(6):
        lines = list(intended)
        DAMAGE[damage](lines, *generator.sample(rows, 2))
        made.save(path, lines)
        checked = made.CHECKS[program](tmp_path)
        if checked.faults:
            made.follow(checked.faults[0], intended)
            checked = made.CHECKS[program](tmp_path)
        assert (checked.faults, checked.error, checked.deck) == ([], None, deck)


@each_program
@pytest.mark.parametrize("rows", [slice(-5, -4), slice(-6, -3), slice(-2, -1)])
def test_lines_missing_from_the_priors(tmp_path, program, rows):
    deck = made.MAKERS[program]()
    path = made.write(deck, tmp_path) / "COPY.DAT"
    intended = made.lines_of(path)
    lines = list(intended)
    del lines[rows]
    made.save(path, lines)
    (fault,) = made.CHECKS[program](tmp_path).faults
    made.follow(fault, intended)
    assert type(deck).read(tmp_path) == deck


def test_a_comment_above_a_prior_is_not_taken_for_its_heading(tmp_path):
    path = made.write(made.gray(), tmp_path) / "COPY.DAT"
    lines = made.lines_of(path)
    made.save(path, [*lines[:-3], "changed on Monday", *lines[-3:]])
    (fault,) = made.CHECKS["gray"](tmp_path).faults
    assert fault.remedy == f"remove line {len(lines) - 2}"


@each_program
@pytest.mark.parametrize(
    "title",
    ["", "Mean of 3", "Prior for MSYR", "Base case 2", "NYEAR  20", "Kalaallit ø"],
)
def test_a_title_is_free_text(tmp_path, program, title):
    deck = made.MAKERS[program]()
    deck.values["TITLE"] = title
    checked = made.CHECKS[program](made.write(deck, tmp_path))
    assert (checked.findings, checked.deck) == ([], deck)


def test_the_gray_whale_program_needs_a_sixth_line_of_management(tmp_path):
    path = made.write(made.gray(), tmp_path) / "MANAGE.DAT"
    made.save(path, made.lines_of(path)[:5])
    (note,) = made.CHECKS["gray"](tmp_path).findings
    assert (note.severity, note.reason) == ("note", "short-file")


def test_lines_with_one_label_are_told_apart_by_their_words(tmp_path):
    path = made.write(made.gray(), tmp_path) / "COPY.DAT"
    lines = made.lines_of(path)
    lines[10] = "Block (2)".ljust(37) + "IQUOTA    1"
    lines[11] = "Block (1)".ljust(37) + "IQUOTA    5"
    made.save(path, lines)
    (fault,) = made.CHECKS["gray"](tmp_path).faults
    assert fault.remedy == "swap lines 11 and 12"


@each_program
def test_each_missing_file_is_named(tmp_path, program):
    deck = made.MAKERS[program]()
    for name in deck.files().keys() - {"COPY.DAT"}:
        (made.write(deck, tmp_path) / name).unlink()
        checked = made.CHECKS[program](tmp_path)
        assert [each.remedy for each in checked.faults] == [f"put {name} there"]
        assert name in str(checked.error)
        assert checked.faults[0].stops_the_run
        is_named_in_the_deck = name in (deck.values["FILNAM"], deck.catch_file)
        assert (", line " in str(checked.error)) == is_named_in_the_deck


@pytest.mark.parametrize("name", ["X.PAR", "RANDOM.NUM"])
def test_too_few_rows(tmp_path, name):
    path = made.write(made.gray(), tmp_path) / name
    made.save(path, made.lines_of(path)[:-1])
    (fault,) = made.CHECKS["gray"](tmp_path).faults
    assert (fault.file, fault.remedy) == (str(path), "set NTRIAL to 2")
    made.replace_in(tmp_path / "COPY.DAT", "NTRIAL    3", "NTRIAL    2")
    assert made.CHECKS["gray"](tmp_path).findings == []


@pytest.mark.parametrize(
    ("program", "name", "old", "new", "words"),
    [
        ("greenland", "X.PAR", "0.25 0.5", "0.250.5", "write 0.25 0.5"),
        ("gray", "X.PAR", "160.0 -15", "160.0-15", "write 160.0 -15"),
        ("gray", "X.PAR", " 0.9\n", " 0.9 0.9\n", "25 numbers where others have 24"),
        ("gray", "RANDOM.NUM", "    -101", "     -101", "8, 16, 24"),
        ("gray", "MANAGE.DAT", "      MANAGE", " Z    MANAGE", "write Z in column 1"),
        ("gray", "MANAGE.DAT", "      MANAGE", "z     MANAGE", "write Z in column 1"),
        ("gray", "MANAGE.DAT", "      MANAGE", "Y     MANAGE", "not a hunt"),
        ("gray", "COPY.DAT", "  X.PAR", " X.PAR", "write X.PAR"),
        ("gray", "COPY.DAT", "  GX1", " GX1", "write GX1"),
        ("gray", "COPY.DAT", " UNIFORM", "UNIFORM", "says UNIFORM, but F2TST uses NOR"),
        ("gray", "COPY.DAT", "90.0", "90", "uses 0.9"),
        ("gray", "COPY.DAT", "0.35", "1", "last five digits"),
        ("gray", "COPY.DAT", "0.35", "0,35", "a comma ends"),
        ("gray", "CATCHG.DAT", "4  rows", "3  rows", "line 29 to 4"),
        ("greenland", "CATCHG.DAT", "4  rows", "3  rows", "line 29 to 4"),
        ("greenland", "CATCHG.DAT", "4  rows", "  4 rows", "columns 1-2"),
        ("greenland", "CATCHG.DAT", "2006 4003", "2005 4003", "replaces the one"),
        ("greenland", "CATCHG.DAT", "\n1995 ", "\n1995 -1 ", "8 numbers"),
        ("greenland", "NEED.CSV", "NEEDI picks a column\n", "", "31 are needed"),
        ("greenland", "NEED.CSV", "2012,", "2013,", "years are ignored"),
        ("gray", "GUP2/tuning.txt", " ALFA", " GAMMA", "GAMMA is read as ALFA"),
        ("gray", "GUP2/tuning.txt", "0.3", "0,3", "a comma ends"),
    ],
)
def test_faults_in_each_file(tmp_path, program, name, old, new, words):
    made.replace_in(made.write(made.MAKERS[program](), tmp_path) / name, old, new)
    fault = made.CHECKS[program](tmp_path).faults[0]
    assert fault.file == str(tmp_path / name)
    assert words in str(fault)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.06 0.01", "0.06 0.02", "no mirror image"),
        ("2  calves", "1  calves", "beyond the count"),
        ("2  north", "1  north", "skipped as a gap"),
        ("2  north", "31 north", "room for 30"),
        ("2004 900.0", "1980 900.0", "outside the years fitted"),
    ],
)
def test_faults_in_the_data_to_condition_on(tmp_path, old, new, words):
    made.write(made.conditioning(made.gray()), tmp_path)
    made.replace_in(tmp_path / "X.DAT", old, new)
    (fault,) = made.CHECKS["gray"](tmp_path).faults
    assert words in fault.cause


@pytest.mark.parametrize(
    ("program", "changes", "severity", "option"),
    [
        ("gray", {"NEVENT": 2}, "fault", "NEVENT"),
        ("gray", {"OPTM2": 3}, "fault", "OPTM2"),
        ("gray", {"OPTK1": 7}, "fault", "OPTK1"),
        ("gray", {"PRSTRK": 50.0}, "fault", "PRSTRK"),
        ("gray", {"BIASC": 2.0, "ICATB": 1989}, "fault", "BIASC"),
        ("gray", {"NEVENT": 0}, "note", "EVENTS"),
        ("gray", {"MONHA": 5}, "note", "MONHA"),
        ("gray", {"PCFGCASE": 12}, "fault", "PCFGCASE"),
        ("gray", {"CCONST1": 80}, "note", "CCONST1"),
        ("gray", {"MANAGE": "C", "CCONST2": 2.5}, "fault", "CCONST2"),
        ("gray", {"TITLE": "4.0%/2.0%; FNeed=120/6"}, "note", "TITLE"),
        ("gray", {"BIASH12": 1.0, "BIASH22": 1.0}, "fault", "TARGET2"),
        ("gray", {"MSYR2": Prior("U", (0.02, 0.02))}, "fault", "MSYR2"),
        ("gray", {"K1": Prior("U", (30.0, 40.0))}, "note", "K1"),
        ("greenland", {"MSYR": Prior("U", (0.01, 0.01))}, "fault", "MSYR"),
        ("greenland", {"MATURITY": Prior("D", (5.0, 9.0))}, "fault", "MATURITY"),
        ("greenland", {"NEVENT": -3}, "fault", "NEVENT"),
        ("greenland", {"OPTCV": 1}, "fault", "OPTCV"),
        ("greenland", {"ISTOCH": -1}, "fault", "ISTOCH"),
        ("greenland", {"SLAOPT": 6}, "fault", "SLAOPT"),
        ("greenland", {"MANAGE": "H"}, "note", "MANAGE"),
        ("greenland", {"NRY": 50}, "note", "NRY"),
    ],
)
def test_settings_that_are_not_run_as_meant(
    tmp_path, program, changes, severity, option
):
    deck = made.MAKERS[program]()
    for part in (deck.values, deck.management, deck.priors):
        part.update({name: changes[name] for name in part.keys() & changes.keys()})
    findings = made.CHECKS[program](made.write(deck, tmp_path)).findings
    assert [(each.severity, each.option) for each in findings] == [(severity, option)]


@each_program
@given(data=st.data())
def test_damage_gives_findings_or_one_clear_error(tmp_path_factory, program, data):
    deck = made.MAKERS[program]()
    if data.draw(st.booleans()):
        made.conditioning(deck)
    folder = made.write(deck, tmp_path_factory.mktemp("fuzz"))
    path = folder / data.draw(st.sampled_from(sorted(deck.files())))
    text = path.read_bytes()
    start = data.draw(st.integers(0, len(text)))
    end = start + data.draw(st.sampled_from([0, 1, 3, 60, 10**6]))
    pieces = [b"\n", b"-", b",", b"\t", b"9" * 30, b"1e308", b"0", b"\xc2\xa0", b"*"]
    junk = data.draw(st.binary(max_size=4) | st.sampled_from(pieces))
    path.write_bytes(text[:start] + junk + text[end:])

    assert LIKENESSES[program](folder) >= Likeness.LIKELY
    try:
        checked = made.CHECKS[program](folder)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert all(str(each) for each in checked.findings)
        assert checked.error or checked.deck == type(deck).read(folder)


@each_program
def test_likeness_outlasts_damage(tmp_path, program):
    (other,) = LIKENESSES.keys() - {program}

    def verdicts(source):
        return LIKENESSES[program](source), LIKENESSES[other](source)

    path = made.write(made.MAKERS[program](), tmp_path) / "COPY.DAT"
    lines = made.lines_of(path)
    certain = (Likeness.CERTAIN, Likeness.NONE)
    assert verdicts(tmp_path) == certain
    assert verdicts(shutil.copy(path, tmp_path / "trial.ddd")) == certain
    made.save(path, lines[10:])
    assert verdicts(tmp_path) == certain
    made.save(path, lines[:2] + [" " * 44 + line[44:] for line in lines[2:]])
    assert verdicts(tmp_path) == certain
    assert made.CHECKS[program](tmp_path).findings == []
    path.unlink()
    assert verdicts(tmp_path) == (Likeness.LIKELY, Likeness.NONE)


@each_program
def test_a_mantst_deck_is_never_claimed(tmp_path, program):
    assert LIKENESSES[program](tmp_path) == Likeness.NONE
    path = made.write(made.MAKERS[program](), tmp_path) / "COPY.DAT"
    made.save(path, [f"{each.name:>42}     1" for each in MANTST_DECK])
    assert LIKENESSES[program](tmp_path) == Likeness.NONE
    assert LIKENESSES[program](path) == Likeness.NONE


@each_program
def test_a_cv_typed_as_a_percentage_is_a_fault(tmp_path, program):
    folder = made.write(made.MAKERS[program](), tmp_path)
    made.replace_in(folder / "CATCHG.DAT", "0.125", "12.5")
    (fault,) = made.CHECKS[program](folder).faults
    assert "12.5" in made.lines_of(fault.file)[fault.line - 1]
    assert "in 2003" in fault.cause and "should be 0.125" in fault.cause


@pytest.mark.parametrize(
    ("number", "remedy"),
    [
        ("0.125", "write .125, and"),
        ("12.5", "write 12.5, and"),
        ("200000", "write 2.e5, and"),
        ("120.7", "120.7 cannot fit, so round it and write 121., and"),
        ("-12345", "-12345 cannot fit within columns 1-4, so"),
    ],
)
def test_a_number_that_overruns_is_respelt_to_fit_or_said_not_to(
    tmp_path, number, remedy
):
    path = made.write(made.gray(), tmp_path) / "MANAGE.DAT"
    lines = made.lines_of(path)
    lines[0] = "C"
    lines[2] = f"{number:>6}  CCONST1"
    made.save(path, lines)
    (fault,) = made.CHECKS["gray"](tmp_path).faults
    assert fault.remedy.startswith(remedy)
    assert ".. " not in str(fault)
