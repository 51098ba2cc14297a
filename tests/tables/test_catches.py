"""Tables of catches: no part of the catch is dropped, or added, without a word."""

import pytest
from table_support import catches_in, saved

from pyawmp import DataWarning, InputError
from pyawmp.tables.catches import read_catches
from pyawmp.tables.choices import Choices
from pyawmp.tables.sources import Source

CATCHES = {1990: 1250, 1991: 980}
CLEAN = "year,catch\n1990,1250\n1991,980\n"
STOCKS = "Stock,Year,Catch\nWest,1990,1250\nWest,1991,980\nEast,1990,7\nEast,1992,9\n"
STACKED = f"West stock\n{CLEAN}\nEast stock\nyear,catch\n2000,2500\n"
SAVED = {
    "R's row names": '"Year" "Catch" "Source"\n"1" 1990 1250 "log"\n"2" 1991 980 "log"',
    "R's row names alone": '"Year" "Catch"\n"7" 1990 1250\n"9" 1991 980',
    "years as row names": '"Catch"\n"1990" 1250\n"1991" 980',
    "pandas' index": ",year,catch\n0,1990.0,1250.0\n1,1991.0,980.0",
    "a pandas series": ",catch\n1990,1250\n1991,980",
    "pandas' two levels": (
        ",catch,catch\n,males,females\nyear,,\n1990,600,650\n1991,490,490"
    ),
    "printed by pandas": "      catch\nyear       \n1990   1250\n1991    980",
    "sex undetermined": (
        "Year,Male,Female,Undetermined\n1990,100,150,1000\n1991,90,90,800"
    ),
    "sex not known": "Year,Male,Female,Sex not known\n1990,100,150,1000\n1991,490,490,",
    "a question mark": "Year,M,F,?\n1990,100,150,1000\n1991,90,90,800",
    "sexes in brackets": (
        "Year,Catch (males),Catch (females)\n1990,600,650\n1991,490,490"
    ),
    "a heading over the sexes": (
        "Year,Catch,,Source\n,Males,Females,\n1990,600,650,IWC\n1991,490,490,IWC"
    ),
    "parts and their total": (
        "Year,Landed,Lost,Total\n1990,1200,50,1250\n1991,980,0,980"
    ),
    "a quota beside it": "Year,Catch limit,Catch\n1990,1300,1250\n1991,1300,980",
    "strikes and those landed": (
        "Year,Strikes,Landed,TAC,Catchers\n1990,1250,1200,9,2\n1991,980,900,9,3"
    ),
    "pandas' margins": (
        "year,F,M,All\n1990,650,600,1250\n1991,490,490,980\nAll,1140,1090,2230"
    ),
    "a note among the rows": "Year,Catch,Notes\n1990,1250,\n,,closed season\n1991,980,",
    "a total row": CLEAN + "Total,2230\nMean,1115",
    "a heading on each page": "year,catch\n1990,1250\nyear,catch\n1991,980",
    "spaces between thousands": "Year  Catch\n1990  1 250\n1991    980",
    "aligned, with a gap": "Year  Quota  Catch\n1990          1250\n1991   1300    980",
    "ragged notes": "Year Catch Notes\n1990 1250\n1991 980 from the log of 1992",
    "years with a thousands mark": 'year,catch\n"1,990",1250\n"1,991",980',
}


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving_catches(tmp_path, way):
    assert catches_in(saved(tmp_path, SAVED[way])) == CATCHES


