"""People's tables: each way of saving one gives the clean file's numbers, or a message naming the cell."""

import contextlib

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyawmp import InputError, read_history
from pyawmp.tables.series import read_catches, read_covariance, read_surveys

SURVEYS = {1998: (1229.0, 0.47), 2001: (18000.5, 0.25), 2012: (800.0, 0.5)}
CLEAN = "year,estimate,cv\n1998,1229,0.47\n2001,18000.5,0.25\n2012,800,0.5\n"
SAVED = {
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'year,estimate,cv\n1998,1229,"0,47"\n2001,"18000,5","0,25"\n2012,800,"0,5"',
    "old line ends": CLEAN.replace("\n", "\r"),
    "title and blank rows": "Table 2: survey year, estimate\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "capitals": CLEAN.upper(),
    "row and column order": "CV,Year,Abundance\n0.5,2012,800\n0.47,1998,1229\n0.25,2001,18000.5",
    "seasons": CLEAN.replace("1998", "1997/98").replace("2001", "2000-2001").replace("2012", "2011/12"),
    "standard errors": "Year,N,SE\n1998,1229,577.63\n2001,18000.5,4500.125\n2012,800,400",
    "no survey": CLEAN + "1999,-1,-1\n2000,NA,NA\n2002,,\n",
    "marked per cents": "year,estimate,CV (%)\n1998,1229,47\n2001,18000.5,25%\n2012,800,50",
    "no heading": CLEAN.partition("\n")[2],
    "notes": "year,estimate,cv,note\n1998,1229,0.47,fog\n2001,18000.5,0.25\n2012,800,0.5\nSource: aerial surveys\n",
}


def saved(tmp_path, text, encoding="utf-8", name="table.csv"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


def same(found):
    return sorted(found) == [*SURVEYS] and np.allclose([found[year] for year in SURVEYS], [*SURVEYS.values()], 1e-12)


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_ways_of_saving_surveys(tmp_path, way, encoding):
    assert same(read_surveys(saved(tmp_path, SAVED[way], encoding)))


def test_a_windows_code_page(tmp_path):
    assert same(read_surveys(saved(tmp_path, "Grønlandshval \u2013 tællinger\r\n" + CLEAN, "cp1252")))


def test_a_workbook_whose_table_is_on_its_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Counts")
    for row in (["Counts"], [], [None, "Year", "Estimate", "CV"], *([None, y, *pair] for y, pair in SURVEYS.items())):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    assert same(read_surveys(tmp_path / "book.xlsx"))


@pytest.mark.parametrize(
    "text", ["Year,Males,Females,Unknown\n1990,3,5,2", "year;m;f;total\n1990;3;5;10\nTotal;3;5;10"]
)
def test_catches_split_by_sex(tmp_path, text):
    assert read_catches(saved(tmp_path, text)) == {1990: (10, 4)}


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_surveys, CLEAN.replace("1229", '"1,229"'), r"cell B2.*ambiguous"),
        (read_surveys, CLEAN.replace("1229", "1,229"), r"line 2.*more cells"),
        (read_surveys, CLEAN.replace("2012", "1998"), r"cell A4.*repeated.*line 2"),
        (read_surveys, CLEAN.replace("0.25", "25"), r"cell C3.*percentage"),
        (read_surveys, CLEAN.replace("0.25", ""), r"cell C3.*missing"),
        (read_surveys, CLEAN.replace("2001", "2OO1"), r"cell A3.*not a year"),
        (read_surveys, CLEAN.replace("2001", "2001-05"), r"cell A3.*season"),
        (read_surveys, CLEAN.replace("estimate", "estimate (000s)"), r"cell B1.*scaled"),
        (read_catches, "year,catch\n1990,-4", r"cell B2.*negative"),
        (read_catches, "year,catch\n1990,NA", r"cell B2"),
        (read_catches, "year,m,f,total\n1990,3,5,7", r"cell D2.*less than"),
        (read_catches, "", r"no heading|empty"),
    ],
)
def test_what_is_doubtful_is_refused_by_cell(tmp_path, reader, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*({message})"):
        reader(saved(tmp_path, text))


@pytest.mark.parametrize(("decimal", "catch"), [("point", 1229), ("comma", 1.229)])
def test_the_user_can_settle_the_decimal_mark(tmp_path, decimal, catch):
    assert read_catches(saved(tmp_path, "year;catch\n1990;1,229"), decimal)[1990].total == catch


@pytest.mark.parametrize(
    "text", ["0.04,0.01\n0.01,0.09", "0.04\n0.01 0.09", ";2001;1998\n2001;0,09;0,01\n1998;0,01;0,04"]
)
def test_covariances(tmp_path, text):
    assert read_covariance(saved(tmp_path, text), [1998, 2001]) == [[0.04, 0.01], [0.01, 0.09]]


def test_a_covariance_that_is_not_positive_definite_names_its_file(tmp_path):
    matrix = saved(tmp_path, "0.1,0.2,0\n0.2,0.1,0\n0,0,0.1", name="matrix.csv")
    with pytest.raises(InputError, match=r"matrix\.csv.*positive definite"):
        read_history("example:gray_catches", saved(tmp_path, CLEAN), matrix)


@given(st.integers(0, len(CLEAN)), st.integers(0, 4), st.text(',;\t\n" .-/%#0e9\0', max_size=5) | st.text(max_size=3))
def test_damage_gives_numbers_or_one_clear_error(tmp_path_factory, place, lost, added):
    path = tmp_path_factory.mktemp("fuzz") / "table.csv"
    path.write_bytes((CLEAN[:place] + added + CLEAN[place + lost :]).encode(errors="replace"))
    with contextlib.suppress(InputError):
        assert all(estimate >= 0 and cv > 0 for estimate, cv in read_surveys(path).values())


def test_a_word_in_a_covariance_is_refused_by_cell(tmp_path):
    with pytest.raises(InputError, match=r"cell A1.*'NA' is not a number"):
        read_covariance(saved(tmp_path, "NA,0.01\n0.01,0.09"), [1998, 2001])
