"""Reading and writing the control programs' inputs."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from legacy.control import made_decks as made

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.shared.fixed_format import read_real
from pyawmp.legacy.shared.free_format import Table, read_table
from pyawmp.legacy.shared.settings import real, written
from pyawmp.legacy.shared.sheet import Sheet

each_program = pytest.mark.parametrize("program", made.MAKERS)


@each_program
@pytest.mark.parametrize("conditions", [False, True])
def test_what_is_written_reads_back(tmp_path, program, conditions):
    deck = made.MAKERS[program]()
    if conditions:
        made.conditioning(deck)
    read = type(deck).read(made.write(deck, tmp_path))
    assert read == deck
    assert (read.name, read.conditions) == ("GX1", conditions)
    assert set(read.paths) == {each for each in tmp_path.rglob("*") if each.is_file()}


@each_program
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.rstrip().encode(),
    ],
)
def test_files_read_the_same_however_they_are_saved(tmp_path, program, save):
    deck = made.MAKERS[program]()
    for name, text in deck.files().items():
        path = tmp_path / "saved" / name.swapcase()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(save(text))
    read = type(deck).read(tmp_path / "saved")
    assert read == deck

    staged = tmp_path / "staged"
    staged.mkdir()
    read.stage(staged)
    assert all((staged / name).is_file() for name in deck.files())


def test_values_are_taken_by_line_and_column(tmp_path):
    made.write(made.gray(), tmp_path)
    lines = made.lines_of(tmp_path / "COPY.DAT")
    # Without a point, each format has its own number of decimals.
    for line, text in {
        7: "  15 99",
        30: " 25000000",
        39: " 9050",
        43: " 20000",
    }.items():
        lines[line - 1] = "x" * 44 + text
    made.save(tmp_path / "COPY.DAT", lines)
    values = GrayDeck.read(tmp_path).values
    taken = [values[name] for name in ("NYEAR", "CRATIO1", "NEED01", "HPCFG1")]
    assert taken == [15, 0.25, 90.5, 0.2]


def test_integrated_trials_have_three_more_priors(tmp_path):
    deck = made.greenland()
    deck.values["OPTI"] = 2
    deck.priors["BIASC"] = Prior("G", (1.0, 0.25, 0.5))
    deck.priors["RHO"] = Prior("L", (0.25, 0.75))
    deck.priors["ILAG"] = Prior("I", (5.0, 2.0, 0.0, 9.0))
    assert GreenlandDeck.read(made.write(deck, tmp_path)) == deck
    assert made.CHECKS["greenland"](tmp_path).findings == []


@pytest.mark.parametrize(
    ("program", "changes", "option"),
    [
        ("gray", {"NTRIAL": 101}, "NTRIAL"),
        ("gray", {"MAXAGE": 40}, "MAXAGE"),
        ("gray", {"ISTART": 1598}, "ISTART"),
        ("gray", {"ISTART": 1991}, "ISTART"),
        ("gray", {"OPTK1": 5}, "IYRPRJ"),
        ("gray", {"ILAG": 21}, "ILAG"),
        ("gray", {"IYRTAR": 2010}, "IYRTAR"),
        ("gray", {"ISUR1": 1965}, "ISUR1"),
        ("gray", {"IGSURV": 2008}, "IGSURV"),
        ("gray", {"IFREQ2": 0}, "IFREQ2"),
        ("gray", {"OPTIMMI": 4}, "OPTIMMI"),
        ("gray", {"NYEAR": 100, "IQUOTA1": 7}, "IQUOTA1"),
        ("gray", {"OPTHC": 2, "ICATB": 2111}, "ICATB"),
        ("gray", {"ICAT1": 1989}, "YEAR"),
        ("gray", {"MAXAGE": 6}, "MAT50"),
        ("greenland", {"ISUR1": 1970}, "ISUR1"),
        ("greenland", {"NEEDI": 5}, "NEEDI"),
        ("greenland", {"OPTCV": 0}, "OPTCV"),
        ("greenland", {"ISTOCH": 1, "SIGE2": 0.5}, "SIGE2"),
        ("greenland", {"ISTOCH": 2, "RHO": 1.0}, "RHO"),
        ("greenland", {"NYEAR": 25}, "years of need"),
    ],
)
def test_what_stops_or_overruns_the_program_is_refused(
    tmp_path, program, changes, option
):
    deck = made.MAKERS[program]()
    deck.values |= changes
    with pytest.raises(InputError, match=rf"\.\w+, line \d+ \({option}\): \w"):
        type(deck).read(made.write(deck, tmp_path))


@pytest.mark.parametrize(
    "prior", [Prior("U", (1.0, 1.5)), Prior("N", (0.9, 0.001, 0.1, 0.2))]
)
def test_a_prior_that_would_be_drawn_from_for_ever_is_refused(tmp_path, prior):
    deck = made.conditioning(made.gray())
    deck.priors["ADULTS"] = prior
    with pytest.raises(InputError, match="nothing can be drawn"):
        GrayDeck.read(made.write(deck, tmp_path))


def _row(tmp_path, text):
    sheet = Sheet(tmp_path / "T", text.split("\n"))
    return read_table(sheet, ("YEAR", "A", "B"), 1, "rows").rows[0]


@pytest.mark.parametrize(
    "text",
    ["7 .5 .5 note", "\n7,0.5,5d-1,9", "7\t2*0.5", "7 0.5\n\n+5E-1", "7, 0.5 , .5,"],
)
def test_free_format(tmp_path, text):
    assert _row(tmp_path, text) == (7, 0.5, 0.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("7 0,5 0,5", "a comma ends"),
        ("7;1;0,5", "a comma ends"),
        ("7,,0.5,1", "missing"),
        ("7.0 1 1", "not a whole number"),
        ("7 0.5-43 1", "touch"),
        ("7 1\n8 1 1", "has 2 numbers"),
        ("7 NaN 1", "not a number"),
        ("7 1e999 1", "not a number"),
    ],
)
def test_free_format_that_would_be_misread(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        _row(tmp_path, text)


finite = st.floats(allow_nan=False, allow_infinity=False)


@given(rows=st.lists(st.tuples(st.integers(0, 9999), finite, finite), max_size=5))
def test_any_table_reads_back(tmp_path_factory, rows):
    table = Table(("YEAR", "A", "B"), rows)
    for gap in " ,":
        sheet = Sheet(tmp_path_factory.getbasetemp(), table.text(gap=gap))
        assert read_table(sheet, table.columns, len(rows), "rows") == table


@given(value=finite | st.integers(-(10**7), 10**7).map(lambda count: count / 1000))
def test_a_setting_is_written_exactly_or_refused(value):
    try:
        text = written(real("X", ""), value)
    except InputError:
        assert len(re.sub(r"\D", "", repr(value))) > 6
    else:
        assert (len(text), read_real(text, 2)) == (9, value)


@pytest.mark.parametrize(
    "changes", [{"FILNAM": "../X.PAR"}, {"FILNAM": "copy.dat"}, {"TITLE": "a\nb"}]
)
def test_names_that_would_spoil_the_files_are_not_written(changes):
    deck = made.gray()
    deck.values |= changes
    with pytest.raises(InputError, match=next(iter(changes))):
        deck.files()


_WORDS = st.from_regex(
    r"-?[0-9]{1,11}(\.[0-9]{0,4})?([EeD]-?[0-9]{1,3})?", fullmatch=True
)


@given(st.lists(st.tuples(_WORDS, st.sampled_from([" ", "\t ", ",", " ,", "x"]))))
def test_a_plain_row_is_read_as_any_other_is(cells):
    """A plus sign before the year sends a row the careful way."""

    def outcome(year):
        line = year + "".join(gap + word for word, gap in cells)
        sheet = Sheet(Path("table"), [line])
        try:
            return repr(read_table(sheet, ("YEAR", "A", "N"), 1, "rows", ("YEAR", "N")))
        except InputError as error:
            return str(error).replace("+1930", "1930")

    assert outcome("1930") == outcome("+1930")