@pytest.mark.parametrize(
    ("text", "males"),
    [
        ("Year,Males,Females,Unknown\n1990,3,5,2", 4),
        ("year;m;f;total\n1990;3;5;10\nTotal;3;5;10", 4),
        ("Year,Total,Females\n1990,10,4", None),
    ],
)
def test_catches_split_by_sex(tmp_path, text, males):
    source = Source.of(saved(tmp_path, text), "catches")
    assert read_catches(source, Choices())[0] == {1990: (10, males)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,catch\n1990,-4", "cell B2.*negative"),
        ("year,catch\n1990,NA", "cell B2.*missing"),
        ("year,catch\n1990,4\n,5", "cell A3.*year is missing"),
        ("year,m,f,total\n1990,3,5,7", "cell D2.*less than"),
        ('year,catch\n1990,"1,250"', "cell B2.*ambiguous"),
        ("Year\tCatch\n1990\t1.250\n1991\t980", "cell B2.*ambiguous.*--decimal"),
        ("Year,Catch,Notes\n1990,1,250\n1991,980,logbook", "cell B2.*split"),
        ("Year,Catch,Quota\n1990,1,250\n1991,980", "cell B2.*split"),
        ("Year,Source,Catch,Notes\n1990,Smith, 2001,40,fog", "line 2.*more cells"),
        ("Year Quota Catch\n1990 1250\n1991 1300 980", "line 2.*fewer cells"),
        ('year,catch,notes\n1990,5,"fog\n1991,6,', "line 2.*quotation mark"),
        (CLEAN + "\x1a1992,5", "line 4.*end-of-file mark"),
        ("1989,4\n" + CLEAN, "cell A1.*above the heading"),
        ("1990  600  650\n1991  490  490", "year males females"),
        ("Year,Number,Fangst\n1990,3,1250", "cell C1.*--column catch=Fangst"),
        (
            "Year,M,F,Incidental catch\n1990,3,5,20",
            r"--column catch='M\+F\+Incidental catch'",
        ),
        ("År,Fangst\n1990,3", "'År', 'Fangst'.*--column year=HEADING"),
        (
            "Year,Local catch,Other catch,Permit catch\n1990,1,2,3",
            r"='Local catch\+Other catch\+Permit catch'",
        ),
        (
            "year,flag,catch\n1990,N,1\n1990,J,2\n1990,R,3",
            "--where flag=N --where flag=J --where flag=R",
        ),
        (
            "  year catch\n1 1950    10\n2 1951    12\n# ... with 57 more rows",
            "line 4.*leaves rows out",
        ),
        (CLEAN + "1992 (cont.),40", "cell A4.*not a year"),
        ("Year,Catch (t)\n1990,4", "scaled"),
        ("Year,Count of Catch\n1990,4", "no column is named as the catch"),
        (STACKED, "line 7.*second table.*--sheet catches='West stock'"),
        (STOCKS, "line 4.*repeated.*--where Stock=West"),
    ],
)
def test_what_is_doubtful_is_refused_with_a_remedy(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        catches_in(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Year,Catch,Struck and lost\n1990,1250,3\n1991,980,0",
            r"catch='Catch\+Struck and lost'",
        ),
        ("Year,M,F\n1990,1250,\n1991,490,490", "cell C2.*counted as none"),
        (
            "Year,Catch of bulls,Females\n1990,1250,9\n1991,980,8",
            "'Females' is left out",
        ),
        ("Year,Catch,High seas\n1990,1250,9\n1991,980,8", "'High seas' is left out"),
        (
            "Year,Catch,Catch over quota\n1990,1250,9\n1991,980,8",
            "'Catch over quota' is left out",
        ),
        (
            "Year,Catch,Struck + lost\n1990,1250,9\n1991,980,8",
            r"catch=Catch --column catch='Struck \+ lost'",
        ),
        (CLEAN + "Average 1980-89,500", "years that have no rows"),
        ("year,catch\n1990,1250\nSubtotal,1250\n1991,980\nTotal,500", "total is 500"),
        (CLEAN + "Total,2730", "total is 2,730, but its rows add up to 2,230"),
        ("Stock,Year,Catch\nWest,1990,1250\nEast,1991,980", "--where Stock=West"),
        ("year,catch\nWest\n1990,1250\nEast\n1991,980", "line 4.*different stocks"),
        (CLEAN + "\nyear,lost\n1990,4", "another table is left out"),
    ],
)
def test_what_may_matter_is_warned_of(tmp_path, text, message):
    with pytest.warns(DataWarning, match=message):
        assert catches_in(saved(tmp_path, text)) == CATCHES


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("Year,Catch,Lost\n1990,1250,3\n1991,980,0", {"columns": {"catch": "Catch"}}),
        (
            "Year,Catch,Lost\n1990,1247,3\n1991,980,0",
            {"columns": {"catch": "Catch+Lost"}},
        ),
        (
            "Year,West,East\n1990,1247,3\n1991,980,0",
            {"columns": {"catch": ["west", "east"]}},
        ),
        (
            "År,Fangst\n1990,1250\n1991,980",
            {"columns": {"year": "År", "catch": "Fangst"}},
        ),
        (
            "1990 600 650\n1991 490 490",
            {"columns": {"year": 1, "males": 2, "females": 3}},
        ),
        ("7 1250 1990\n7 980 1991", {"columns": {"year": 3, "catch": 2}}),
        (STOCKS, {"where": {"stock": "west"}}),
        (
            "year,sex,catch\n1990,M,600\n1990,F,650\n1991,F,980",
            {"where": {"sex": ["M", "F"]}},
        ),
        (STACKED, {"sheet": "West stock"}),
        ('year,catch\n1990,"1,250"\n1991,980', {"decimal": "point"}),
        ("year;catch\n1990;1.250\n1991;980", {"decimal": "comma"}),
    ],
)
def test_the_user_can_settle_each_doubt(tmp_path, text, choices):
    assert catches_in(saved(tmp_path, text), **choices) == CATCHES


