"""Tables of surveys give the clean file's numbers, or a message that names the cell."""

import math
import re

import numpy as np
import pytest
from table_support import saved, surveys_in

from pyawmp import DataWarning, InputError

SURVEYS = {1998: (1229.0, 0.47), 2001: (18000.5, 0.25), 2012: (800.0, 0.5)}
CLEAN = "year,estimate,cv\n1998,1229,0.47\n2001,18000.5,0.25\n2012,800,0.5\n"
ROWS = CLEAN.partition("\n")[2]
SAVED = {
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": (
        'year,estimate,cv\n1998,1229,"0,47"\n2001,"18000,5","0,25"\n2012,800,"0,5"'
    ),
    "old line ends": CLEAN.replace("\n", "\r"),
    "title and blank rows": "Table 2: survey year, estimate\n\n"
    + CLEAN.replace("\n", "\n,,\n\n"),
    "capitals": CLEAN.upper(),
    "row and column order": (
        "CV,Year,Abundance\n0.5,2012,800\n0.47,1998,1229\n0.25,2001,18000.5"
    ),
    "seasons": CLEAN.replace("1998", "1997/98")
    .replace("2001", "2000-2001")
    .replace("2012", "2011_2012"),
    "dates": CLEAN.replace("1998", "1998-07-14").replace("2001", "3/8/2001"),
    "standard errors": (
        "Year,N,SE\n1998,1229,577.63\n2001,18000.5,4500.125\n2012,800,400"
    ),
    "an empty rival": (
        "estimate,cv,se,sd,year\n1229,,577.63,,1998\n18000.5,0.25,,,2001\n"
        "800,.5,400,,2012"
    ),
    "no survey": CLEAN + "1999,-1,-1\n2000,NA,NA\n2002,,\n",
    "marked per cents": (
        "year,estimate,CV (%)\n1998,1229,47\n2001,18000.5,25%\n2012,800,50"
    ),
    "relative errors": (
        "year,estimate,SE (%)\n1998,1229,47\n2001,18000.5,25\n2012,800,50"
    ),
    "N among other figures": (
        "Year,Survey,N,CV,L95,U95,g(0),Stations\n1998,1,1229,0.47,500,3000,0.8,12\n"
        "2001,2,18000.5,0.25,11000,29000,0.7,14\n2012,3,800,0.5,300,2000,0.8,9"
    ),
    "no heading": ROWS,
    "a heading in a comment": "# From the reports\n# year, estimate, cv\n" + ROWS,
    "notes": (
        "year,estimate,cv,note\n1998,1229,0.47,fog\n2001,18000.5,0.25\n2012,800,0.5\n"
        "Source: Smith, 2001\n"
    ),
    "footnote marks": CLEAN.replace("1229", "1229²").replace("800,", "800*,")
    + "² Corrected\n* Partial",
    "thousands beside decimal points": CLEAN.replace("1229", '"1,229"').replace(
        "18000", "18 000"
    ),
    "thousands beside decimal commas": (
        "year;estimate;cv\n1998;1.229;0,47\n2001;18.000,5;0,25\n2012;800;0,5"
    ),
    "n is the sightings": (
        "Year,n,Corrected abundance,CV\n1998,45,1229,0.47\n2001,61,18000.5,0.25\n"
        "2012,9,800,0.5"
    ),
    "a heading on two rows": (
        "Year,Abundance,,,CV\n,Lower 95%,Point,Upper 95%,\n"
        "1998,500,1229,3000,0.47\n2001,11000,18000.5,29000,0.25\n2012,300,800,2000,0.5"
    ),
    "printed by R": (
        "  year estimate   cv\n1 1998   1229.0 0.47\n2 2001  18000.5 0.25\n"
        "3 2012    800.0 0.50"
    ),
    "a tibble": (
        "# A tibble: 3 x 3\n   year estimate    cv\n  <dbl>    <dbl> <dbl>\n"
        "1  1998   1229    0.47\n2  2001  18000.5  0.25\n3  2012    800    0.5"
    ),
    "aligned, with gaps": (
        "Survey year  Sightings  Abundance estimate  CV\n"
        "1998                    1229                0.47\n"
        "2001         61         18000.5             0.25\n"
        "2012                    800                 0.5"
    ),
    "beside the catches": (
        "Year,Catch,,Year,Estimate,CV\n1990,5,,1998,1229,0.47\n"
        "1991,6,,2001,18000.5,0.25\n1992,7,,2012,800,0.5\n1993,8"
    ),
    "beneath the catches": "Catches\nYear,Catch\n1990,5\n\nSurveys\n" + CLEAN,
}


def is_clean(found):
    in_order = [found.get(year) for year in SURVEYS]
    return len(found) == len(SURVEYS) and np.allclose(
        in_order, [*SURVEYS.values()], 1e-12
    )


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
)
def test_ways_of_saving_surveys(tmp_path, way, encoding):
    assert is_clean(surveys_in(saved(tmp_path, SAVED[way], encoding)))


