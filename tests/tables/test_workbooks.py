"""Workbooks and data frames are read as their owners see them."""

import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from table_support import catches_in, surveys_in

from pyawmp import DataWarning, InputError, read_history

CATCH_ROWS = [["Year", "Catch"], [1990, 200], [1991, 150]]
SURVEY_ROWS = [["Year", "Estimate", "CV"], [1995, 9500, 0.2]]
CATCHES = {1990: 200, 1991: 150}


@pytest.fixture
def workbook(tmp_path):
    def save(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book.worksheets[0])
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def with_xml_replaced(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
    return path


def test_both_tables_in_one_workbook(workbook):
    indented = [["Counts"], [], *([None, *row] for row in SURVEY_ROWS)]
    book = workbook(About=[["Read me"]], Kills=CATCH_ROWS, Counts=indented)
    history = read_history(book, book)
    assert (history.catches, history.surveys) == (CATCHES, {1995: (9500, 0.2)})
    assert history.read["surveys"].source.endswith("sheet 'Counts'")


def test_one_of_two_stocks_is_chosen_by_its_sheet(workbook):
    book = workbook(
        East=[*CATCH_ROWS[:1], [1990, 7]], West=CATCH_ROWS, Surveys=SURVEY_ROWS
    )
    with pytest.raises(InputError, match=r"'East' and 'West'.*--sheet catches=East"):
        read_history(book, book)
    assert read_history(book, book, sheet="west").catches == CATCHES
    assert read_history(book, book, sheet={"catches": "West"}).catches == CATCHES
    with pytest.raises(InputError, match="North"):
        read_history(book, book, sheet=["West", "North"])


def test_a_named_sheet_is_not_passed_over_for_another(workbook):
    book = workbook(East=CATCH_ROWS, West=[["Year", "Fangst"], [1990, 7]])
    with pytest.raises(InputError, match="sheet 'West': no table of catches"):
        catches_in(book, sheet="West")


def test_merged_headings_and_labels(workbook):
    rows = [
        ["Stock", "Year", "Catch", None],
        [None, None, "Males", "Females"],
        ["West", 1990, 120, 80],
        [None, 1991, 75, 75],
        ["East", 1990, 1, 1],
    ]
    book = workbook(
        lambda sheet: [*map(sheet.merge_cells, ["A1:A2", "B1:B2", "C1:D1", "A3:A4"])],
        Data=rows,
    )
    assert catches_in(book, where={"Stock": "West"}) == CATCHES


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([1992, "=B2"], "cell B4.*formula with no stored value"),
        (["=A3+1", "=B3"], "cell A4.*formula with no stored value"),
        ([1992, "#VALUE!"], "cell B4.*spreadsheet error"),
    ],
)
def test_a_cell_whose_value_is_unknown_is_refused(workbook, row, message):
    with pytest.raises(InputError, match=message):
        catches_in(workbook(Data=[*CATCH_ROWS, row]))


def test_a_formula_counts_only_if_it_has_been_calculated(workbook):
    def stored(value):
        book = workbook(Data=[*CATCH_ROWS, [1992, "=B2"]])
        empty = next(
            tag
            for tag in (b"<v />", b"<v/>", b"<v></v>")
            if tag in zipfile.ZipFile(book).read("xl/worksheets/sheet1.xml")
        )
        return with_xml_replaced(book, empty, b"<v>%d</v>" % value)

    assert catches_in(stored(200))[1992] == 200
    # XlsxWriter stores this in every formula.
    with pytest.raises(InputError, match="no stored value"):
        catches_in(stored(0))


def test_formats_that_change_a_cells_meaning(workbook):
    def edit(sheet):
        sheet["B2"] = CellRichText(
            "9500", TextBlock(InlineFont(vertAlign="superscript"), "2")
        )
        sheet["C1"] = "CV (%)"
        sheet["C2"].number_format = "0%"

    assert surveys_in(workbook(edit, Data=SURVEY_ROWS)) == {1995: (9500, 0.2)}


def test_hidden_rows_are_warned_of(workbook):
    def edit(sheet):
        sheet.row_dimensions[3].hidden = True

    with pytest.warns(DataWarning, match="line 3.*hidden"):
        assert catches_in(workbook(edit, Data=CATCH_ROWS)) == CATCHES


def test_a_season_that_became_a_date_is_warned_of(workbook):
    book = workbook(Data=[["Season", "Catch"], [datetime.date(2004, 5, 1), 9]])
    with pytest.warns(DataWarning, match="may be a season"):
        catches_in(book)


def test_a_vast_merged_range_is_refused(workbook):
    book = workbook(lambda sheet: sheet.merge_cells("D1:E2"), Data=CATCH_ROWS)
    with pytest.raises(InputError, match="limit of 1,000,000 cells"):
        catches_in(with_xml_replaced(book, b"D1:E2", b"D1:XFD1048576"))


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(CATCH_ROWS[1:], columns=CATCH_ROWS[0]),
        pd.DataFrame({"males": [120, 75], "females": [80.0, 75.0]}, index=[1990, 1991]),
        pd.Series(CATCHES, name="catch").rename_axis("year"),
    ],
)
def test_data_frames(table):
    surveys = pd.DataFrame(
        {"year": [1995, 1996], "estimate": [9500, None], "cv": [0.2, None]}
    )
    history = read_history(table, surveys)
    assert (history.catches, history.surveys) == (CATCHES, {1995: (9500, 0.2)})


def test_what_is_no_table_is_refused():
    with pytest.raises(
        InputError, match="catches must be a file or a data frame, not dict"
    ):
        read_history(CATCHES, "example:gray_surveys_2004")