def test_choosing_one_sex_does_not_confirm_the_whole_catch(tmp_path):
    table = saved(tmp_path, "Year,M,F,n/k,Lost\n2000,10,20,5,9")
    with pytest.warns(DataWarning, match="'Lost' is left out"):
        assert catches_in(table, columns={"unsexed": "n/k"}) == {2000: 35}


def test_a_stated_decimal_mark_is_believed(tmp_path):
    table = saved(tmp_path, "year;catch\n1990;1,229")
    assert catches_in(table, decimal="comma") == {1990: 1.229}


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        (STOCKS, {"where": {"Stock": "North"}}, "there are 'West', 'East'"),
        (
            STOCKS.replace("West,1991", ",1991"),
            {"where": {"Stock": "West"}},
            "cell A3.*no value",
        ),
        (
            CLEAN,
            {"columns": {"catch": "Landed"}},
            "names no column; the headings are 'year', 'catch'",
        ),
        (CLEAN, {"columns": {"cacth": "catch"}}, "did you mean 'catch'"),
        (CLEAN, {"columns": "catch"}, "must map roles to headings"),
    ],
)
def test_a_choice_that_cannot_be_followed_is_refused(tmp_path, text, choices, message):
    with pytest.raises(InputError, match=message):
        catches_in(saved(tmp_path, text), **choices)


def by_sex(table, **choices):
    catches, _ = read_catches(Source.of(table, "catches"), Choices(**choices))
    return catches[2020].by_sex


@pytest.mark.parametrize(
    ("columns", "sexes"),
    [
        ({"catch": "males+females"}, (10, 30)),
        ({"catch": "total"}, (10, 30)),
        ({"catch": "Fangst"}, (10, 30)),
        ({"catch": "total", "males": "males"}, (10, 30)),
        ({"catch": "males+females+lost"}, (13, 33)),
        ({"catch": "total+lost"}, (13, 33)),
    ],
)
def test_a_chosen_catch_keeps_its_sexes(tmp_path, columns, sexes):
    table = saved(tmp_path, "year,males,females,total,Fangst,lost\n2020,10,30,40,40,6")
    assert by_sex(table, columns=columns) == sexes


@pytest.mark.parametrize(
    ("column", "catch"), [("landed", 35), ("B", 90), ("males", 10)]
)
def test_sexes_that_may_be_of_another_catch_are_dropped_aloud(tmp_path, column, catch):
    table = saved(tmp_path, "year,males,females,landed,B\n2020,10,30,35,90")
    with pytest.warns(DataWarning, match="'males' and 'females' are dropped"):
        assert by_sex(table, columns={"catch": column}) == (catch,)


def test_a_row_with_no_sexes_leaves_those_of_its_year(tmp_path):
    table = saved(tmp_path, "year,fleet,males,females,total\n2020,A,1,5,6\n2020,B,,,4")
    assert by_sex(table, where={"fleet": ["A", "B"]}) == (3, 7)


def test_bycatch_is_pointed_to_expected_deaths(tmp_path):
    table = saved(tmp_path, "year,males,females,bycatch\n2020,10,30,7")
    with pytest.warns(DataWarning, match=r"catch=males\+females, .*expected_deaths"):
        assert by_sex(table) == (10, 30)


@pytest.mark.parametrize("spelling", ["west", "West*"])
def test_one_area_in_two_spellings_is_a_repeated_year(tmp_path, spelling):
    table = saved(tmp_path, f"year,area,catch\n2020,West,4\n2020,{spelling},4")
    with pytest.raises(InputError, match="Give one row for each year"):
        catches_in(table, where={"area": "West"})