def test_a_windows_code_page(tmp_path):
    text = "Grønlandshval \u2013 tællinger\r\n" + CLEAN
    assert is_clean(surveys_in(saved(tmp_path, text, "cp1252")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1229", "1,229"), "line 2.*more cells"),
        (
            CLEAN.replace("1229", "1.229").replace(".5,", ","),
            "cell B2.*ambiguous.*--decimal",
        ),
        (CLEAN.replace("2012", "1998"), "cell A4.*repeated.*line 2"),
        (CLEAN.replace("0.25", "25"), "cell C3.*percentage"),
        (CLEAN.replace("0.25", ""), "cell C3.*missing"),
        (
            CLEAN.replace("0.25", "-1"),
            "cell C3.*2001 has an estimate, but its CV is missing",
        ),
        (CLEAN.replace("2001", "2OO1"), "cell A3.*not a year.*2004/05"),
        (CLEAN.replace("2001", "2001-05"), "cell A3.*season"),
        (CLEAN.replace("2012", "#REF!"), "cell A4.*spreadsheet error"),
        (CLEAN.replace("800,", "#DIV/0!,"), "cell B4.*spreadsheet error"),
        (CLEAN.replace("2012,800,", "2012;800;"), "cell A4.*not a year"),
        (CLEAN.replace("estimate", "estimate (000s)"), "cell B1.*scaled"),
        ("year,estimate,cv\n,(thousands),\n" + ROWS, "cell B1.*scaled"),
        (
            "Year,Population,PopSE\n2005,9000,1800",
            "the cv.*'Population', 'PopSE'.*--column se=",
        ),
        ("Year,N,LCL,UCL\n2005,9000,6000,13500", "--column lower=HEADING"),
        ("Year,n,Bestand,CV\n2005,45,9000,0.2", "cell C1.*--column estimate=Bestand"),
        ("Year,N,SE,SD\n2005,9000,1800,1900", "cell D1.*--column se=SD"),
        ("Stock,Year,N,CV\nW,2005,900,0.2\nE,2005,700,0.2", "cell B3.*--where Stock=W"),
        ("Year,N,CV,Calf estimate\n2005,9000,0.2,500", "--column estimate=N"),
        ("Year,Estimate,CV^2\n2005,9000,0.16", "scaled"),
        ("", "empty"),
    ],
)
def test_what_is_doubtful_is_refused_by_cell(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        surveys_in(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "2015,#N/A,", "cell B5.*#N/A is taken to mean no survey"),
        (
            CLEAN.replace("cv", "cv,Corrected").replace("0.47", "0.47,24580"),
            "'Corrected' could be meant",
        ),
        (CLEAN + "2015,,0.2", "cell B5.*an error but no estimate"),
        (CLEAN + "#2015,900,0.2", "line 5.*left out as a comment"),
        ("Abundance in thousands\n" + CLEAN, "line 1.*scaled"),
        (CLEAN.replace("cv", "cv,se").replace("0.47", "0.47,57"), "does not agree"),
    ],
)
def test_what_may_matter_is_warned_of(tmp_path, text, message):
    with pytest.warns(DataWarning) as warned:
        assert is_clean(surveys_in(saved(tmp_path, text)))
    assert any(re.search(message, str(each.message)) for each in warned)


def test_another_column_that_could_be_the_estimate_is_warned_of_until_one_is_chosen(
    tmp_path,
):
    table = saved(tmp_path, "Year,Estimate,Corrected estimate,CV\n2005,4500,9000,0.2")
    with pytest.warns(DataWarning, match="--column estimate='Corrected estimate'"):
        assert surveys_in(table) == {2005: (4500, 0.2)}
    assert surveys_in(table, columns={"estimate": "corrected estimate"}) == {
        2005: (9000, 0.2)
    }


@pytest.mark.parametrize(
    ("lower", "upper", "deviate"),
    [
        ("LCL", "UCL", 1.959964),
        ("Lower 90%", "Upper 90%", 1.644854),
        ("5%", "95%", 1.644854),
    ],
)
def test_lognormal_confidence_limits_give_the_cv(tmp_path, lower, upper, deviate):
    factor = math.exp(deviate * math.sqrt(math.log(1 + 0.3**2)))
    text = f"Year,N,{lower},{upper}\n2005,9000,{9000 / factor},{9000 * factor}"
    found = surveys_in(saved(tmp_path, text), columns={"lower": lower, "upper": upper})
    assert found[2005] == pytest.approx((9000, 0.3))


def test_limits_that_lie_evenly_about_the_estimate_are_normal(tmp_path):
    table = saved(tmp_path, "Year,N,low,high\n2005,10000,6080,13920")
    found = surveys_in(table, columns={"lower": "low", "upper": "high"})
    assert found[2005] == pytest.approx((10000, 0.2), rel=1e-4)
